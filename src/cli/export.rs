//! `railproof export`

use std::io::{self, Write};
use std::path::PathBuf;

use serde::Serialize;
use serde_json::json;

use super::args::ModelArgs;
use super::console;
use super::replace::{self, Force};
use crate::exchange::{dot, pnml, promela};
use crate::kernel::interpreter::Interpreter;
use crate::kernel::model::Model;
use crate::kernel::source::Result;
use crate::output::write_file;

const EXAMPLES: &str = "\
Examples:
  railproof export nets.fpn hazards.props --to promela -o model.pml
  railproof export nets.fpn --to pnml -o nets.pnml
  railproof export nets.fpn --to dot | dot -Tsvg -o nets.svg";

/// Write a model for another tool: a Petri net editor, SPIN or Graphviz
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
}

pub fn run(args: &Args) -> Result<u8> {
    let loaded = args.model.load()?;
    let model = &loaded.model;
    let promela = match (args.to, model) {
        (Format::Pnml | Format::Dot, _) => String::new(),
        (Format::Promela, Model::PlaceTransition(net)) => promela::place_transition_text(net)?,
        (Format::Promela, Model::Functional(system)) => {
            let initial = Interpreter::new(model).initial_step();
            promela::functional_text(system, &initial.target, initial.stored)
        }
    };
    let comment = if let Format::Pnml = args.to { ["<!-- ", " -->"] } else { ["/* ", " */"] };
    let write = |out: &mut dyn Write| {
        replace::sealed(out, comment, |out| match args.to {
            Format::Pnml => pnml::write(model, out),
            Format::Dot => dot::write(model, out),
            Format::Promela => out.write_all(promela.as_bytes()),
        })
    };
    match &args.output {
        Some(path) => {
            replace::spare_inputs(path, &loaded.files)?;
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
