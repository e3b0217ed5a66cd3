//! The command line that `railproof verify` and `railproof-verify` share.

use std::io::{self, ErrorKind, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Parser;
use serde_json::{Value, json};

use super::Signers;
use crate::kernel::check::Checking;
use crate::kernel::parallel;
use crate::kernel::source::{Diagnostic, Error, Result};

/// The exit code for bad input or usage, and for output that could not be written.
pub const REFUSED: u8 = 2;

fn examples(command: &str) -> String {
    format!(
        "\
Examples:
  {command} proof
  {command} proof --against release/nets.fpn
  {command} proof --against stations/junction --signers allowed_signers

Exit codes:
  0 the certificate is right, whatever its verdict   1 it is wrong   2 nothing was judged
  4 it is right about its generated nets, but this release makes other nets from its inputs"
    )
}

/// Re-check a certificate with the plain interpreter
#[derive(clap::Args)]
#[command(after_help = examples("railproof verify"))]
pub struct Args {
    /// The folder that `prove --certificate` wrote
    #[arg(value_name = "DIR")]
    certificate: PathBuf,
    /// Files or a station folder about to be installed: they must be the ones that were proved
    #[arg(long, value_name = "PATH", num_args = 1..)]
    against: Vec<PathBuf>,
    /// Who may sign, as in OpenSSH's allowed_signers: it must be signed, and by none but these
    #[arg(long, value_name = "FILE")]
    signers: Option<PathBuf>,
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
    pub fn count(&self) -> usize {
        self.threads.map_or_else(parallel::cores, usize::from)
    }
}

impl Args {
    /// What to print, and the exit code.
    pub fn answer(&self, progress: &(dyn Fn(&str) + Sync)) -> Result<(String, u8)> {
        let signers = self.signers.as_deref().map(Signers::read).transpose()?;
        let checking = Checking { threads: self.threads.count(), progress };
        let mut found = super::verify(&self.certificate, signers.as_ref(), &checking)?;
        let matches = found.hold_against(&self.against)?.into_iter();
        let matches: Vec<_> =
            matches.map(|(file, own)| (file.display().to_string(), own)).collect();
        let text =
            if self.json { format!("{:#}\n", found.json(&matches)) } else { found.text(&matches) };
        Ok((text, found.result().1))
    }
}

#[derive(Parser)]
#[command(name = "railproof-verify", version = super::BUILD)]
#[command(about = "Re-checks a railproof certificate, with none of the code that made the proof")]
struct Alone {
    #[command(flatten)]
    args: Args,
}

/// The `main` of `railproof-verify`. It is no part of the library's promised interface.
pub fn run_verifier() -> ExitCode {
    let command =
        <Alone as clap::CommandFactory>::command().after_help(examples("railproof-verify"));
    let Alone { args } = parse(command);
    let is_watched = io::stderr().is_terminal();
    let progress = |line: &str| drop(is_watched.then(|| write!(io::stderr(), "\r{line:<70.70}\r")));
    let answer = args.answer(&progress);
    progress("");
    let printed = answer.and_then(|(text, code)| match io::stdout().write_all(text.as_bytes()) {
        Err(cause) if cause.kind() != ErrorKind::BrokenPipe => {
            Err(Error::io("write", Path::new("to standard output"), &cause))
        }
        _ => Ok(code),
    });
    ExitCode::from(printed.unwrap_or_else(|error| {
        let _ = writeln!(io::stderr(), "{error}");
        print_for_scripts(&error);
        REFUSED
    }))
}

/// Reads the command line, or ends the process with the help or with what is wrong.
pub fn parse<T: clap::FromArgMatches>(command: clap::Command) -> T {
    let parsed = command.try_get_matches().and_then(|matches| T::from_arg_matches(&matches));
    parsed.unwrap_or_else(|refusal| {
        if refusal.use_stderr() {
            let text = refusal.to_string();
            let cause = text.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default();
            print_for_scripts(&Error::new(cause.split_whitespace().collect::<Vec<_>>().join(" ")));
        }
        refusal.exit()
    })
}

/// With `--json`, an error takes the place of the result on standard output.
pub fn print_for_scripts(error: &Error) {
    if std::env::args_os().take_while(|word| word != "--").any(|word| word == "--json") {
        let each: Vec<Value> = error.0.iter().map(diagnostic_json).collect();
        let _ = writeln!(io::stdout(), "{:#}", json!({"error": each.first(), "errors": each}));
    }
}

pub fn diagnostic_json(diagnostic: &Diagnostic) -> Value {
    let span = diagnostic.places.first().map(|(span, _)| span);
    json!({
        "message": diagnostic.message,
        "file": span.map(|span| &span.source.name).or(diagnostic.file.as_ref()),
        "line": span.map(|span| span.line()),
        "help": diagnostic.help,
    })
}
