//! Holding a verified certificate against the files about to be installed.

use std::path::{Path, PathBuf};

use super::{Subject, Verification, sha256};
use crate::input::Files;
use crate::kernel::certificate::Scope;
use crate::kernel::source::Result;
use crate::logic::load::Request;

/// Each file that was found to be one of the inputs, with the name of that input.
pub type Matches = Vec<(PathBuf, String)>;

impl Verification {
    /// Every file that `paths` name, or that loading them would read, must be byte for byte a file
    /// that was proved. Each that is not adds a fault.
    pub fn hold_against(&mut self, paths: &[PathBuf]) -> Result<Matches> {
        let Some(scope) = self.confirmed.as_ref().map(|manifest| manifest.scope.clone()) else {
            return Ok(Vec::new());
        };
        let (mut disk, mut matches) = (Files::on_disk(), Vec::new());
        for path in paths {
            for (file, wanted) in self.candidates(&scope, path, &mut disk)? {
                if matches.iter().any(|(known, _)| *known == file) {
                    continue;
                }
                let hash = disk
                    .is_file(&file)
                    .then(|| disk.bytes(&file))
                    .transpose()?
                    .map(|bytes| sha256(&[&*bytes]));
                let is_it = |(name, own): &&(String, String)| {
                    Some(own) == hash.as_ref()
                        && wanted.as_ref().is_none_or(|wanted| wanted == name)
                };
                let shown = file.display();
                let fault = match (self.vouched.iter().find(is_it), &hash, &wanted) {
                    (Some((name, _)), ..) => {
                        matches.push((file, name.clone()));
                        continue;
                    }
                    (None, None, _) => format!("{shown} is missing, and was part of the proof"),
                    (None, Some(hash), Some(name)) => {
                        format!("{shown} differs from {name}: its SHA-256 is {hash}")
                    }
                    (None, Some(hash), None) => {
                        format!("{shown} is not a file that was proved: its SHA-256 is {hash}")
                    }
                };
                if !self.faults.iter().any(|known| known.starts_with(&format!("{shown} "))) {
                    self.faults.push(fault);
                }
            }
        }
        let unmatched =
            self.vouched.iter().filter(|(name, _)| matches.iter().all(|(_, own)| own != name));
        let unmatched: Vec<&str> = unmatched.map(|(name, _)| name.as_str()).collect();
        if !paths.is_empty() && !unmatched.is_empty() && self.faults.is_empty() {
            self.notes.push(format!("No file was held against {}.", unmatched.join(", ")));
        }
        Ok(matches)
    }

    /// The files that one path stands for, each with the input that it must be, where that is known.
    fn candidates(
        &mut self,
        scope: &Scope,
        path: &Path,
        disk: &mut Files,
    ) -> Result<Vec<(PathBuf, Option<String>)>> {
        let base_name =
            |name: &str| Path::new(name).file_name().map(ToOwned::to_owned).unwrap_or_default();
        let mut files = Vec::new();
        let model = if !disk.is_folder(path) {
            let hash = sha256(&[&*disk.bytes(path)?]);
            // A file with the name of an input must be that input, and not just any of them.
            let mut namesakes =
                self.vouched.iter().filter(|(name, _)| Some(&*base_name(name)) == path.file_name());
            let only = match (namesakes.next(), namesakes.next()) {
                (first, None) => first,
                (_, Some(_)) => None,
            };
            files.push((path.to_owned(), only.map(|(name, _)| name.clone())));
            self.vouched.contains(&(scope.model.clone(), hash)).then(|| path.to_owned())
        } else if scope.options.is_some() {
            let inside = |(name, _): &(String, String)| {
                Some((
                    path.join(Path::new(name).strip_prefix(&scope.model).ok()?),
                    Some(name.clone()),
                ))
            };
            files.extend(self.vouched.iter().filter_map(inside));
            Some(path.to_owned())
        } else {
            let beside = |name: &String| (path.join(base_name(name)), Some(name.clone()));
            files.push(beside(&scope.model));
            files
                .extend(scope.properties.iter().map(beside).filter(|(file, _)| disk.is_file(file)));
            Some(files[0].0.clone())
        };
        // Loading finds what the model includes, and any file that would now be read as well.
        if let Some(model) = model {
            let station =
                scope.options.as_ref().map(super::options_from).transpose()?.unwrap_or_default();
            match Subject::load(
                Files::on_disk(),
                &Request { model, properties: None, station },
                scope.by_pairs,
            ) {
                Ok(subject) => files
                    .extend(subject.files().read_so_far().map(|(file, _)| (file.to_owned(), None))),
                Err(error) => self.faults.push(format!(
                    "as it stands, {} cannot be loaded: {}",
                    path.display(),
                    error.in_one_line()
                )),
            }
        }
        Ok(files)
    }
}
