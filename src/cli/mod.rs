//! The command line. A file a command: parse, call the library, print.

mod args;
mod check;
mod cluster;
mod compat;
mod completions;
mod console;
mod export;
mod generate;
mod import;
mod init;
mod mcc;
mod prove;
mod replace;
mod replay;
mod report;
mod run;
mod sign;
mod station_args;
mod superfluous;
mod table;
mod tree;
mod verify;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::verifier::command::{REFUSED, parse, print_for_scripts};

const AFTER_HELP: &str = "\
Examples:
  railproof init loop                        write a starter station
  railproof prove loop --certificate proof   prove it and write a certificate
  railproof verify proof                     re-check the certificate
  railproof prove nets.fpn hazards.props     prove nets against properties

Exit codes:
  0 safe   1 unsafe   2 bad input or usage   3 inconclusive   4 findings, or a partial proof";

/// Proves railway interlockings written as functional Petri nets
#[derive(Parser)]
#[command(name = "railproof", version = crate::verifier::BUILD, after_help = AFTER_HELP)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Prove(prove::Args),
    Check(check::Args),
    Verify(verify::Args),
    Sign(sign::Args),
    Report(report::Args),
    Tree(tree::Args),
    Replay(replay::Args),
    Run(run::Args),
    Init(init::Args),
    Generate(generate::Args),
    Table(table::Args),
    Import(import::Args),
    Compat(compat::Args),
    Superfluous(superfluous::Args),
    Export(export::Args),
    Mcc(mcc::Args),
    Completions(completions::Args),
}

/// The binary's `main`. It is no part of the library's promised interface.
pub fn run_command_line() -> ExitCode {
    let ended = match &parse::<Cli>(Cli::command()).command {
        Command::Prove(args) => prove::run(args),
        Command::Check(args) => check::run(args),
        Command::Verify(args) => verify::run(args),
        Command::Sign(args) => sign::run(args),
        Command::Report(args) => report::run(args),
        Command::Tree(args) => tree::run(args),
        Command::Replay(args) => replay::run(args),
        Command::Run(args) => run::run(args),
        Command::Init(args) => init::run(args),
        Command::Generate(args) => generate::run(args),
        Command::Table(args) => table::run(args),
        Command::Import(args) => import::run(args),
        Command::Compat(args) => compat::run(args),
        Command::Superfluous(args) => superfluous::run(args),
        Command::Export(args) => export::run(args),
        Command::Mcc(args) => mcc::run(args),
        Command::Completions(args) => completions::run(args),
    };
    ExitCode::from(ended.unwrap_or_else(|error| {
        console::note(&error.to_string());
        if !console::has_printed() {
            print_for_scripts(&error);
        }
        REFUSED
    }))
}
