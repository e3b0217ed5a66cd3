//! `railproof prove`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::args::{ExploreArgs, ModelArgs, seconds};
use super::cluster::{self, ClusterArgs};
use super::console;
use crate::analysis::lint::idle_conditions;
use crate::explore::{NoCheckpoints, Scan, Settings};
use crate::kernel::certificate::HTML_FILE;
use crate::kernel::model::Stop;
use crate::kernel::source::{Diagnostic, Error, Result};
use crate::logic::load::Loaded;
use crate::prove::{self, Listener, Saving, Way, certificate, pairs};

const EXAMPLES: &str = "\
Examples:
  railproof prove nets.fpn hazards.props
  railproof prove station --trains 3 --certificate proof
  railproof prove station --trains any
  railproof prove net.pnml --scan both
  railproof prove station --max-time 3600 --checkpoint saved --resume";

/// Judge the properties on every run, by exploring every state or by induction
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// How to prove [default: exploration, or induction with --trains any]
    #[arg(long, value_enum)]
    method: Option<MethodArg>,
    /// The order in which states are explored
    #[arg(long, value_enum, default_value = "horizontal")]
    scan: ScanArg,
    /// Judge every property: an accident ends only its own run
    #[arg(long)]
    keep_going: bool,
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
    /// Replace the checkpoint even if it holds more work, or is of other inputs
    #[arg(long, requires = "checkpoint", help_heading = "Checkpoints")]
    force: bool,
    /// The time between checkpoints [default: from 1 s up to 5 minutes, as the run grows]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, requires = "checkpoint", help_heading = "Checkpoints")]
    checkpoint_every: Option<Duration>,
    #[command(flatten)]
    cluster: ClusterArgs,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum MethodArg {
    /// Visit every reachable state
    Exploration,
    /// Find lemmas that every step keeps, with a SAT solver
    Induction,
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

impl Args {
    fn is_inductive(&self) -> bool {
        let has_any_trains =
            self.model.request().station.trains == crate::railway::options::Trains::Any;
        self.method.map_or(has_any_trains, |method| method == MethodArg::Induction)
    }
}

pub fn run(args: &Args) -> Result<u8> {
    let scan = match args.scan {
        ScanArg::Horizontal => Scan::Horizontal,
        ScanArg::Vertical => Scan::Vertical,
        ScanArg::Both => Scan::Both,
    };
    let settings = Settings {
        scan,
        keep_going: args.keep_going,
        wants_tree: args.certificate.is_some(),
        ..args.explore.settings()
    };
    let is_inductive = args.is_inductive();
    let of_states = [
        (args.by_pairs, "--by-pairs"),
        (args.checkpoint.is_some(), "--checkpoint"),
        (args.cluster.cluster.is_some(), "--cluster"),
        (scan != Scan::Horizontal, "--scan"),
        (settings.limits.states.is_some(), "--max-states"),
    ];
    if let Some((_, flag)) = of_states.iter().find(|(is_given, _)| *is_given && is_inductive) {
        let refusal =
            Diagnostic::error(format!("{flag} is for exploring states, and induction stores none"));
        return Err(refusal.help("leave it out, or add --method exploration").into());
    }
    if args.by_pairs {
        return by_pairs(args, &settings);
    }
    if scan != Scan::Horizontal && args.cluster.cluster.is_some() {
        return Err(Error::new("--cluster works level by level, so it needs --scan horizontal"));
    }
    let loaded = args.model.load()?;
    if let Some(station) = &loaded.station {
        console::warn(&station.contradictions);
    }
    console::warn(&loaded.model.system().map(idle_conditions).unwrap_or_default());
    let saving = args.checkpoint.clone().map(|place| Saving {
        place,
        resumes: args.resume,
        is_forced: args.force,
        interval: args.checkpoint_every,
    });
    let way = match args.cluster.member(&loaded, &settings)? {
        Some(member) if member.rank > 0 => {
            let shared = prove::share(&member, &loaded.model, &settings, None, &mut NoCheckpoints)?;
            return cluster::report_share(member.rank, &loaded, &shared, args.json);
        }
        _ if is_inductive => Way::ByInduction,
        cluster => Way::Exploring { saving, cluster },
    };
    let destination = args.certificate.as_deref().map(prepare_certificate).transpose()?;
    let listener = Listener { note: &console::note, unwritten: &warn_unwritten };
    let proof = prove::prove(&loaded, &way, &settings, &listener)?;

    // The verdict is shown, and each output attempted, whatever happens to the others.
    let advice = advice(args, &loaded, &proof.outcome.stop);
    let printed = if args.json {
        let mut object = proof.json(&loaded);
        object["advice"] = advice.into();
        console::print_json(&object)
    } else if advice.is_empty() {
        console::print(&proof.text(&loaded))
    } else {
        console::print(&format!(
            "{}\nWhat to try:\n  {}\n",
            proof.text(&loaded),
            advice.join("\n  ")
        ))
    };
    let certified = destination.map_or(Ok(()), |folder| {
        certify(folder?, |folder| certificate::write_whole(folder, &loaded, &proof))
    });
    let saved = proof.unsaved.map_or(Ok(()), Err);
    printed.and(certified).and(saved).map(|()| proof.outcome.verdict().exit_code())
}

fn by_pairs(args: &Args, settings: &Settings) -> Result<u8> {
    let plan = pairs::Plan::load(args.model.request())?;
    console::warn(&plan.warnings);
    console::warn(&plan.parts.station.contradictions);
    let destination = args.certificate.as_deref();
    destination.map(certificate::check_destination).transpose()?;
    let parts = plan.prove(settings, destination.is_some())?;
    let report = crate::report::pairs::Report::new(&plan.parts, &parts)?;
    let printed = if args.json {
        console::print_json(&report.json())
    } else {
        console::print(&report.text())
    };
    if let Some(folder) = destination {
        certify(folder, |folder| certificate::write_parts(folder, &plan, &parts))?;
    }
    printed.map(|()| report.verdict().exit_code())
}

/// A folder that holds something else is refused. One that cannot be written is reported at once,
/// and the proof goes on without it.
fn prepare_certificate(folder: &Path) -> Result<Result<&Path>> {
    match certificate::check_destination(folder) {
        Err(refusal) if folder.read_dir().is_ok_and(|mut entries| entries.next().is_some()) => {
            Err(refusal)
        }
        checked => Ok(checked.inspect_err(warn_unwritten).map(|()| folder)),
    }
}

fn certify(folder: &Path, write: impl FnOnce(&Path) -> Result<()>) -> Result<()> {
    console::progress().inspect(|progress| progress("writing the certificate"));
    write(folder)?;
    let (name, report) = (folder.display(), folder.join(HTML_FILE));
    console::note(&format!("Wrote the certificate {name}. Open {} to read it.", report.display()));
    Ok(())
}

fn warn_unwritten(failure: &Error) {
    let warning =
        |fault: &Diagnostic| Diagnostic::warning(format!("{}; the proof goes on", fault.message));
    console::warn(&failure.0.iter().map(warning).collect::<Vec<_>>());
}

/// What to try after a limit.
fn advice(args: &Args, loaded: &Loaded, stop: &Stop) -> Vec<&'static str> {
    let mut advice = match stop {
        Stop::MemoryLimit if args.is_inductive() => return vec!["Raise --max-memory."],
        Stop::TimeLimit if args.is_inductive() => return vec!["Raise --max-time."],
        _ if args.is_inductive() => return Vec::new(),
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
        advice.insert(0, "Prove the whole station by induction, with --trains any.");
        advice.push("Prove the station in parts with --by-pairs, or some of it with --routes.");
    }
    advice
}
