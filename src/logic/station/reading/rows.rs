//! The columns of the two tables, and their cells as rows.

use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Account, Likeness};
use crate::input::Files;
use crate::input::table::{
    self, Cell, Column, Name, PassedColumn, SETTINGS_FILE, Schema, Settings, Table,
};
use crate::kernel::source::{Diagnostic, Result};
use crate::railway::intent::tables::{ControlRow, Item, ReleaseRow, Tables};
use crate::railway::layout::Layout;

const CONTROL: [Column; 14] = [
    Column::required("route", &["route"]),
    Column::required("signal", &["signal", "entry (signal) (route)"]),
    Column::optional("destination", &["exit (signal) (route)"]),
    Column::required("normal", &["normal (lock) (point)", "normal point route (lock)"]),
    Column::required("reverse", &["reverse (lock) (point)", "reverse point route (lock)"]),
    Column::required("clear", &["clear (track) (route)", "track (route)"]),
    Column::optional(
        "conflicts",
        &["conflict (route) (lock) (normal)", "route lock (normal)", "route normal"],
    ),
    Column::optional("release", &[]),
    Column::optional("overlap normal", &["overlap normal (point) (lock)"]),
    Column::optional("overlap reverse", &["overlap reverse (point) (lock)"]),
    Column::optional("overlap tracks", &["overlap (track) (clear)"]),
    Column::optional("flank normal", &["flank normal (point) (lock)"]),
    Column::optional("flank reverse", &["flank reverse (point) (lock)"]),
    Column::optional("flank tracks", &["flank track (clear)", "flank clear"]),
];
/// Where `normal`, `reverse` and `clear` begin: for the route, its overlap and its flanks.
const LISTS: [(usize, bool); 3] = [(3, false), (8, false), (11, true)];

const RELEASE: [Column; 3] = [
    Column::required("route", &["route"]),
    Column::required("point", &["point (release) (lock)"]),
    Column::required("track", &["track (release) (occupied)", "release (occupied)"]),
];

pub fn read_settings(files: &mut Files, folder: &Path, account: &mut Account) -> Result<Settings> {
    let listed = files.list(folder)?;
    let is_it =
        |path: &&std::path::PathBuf| table::file_name(path).eq_ignore_ascii_case(SETTINGS_FILE);
    let Some(path) = listed.iter().find(is_it) else { return Ok(Settings::default()) };
    let columns = crate::railway::distinct(CONTROL.iter().chain(&RELEASE).map(|c| c.name));
    account.say(format!("Followed the settings in {}.", table::file_name(path)));
    Settings::read(&files.text(path)?, &columns)
}

impl Likeness<'_> {
    pub(super) fn as_control<T>(&self, settings: &Settings, then: impl FnOnce(&Schema) -> T) -> T {
        let (is_name, is_row) =
            (&|name: &str| self.is_name(name), &|row: &[&str]| self.is_route(row));
        then(&Schema { noun: "route", columns: &CONTROL, settings, is_name, is_row })
    }

    pub(super) fn as_release<T>(&self, settings: &Settings, then: impl FnOnce(&Schema) -> T) -> T {
        let is_name = &|name: &str| self.is_name(name) || self.routes.contains(name);
        let is_row = &|row: &[&str]| self.is_release(row);
        then(&Schema { noun: "release", columns: &RELEASE, settings, is_name, is_row })
    }
}

