//! SWTbahn: a model railway's layout in BahnDSL, and its interlocking table in YAML.

mod config;
mod track;
mod yaml;

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use self::yaml::Node;
use super::names;
use super::network::Network;
use crate::input::Files;
use crate::kernel::source::{Diagnostic, Result};
use crate::railway::intent::tables::Tables;
use crate::railway::intent::tables::{ControlRow, Item};

/// Whether a text is a BahnDSL module.
pub(super) fn recognises(text: &str) -> bool {
    let opens = |word| text.lines().any(|line| line.split_whitespace().next() == Some(word));
    opens("module") && opens("segments")
}

/// The file of a folder that holds the module.
pub(super) fn find_config(files: &mut Files, folder: &Path) -> Result<Option<PathBuf>> {
    find(files, folder, &["bahn"], "config", recognises)
}

/// A file that has the `usual` word in its name must be what it seems, unless another is.
fn find(
    files: &mut Files,
    folder: &Path,
    extensions: &[&str],
    usual: &str,
    is_it: fn(&str) -> bool,
) -> Result<Option<PathBuf>> {
    let (mut found, mut seeming) = (Vec::new(), None);
    for path in files.list(folder)? {
        let extension = path.extension().unwrap_or_default();
        let is_hidden =
            path.file_name().is_some_and(|name| name.to_string_lossy().starts_with('.'));
        if is_hidden || !extensions.iter().any(|e| extension.eq_ignore_ascii_case(e)) {
            continue;
        }
        let source = files.text(&path)?;
        if is_it(&source.text) {
            found.push(path);
        } else if path
            .file_stem()
            .is_some_and(|s| s.to_string_lossy().to_lowercase().contains(usual))
        {
            seeming = Some(source);
        }
    }
    if let Some(source) = seeming
        && found.is_empty()
    {
        let is_empty = source.text.trim().is_empty();
        let fault = if is_empty { "is empty" } else { "does not hold what its name says" };
        let fault = Diagnostic::error(format!("{} {fault}", source.name)).at(&source.span(0..0));
        return Err(fault.help("export it again, or move it out of the folder").into());
    }
    if let [one, other, ..] = &found[..] {
        let fault = format!("{} and {} describe the same thing", one.display(), other.display());
        return Err(Diagnostic::error(fault).help("keep one of them in the folder").into());
    }
    Ok(found.pop())
}

/// Reads the track into the network, and the interlocking table if one stands beside it.
pub(super) fn read(
    files: &mut Files,
    path: &Path,
    network: &mut Network,
) -> Result<Option<Tables>> {
    let config = config::read(&files.text(path)?)?;
    network.station.clone_from(&config.module);
    track::lay(&config, network)?;
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    let is_table = |text: &str| text.contains("interlocking-table");
    let Some(table) =
        find(files, folder.unwrap_or(Path::new(".")), &["yml", "yaml"], "interlocking", is_table)?
    else {
        return Ok(None);
    };
    let table = Node::parse(&files.text(&table)?)?;
    let mut control = Vec::new();
    let mut ids = FxHashSet::default();
    for route in table.list("interlocking-table")? {
        let row = row(route, &config)?;
        if !ids.insert(row.route.name.clone()) {
            return Err(route.error(format!("two routes have the id {}", row.route.name)));
        }
        control.push(row);
    }
    for item in control.iter().flat_map(|row| &row.conflicts).filter(|c| !ids.contains(&c.name)) {
        network.notes.leave_out("Conflicts with routes that the table does not have", &item.name);
    }
    control.iter_mut().for_each(|row| row.conflicts.retain(|item| ids.contains(&item.name)));
    names::fit_route_names(&mut control, &mut network.notes);
    Ok(Some(Tables { control, release: Vec::new() }))
}

/// A route as the table has it. Nothing is put right: that is for `check` and `prove` to find.
fn row(route: &Node, config: &config::Config) -> Result<ControlRow> {
    let item = |node: &Node| Item::new(&node.text);
    let known = |node: &Node, what: &str, names: &mut dyn Iterator<Item = &str>| -> Result<Item> {
        let names: Vec<&str> = names.collect();
        let unknown = || {
            let fault = Diagnostic::error(format!("the layout has no {what} `{}`", node.text));
            fault.at(&node.span).suggest(&node.text, names.iter().copied()).into()
        };
        names.contains(&node.text.as_str()).then(|| item(node)).ok_or_else(unknown)
    };
    let signal =
        |key| known(route.word(key)?, "signal", &mut config.signals.keys().map(String::as_str));
    let mut row = ControlRow {
        route: item(route.id()?),
        signal: signal("source")?,
        destination: Some(signal("destination")?),
        normal: Vec::new(),
        reverse: Vec::new(),
        is_rigid: false,
        clear: Vec::new(),
        conflicts: route
            .list("conflicts")?
            .iter()
            .map(|c| c.id().map(item))
            .collect::<Result<_>>()?,
    };
    for step in route.list("path")? {
        let id = step.id()?;
        if !config.signals.contains_key(&id.text) {
            row.clear.push(known(id, "segment", &mut config.segments.keys().map(String::as_str))?);
        }
    }
    for point in route.list("points")? {
        let (id, position) = (point.id()?, point.word("position")?);
        let name = known(id, "point", &mut config.points.iter().map(|(name, _)| name.text()))?;
        match position.text.to_lowercase().as_str() {
            "normal" => row.normal.push(name),
            "reverse" => row.reverse.push(name),
            other => {
                return Err(
                    position.error(format!("a position is normal or reverse, not `{other}`"))
                );
            }
        }
    }
    Ok(row)
}
