//! `railproof compat`

use std::path::PathBuf;

use serde_json::json;

use super::args::ExploreArgs;
use super::console;
use super::station_args::StationArgs;
use crate::analysis::compatibility::together;
use crate::analysis::route_table::Table;
use crate::explore::explore;
use crate::input::Files;
use crate::kernel::model::{Condition, Judgement, Model, PropertyKind, STABLE, Stop, Verdict};
use crate::kernel::source::Diagnostic;
use crate::kernel::source::{Error, Result};
use crate::logic::load::{Request, load};
use crate::railway::binding::RouteWiring;
use crate::railway::legend::Legend;
use crate::report::compatibility;
use crate::report::text::stop_reason;

const EXAMPLES: &str = "\
Examples:
  railproof compat nets/nameche
  railproof compat nets/double-junction --format csv > compatibility.csv

Exit codes:
  0 the table is whole   1 the station is unsafe   2 bad input or usage
  3 a limit was reached   4 the table covers only a part of the station";

/// Show which routes can be set together, read off the reachable states
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A station folder
    #[arg(value_name = "STATION")]
    folder: PathBuf,
    /// How to print the result
    #[arg(long, value_enum, default_value = "text", conflicts_with = "json")]
    format: Format,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    station: StationArgs,
    #[command(flatten)]
    explore: ExploreArgs,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    /// The table and the larger sets
    Text,
    /// The table, with a row and a column for each route
    Csv,
    /// A row for each compatible set
    SetsCsv,
}

pub fn run(args: &Args) -> Result<u8> {
    let settings = args.explore.settings();
    let request =
        Request { model: args.folder.clone(), properties: None, station: args.station.options() };
    let loaded = load(Files::on_disk(), &request)?;
    console::warn(&loaded.warnings);
    let (Some(station), Model::Functional(mut system)) = (loaded.station, loaded.model) else {
        let name = args.folder.display();
        return Err(Error::new(format!("{name} is not a station folder, so it has no routes")));
    };
    console::warn(&station.contradictions);

    let legend = Legend::of(&system).ok_or_else(|| Error::new("these nets are not a station's"))?;
    let is_set = |route: &RouteWiring| route.set.clone().unwrap_or(Condition::Constant(false));
    let conditions: Vec<_> = legend.railway.scope.binding.routes.iter().map(is_set).collect();
    let rules = legend.rules.clone();
    if let Some(route) = legend
        .railway
        .scope
        .routes()
        .find(|&(id, _)| legend.railway.scope.binding.routes[id].set.is_none())
    {
        let message = format!("nothing says when route {} is set", route.1.name);
        return Err(Diagnostic::error(message)
            .help("give its `set` condition in binding.txt")
            .into());
    }
    // The table of an unsafe station is wanted most, so an accident ends only its own run.
    system.properties.retain(|property| property.kind == PropertyKind::Safety);
    for property in &mut system.properties[STABLE + 1..] {
        property.kind = if rules.contains(&property.name) {
            PropertyKind::Rule
        } else {
            PropertyKind::Functional
        };
    }
    let model = Model::Functional(system);
    let explored = explore(&model, &settings);
    let outcome = explored.outcome;
    let sets = match outcome.stop {
        Stop::Complete => together(&model, &explored.tree, &conditions, &settings),
        stop => Err(stop),
    };

    let failing = outcome.properties.iter().filter(|property| property.result == Judgement::Fails);
    let failing: Vec<_> = failing.map(|property| property.name.as_str()).collect();
    let table = sets.map(|sets| Table::new(&station, &sets));
    let no_table = table.as_ref().err().map(|stop| stop_reason(&model, stop));
    if args.json {
        let mut object = table.as_ref().map_or(json!({"reason": no_table}), compatibility::json);
        object["complete"] = json!(table.is_ok());
        object["states"] = json!(outcome.counts.states);
        object["fails"] = json!(failing);
        object["omissions"] = json!(outcome.omissions);
        console::print_json(&object)?;
    } else if let Ok(table) = &table {
        console::print(&match args.format {
            Format::Text => compatibility::text(table),
            Format::Csv => compatibility::table_csv(table),
            Format::SetsCsv => compatibility::sets_csv(table),
        })?;
    }
    for omission in &outcome.omissions {
        console::note(&format!("not covered: {omission}"));
    }
    if let Some(reason) = &no_table {
        console::note(&format!("there is no table: {reason}"));
    }
    Ok(if let Some(first) = failing.first() {
        console::note(&format!(
            "the station is unsafe: {first} fails; `railproof prove` shows how"
        ));
        Verdict::Unsafe.exit_code()
    } else if table.is_err() {
        Verdict::Inconclusive.exit_code()
    } else if outcome.omissions.is_empty() {
        0
    } else {
        Verdict::Findings.exit_code()
    })
}
