//! `include "file"`: each file's words put in place, once.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::MAX_NESTING;
use super::token::{Kind, Token, tokens};
use crate::format::library::FILES;
use crate::source::{Files, Result, Source, tidy};

pub struct Includer<'a> {
    files: &'a mut Files,
    library: &'a [(String, Arc<Source>)],
    included: FxHashSet<PathBuf>,
    /// The files being read, outermost first.
    open: Vec<PathBuf>,
}

impl<'a> Includer<'a> {
    pub fn new(files: &'a mut Files, library: &'a [(String, Arc<Source>)]) -> Self {
        Self { files, library, included: FxHashSet::default(), open: Vec::new() }
    }

    pub fn tokens(&mut self, source: &Arc<Source>) -> Result<Vec<Token>> {
        let mut all = Vec::new();
        self.append(source, true, &mut all)?;
        Ok(all)
    }

    fn append(&mut self, source: &Arc<Source>, on_disk: bool, all: &mut Vec<Token>) -> Result<()> {
        let path = tidy(Path::new(&source.name));
        self.included.insert(path.clone());
        self.open.push(path);
        let mut rest = tokens(source)?.into_iter();
        let mut depth = 0;
        while let Some(token) = rest.next() {
            depth += token.nesting();
            // In `a -> include "b" -> c`, both are places.
            let name = match rest.as_slice() {
                [_, arrow, ..] if arrow.is("->") => None,
                [name, ..] if token.is("include") && name.kind == Kind::Quoted => rest.next(),
                _ => None,
            };
            match name {
                None => all.push(token),
                Some(name) if depth > 0 => {
                    return Err(name.error("`include` cannot stand inside brackets").into());
                }
                Some(name) => self.include(&name, on_disk, all)?,
            }
        }
        self.open.pop();
        Ok(())
    }

    fn include(&mut self, name: &Token, from_disk: bool, all: &mut Vec<Token>) -> Result<()> {
        let (source, on_disk) = self.find(name, from_disk)?;
        let path = tidy(Path::new(&source.name));
        if self.open.contains(&path) {
            let chain: Vec<_> =
                self.open.iter().chain([&path]).map(|file| file.display().to_string()).collect();
            return Err(name
                .error(format!("files include each other in a cycle: {}", chain.join(" -> ")))
                .into());
        }
        if self.open.len() >= MAX_NESTING {
            return Err(name
                .error(format!("files are included more than {MAX_NESTING} deep"))
                .into());
        }
        if self.included.contains(&path) { Ok(()) } else { self.append(&source, on_disk, all) }
    }

    /// The file, and whether it is one of the user's, beside which others may lie.
    fn find(&mut self, name: &Token, from_disk: bool) -> Result<(Arc<Source>, bool)> {
        if let Some((_, source)) = self.library.iter().find(|(known, _)| **known == *name.text) {
            return Ok((Arc::clone(source), false));
        }
        let folder = Path::new(&name.span.source.name).parent().unwrap_or(Path::new(""));
        let beside = tidy(&folder.join(name.text.replace('\\', "/")));
        if from_disk && self.files.is_file(&beside) {
            return Ok((self.files.text(&beside)?, true));
        }
        match FILES.iter().find(|(known, _)| **known == *name.text) {
            Some((known, text)) => Ok((Source::new(format!("built-in/{known}"), *text), false)),
            None => {
                let message = format!(
                    "cannot include `{}`: there is no file {} and no such built-in one",
                    name.text,
                    beside.display()
                );
                Err(name
                    .error(message)
                    .suggest(&name.text, FILES.iter().map(|(known, _)| *known))
                    .into())
            }
        }
    }
}
