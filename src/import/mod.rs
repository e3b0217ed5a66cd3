//! Other tools' files turned into station folders.
