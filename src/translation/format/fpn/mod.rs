//! Net files and property files: words, then `include`, then generics, then the core language.

mod expand;
mod flat;
mod include;
mod lint;
mod print;
mod wording;

use std::sync::Arc;

pub use lint::{idle_conditions, lint};
pub use print::{nets_text, properties_text};

pub use crate::language::token;
use crate::language::{self, FileKind, LANGUAGE_VERSION, MAX_NESTING};
use crate::model::System;
use crate::source::{Diagnostic, Files, Result, Source};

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
    let system = language::read_words(&texts)?;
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
