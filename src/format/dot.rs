//! Nets as Graphviz DOT.
