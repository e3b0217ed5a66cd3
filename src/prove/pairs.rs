//! A station proved in parts: each route alone, and each two that can touch.

use std::sync::atomic::{AtomicUsize, Ordering};

use crate::analysis;
use crate::explore::Settings;
use crate::input::Files;
use crate::kernel::certificate::nets::FlatNets;
use crate::kernel::certificate::{Part, Results};
use crate::kernel::model::{Counts, Model, Stop, Verdict};
use crate::kernel::parallel;
use crate::kernel::source::{Diagnostic, Result};
use crate::logic::load::Request;
use crate::logic::station::Parts;
use crate::report::text::grouped;

pub struct Plan {
    pub request: Request,
    pub parts: Parts,
    /// Holds every byte that the parts are made from.
    pub files: Files,
    pub warnings: Vec<Diagnostic>,
}

impl Plan {
    pub fn load(request: Request) -> Result<Self> {
        let (mut files, mut warnings) = (Files::on_disk(), Vec::new());
        let Request { model, properties, station } = &request;
        let parts = Parts::plan(&mut files, model, properties.as_deref(), station, &mut warnings)?;
        Ok(Self { request, parts, files, warnings })
    }

    /// The parts are small and many, so each thread takes whole parts.
    pub fn prove(&self, settings: &Settings, keeps_evidence: bool) -> Result<Vec<Part>> {
        let alone = Settings { threads: 1, progress: None, ..settings.clone() };
        let (names, done) = (self.parts.names(), AtomicUsize::new(0));
        let count = grouped(names.len() as u64);
        let prove = |(index, name): (usize, String)| {
            // A certificate must show the model of every part, also of one that was never explored.
            if !keeps_evidence && let Err(stop) = settings.limits.check(0) {
                return Ok(unexplored(name, stop));
            }
            let model = Model::Functional(self.parts.generate(index)?.1);
            let proof = analysis::prove(&model, &alone);
            if let Some(progress) = &settings.progress {
                let done = grouped(done.fetch_add(1, Ordering::Relaxed) as u64 + 1);
                progress(&format!("{done} of {count} parts proved: {name}"));
            }
            let mut part = Part::without_evidence(name, &model, &proof.outcome);
            if keeps_evidence && let Some(system) = model.system() {
                part.tree = proof.tree.bytes().flatten().copied().collect();
                part.packed_nets = FlatNets::of(system).packed();
            }
            Ok(part)
        };
        parallel::map(settings.threads, names.into_iter().enumerate(), prove).into_iter().collect()
    }
}

fn unexplored(name: String, stop: Stop) -> Part {
    let (properties, never_fired, never_reached, postulates, tree, packed_nets) =
        Default::default();
    let (verdict, counts) = (Verdict::Inconclusive, Counts::default());
    let results = Results { verdict, counts, stop, properties, never_fired, never_reached };
    Part { name, results, postulates, tree, packed_nets }
}
