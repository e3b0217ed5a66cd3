//! A generated control table, for people to read.

use std::fmt::Write;

use super::document::{Block, Cell, Document, Emphasis, Table};
use super::drawing::Ink;
use super::drawing::track::{KEY, TrackDiagram};
use super::text::counted;
use crate::exchange::import::{Note, Planned};
use crate::exchange::planning::{ControlTable, PlannedRoute, PointRow, Role};
use crate::railway::layout::Position;

const WIDTH: usize = 100;

/// The points that a route locks for one purpose: `P1-N, P2-R`.
fn points(route: &PlannedRoute, role: Role) -> Vec<String> {
    let settings = route.points.iter().filter(|setting| setting.role == role);
    let letter = |position| if position == Position::Normal { 'N' } else { 'R' };
    settings.map(|setting| format!("{}-{}", setting.point, letter(setting.position))).collect()
}

/// The headings of a route's conditions, and the entries under each.
fn conditions(route: &PlannedRoute) -> [(&'static str, Vec<String>); 6] {
    let release =
        route.release.iter().map(|release| format!("{} at {}", release.point, release.track));
    [
        ("tracks", route.tracks.clone()),
        ("points", points(route, Role::Route)),
        ("overlap", [route.overlap.clone(), points(route, Role::Overlap)].concat()),
        ("flank", points(route, Role::Flank)),
        ("release", release.collect()),
        ("conflicts", route.conflicts.iter().map(|conflict| conflict.route.clone()).collect()),
    ]
}

pub fn summary(table: &ControlTable) -> String {
    let conflicts: usize = table.routes.iter().map(|route| route.conflicts.len()).sum();
    let counts = [
        (table.routes.len(), "route"),
        (table.points.len() / 2, "point"),
        (conflicts / 2, "conflicting pair"),
    ];
    counts.map(|(count, noun)| counted(count as u64, noun)).join(", ")
}

pub fn text(table: &ControlTable) -> String {
    let mut text = format!("Control table of {}: {}\n", table.station, summary(table));
    for route in &table.routes {
        let to = if route.destination.is_empty() { "the exit" } else { &route.destination };
        let _ = writeln!(
            text,
            "\n{}: {} signal {} to {to}",
            route.route,
            route.kind.word(),
            route.signal
        );
        for (heading, entries) in conditions(route) {
            if heading != "conflicts" {
                list(&mut text, heading, &entries);
            }
        }
        let width = route.conflicts.iter().map(|conflict| conflict.route.chars().count()).max();
        for (at, conflict) in route.conflicts.iter().enumerate() {
            let (heading, width) = (if at == 0 { "conflicts" } else { "" }, width.unwrap_or(0));
            let _ = writeln!(text, "  {heading:11}{:width$}  {}", conflict.route, conflict.reason);
        }
    }
    for PointRow { point, position, tracks, conflicts } in &table.points {
        let _ = writeln!(text, "\nPoint {point} to {position}");
        list(&mut text, "tracks", tracks);
        list(&mut text, "conflicts", conflicts);
    }
    text
}

/// The table, the track and the reasons, for HTML or PDF.
pub fn document(Planned { table, layout, notes }: &Planned) -> Document {
    let mut blocks = vec![Block::Paragraph(format!(
        "{}, worked out from the layout. This table has not been proved: the command railproof prove does that.",
        summary(table)
    ))];
    if !table.warnings.is_empty() {
        let (headline, lines) =
            ("Routes without a safe overlap".to_owned(), table.warnings.clone());
        blocks.push(Block::Banner { headline, lines, ink: Ink::Amber });
    }
    if let Some(layout) = layout {
        blocks.extend([
            Block::Figure(TrackDiagram::new(layout).drawing),
            Block::Paragraph(KEY.to_owned()),
        ]);
    }
    let name = |name: &str| Cell::new(name, Emphasis::Strong);
    let route = |route: &PlannedRoute| {
        let ends = [
            name(&route.route),
            format!("{}\n{}", route.signal, route.kind.word()).into(),
            route.destination.as_str().into(),
        ];
        ends.into_iter()
            .chain(conditions(route).map(|(_, entries)| entries.join(", ").into()))
            .collect()
    };
    let headings =
        ["Route", "Signal", "To", "Tracks", "Points", "Overlap", "Flank", "Release", "Conflicts"];
    blocks.extend([
        Block::Heading("Routes".to_owned()),
        Block::Paragraph("N is normal and R is reverse. Under Release, a point's lock may end when the train reaches the track named.".to_owned()),
        Block::Table(without_empty_columns(Table::new(&headings, table.routes.iter().map(route)))),
    ]);
    let point = |row: &PointRow| {
        vec![
            name(&row.point),
            row.position.word().into(),
            row.tracks.join(", ").into(),
            row.conflicts.join(", ").into(),
        ]
    };
    let reasons = table.routes.iter().filter(|route| !route.conflicts.is_empty()).map(|route| {
        let lines: Vec<String> =
            route.conflicts.iter().map(|c| format!("{}: {}", c.route, c.reason)).collect();
        vec![name(&route.route), lines.join("\n").into()]
    });
    let note = |note: &Note| {
        vec![name(note.kind.heading()), note.text.as_str().into(), note.items.join(", ").into()]
    };
    let others = [
        (
            "Points",
            Table::new(
                &[
                    "Point",
                    "Moves to",
                    "If these tracks are clear",
                    "And none of these routes locks it",
                ],
                table.points.iter().map(point),
            ),
        ),
        ("Reasons for the conflicts", Table::new(&["Route", "Conflicts with"], reasons)),
        ("How the source was read", Table::new(&[], notes.iter().map(note))),
    ];
    for (heading, table) in others.into_iter().filter(|(_, table)| !table.rows.is_empty()) {
        blocks.extend([Block::Heading(heading.to_owned()), Block::Table(table)]);
    }
    let title = format!("Control table of {}", table.station);
    let footer = format!("{title}, by railproof {}", crate::verifier::BUILD);
    Document { title, footer, landscape: true, blocks }
}

fn without_empty_columns(mut table: Table) -> Table {
    for column in (0..table.headings.len()).rev() {
        if !table.rows.is_empty() && table.rows.iter().all(|row| row[column].text.is_empty()) {
            table.headings.remove(column);
            table.rows.iter_mut().for_each(|row| drop(row.remove(column)));
        }
    }
    table
}

fn list(text: &mut String, heading: &str, entries: &[String]) {
    if !entries.is_empty() {
        text.push_str(&wrapped(&format!("  {heading:11}"), entries));
    }
}

/// Entries split by commas after `lead`, on as many lines as they need.
pub fn wrapped(lead: &str, entries: &[String]) -> String {
    let (mut text, mut column) = (lead.to_owned(), lead.len());
    for (at, entry) in entries.iter().enumerate() {
        let width = entry.chars().count() + 2;
        if at > 0 && column + width >= WIDTH {
            let _ = write!(text, ",\n{:1$}", "", lead.len());
            column = lead.len();
        } else if at > 0 {
            text.push_str(", ");
        }
        text.push_str(entry);
        column += width;
    }
    text + "\n"
}
