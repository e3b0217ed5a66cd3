//! `railproof prove`.

use std::path::PathBuf;

use super::args::{ExploreArgs, ModelArgs};
use super::{certify, console, pairs};
use crate::explore::{Exploration, Scan, Settings};
use crate::format::fpn;
use crate::load::Loaded;
use crate::model::Stop;
use crate::report::{json, text};
use crate::source::Result;

const EXAMPLES: &str = "\
Examples:
  railproof prove nets.fpn hazards.props
  railproof prove station --trains 3 --certificate proof
  railproof prove net.pnml --scan both
  railproof prove station --max-time 3600 --checkpoint saved --resume";

/// Explore every reachable state and judge the properties
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The order in which states are explored
    #[arg(long, value_enum, default_value = "horizontal")]
    scan: ScanArg,
    /// Write a certificate into this folder, whatever the verdict
    #[arg(long, value_name = "DIR")]
    certificate: Option<PathBuf>,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    model: ModelArgs,
    /// Prove each route alone and each pair of routes that can touch
    #[arg(long)]
    by_pairs: bool,
    #[command(flatten)]
    explore: ExploreArgs,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum ScanArg {
    /// Breadth first, level by level
    Horizontal,
    /// Depth first
    Vertical,
    /// Each in turn, with their states compared
    Both,
}

pub fn run(args: &Args) -> Result<u8> {
    let scan = match args.scan {
        ScanArg::Horizontal => Scan::Horizontal,
        ScanArg::Vertical => Scan::Vertical,
        ScanArg::Both => Scan::Both,
    };
    let settings =
        Settings { scan, wants_tree: args.certificate.is_some(), ..args.explore.settings() };
    if args.by_pairs {
        return pairs::run(
            &args.model.request(),
            &settings,
            args.certificate.as_deref(),
            args.json,
        );
    }
    let loaded = args.model.load()?;
    if let Some(station) = &loaded.station {
        console::warn(&station.contradictions);
    }
    console::warn(&loaded.model.system().map(fpn::idle_conditions).unwrap_or_default());
    let destination = args.certificate.as_deref().map(certify::prepare).transpose()?;

    let proof = crate::analysis::prove(&loaded.model, &settings);

    let printed = print(args, &loaded, &proof);
    if let Some(destination) = destination {
        certify::write(destination, &loaded, &proof)?;
    }
    printed.map(|()| proof.outcome.verdict().exit_code())
}

fn print(args: &Args, loaded: &Loaded, proof: &Exploration) -> Result<()> {
    let advice = advice(args, loaded, &proof.outcome.stop);
    if args.json {
        let mut object = json::proof(&loaded.model, &proof.outcome, &proof.scans);
        object["advice"] = advice.into();
        return console::print_json(&object);
    }
    let mut text = text::proof(&loaded.model, &proof.outcome, &proof.scans);
    if !advice.is_empty() {
        text += &format!("\nWhat to try:\n  {}\n", advice.join("\n  "));
    }
    console::print(&text)
}

/// What to try after a limit.
fn advice(_args: &Args, loaded: &Loaded, stop: &Stop) -> Vec<&'static str> {
    let mut advice = match stop {
        Stop::StateLimit => vec!["Raise --max-states."],
        Stop::TimeLimit => vec!["Raise --max-time."],
        Stop::MemoryLimit => {
            vec!["Raise --max-memory, or share the states among machines with --cluster."]
        }
        Stop::Interrupted => Vec::new(),
        _ => return Vec::new(),
    };
    if loaded.station.is_some() {
        advice.push("Prove the station in parts with --by-pairs, or some of it with --routes.");
    }
    advice
}
