//! `include "file"`: each file's words put in place, once.

use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::MAX_NESTING;
use super::token::{Kind, Token, tokens};
use crate::input::{Files, tidy};
use crate::kernel::source::{Result, Source};
use crate::logic::library;

const REAL_PATH: &str = "name the model by its real path, not through the link";

pub struct Includer<'a> {
    files: &'a mut Files,
    /// The files that take the place of built-in ones.
    pub library: Vec<(String, Arc<Source>)>,
    included: FxHashSet<PathBuf>,
    /// The files being read, outermost first.
    open: Vec<PathBuf>,
}

impl<'a> Includer<'a> {
    pub fn new(files: &'a mut Files, library: &[(String, Arc<Source>)]) -> Self {
        Self { files, library: library.to_vec(), included: FxHashSet::default(), open: Vec::new() }
    }

    pub fn tokens(&mut self, source: &Arc<Source>) -> Result<Vec<Token>> {
        let mut all = Vec::new();
        self.append(source, true, &mut all)?;
        Ok(all)
    }

    fn append(&mut self, source: &Arc<Source>, on_disk: bool, all: &mut Vec<Token>) -> Result<()> {
        let path = self.resolved(Path::new(&source.name));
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
        let path = self.resolved(Path::new(&source.name));
        // A certificate holds no links, so there the two would be one file.
        let is_namesake = |other: &&PathBuf| **other != path && tidy(other) == tidy(&path);
        if let Some(other) = self.included.iter().filter(is_namesake).min() {
            let (one, other) = (path.display(), other.display());
            let message = format!("only a symbolic link tells {one} from {other}");
            return Err(name.error(message).help(REAL_PATH).into());
        }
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

    /// Removes `.` and `..` as far as the file system agrees: `..` after a link leads up from
    /// where the link leads.
    fn resolved(&self, path: &Path) -> PathBuf {
        let mut resolved = PathBuf::new();
        for part in path.components() {
            let goes_back =
                || resolved.file_name().is_some() && self.files.link(&resolved).is_none();
            match part {
                Component::CurDir => {}
                Component::ParentDir if goes_back() => drop(resolved.pop()),
                _ => resolved.push(part),
            }
        }
        resolved
    }

    /// A file that is itself a link has two folders, and its `include` may find a file in each.
    fn refuse_other_meaning(
        &self,
        name: &Token,
        including: &Path,
        written: &str,
        beside: &Path,
    ) -> Result<()> {
        let real = self.files.link(including).and_then(|_| including.canonicalize().ok());
        let Some(other) = real.and_then(|real| Some(real.parent()?.join(written))) else {
            return Ok(());
        };
        let bytes = |path: &Path| self.files.clone().bytes(path).ok();
        if !self.files.is_file(&other) || bytes(&other) == bytes(beside) {
            return Ok(());
        }
        let (including, beside, other) = (including.display(), beside.display(), other.display());
        let message = format!("{including} is a link, so this may mean {beside} or {other}");
        Err(name.error(message).help(REAL_PATH).into())
    }

    /// The file, and whether it is one of the user's, beside which others may lie.
    fn find(&mut self, name: &Token, from_disk: bool) -> Result<(Arc<Source>, bool)> {
        // A library file names its neighbour as it would on disk.
        let is_neighbour = !from_disk && !name.text.contains('/');
        let wanted = format!("{}{}", if is_neighbour { "library/" } else { "" }, name.text);
        if let Some((_, source)) = self.library.iter().find(|(known, _)| **known == *wanted) {
            return Ok((Arc::clone(source), false));
        }
        let (including, written) =
            (Path::new(&name.span.source.name), name.text.replace('\\', "/"));
        let beside = self.resolved(&including.parent().unwrap_or(Path::new("")).join(&written));
        if from_disk {
            self.refuse_other_meaning(name, including, &written, &beside)?;
            // A link to nothing is an error, and no reason to take the built-in file.
            let is_broken =
                |path: &Path| self.files.link(path).is_some() && !self.files.is_folder(path);
            if self.files.is_file(&beside) || beside.ancestors().any(is_broken) {
                return Ok((self.files.text(&beside)?, true));
            }
        }
        match library::files().find(|(known, _)| **known == *wanted) {
            Some((known, text)) => Ok((Source::new(format!("built-in/{known}"), text), false)),
            None => {
                let message = format!(
                    "cannot include `{}`: there is no file {} and no such built-in one",
                    name.text,
                    beside.display()
                );
                Err(name
                    .error(message)
                    .suggest(&name.text, library::files().map(|(known, _)| known))
                    .into())
            }
        }
    }
}
