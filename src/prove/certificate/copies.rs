//! Where the copies of the inputs go. They keep their places relative to each other, so that every
//! `include` still finds its file, and say as little as they can of the machine they came from.

use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};

use crate::input::{Files, tidy};
use crate::kernel::certificate::INPUTS_FOLDER;

/// One way to lay the inputs out under `inputs/`.
pub struct Copies<'a> {
    pub model: String,
    pub properties: Option<String>,
    pub files: BTreeMap<String, &'a [u8]>,
}

/// The layouts to try, the tidiest first.
pub fn layouts<'a>(files: &'a Files, model: &Path, properties: Option<&Path>) -> Vec<Copies<'a>> {
    let whole = |path: &Path| tidy(&std::path::absolute(path).unwrap_or_else(|_| path.to_owned()));
    let read: Vec<(PathBuf, &[u8])> =
        files.read_so_far().map(|(path, bytes)| (whole(path), bytes)).collect();
    let (model, properties) = (whole(model), properties.map(whole));
    // A station keeps the name of its folder.
    let paths = || read.iter().map(|(path, _)| path.as_path()).chain([model.as_path()]);
    let folder = |path: &Path| path.parent().unwrap_or(path).to_owned();
    let shared = paths().fold(folder(&model), |shared, path| {
        shared.ancestors().find(|above| path.starts_with(above)).unwrap_or(Path::new("")).to_owned()
    });
    let side_by_side =
        [Some(&model), properties.as_ref()].into_iter().flatten().map(|path| folder(path));
    let mut side_by_side: Vec<PathBuf> = side_by_side.collect();
    side_by_side.sort_by_key(|root| std::cmp::Reverse(root.components().count()));
    let with_roots = |roots: Vec<PathBuf>| {
        let name = |path: &Path| {
            let below = roots.iter().find_map(|root| path.strip_prefix(root).ok())?;
            let parts = below.components().filter(|part| matches!(part, Component::Normal(_)));
            Some(parts.fold(INPUTS_FOLDER.to_owned(), |name, part| {
                format!("{name}/{}", part.as_os_str().to_string_lossy())
            }))
        };
        let mut files = BTreeMap::new();
        for (path, bytes) in &read {
            if files.insert(name(path)?, *bytes).is_some_and(|other| other != *bytes) {
                return None;
            }
        }
        Some(Copies {
            model: name(&model)?,
            properties: properties.as_deref().and_then(name),
            files,
        })
    };
    [side_by_side, vec![shared], vec![PathBuf::new()]].into_iter().filter_map(with_roots).collect()
}