pub fn read_tables(
    files: &mut Files,
    (control, release): (&Path, Option<&Path>),
    (layout, settings): (&Layout, &Settings),
    account: &mut Account,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Tables> {
    let mut likeness = Likeness { layout, routes: FxHashSet::default() };
    let table = likeness.as_control(settings, |schema| table::read(files, control, schema))?;
    let routes = route_names(&table)?;
    likeness.routes = routes.iter().map(|route| route.text.clone()).collect();
    let row = |(route, cells): (Name, &Vec<Cell>)| control_row(route, cells, &likeness);
    let control = routes.into_iter().zip(&table.rows).map(row).collect::<Result<_>>()?;
    refuse_unread_conflicts(&table, &likeness)?;
    account.add_table(&table, "route", &likeness, warnings);

    let mut tables = Tables { control, release: Vec::new() };
    if let Some(path) = release {
        let table = likeness.as_release(settings, |schema| table::read(files, path, schema))?;
        for cells in &table.rows {
            tables.release.extend(release_rows(cells, &likeness)?);
        }
        account.add_table(&table, "release", &likeness, warnings);
    }
    Ok(tables)
}

fn route_names(table: &Table) -> Result<Vec<Name>> {
    if table.rows.is_empty() {
        let headers = table.sheets.iter().map(|(.., header)| header);
        let empty =
            headers.fold(Diagnostic::error("the control table has no routes"), Diagnostic::at);
        return Err(empty.help("`railproof table` finds the routes of a layout").into());
    }
    let mut seen = FxHashMap::default();
    let name = |cells: &Vec<Cell>| {
        // A route may be called `10A (M)`.
        let route = cells[0].one_name("route", &|name| !name.contains([',', ';']))?;
        let Some(first) = seen.insert(route.text.clone(), route.span.clone()) else {
            return Ok(route);
        };
        let twice = Diagnostic::error(format!("route `{}` has two rows", route.text));
        let twice = twice.at(&route.span).also(&first, "the first");
        Err(if first.source.name == route.span.source.name {
            twice.into()
        } else {
            let cure =
                "if one sheet is out of date, delete it, or write `ignore sheet \"NAME\"` in";
            twice.help(format!("{cure} {SETTINGS_FILE}")).into()
        })
    };
    table.rows.iter().map(name).collect()
}

/// Proved without its conflicts, a sound table would show accidents.
fn refuse_unread_conflicts(table: &Table, likeness: &Likeness) -> Result<()> {
    let lists_routes = |column: &&PassedColumn| {
        !column.is_ignored
            && column.rival_of.is_none()
            && !table::is_about_remarks(&column.heading)
            && likeness.locked_by(&column.cells) == Some("routes")
    };
    let has_none = table.rows.iter().all(|cells| cells[6].text.is_empty());
    let Some(column) = table.passed_columns.iter().find(lists_routes).filter(|_| has_none) else {
        return Ok(());
    };
    let heading = &column.heading;
    let fault = format!("the column \"{heading}\" lists routes, and no column gives the conflicts");
    let cure = format!(
        "write `column \"{heading}\" is conflicts` or `ignore column \"{heading}\"` in {SETTINGS_FILE}"
    );
    Err(Diagnostic::error(fault).at(&column.span).help(cure).into())
}

fn control_row(route: Name, cells: &[Cell], likeness: &Likeness) -> Result<ControlRow> {
    let layout = likeness.layout;
    let signal = cells[1].one_name("signal", &|name| layout.signal(name).is_some())?;
    let destination = cells[2].at_most_one("destination", &|name| likeness.is_name(name))?;
    let mut row = ControlRow::new(route.into(), signal.into(), destination.map(Item::from));
    let is_point = |name: &str| layout.machine(name).is_some();
    for (first, is_flank) in LISTS {
        let item = |name: Name| Item { is_flank: is_flank || name.is_marked, ..name.into() };
        row.normal.extend(cells[first].names(&is_point)?.into_iter().map(item));
        row.reverse.extend(cells[first + 1].names(&is_point)?.into_iter().map(item));
        let tracks = cells[first + 2].names(&|name| layout.section(name).is_some())?;
        row.clear.extend(tracks.into_iter().map(item));
    }
    // A mark on a conflict can only be a footnote's, which may limit it. So it stays in the name.
    let conflict = |mut name: Name| {
        name.text.extend(name.is_marked.then_some('*'));
        Item::from(name)
    };
    let conflicts = cells[6].names(&|name| likeness.routes.contains(name))?;
    row.conflicts = conflicts.into_iter().map(conflict).collect();
    row.is_rigid = is_rigid(&cells[7])?;
    Ok(row)
}

fn release_rows(cells: &[Cell], likeness: &Likeness) -> Result<Vec<ReleaseRow>> {
    let layout = likeness.layout;
    let route = Item::from(cells[0].one_name("route", &|name| likeness.routes.contains(name))?);
    let is_point = |name: &str| layout.machine(name).is_some();
    let mut points = cells[1].names(&is_point)?;
    if points.is_empty() {
        points.push(cells[1].one_name("point", &is_point)?);
    }
    let track = Item::from(cells[2].one_name("track", &|name| layout.section(name).is_some())?);
    let row = |point: Name| ReleaseRow {
        route: route.clone(),
        point: point.into(),
        track: track.clone(),
    };
    Ok(points.into_iter().map(row).collect())
}

fn is_rigid(cell: &Cell) -> Result<bool> {
    match cell.text.to_lowercase().as_str() {
        "rigid" | "rigide" => Ok(true),
        "sectional" | "souple" => Ok(false),
        _ if cell.names(&|_| false)?.is_empty() => Ok(false),
        _ => Err(Diagnostic::error("a route's `release` is `sectional`, `rigid` or empty")
            .at(&cell.span)
            .help("the track that releases each point belongs in release-table.csv")
            .into()),
    }
}
