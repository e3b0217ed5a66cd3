//! `railproof prove --by-pairs`.

use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::{certify, console};
use crate::certificate::{Part, Results};
use crate::explore::Settings;
use crate::load::Request;
use crate::model::{Counts, Model, Stop, Verdict};
use crate::report::pairs::Report;
use crate::report::text::grouped;
use crate::source::{Files, Result};
use crate::station::Parts;
use crate::{analysis, parallel};

pub fn run(
    request: &Request,
    settings: &Settings,
    certificate: Option<&Path>,
    json: bool,
) -> Result<u8> {
    let (mut files, mut warnings) = (Files::on_disk(), Vec::new());
    let properties = request.properties.as_deref();
    let plan =
        Parts::plan(&mut files, &request.model, properties, &request.station, &mut warnings)?;
    console::warn(&warnings);
    console::warn(&plan.station.contradictions);
    let destination = certificate.map(certify::prepare).transpose()?;

    let parts = prove_all(&plan, settings, destination.is_some())?;

    let report = Report::new(&plan, &parts)?;
    let printed =
        if json { console::print_json(&report.json()) } else { console::print(&report.text()) };
    let verdict = report.verdict();
    if let Some(destination) = destination {
        certify::write_parts(destination, &files, request, parts)?;
    }
    printed.map(|()| verdict.exit_code())
}

/// The parts are small and many, so each thread takes whole parts.
fn prove_all(plan: &Parts, settings: &Settings, keeps_evidence: bool) -> Result<Vec<Part>> {
    let alone = Settings { threads: 1, progress: None, ..settings.clone() };
    let (names, done) = (plan.names(), AtomicUsize::new(0));
    let count = grouped(names.len() as u64);
    let prove = |(index, name): (usize, String)| {
        // A certificate must show the model of every part, also of one that was never explored.
        if let Some(stop) = settings.limits.check(0).err().filter(|_| !keeps_evidence) {
            return Ok(unexplored(name, stop));
        }
        let model = Model::Functional(plan.generate(index)?.1);
        let proof = analysis::prove(&model, &alone);
        if let Some(progress) = &settings.progress {
            let done = grouped(done.fetch_add(1, Ordering::Relaxed) as u64 + 1);
            progress(&format!("{done} of {count} parts proved: {name}"));
        }
        Ok(if keeps_evidence {
            Part::new(name, &model, &proof.outcome, &proof.tree)
        } else {
            Part::without_evidence(name, &model, &proof.outcome)
        })
    };
    parallel::map(settings.threads, names.into_iter().enumerate(), prove).into_iter().collect()
}

fn unexplored(name: String, stop: Stop) -> Part {
    let (properties, never_fired, never_reached, postulates, tree, packed_nets) =
        Default::default();
    let (verdict, counts) = (Verdict::Inconclusive, Counts::default());
    let results = Results { verdict, counts, stop, properties, never_fired, never_reached };
    Part { name, results, postulates, tree, packed_nets }
}
