//! The core language: net files and property files with no `include` and no generic.

mod condition;
mod cursor;
mod declare;
mod parse;
pub mod token;

use std::sync::Arc;

use self::token::Token;
use crate::kernel::model::System;
use crate::kernel::source::{Result, Source};

/// The newest version of the language that this release reads.
pub const LANGUAGE_VERSION: u32 = 1;

/// How deep brackets, `not`, generics and included files may nest.
pub const MAX_NESTING: usize = 200;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FileKind {
    Nets,
    Properties,
}

/// Reads and cross-checks a net file and its property file.
pub fn read(nets: &Arc<Source>, properties: &Arc<Source>) -> Result<System> {
    read_words(&[
        (FileKind::Nets, nets, token::tokens(nets)?),
        (FileKind::Properties, properties, token::tokens(properties)?),
    ])
}

/// The same for any number of files, already cut into words. The net files come first.
pub fn read_words(files: &[(FileKind, &Arc<Source>, Vec<Token>)]) -> Result<System> {
    let cursors =
        files.iter().map(|(kind, source, words)| cursor::Cursor::new(*kind, source, words));
    parse::system(cursors.collect())
}
