//! `railproof verify`.

use std::path::PathBuf;

use serde_json::{Value, json};

use super::console;
use crate::approval::{self, Verification};
use crate::certificate::check::Checking;
use crate::model::Verdict;
use crate::report::text::counted;
use crate::source::Result;

const EXAMPLES: &str = "\
Examples:
  railproof verify proof
  railproof verify proof --against release/nets.fpn
  railproof verify proof --against stations/junction

Exit codes:
  0 the certificate is right, whatever its verdict   1 it is wrong   2 nothing was judged
  4 it is right about its generated nets, but this release makes other nets from its inputs";

/// Re-check a certificate with the plain interpreter
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The folder that `prove --certificate` wrote
    #[arg(value_name = "DIR")]
    certificate: PathBuf,
    /// Files or a station folder about to be installed: they must be the ones that were proved
    #[arg(long, value_name = "PATH", num_args = 1..)]
    against: Vec<PathBuf>,
    #[command(flatten)]
    threads: ThreadArgs,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

#[derive(clap::Args)]
pub struct ThreadArgs {
    /// Threads to work with [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

impl ThreadArgs {
    /// Runs a piece of the checker's work, with progress shown.
    pub fn checking<R>(&self, work: impl FnOnce(&Checking<'_>) -> R) -> R {
        let shown = console::progress();
        let threads =
            self.threads.map_or_else(|| crate::explore::Settings::default().threads, usize::from);
        work(&Checking { threads, progress: &|line| shown.iter().for_each(|show| show(line)) })
    }
}

pub fn run(args: &Args) -> Result<u8> {
    let mut found =
        args.threads.checking(|checking| approval::verify(&args.certificate, checking))?;
    let matches = found.hold_against(&args.against)?;
    let matches: Vec<_> =
        matches.into_iter().map(|(file, input)| (file.display().to_string(), input)).collect();
    let (result, code) = match () {
        () if !found.faults.is_empty() => ("rejected", Verdict::Unsafe),
        () if found.is_partial => ("partly verified", Verdict::Findings),
        () => ("verified", Verdict::Safe),
    };
    if args.json {
        console::print_json(&as_json(result, &found, &matches))?;
    } else {
        console::print(&as_text(result, &found, &matches))?;
    }
    Ok(code.exit_code())
}

fn as_json(result: &str, found: &Verification, matches: &[(String, String)]) -> Value {
    let object = |pairs: &[(String, String)]| pairs.iter().cloned().collect::<Value>();
    let mut json = json!({"result": result, "faults": found.faults, "notes": found.notes});
    if let Some(results) = found.confirmed.as_ref().map(|manifest| &manifest.results) {
        let counts = &results.counts;
        json["verdict"] = json!(results.verdict);
        for (key, count) in [
            ("states", counts.states),
            ("transitions", counts.transitions),
            ("deadlocks", counts.deadlocks),
            ("depth", counts.depth),
        ] {
            json[key] = json!(count);
        }
        json["vouched"] = object(&found.vouched);
        json["matches"] = object(matches);
    }
    json
}

fn as_text(result: &str, found: &Verification, matches: &[(String, String)]) -> String {
    let mut lines = Vec::new();
    match &found.confirmed {
        Some(manifest) if found.faults.is_empty() => {
            let (results, counts) = (&manifest.results, &manifest.results.counts);
            lines.push(format!(
                "{result}: the certificate is right, and its verdict is {}",
                results.verdict
            ));
            let traces = results.properties.iter().filter(|entry| entry.trace.is_some()).count();
            lines.push(format!(
                "The plain interpreter confirmed {}, {}, {} and {}.",
                counted(counts.states, "state"),
                counted(counts.transitions, "transition"),
                counted(results.properties.len() as u64, "result"),
                counted(traces as u64, "trace"),
            ));
            lines.extend(
                results.failures().iter().take(10).map(|entry| format!("Fails: {}", entry.name)),
            );
            lines.extend(manifest.omissions.iter().map(|text| format!("Not covered: {text}")));
            lines.push("\nIt speaks of these files (SHA-256):".to_owned());
            lines.extend(found.vouched.iter().map(|(name, hash)| format!("  {hash}  {name}")));
            lines.extend((!matches.is_empty()).then(|| "\nThe same, byte for byte:".to_owned()));
            lines.extend(matches.iter().map(|(file, input)| format!("  {file} is {input}")));
        }
        Some(_) => lines
            .push(format!("{result}: the certificate is right, but it is not about these files")),
        None => lines.push(format!("{result}: the certificate is wrong")),
    }
    lines.extend(found.faults.iter().map(|fault| format!("  {fault}")));
    lines.extend(found.notes.iter().map(|note| format!("\nNote: {note}")));
    lines.join("\n") + "\n"
}
