//! SWTbahn: a model railway's layout in BahnDSL, and its interlocking table in YAML.

mod config;
mod track;
mod yaml;

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use self::yaml::Node;
use super::names;
use super::network::Network;
use crate::source::{Diagnostic, Files, Result};
use crate::station::Tables;
use crate::station::tables::{ControlRow, Item};

/// Whether a text is a BahnDSL module.
pub(super) fn recognises(text: &str) -> bool {
    let opens = |word| text.lines().any(|line| line.split_whitespace().next() == Some(word));
    opens("module") && opens("segments")
}

/// The file of a folder that holds the module.
pub(super) fn find_config(files: &mut Files, folder: &Path) -> Result<Option<PathBuf>> {
    find(files, folder, &["bahn"], recognises)
}

fn find(
    files: &mut Files,
    folder: &Path,
    extensions: &[&str],
    is_it: fn(&str) -> bool,
) -> Result<Option<PathBuf>> {
    let mut found = Vec::new();
    for path in files.list(folder)? {
        let extension = path.extension().unwrap_or_default();
        let is_hidden =
            path.file_name().is_some_and(|name| name.to_string_lossy().starts_with('.'));
        if !is_hidden
            && extensions.iter().any(|e| extension.eq_ignore_ascii_case(e))
            && is_it(&files.text(&path)?.text)
        {
            found.push(path);
        }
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
    let Some(table) = find(files, folder.unwrap_or(Path::new(".")), &["yml", "yaml"], is_table)?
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
    let known = |node: &Node, what: &str, is_known: bool| {
        let unknown = || node.error(format!("the layout has no {what} `{}`", node.text));
        is_known.then(|| item(node)).ok_or_else(unknown)
    };
    let signal =
        |key| route.get(key).and_then(|s| known(s, "signal", config.signals.contains_key(&s.text)));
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
            row.clear.push(known(id, "segment", config.segments.contains_key(&id.text))?);
        }
    }
    for point in route.list("points")? {
        let (id, position) = (point.id()?, point.get("position")?);
        let name =
            known(id, "point", config.points.iter().any(|(name, _)| name.text() == id.text))?;
        match position.text.as_str() {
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
