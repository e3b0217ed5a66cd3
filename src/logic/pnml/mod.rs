//! PNML, the XML form of Petri nets, as editors really write it. Each construct is read with its
//! meaning or refused by name.

mod arc_kinds;
mod arcs;
pub mod drawing;
pub mod functional;
mod label;
mod nodes;

use std::sync::Arc;

use nodes::NetReader;

use crate::input::Files;
use crate::input::xml::{Document, Element};
use crate::kernel::model::Model;
use crate::kernel::source::{Diagnostic, Error, Result, Source};

/// Reads a net. `properties` is a property file to go with functional nets.
pub fn read(
    source: &Arc<Source>,
    properties: Option<&Arc<Source>>,
    files: &mut Files,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Model> {
    let document = Document::parse(source)?;
    let (net, mut reader) = only_net(document.root(), warnings)?;
    warnings.append(&mut reader.warnings);
    if let Some(section) = functional::section(net, &reader)? {
        let system = functional::read(section, &reader, properties, files, warnings)?;
        return Ok(Model::Functional(system));
    }
    if reader.nodes.is_empty() {
        return Err(net.error("the net has no place and no transition").into());
    }
    if let Some(properties) = properties {
        return Err(Error::new(format!(
            "{} is a place/transition net, so the property file {} does not apply",
            source.name, properties.name
        )));
    }
    Ok(Model::PlaceTransition(reader.net))
}

fn only_net<'a>(
    root: Element<'a>,
    warnings: &mut Vec<Diagnostic>,
) -> Result<(Element<'a>, NetReader<'a>)> {
    // IOPT-Tools wraps its PNML in this.
    let wrapped = if root.name() == "Snoopy" { root.child("pnml") } else { None };
    if wrapped.is_some() {
        let doubt =
            "this IOPT net is read as a place/transition net: one transition fires at a time";
        warnings.push(Diagnostic::warning(doubt).at(&root.span()));
    }
    let root = wrapped.unwrap_or(root);
    let nets: Vec<Element<'a>> = match root.name() {
        "Snoopy" => {
            let error = root.error("this is Snoopy's own format, not PNML");
            return Err(error.help("export the net from Snoopy as PNML").into());
        }
        "pnml" => root.children_named("net").collect(),
        "net" => vec![root],
        name => {
            let error = root.error(format!("this is not PNML: it begins with <{name}>"));
            let is_railml = name.eq_ignore_ascii_case("railml");
            return Err(if is_railml {
                error.help("`railproof import` reads railML")
            } else {
                error
            }
            .into());
        }
    };
    let feature = |name| root.child("feature").and_then(|feature| feature.attribute(name));
    let mut read = Vec::new();
    // What a net contains says more than that there are several, so all are read first.
    for net in nets {
        if net.attribute("active") == Some("false") {
            let doubt = "this net is switched off, and is passed over";
            warnings.push(Diagnostic::warning(doubt).at(&net.span()));
        } else {
            let reader = NetReader::read(net, feature("isColored") == Some("false"));
            read.push((
                net,
                reader.map_err(|error| wrapped.iter().fold(error, |e, _| of_iopt(e)))?,
            ));
        }
    }
    let count = read.len();
    match read.pop() {
        None => Err(root.error("the file holds no <net>").into()),
        Some((last, _)) if count > 1 => {
            let error = last.error(format!("the file holds several nets: {count}"));
            Err(error.help("save each net in a file of its own").into())
        }
        Some(only) => Ok(only),
    }
}

fn of_iopt(mut error: Error) -> Error {
    for diagnostic in &mut error.0 {
        diagnostic.message = format!("in this IOPT net, {}", diagnostic.message);
    }
    error
}
