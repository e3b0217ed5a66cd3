//! Net files and property files: words, then `include`, then generics, then the core language.

mod condition;
mod cursor;
mod declare;
mod expand;
mod include;
mod lint;
mod parse;
mod print;
pub mod token;

use std::sync::Arc;

pub use lint::{idle_conditions, lint};
pub use print::{nets_text, properties_text};

use crate::model::System;
use crate::source::{Diagnostic, Files, Result, Source};

/// The newest version of the language that this release reads.
const LANGUAGE_VERSION: u32 = 1;

/// How deep brackets, `not`, generics and included files may nest.
const MAX_NESTING: usize = 200;

#[derive(Clone, Copy, PartialEq, Eq)]
enum FileKind {
    Nets,
    Properties,
}

/// Reads and cross-checks net files and property files.
pub fn read(files: &mut Files, nets: &[Arc<Source>], properties: &[Arc<Source>]) -> Result<System> {
    read_with(files, nets, properties, &[])
}

/// As [`read`]. An `include` looks in `library` first, then beside its file, then in the binary.
pub fn read_with(
    files: &mut Files,
    nets: &[Arc<Source>],
    properties: &[Arc<Source>],
    library: &[(String, Arc<Source>)],
) -> Result<System> {
    let mut includer = include::Includer::new(files, library);
    let mut expander = expand::Expander::default();
    // The nets are expanded before a property file is opened, so that none can change them.
    let mut texts = Vec::new();
    for (kind, sources) in [(FileKind::Nets, nets), (FileKind::Properties, properties)] {
        let mut collected = Vec::new();
        for source in sources {
            collected.push((source, expander.take_generics(includer.tokens(source)?)?));
        }
        for (source, tokens) in collected {
            texts.push((kind, source, expander.expand(tokens)?));
        }
    }
    let cursors =
        texts.iter().map(|(kind, source, tokens)| cursor::Cursor::new(*kind, source, tokens));
    let system = parse::system(cursors.collect())?;
    let declared =
        [system.variables.len(), system.messages.len(), system.graphs.len(), system.timers.len()];
    let refuse = |source: &Arc<Source>, what: &str, help: &str| {
        let message = format!("{} holds no {what}", source.name);
        Err(Diagnostic::error(message).at(&source.span(0..0)).help(help).into())
    };
    match (nets.first(), properties.first()) {
        (Some(source), _) if declared == [0; 4] => {
            refuse(source, "net", "a net file declares variables, messages, timers and graphs")
        }
        (_, Some(source)) if system.properties.len() == 1 => refuse(
            source,
            "property",
            "add one, such as `safety NAME : never CONDITION`; without one a proof shows nothing",
        ),
        _ => Ok(system),
    }
}

/// Reads nets and properties from text, for tests.
#[cfg(test)]
pub fn read_text(nets: &str, properties: &str) -> Result<System> {
    let properties = (!properties.is_empty()).then(|| Source::new("test.props", properties));
    read(&mut Files::in_memory([]), &[Source::new("test.fpn", nets)], properties.as_slice())
}

#[cfg(test)]
mod tests;
