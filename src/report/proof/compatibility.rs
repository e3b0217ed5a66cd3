//! Which routes of a station can be set together.

use super::Report;
use super::sections::{heading, paragraph};
use crate::analysis::route_table;
use crate::railway::ids::Id;
use crate::report::document::{Block, Cell, Emphasis, Table};

/// With more routes than this, a grid would not fit across a page.
const WIDEST_GRID: usize = 16;

impl Report<'_> {
    pub(super) fn compatibility(&self) -> Vec<Block> {
        let Some((station, sets)) = self.station.zip(self.manifest.held_together.as_ref()) else {
            return Vec::new();
        };
        let numbers = |set: &Vec<String>| {
            station
                .routes
                .ids()
                .filter(|&at| set.contains(&station.routes[at].name))
                .map(|at| at.index())
                .collect()
        };
        let table = route_table::Table::new(station, &sets.iter().map(numbers).collect::<Vec<_>>());
        let routes = 0..table.routes.len();
        if routes.len() < 2 {
            return Vec::new();
        }
        let row = |route: usize, cells: Vec<String>| {
            std::iter::once(Cell::new(&table.routes[route], Emphasis::Strong))
                .chain(cells.into_iter().map(Cell::from))
                .collect()
        };
        let (key, content) = if routes.len() <= WIDEST_GRID {
            let sign = |cell| match cell {
                route_table::Cell::Same => "",
                route_table::Cell::Compatible => "yes",
                route_table::Cell::Incompatible => "no",
                route_table::Cell::NeedlesslyApart => "no*",
            };
            let rows = routes.clone().map(|a| {
                row(a, routes.clone().map(|b| sign(table.cell(a, b)).to_owned()).collect())
            });
            let headings: Vec<&str> =
                std::iter::once("").chain(table.routes.iter().map(String::as_str)).collect();
            (
                " A * marks two routes that the layout would allow together.",
                Table::new(&headings, rows),
            )
        } else {
            let those = |a, wanted| {
                table
                    .names(
                        &routes.clone().filter(|&b| table.cell(a, b) == wanted).collect::<Vec<_>>(),
                    )
                    .join(", ")
            };
            let kinds = [route_table::Cell::Compatible, route_table::Cell::NeedlesslyApart];
            let rows = routes.clone().map(|a| row(a, kinds.map(|kind| those(a, kind)).to_vec()));
            (
                "",
                Table::new(
                    &["Route", "Can be set with", "Kept apart, though the layout allows it"],
                    rows,
                ),
            )
        };
        let most = sets.first().map_or(0, Vec::len);
        let summary = format!(
            "Whether some reachable state has both routes set. The most set at once is {most}.{key}"
        );
        vec![heading("Routes that can be set together"), paragraph(summary), Block::Table(content)]
    }
}
