//! The route compatibility table as text, CSV and JSON.

use serde_json::{Map, Value, json};

use super::text::counted;
use crate::analysis::route_table::{Cell, Table};
use crate::output::csv::csv_text;

pub fn text(table: &Table) -> String {
    let counts = table.sets.iter().zip(2..).map(|(sets, size)| match size {
        2 => format!("{} of routes can be set together", counted(sets.len() as u64, "pair")),
        _ => format!("{} of {size}", counted(sets.len() as u64, "set")),
    });
    let end = if table.is_cut_short { "larger sets are too many to list" } else { "no larger set" };
    let mut text = format!("{}, and {end}.\n\n", counts.collect::<Vec<_>>().join(", "));

    let routes = 0..table.routes.len();
    let name_width = table.routes.iter().map(|name| name.chars().count()).max().unwrap_or(0);
    let width = routes.len().to_string().len() + 1;
    text += &" ".repeat(width + 1 + name_width);
    text.extend(routes.clone().map(|column| format!("{:>width$}", column + 1)));
    for (row, name) in table.routes.iter().enumerate() {
        text += &format!("\n{:>width$} {name:name_width$}", row + 1);
        text.extend(
            routes.clone().map(|column| format!("{:>width$}", mark(table.cell(row, column)))),
        );
    }
    text +=
        "\n\nV  can be set together\n.  cannot\n!  cannot, although the layout would allow it\n";

    let mut list = |title: &str, sets: &[Vec<usize>]| {
        text.extend((!sets.is_empty()).then(|| format!("\n{title}:\n")));
        text.extend(sets.iter().map(|set| format!("  {}\n", table.names(set).join("  "))));
    };
    list("Kept apart, although the layout would allow them together", &table.needlessly_apart());
    list(
        "Set together, although the layout does not let both be run at once",
        &table.against_the_layout(),
    );
    for (sets, size) in table.sets.iter().zip(2..).skip(1) {
        list(&format!("Sets of {size}"), sets);
    }
    if !table.never_set.is_empty() {
        text += &format!("\nNever set, and so not in the table: {}\n", table.never_set.join(", "));
    }
    text
}

fn mark(cell: Cell) -> char {
    match cell {
        Cell::Same => '\\',
        Cell::Compatible => 'V',
        Cell::Incompatible => '.',
        Cell::NeedlesslyApart => '!',
    }
}

/// A row and a column for each route.
pub fn table_csv(table: &Table) -> String {
    let names = || table.routes.iter().map(String::as_str);
    let rows = names().enumerate().map(|(row, name)| {
        let word = move |column| match table.cell(row, column) {
            Cell::Same => "",
            Cell::Compatible => "yes",
            Cell::Incompatible => "no",
            Cell::NeedlesslyApart => "no (the layout allows it)",
        };
        [name].into_iter().chain((0..table.routes.len()).map(word))
    });
    csv_text(&["route"].into_iter().chain(names()).collect::<Vec<_>>(), rows)
}

/// A row for each compatible set.
pub fn sets_csv(table: &Table) -> String {
    let rows = table.sets.iter().flatten();
    csv_text(
        &["size", "routes"],
        rows.map(|set| [set.len().to_string(), table.names(set).join(" ")]),
    )
}

pub fn json(table: &Table) -> Value {
    let named =
        |sets: &[Vec<usize>]| json!(sets.iter().map(|set| table.names(set)).collect::<Vec<_>>());
    let sets = table.sets.iter().zip(2..).map(|(sets, size)| (format!("{size}"), named(sets)));
    json!({
        "routes": table.routes,
        "compatible_sets": sets.collect::<Map<_, _>>(),
        "larger_sets_left_out": table.is_cut_short,
        "needlessly_apart": named(&table.needlessly_apart()),
        "against_the_layout": named(&table.against_the_layout()),
        "never_set": table.never_set,
    })
}
