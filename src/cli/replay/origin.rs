//! Which trace to replay, and against which nets.

use std::path::Path;

use super::Args;
use crate::analysis::certified::proved_model;
use crate::cli::console;
use crate::cli::tree::{open, part_named};
use crate::input::{Files, normalize};
use crate::kernel::certificate::{Certificate, MANIFEST_FILE, PropertyEntry};
use crate::kernel::model::Model;
use crate::kernel::source::{Diagnostic, Error, Result, Source};
use crate::logic::load::Request;
use crate::railway::options::Options;
use crate::verifier::trace::Script;
use crate::verifier::{Subject, options_from, trace_file};

pub struct Origin {
    pub script: Script,
    pub model: Model,
    /// The model is the very one that the trace was found in.
    pub is_as_proved: bool,
}

/// Gives nothing for a certificate in which nothing fails.
pub fn find(args: &Args) -> Result<Option<Origin>> {
    let mut files = Files::on_disk();
    let beside = |name: &String| args.trace.parent().unwrap_or(Path::new("")).join(name);
    let (script, certificate) = if files.is_folder(&args.trace)
        || args.trace.ends_with(MANIFEST_FILE)
    {
        let certificate = open(&args.trace)?;
        let Some(entry) = chosen(&certificate, args)? else { return Ok(None) };
        let name = certificate.manifest.trace_files().into_iter().find(|(_, own)| **own == entry);
        let name = name.map_or(format!("the trace of {}", entry.name), |(name, _)| {
            certificate.path.join(name).display().to_string()
        });
        (
            Script::read(&Source::new(name, trace_file(&certificate.manifest, &entry, &[])))?,
            Some(Ok(certificate)),
        )
    } else if args.property.is_some() || args.part.is_some() {
        return Err(Error::new(
            "--property and --part choose among a certificate's traces, and this is one trace",
        ));
    } else {
        let script = Script::read(&files.text(&args.trace)?)?;
        if script.lines.is_empty() && script.header == Default::default() {
            return Err(Error::new(format!("{} holds no trace", args.trace.display())));
        }
        let certificate = script.header.certificate.as_ref().map(|folder| open(&beside(folder)));
        (script, certificate)
    };
    let (header, given) = (&script.header, args.station.options());
    let lost = |message: String| {
        Diagnostic::error(message).help("name the nets: railproof replay TRACE MODEL [PROPERTIES]")
    };
    let model = match (args.model.clone().or(header.model.as_ref().map(beside)), &certificate) {
        (Some(model), _) => model,
        (None, Some(Ok(certificate))) if given != Options::default() => {
            certificate.path.join(&certificate.manifest.scope.model)
        }
        (None, Some(Ok(certificate))) => {
            let proof = header
                .part
                .as_ref()
                .map_or(Ok(0), |name| part_named(&certificate.manifest, name))?;
            return Ok(Some(Origin {
                model: proved_model(certificate, proof)?,
                script,
                is_as_proved: true,
            }));
        }
        (None, Some(Err(error))) => {
            return Err(lost(format!(
                "the trace has lost its certificate: {}",
                error.0[0].message
            ))
            .into());
        }
        (None, None) => {
            return Err(lost(format!(
                "{} does not say which nets it is for",
                args.trace.display()
            ))
            .into());
        }
    };
    let proved = certificate
        .and_then(Result::ok)
        .and_then(|own| Some(own.path.join(own.manifest.scope.properties.as_ref()?)));
    let properties = args.properties.clone().or(header.properties.as_ref().map(beside)).or(proved);
    let is_station = files.is_folder(&model);
    let station = if given == Options::default() && is_station {
        options_from(&header.options)?
    } else {
        given
    };
    let part = if is_station { header.part.as_ref() } else { None };
    let subject = Subject::load(files, &Request { model, properties, station }, part.is_some())?;
    if let Subject::Whole(loaded) = &subject {
        console::warn(&loaded.warnings);
    }
    let proof = part.map_or(Ok(0), |part| {
        let missing = || {
            Error::new(format!("the trace is from part {part}, and this station has no such part"))
        };
        subject.part_names().iter().position(|name| name == part).ok_or_else(missing)
    })?;
    Ok(Some(Origin { model: subject.model(proof)?.0, script, is_as_proved: false }))
}

fn chosen(certificate: &Certificate, args: &Args) -> Result<Option<PropertyEntry>> {
    let manifest = &certificate.manifest;
    let part = args
        .part
        .as_ref()
        .map(|name| part_named(manifest, name))
        .transpose()?
        .map(|index| &manifest.parts[index]);
    let results = part.map_or(&manifest.results, |part| &part.results);
    let entry = match args.property.as_deref().map(normalize) {
        Some(name) => {
            let traced = results.properties.iter().filter(|entry| entry.trace.is_some());
            let unknown = Diagnostic::error(format!("the certificate holds no trace for `{name}`"));
            let unknown = unknown.suggest(&name, traced.clone().map(|entry| entry.name.as_str()));
            Some(traced.clone().find(|entry| entry.name == name).ok_or(unknown)?)
        }
        None => {
            let mut failures = results.failures().into_iter().filter(|entry| entry.trace.is_some());
            let first = failures.next();
            let others: Vec<&str> = failures.map(|entry| entry.name.as_str()).take(20).collect();
            if !others.is_empty() {
                console::note(&format!(
                    "With --property, see also the traces of {}.",
                    others.join(", ")
                ));
            }
            first
        }
    };
    let part = part.map(|part| part.name.clone());
    Ok(entry.map(|entry| PropertyEntry { part: part.or(entry.part.clone()), ..entry.clone() }))
}
