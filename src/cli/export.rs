//! `railproof export`

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;

use serde::Serialize;
use serde_json::json;

use super::args::ModelArgs;
use super::console;
use super::replace::{self, Force};
use crate::analysis::certified::proved_model;
use crate::exchange::{aiger, dot, pnml, promela};
use crate::explore::Settings;
use crate::kernel::certificate::{INDUCTION_FILE, MANIFEST_FILE, Method};
use crate::kernel::induction::InductiveProof;
use crate::kernel::interpreter::Interpreter;
use crate::kernel::model::Model;
use crate::kernel::source::{Error, Result};
use crate::logic::load::Request;
use crate::output::write_file;

const EXAMPLES: &str = "\
Examples:
  railproof export nets.fpn hazards.props --to promela -o model.pml
  railproof export station --trains any --to aiger -o model.aig
  railproof export certificate --to aiger -o lemmas.aig
  railproof export nets.fpn --to pnml -o nets.pnml
  railproof export nets.fpn --to dot | dot -Tsvg -o nets.svg";

/// Write a model for another tool: a Petri net editor, SPIN, ABC or Graphviz
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The format to write
    #[arg(long, value_name = "FORMAT", ignore_case = true)]
    to: Format,
    /// Write to this file [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Print one JSON object: the format, and the text or the file's name
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    force: Force,
    #[command(flatten)]
    model: ModelArgs,
}

#[derive(Clone, Copy, clap::ValueEnum, Serialize)]
#[serde(rename_all = "lowercase")]
enum Format {
    /// For Petri net editors; railproof reads it back without loss
    Pnml,
    /// For the model checker SPIN, to confirm a proof
    Promela,
    /// For Graphviz, to draw the nets
    Dot,
    /// For the model checker ABC, to confirm a proof. MODEL may be a certificate, for its lemmas
    Aiger,
}

pub fn run(args: &Args) -> Result<u8> {
    if matches!(args.to, Format::Aiger)
        && args.output.is_none()
        && (args.json || io::stdout().is_terminal())
    {
        return Err(Error::new("AIGER is not text, so name a file with -o"));
    }
    if matches!(args.to, Format::Aiger) && args.model.model.join(MANIFEST_FILE).is_file() {
        let bytes = of_certificate(args)?;
        return deliver(args, |out| out.write_all(&bytes));
    }
    let loaded = args.model.load()?;
    let model = &loaded.model;
    args.output.iter().try_for_each(|path| replace::spare_inputs(path, &loaded.files))?;
    let bytes = match (args.to, model) {
        (Format::Pnml, _) => return deliver(args, |out| pnml::write(model, out)),
        (Format::Dot, _) => return deliver(args, |out| dot::write(model, out)),
        (Format::Promela, Model::PlaceTransition(net)) => {
            promela::place_transition_text(net)?.into()
        }
        (Format::Promela, Model::Functional(system)) => {
            let initial = Interpreter::new(model).initial_step();
            promela::functional_text(system, &initial.target, initial.stored).into()
        }
        (Format::Aiger, _) => aiger::of_model(
            model,
            &Settings { progress: console::progress(), ..Settings::default() },
        )?,
    };
    deliver(args, |out| out.write_all(&bytes))
}

fn of_certificate(args: &Args) -> Result<Vec<u8>> {
    let path = &args.model.model;
    if args.model.request() != (Request { model: path.clone(), ..Request::default() }) {
        return Err(Error::new(
            "a certificate has its own properties and options, so give no others",
        ));
    }
    let folder = super::tree::open(path)?;
    if folder.manifest.method != Method::Induction {
        return Err(Error::new(
            "this proof is by exploration, so it has no lemmas; export its model",
        ));
    }
    if let Some(own) = args.output.as_ref().and_then(|own| own.canonicalize().ok())
        && path.canonicalize().is_ok_and(|folder| own.starts_with(folder))
    {
        return Err(Error::new(format!("{} is part of the certificate", own.display())));
    }
    aiger::of_proof(
        &proved_model(&folder, 0)?,
        &InductiveProof::unpacked(folder.file(INDUCTION_FILE)?)?,
    )
}

fn deliver(args: &Args, fill: impl Fn(&mut dyn Write) -> io::Result<()>) -> Result<u8> {
    let comment = if let Format::Pnml = args.to { ["<!-- ", " -->"] } else { ["/* ", " */"] };
    let write = |out: &mut dyn Write| replace::sealed(out, comment, &fill);
    match &args.output {
        Some(path) => {
            args.force.check(path, is_an_export)?;
            write_file(path, write)?;
            if args.json {
                console::print_json(&json!({"format": args.to, "file": path.to_string_lossy()}))?;
            }
        }
        None if args.json => console::stream(|out| -> io::Result<()> {
            let mut text = Vec::new();
            write(&mut text)?;
            let object = json!({"format": args.to, "text": String::from_utf8_lossy(&text)});
            writeln!(out, "{object:#}")
        })?,
        None => console::stream(write)?,
    }
    Ok(0)
}

/// The first release set no seal, so its exports are known by how they begin.
fn is_an_export(bytes: &[u8]) -> bool {
    const OPENINGS: [&str; 3] = [
        "/* Written by railproof.",
        "digraph nets {\n  rankdir=LR;\n  fontname=Helvetica;\n",
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
         <pnml xmlns=\"http://www.pnml.org/version-2009/grammar/pnml\">\n  <net id=\"_",
    ];
    replace::is_unedited(bytes)
        .unwrap_or_else(|| OPENINGS.iter().any(|opening| bytes.starts_with(opening.as_bytes())))
}
