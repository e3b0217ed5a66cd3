//! Generated control tables and imported stations.
