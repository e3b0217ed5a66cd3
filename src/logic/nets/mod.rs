//! Net files and property files: words, then `include`, then generics, then the core language.

mod clashes;
mod expand;
mod flat;
mod include;
mod print;
mod wording;

use std::sync::Arc;

pub use print::{nets_text, properties_text};

use crate::input::Files;
pub use crate::kernel::language::token;
use crate::kernel::language::{self, FileKind, LANGUAGE_VERSION, MAX_NESTING};
use crate::kernel::model::System;
use crate::kernel::source::{Diagnostic, Result, Source};

/// Reads and cross-checks net files and property files.
pub fn read(files: &mut Files, nets: &[Arc<Source>], properties: &[Arc<Source>]) -> Result<System> {
    Reader::nets(files, nets, &[])?.with_properties(properties)
}

/// Nets are expanded before a property file is opened, so that none can change them.
pub struct Reader<'a> {
    includer: include::Includer<'a>,
    expander: expand::Expander,
    texts: Vec<(FileKind, &'a Arc<Source>, Vec<token::Token>)>,
}

impl<'a> Reader<'a> {
    /// An `include` looks in `library` first, then beside its file, then in the binary.
    pub fn nets(
        files: &'a mut Files,
        nets: &'a [Arc<Source>],
        library: &'a [(String, Arc<Source>)],
    ) -> Result<Self> {
        let includer = include::Includer::new(files, library);
        let mut reader =
            Self { includer, expander: expand::Expander::default(), texts: Vec::new() };
        reader.expand(FileKind::Nets, nets)?;
        Ok(reader)
    }

    fn expand(&mut self, kind: FileKind, sources: &'a [Arc<Source>]) -> Result<()> {
        let mut collected = Vec::new();
        for source in sources {
            collected.push((source, self.expander.take_generics(self.includer.tokens(source)?)?));
        }
        for (source, tokens) in collected {
            self.texts.push((kind, source, self.expander.expand(tokens)?));
        }
        Ok(())
    }

    pub fn with_properties(mut self, properties: &'a [Arc<Source>]) -> Result<System> {
        self.add_properties(properties)?;
        self.declared()
    }

    pub fn add_properties(&mut self, properties: &'a [Arc<Source>]) -> Result<()> {
        self.expander.leave_the_nets();
        self.expand(FileKind::Properties, properties)
    }

    /// From now on, an `include` of this library file gets `source`.
    pub fn replace(&mut self, file: &str, source: &Arc<Source>) {
        self.includer.library.insert(0, (file.to_owned(), Arc::clone(source)));
    }

    /// What has been read so far.
    pub fn declared(&self) -> Result<System> {
        let system = language::read_words(&self.texts)?;
        let first = |kind| self.texts.iter().find(|text| text.0 == kind).map(|text| text.1);
        let declared = [
            system.variables.len(),
            system.messages.len(),
            system.graphs.len(),
            system.timers.len(),
        ];
        let refuse = |source: &Arc<Source>, what: &str, help: &str| {
            let message = format!("{} holds no {what}", source.name);
            Err(Diagnostic::error(message).at(&source.span(0..0)).help(help).into())
        };
        match (first(FileKind::Nets), first(FileKind::Properties)) {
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
}

/// Reads nets and properties from text, for tests.
#[cfg(test)]
pub fn read_text(nets: &str, properties: &str) -> Result<System> {
    let properties = (!properties.is_empty()).then(|| Source::new("test.props", properties));
    read(&mut Files::in_memory([]), &[Source::new("test.fpn", nets)], properties.as_slice())
}

#[cfg(test)]
mod tests;
