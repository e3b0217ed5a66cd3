//! A station's tables as the CSV files of its folder.

use crate::output::csv::{csv_text, written};
use crate::railway::intent::tables::Tables;
use crate::railway::intent::tables::{ControlRow, Item, ReleaseRow};

pub fn control_csv(tables: &Tables) -> String {
    let header =
        ["route", "signal", "destination", "normal", "reverse", "clear", "conflicts", "release"];
    let width = header.len() - usize::from(tables.control.iter().all(|row| !row.is_rigid));
    let cells = |row: &ControlRow| {
        let names = [cell([&row.route]), cell([&row.signal]), cell(&row.destination)];
        let lists = [&row.normal, &row.reverse, &row.clear, &row.conflicts].map(cell);
        let release = if row.is_rigid { "rigid" } else { "" }.to_owned();
        names.into_iter().chain(lists).chain([release]).take(width)
    };
    csv_text(&header[..width], tables.control.iter().map(cells))
}

pub fn release_csv(tables: &Tables) -> String {
    let cells = |row: &ReleaseRow| [&row.route, &row.point, &row.track].map(|item| cell([item]));
    csv_text(&["route", "point", "track"], tables.release.iter().map(cells))
}

fn cell<'a>(items: impl IntoIterator<Item = &'a Item>) -> String {
    let word =
        |item: &Item| format!("{}{}", written(&item.name), if item.is_flank { "*" } else { "" });
    items.into_iter().map(word).collect::<Vec<_>>().join(" ")
}
