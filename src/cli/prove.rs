//! `railproof prove`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::args::{ExploreArgs, ModelArgs, seconds};
use super::cluster::{self, ClusterArgs};
use super::{certify, console, pairs};
use crate::analysis;
use crate::checkpoint::CheckpointFolder;
use crate::explore::{Exploration, Scan, Settings};
use crate::format::fpn;
use crate::load::Loaded;
use crate::model::{Outcome, Stop, Unused};
use crate::report::{json, text};
use crate::source::{Diagnostic, Error, Result};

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
    /// Save the work in this folder now and then, at a limit and on Ctrl-C
    #[arg(long, value_name = "DIR", conflicts_with = "by_pairs", help_heading = "Checkpoints")]
    checkpoint: Option<PathBuf>,
    /// Go on from the checkpoint, if the folder holds one
    #[arg(long, requires = "checkpoint", help_heading = "Checkpoints")]
    resume: bool,
    /// The time between checkpoints [default: from 1 s up to 5 minutes, as the run grows]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, requires = "checkpoint", help_heading = "Checkpoints")]
    checkpoint_every: Option<Duration>,
    #[command(flatten)]
    cluster: ClusterArgs,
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
    if scan != Scan::Horizontal && (args.checkpoint.is_some() || args.cluster.cluster.is_some()) {
        return Err(Error::new(
            "--checkpoint and --cluster work level by level, so they need --scan horizontal",
        ));
    }
    let loaded = args.model.load()?;
    if let Some(station) = &loaded.station {
        console::warn(&station.contradictions);
    }
    console::warn(&loaded.model.system().map(fpn::idle_conditions).unwrap_or_default());
    let member = args.cluster.member(&loaded)?;
    if let Some(member) = member.as_ref().filter(|member| member.rank > 0) {
        return cluster::report_share(
            member.rank,
            &loaded,
            &cluster::prove(member, &loaded, &settings)?,
            args.json,
        );
    }
    let destination = args.certificate.as_deref().map(prepare_certificate).transpose()?;

    let (mut saved, mut bytes_sent) = (Ok(()), None);
    let proof = if let Some(member) = &member {
        let shared = cluster::prove(member, &loaded, &settings)?;
        bytes_sent = Some(shared.bytes_sent);
        shared.proof
    } else if let Some(folder) = &args.checkpoint {
        let proof;
        (proof, saved) = prove_with_checkpoints(args, folder, &loaded, &settings)?;
        proof
    } else {
        analysis::prove(&loaded.model, &settings)
    };

    // The verdict is shown, and each output attempted, whatever happens to the others.
    let printed = print(args, &loaded, &proof, bytes_sent);
    let certified =
        destination.map_or(Ok(()), |destination| certify::write(destination?, &loaded, &proof));
    printed.and(certified).and(saved).map(|()| proof.outcome.verdict().exit_code())
}

/// A folder that holds something else is refused. One that cannot be written is reported at once,
/// and the proof goes on without it.
fn prepare_certificate(folder: &Path) -> Result<Result<certify::Destination>> {
    match certify::prepare(folder) {
        Err(refusal) if folder.read_dir().is_ok_and(|mut entries| entries.next().is_some()) => {
            Err(refusal)
        }
        Err(failure) => {
            warn_unwritten(&failure);
            Ok(Err(failure))
        }
        ready => Ok(ready),
    }
}

fn warn_unwritten(failure: &Error) {
    let warning =
        |fault: &Diagnostic| Diagnostic::warning(format!("{}; the proof goes on", fault.message));
    console::warn(&failure.0.iter().map(warning).collect::<Vec<_>>());
}

/// The proof, and whether its last checkpoint was written.
fn prove_with_checkpoints(
    args: &Args,
    folder: &Path,
    loaded: &Loaded,
    settings: &Settings,
) -> Result<(Exploration, Result<()>)> {
    let (mut checkpoints, found) = CheckpointFolder::open(
        folder,
        &loaded.model,
        loaded.fingerprint(""),
        args.checkpoint_every,
        &warn_unwritten,
    )?;
    let states = found.as_ref().map(|snapshot| text::counted(snapshot.tree.states(), "state"));
    match (states, args.resume) {
        (Some(states), true) => console::note(&format!("resuming from {states}")),
        (Some(states), false) => {
            console::note(&format!("starting afresh; --resume would go on from {states}"))
        }
        (None, true) => {
            console::note(&format!("{} holds no checkpoint; starting afresh", folder.display()))
        }
        (None, false) => {}
    }
    let proof = analysis::prove_from(
        &loaded.model,
        settings,
        found.filter(|_| args.resume),
        &mut checkpoints,
    );
    Ok((proof, checkpoints.failure.map_or(Ok(()), Err)))
}

fn print(args: &Args, loaded: &Loaded, proof: &Exploration, bytes_sent: Option<u64>) -> Result<()> {
    let advice = advice(args, loaded, &proof.outcome.stop);
    if args.json {
        let mut object = json::proof(&loaded.model, &proof.outcome, &proof.scans);
        object["advice"] = advice.into();
        if let Some(bytes) = bytes_sent {
            object["bytes_sent"] = bytes.into();
        }
        return console::print_json(&object);
    }
    let mut text = match (&loaded.station, &proof.outcome.unused) {
        // A station leaves many cases of the generic nets unused, and a list would bury the result.
        (Some(_), Some(Unused::Functional { transitions, .. })) => {
            let brief = text::proof(
                &loaded.model,
                &Outcome { unused: None, ..proof.outcome.clone() },
                &proof.scans,
            );
            let count = text::counted(transitions.len() as u64, "transition");
            format!(
                "{brief}\n{count} of the station's nets never fired; --json and the certificate list them.\n"
            )
        }
        _ => text::proof(&loaded.model, &proof.outcome, &proof.scans),
    };
    if !advice.is_empty() {
        text += &format!("\nWhat to try:\n  {}\n", advice.join("\n  "));
    }
    console::print(&text)
}

/// What to try after a limit.
fn advice(args: &Args, loaded: &Loaded, stop: &Stop) -> Vec<&'static str> {
    let mut advice = match stop {
        Stop::StateLimit => vec!["Raise --max-states."],
        Stop::TimeLimit => vec!["Raise --max-time."],
        Stop::MemoryLimit => {
            vec!["Raise --max-memory, or share the states among machines with --cluster."]
        }
        Stop::Interrupted => Vec::new(),
        _ => return Vec::new(),
    };
    advice.push(match args.checkpoint {
        Some(_) => "Go on from the checkpoint with --resume.",
        None => "Keep the work of a run that stops with --checkpoint DIR.",
    });
    if loaded.station.is_some() {
        advice.push("Prove the station in parts with --by-pairs, or some of it with --routes.");
    }
    advice
}
