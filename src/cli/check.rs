//! `railproof check`.

use serde_json::{Value, json};

use super::args::ModelArgs;
use super::console;
use crate::analysis::lint::lint;
use crate::input::Files;
use crate::kernel::model::{Model, Verdict};
use crate::kernel::source::{Diagnostic, Result};
use crate::logic::load::load_outline;
use crate::report::text::counted;
use crate::verifier::command::diagnostic_json;

/// Read, cross-check and lint, without exploring
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  railproof check nets.fpn hazards.props\n  railproof check station"
)]
pub struct Args {
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    model: ModelArgs,
}

pub fn run(args: &Args) -> Result<u8> {
    let loaded = load_outline(Files::on_disk(), &args.model.request())?;
    let mut warnings = loaded.warnings.clone();
    let contradictions = match &loaded.station {
        Some(station) => &station.contradictions[..],
        None => {
            warnings.extend(loaded.model.system().map(lint).unwrap_or_default());
            &[]
        }
    };
    let sizes = sizes(&loaded.model);
    if args.json {
        let list =
            |diagnostics: &[Diagnostic]| diagnostics.iter().map(diagnostic_json).collect::<Value>();
        let sizes: serde_json::Map<_, _> =
            sizes.iter().map(|&(noun, count)| (format!("{noun}s"), count.into())).collect();
        console::print_json(
            &json!({"contradictions": list(contradictions), "warnings": list(&warnings), "size": sizes, "reading": loaded.reading()}),
        )?;
    } else {
        console::warn(&warnings);
        let mut lines = loaded.reading().to_vec();
        lines.extend(contradictions.iter().map(on_one_line));
        let sizes: Vec<_> =
            sizes.iter().map(|&(noun, count)| counted(count as u64, noun)).collect();
        let (contradictions, warnings) = (
            counted(contradictions.len() as u64, "contradiction"),
            counted(warnings.len() as u64, "warning"),
        );
        lines.push(format!("checked {}: {contradictions}, {warnings}\n", sizes.join(", ")));
        console::print(&lines.join("\n"))?;
    }
    Ok(if contradictions.is_empty() { 0 } else { Verdict::Findings.exit_code() })
}

fn sizes(model: &Model) -> Vec<(&'static str, usize)> {
    match model {
        Model::Functional(system) => vec![
            ("variable", system.variables.len()),
            ("graph", system.graphs.len()),
            ("transition", system.transitions().count()),
        ],
        Model::PlaceTransition(net) => {
            vec![("place", net.places.len()), ("transition", net.transitions.len())]
        }
    }
}

fn on_one_line(diagnostic: &Diagnostic) -> String {
    let place = diagnostic.places.first().map_or(String::new(), |(span, _)| format!("{span}: "));
    let help = diagnostic.help.as_ref().map_or(String::new(), |help| format!(" ({help})"));
    format!("{place}{}{help}", diagnostic.message)
}
