//! `railproof tree`.

use std::path::PathBuf;

use super::console;
use super::verify::ThreadArgs;
use crate::analysis::certified::{proved_model, temporal_values};
use crate::input::normalize;
use crate::kernel::certificate::Manifest;
use crate::kernel::check::States;
use crate::kernel::model::{Model, Stop};
use crate::kernel::source::{Diagnostic, Error, Result};
use crate::report::state_tree::TreeView;
use crate::report::text::{counted, grouped};
use crate::verifier::Folder;

const EXAMPLES: &str = "\
Examples:
  railproof tree proof --state 12
  railproof tree proof --where barrier=down --where Train=near
  railproof tree proof --format dot --limit 100 > tree.dot
  railproof tree proof --format jsonl > states.jsonl";

/// Query the state tree of a certificate
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The folder that `prove --certificate` wrote
    #[arg(value_name = "DIR")]
    certificate: PathBuf,
    /// Describe this state: its values, path, steps out and properties [default: 0, the initial one]
    #[arg(long, value_name = "N", conflicts_with_all = ["format", "filters"])]
    state: Option<u64>,
    /// Take only states in which this variable, graph, timer or place has this value
    #[arg(long = "where", value_name = "NAME=VALUE")]
    filters: Vec<String>,
    /// Print the tree itself
    #[arg(long, value_enum, conflicts_with = "json")]
    format: Option<Format>,
    /// Print no more than this many states
    #[arg(long, value_name = "N", requires = "format")]
    limit: Option<usize>,
    /// The part of a proof by pairs, such as "3A + 4A"
    #[arg(long, value_name = "NAME")]
    part: Option<String>,
    #[command(flatten)]
    threads: ThreadArgs,
    /// Print the description as JSON
    #[arg(long)]
    json: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    /// For Graphviz
    Dot,
    /// One JSON object for each state
    Jsonl,
}

pub fn run(args: &Args) -> Result<u8> {
    let certificate = open(&args.certificate)?;
    let proof = match (&args.part, certificate.manifest.parts.first()) {
        (Some(name), _) => part_named(&certificate.manifest, name)?,
        (None, None) => 0,
        (None, Some(first)) => {
            let refusal = Diagnostic::error("a proof by pairs has a tree for each part");
            return Err(refusal.help(format!("name one, as in --part \"{}\"", first.name)).into());
        }
    };
    let (model, tree) = (proved_model(&certificate, proof)?, certificate.tree(proof)?);
    let wanted =
        args.filters.iter().map(|text| filter(&model, text)).collect::<Result<Vec<_>>>()?;
    let states = args.threads.checking(|checking| States::rebuild(&model, &tree, checking))?;
    let view = TreeView { model: &model, states: &states };
    let mut numbers = (0..states.len()).filter(|&number| {
        wanted.is_empty() || {
            let state = states.get(number);
            wanted.iter().all(|&(slot, value)| state[slot] == value)
        }
    });
    if let Some(format) = args.format {
        let numbers = numbers.take(args.limit.unwrap_or(usize::MAX));
        console::stream(|out| match format {
            Format::Dot => view.write_dot(numbers, out),
            Format::Jsonl => view.write_lines(numbers, out),
        })?;
        return Ok(0);
    }
    let (first, count) = match args.state {
        None => numbers.next().map_or((None, 0), |first| (Some(first), 1 + numbers.count() as u64)),
        Some(number) if number < tree.states() => (Some(number as u32), tree.states()),
        Some(number) => {
            let held = counted(tree.states(), "state");
            return Err(Error::new(format!(
                "there is no state {number}: the tree has {held}, numbered from 0"
            )));
        }
    };
    let mut temporal = Default::default();
    if certificate.manifest.proofs()[proof].stop == Stop::Complete {
        temporal = args.threads.checking(|checking| temporal_values(&model, &states, checking))?;
    }
    let description = first.map(|number| view.describe(number, &temporal));
    if args.json {
        let mut object =
            description.map_or(serde_json::json!({"state": null}), |found| found.json());
        (object["states"], object["matches"]) =
            (tree.states().into(), (!wanted.is_empty()).then_some(count).into());
        return console::print_json(&object).map(|()| 0);
    }
    let matching =
        if wanted.is_empty() { String::new() } else { format!(" Matching: {}.", grouped(count)) };
    let description = description.map_or(String::new(), |found| format!("\n{}", found.text()));
    console::print(&format!(
        "The tree has {}.{matching}\n{description}",
        counted(tree.states(), "state")
    ))?;
    Ok(0)
}

/// Opens a certificate to look into it, and warns of files that have changed.
pub fn open(folder: &std::path::Path) -> Result<Folder> {
    let certificate = Folder::open(folder)?;
    let changed = certificate
        .damaged_files()
        .filter(|name| !name.starts_with(crate::kernel::certificate::TRACES_FOLDER));
    let warning = |name| {
        Diagnostic::warning(format!(
            "{name} is missing or has changed since the certificate was written"
        ))
    };
    console::warn(&changed.map(warning).collect::<Vec<_>>());
    Ok(certificate)
}

/// The number of a part among a certificate's proofs.
pub fn part_named(manifest: &Manifest, name: &str) -> Result<usize> {
    let names = manifest.parts.iter().map(|part| part.name.as_str());
    let routes = |name: &str| {
        normalize(name)
            .split(['+', ','])
            .map(|route| route.trim().to_owned())
            .collect::<std::collections::BTreeSet<_>>()
    };
    let found = names
        .clone()
        .position(|own| own == name)
        .or_else(|| names.clone().position(|own| routes(own) == routes(name)));
    found.ok_or_else(|| {
        Diagnostic::error(format!("the certificate has no part `{name}`"))
            .suggest(name, names)
            .into()
    })
}

/// `NAME=VALUE` as a slot of the state and a value of that slot.
fn filter(model: &Model, text: &str) -> Result<(usize, u32)> {
    let text = normalize(text);
    let Some((name, value)) =
        text.rsplit_once('=').map(|(name, value)| (name.trim(), value.trim()))
    else {
        return Err(Error::new(format!("--where takes NAME=VALUE, not `{text}`")));
    };
    let slots = 0..crate::kernel::interpreter::Interpreter::new(model).declared().len();
    let names = slots.map(|slot| model.slot_text(slot, 0).0);
    let unknown = || {
        Diagnostic::error(format!("a state holds nothing named `{name}`"))
            .suggest(name, names.clone())
    };
    let slot = names.clone().position(|own| own == name).ok_or_else(unknown)?;
    let Some(system) = model.system() else {
        return Ok((
            slot,
            value
                .parse()
                .map_err(|_| Error::new(format!("`{value}` is not a number of tokens")))?,
        ));
    };
    let values: Vec<String> =
        (0..system.slot_sizes()[slot]).map(|value| model.slot_text(slot, value as u32).1).collect();
    let unknown = || {
        Diagnostic::error(format!("`{name}` has no value `{value}`"))
            .help(format!("it has {}", values.join(", ")))
    };
    Ok((slot, values.iter().position(|own| own == value).ok_or_else(unknown)? as u32))
}
