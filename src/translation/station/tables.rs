//! The control table and the release table, as they are written. Names are not resolved here.

use std::path::Path;

use rustc_hash::FxHashMap;

use super::layout::Position;
use crate::format::table::{self, Cell, Column, Name};
use crate::source::{Diagnostic, Files, Result, Span};

/// One name in a cell.
#[derive(Clone, Debug)]
pub struct Item {
    pub name: String,
    /// Written with `*`: a point that gives flank protection.
    pub is_flank: bool,
    /// Absent in a table that was not read from a file.
    pub span: Option<Span>,
}

impl Item {
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), is_flank: false, span: None }
    }

    /// Points a diagnostic at this item, if it came from a file.
    pub fn blame(&self, diagnostic: Diagnostic) -> Diagnostic {
        self.span.iter().fold(diagnostic, Diagnostic::at)
    }
}

#[derive(Clone, Debug)]
pub struct ControlRow {
    pub route: Item,
    pub signal: Item,
    /// A signal, a section or a label. Without one, the route ends at the next signal.
    pub destination: Option<Item>,
    pub normal: Vec<Item>,
    pub reverse: Vec<Item>,
    /// The route's tracks and its overlap.
    pub clear: Vec<Item>,
    pub conflicts: Vec<Item>,
    /// `rigid` in the optional column `release`: all locks last until the train has arrived.
    pub is_rigid: bool,
}

impl ControlRow {
    /// A row with no conditions yet.
    pub fn new(route: Item, signal: Item, destination: Option<Item>) -> Self {
        let [normal, reverse, clear, conflicts] = Default::default();
        Self { route, signal, destination, normal, reverse, clear, conflicts, is_rigid: false }
    }

    pub fn points(&self) -> impl Iterator<Item = (&Item, Position)> {
        let normal = self.normal.iter().map(|item| (item, Position::Normal));
        normal.chain(self.reverse.iter().map(|item| (item, Position::Reverse)))
    }
}

/// The route's lock on the point ends when the track becomes occupied.
#[derive(Clone, Debug)]
pub struct ReleaseRow {
    pub route: Item,
    pub point: Item,
    pub track: Item,
}

#[derive(Clone, Debug, Default)]
pub struct Tables {
    pub control: Vec<ControlRow>,
    /// A lock with no row here ends behind the train.
    pub release: Vec<ReleaseRow>,
}

impl From<Name> for Item {
    fn from(Name { text, span }: Name) -> Self {
        Self { name: text, is_flank: false, span: Some(span) }
    }
}

const CONTROL_COLUMNS: [Column; 8] = [
    Column::required("route"),
    Column::required("signal"),
    Column::optional("destination"),
    Column::required("normal"),
    Column::required("reverse"),
    Column::required("clear"),
    Column::optional("conflicts"),
    Column::optional("release"),
];

const RELEASE_COLUMNS: [Column; 3] =
    [Column::required("route"), Column::required("point"), Column::required("track")];

pub fn read_control(
    files: &mut Files,
    path: &Path,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Vec<ControlRow>> {
    let table = table::read(files, path, &CONTROL_COLUMNS)?;
    warnings.extend(table.warnings);
    if table.rows.is_empty() {
        let empty = Diagnostic::error("the control table has no routes").at(&table.header);
        return Err(empty.help("`railproof table` finds the routes of a layout").into());
    }
    let mut seen = FxHashMap::default();
    let row = |row: table::Row<8>| {
        let [route, signal, destination, normal, reverse, clear, conflicts, release] = row.cells;
        let route = route.one_name("route")?;
        if let Some(first) = seen.insert(route.text.clone(), route.span.clone()) {
            let twice = Diagnostic::error(format!("route `{}` has two rows", route.text));
            return Err(twice.at(&route.span).also(&first, "the first").into());
        }
        let is_given = !destination.text.is_empty();
        let destination = is_given.then(|| destination.one_name("destination")).transpose()?;
        Ok(ControlRow {
            route: route.into(),
            signal: signal.one_name("signal")?.into(),
            destination: destination.map(Item::from),
            normal: items(&normal)?,
            reverse: items(&reverse)?,
            clear: items(&clear)?,
            conflicts: conflicts.names().into_iter().map(Item::from).collect(),
            is_rigid: is_rigid(&release)?,
        })
    };
    table.rows.into_iter().map(row).collect()
}

pub fn read_release(
    files: &mut Files,
    path: &Path,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Vec<ReleaseRow>> {
    let table = table::read(files, path, &RELEASE_COLUMNS)?;
    warnings.extend(table.warnings);
    let mut rows = Vec::new();
    for table::Row { cells: [route, point, track], .. } in table.rows {
        let route = Item::from(route.one_name("route")?);
        let (mut points, track) = (items(&point)?, Item::from(track.one_name("track")?));
        if points.is_empty() {
            points.push(point.one_name("point")?.into());
        }
        let row = |point| ReleaseRow { route: route.clone(), point, track: track.clone() };
        rows.extend(points.into_iter().map(row));
    }
    Ok(rows)
}

/// The names of a cell, each with its `*`, whether or not a space stands before that.
fn items(cell: &Cell) -> Result<Vec<Item>> {
    let mut items: Vec<Item> = Vec::new();
    for Name { text, span } in cell.names() {
        let name = text.trim_end_matches('*');
        if !name.is_empty() {
            items.push(Item { name: name.to_owned(), is_flank: name != text, span: Some(span) });
        } else if let Some(marked) = items.last_mut() {
            marked.is_flank = true;
        } else {
            return Err(Diagnostic::error("`*` goes after a name").at(&span).into());
        }
    }
    Ok(items)
}

fn is_rigid(cell: &Cell) -> Result<bool> {
    match cell.text.to_lowercase().as_str() {
        "rigid" => Ok(true),
        "" | "sectional" => Ok(false),
        _ => Err(Diagnostic::error("a route's `release` is `sectional`, `rigid` or empty")
            .at(&cell.span)
            .help("the track that releases each point belongs in release-table.csv")
            .into()),
    }
}
