//! Each failure, with its trace as a table.

use super::sections::{heading, paragraph, remainder};
use super::{Exhibit, Report};
use crate::kernel::certificate::PropertyEntry;
use crate::kernel::model::{PropertyKind, Trace};
use crate::railway::legend::Legend;
use crate::report::document::{Block, Cell, Emphasis, Table};
use crate::report::drawing::track::STATE_KEY;
use crate::report::drawing::{Drawing, Shape};
use crate::report::playback::caption;
use crate::report::snapshot::Snapshot;
use crate::report::story::{Scene, tell};
use crate::report::text::counted;

const FINDINGS_SHOWN: usize = 100;
const STEPS_SHOWN: usize = 1000;
/// The diagram of a large station fills a page or more.
const FIGURES_SHOWN: usize = 5;
const CHANGES_SHOWN: usize = 24;

impl Report<'_> {
    pub(super) fn findings(&self, with_figures: bool) -> Vec<Block> {
        let (failures, files) = (self.manifest.results.failures(), self.manifest.trace_files());
        let mut blocks = vec![heading("Findings")];
        blocks.extend(failures.is_empty().then(|| paragraph("None.")));
        for (number, &entry) in failures.iter().enumerate().take(FINDINGS_SHOWN) {
            let how =
                if entry.kind == PropertyKind::Reachable { "is never satisfied" } else { "fails" };
            let part = entry.part.as_ref().map_or(String::new(), |part| format!(" in part {part}"));
            let says = entry.says.as_ref().map_or(String::new(), |says| format!(": {says}"));
            let title = format!(
                "{}. {} property {} {how}{part}{says}",
                number + 1,
                entry.kind.keyword(),
                entry.name
            );
            blocks.push(Block::Subheading(title));
            let file = files.iter().find(|(_, own)| own.name == entry.name);
            let Some(((file, _), trace)) = file.zip(entry.evidence()) else { continue };
            let ring = trace.loops_to.map_or(String::new(), |steps| {
                format!(" The last step returns to the state after step {steps}.")
            });
            blocks.push(paragraph(format!(
                "Its trace of {} is in {file}.{ring}",
                counted(trace.steps.len() as u64, "step")
            )));
            blocks.extend(self.trace(
                entry,
                &trace,
                with_figures && number < FIGURES_SHOWN,
                number == 0,
            ));
        }
        blocks.extend(remainder(failures.len(), FINDINGS_SHOWN));
        blocks
    }

    fn trace(
        &self,
        entry: &PropertyEntry,
        trace: &Trace,
        with_figure: bool,
        with_key: bool,
    ) -> Vec<Block> {
        let Some(exhibit) = self.exhibit_of(entry) else { return Vec::new() };
        let scenes = tell(&exhibit.model, &trace.steps);
        // A station's graphs are generated, and what they do is told in words.
        let listed = exhibit
            .station
            .as_ref()
            .and(exhibit.model.system())
            .map_or(usize::MAX, |system| system.graph_slot(0));
        let skipped = usize::from(scenes.len() > 1 && scenes[0].changes.is_empty());
        let rows =
            scenes.iter().enumerate().skip(skipped).take(STEPS_SHOWN).map(|(number, scene)| {
                let changes = scene
                    .changes
                    .iter()
                    .filter(|change| change.slot < listed)
                    .map(|change| format!("{} → {}", change.name, change.to));
                let mut changes: Vec<String> = changes.collect();
                if changes.len() > CHANGES_SHOWN {
                    changes.splice(CHANGES_SHOWN.., ["…".to_owned()]);
                }
                let emphasis =
                    if number == trace.steps.len() { Emphasis::Alarm } else { Emphasis::Plain };
                let what = caption(scene);
                vec![
                    number.to_string().into(),
                    Cell::new(what, emphasis),
                    changes.join(", ").into(),
                ]
            });
        let mut blocks =
            vec![Block::Table(Table::new(&["Step", "What happens", "What changes"], rows))];
        blocks.extend(remainder(scenes.len() - skipped, STEPS_SHOWN));
        let last =
            scenes.last().filter(|_| with_figure).and_then(|scene| self.overlay(exhibit, scene));
        if let Some((diagram, (_, overlay))) = self.diagram.as_ref().zip(last) {
            let shapes = [diagram.drawing.shapes.clone(), overlay].concat();
            blocks.push(Block::Subheading("After the last step".to_owned()));
            blocks.push(Block::Figure(Drawing::new(
                "The station after the last step",
                shapes,
                12.0,
            )));
            blocks.extend(with_key.then(|| paragraph(STATE_KEY)));
        }
        blocks
    }

    /// A station's state after a step, and its shapes on the track diagram.
    pub(super) fn overlay(
        &self,
        exhibit: &Exhibit<'_>,
        scene: &Scene,
    ) -> Option<(Snapshot, Vec<Shape>)> {
        let system = exhibit.model.system()?;
        let legend = Legend::of(system)?;
        let flagged = scene.flagged.iter().map(|&index| &system.properties[index]);
        let hazards = flagged.filter(|property| property.kind == PropertyKind::Safety);
        let sites: Vec<_> =
            hazards.filter_map(|property| legend.sites.get(&property.name).copied()).collect();
        let snapshot = Snapshot::of(legend, system, &scene.state, &scene.trains);
        let shapes = self.diagram.as_ref()?.overlay(&snapshot, &sites);
        Some((snapshot, shapes))
    }
}
