//! PNML, Promela, DOT and the contest's files.
