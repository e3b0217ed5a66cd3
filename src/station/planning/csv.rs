//! A station's tables as the CSV files of its folder.

use crate::format::table::csv_text;
use crate::station::Tables;
use crate::station::tables::{ControlRow, Item, ReleaseRow};

pub fn control_csv(tables: &Tables) -> String {
    let header = ["route", "signal", "destination", "normal", "reverse", "clear", "conflicts"];
    let cells = |row: &ControlRow| {
        let ControlRow { route, signal, destination, normal, reverse, clear, conflicts, .. } = row;
        [
            cell([route]),
            cell([signal]),
            cell(destination),
            cell(normal),
            cell(reverse),
            cell(clear),
            cell(conflicts),
        ]
    };
    csv_text(&header, tables.control.iter().map(cells))
}

pub fn release_csv(tables: &Tables) -> String {
    let cells = |row: &ReleaseRow| [&row.route, &row.point, &row.track].map(|item| cell([item]));
    csv_text(&["route", "point", "track"], tables.release.iter().map(cells))
}

fn cell<'a>(items: impl IntoIterator<Item = &'a Item>) -> String {
    let word = |item: &Item| format!("{}{}", item.name, if item.is_flank { "*" } else { "" });
    items.into_iter().map(word).collect::<Vec<_>>().join(" ")
}
