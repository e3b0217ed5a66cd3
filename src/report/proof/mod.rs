//! A certificate's two reports. They are drawn from its evidence alone, and sealed to it.

mod compatibility;
mod findings;
mod overview;
mod sections;
mod story_board;
mod viewer;

use super::document::{Block, Document, html, pdf};
use super::drawing::track::{KEY, TrackDiagram};
use crate::kernel::certificate::{Manifest, PropertyEntry};
use crate::kernel::model::{Model, StateTree};
use crate::kernel::source::Result;
use crate::logic::station::Station;
use crate::verifier::reports::{evidence_digest, sealed};

/// One exploration that the reports show: the whole proof, or a part of a proof by pairs.
pub struct Exhibit<'a> {
    /// Its number among the manifest's proofs.
    pub proof: usize,
    pub model: Model,
    pub station: Option<Station>,
    pub tree: std::borrow::Cow<'a, StateTree>,
    /// With a proof by induction, the tree is only its root.
    pub induction: Option<&'a crate::kernel::induction::InductiveProof>,
}

pub struct Report<'a> {
    manifest: &'a Manifest,
    /// The digest of the evidence.
    evidence: String,
    station: Option<&'a Station>,
    diagram: Option<TrackDiagram<'a>>,
    /// Never empty.
    exhibits: &'a [Exhibit<'a>],
    /// The inputs cannot be shown to give these nets, so nothing is said of the inputs.
    is_superseded: bool,
}

impl<'a> Report<'a> {
    pub fn new(
        manifest: &'a Manifest,
        station: Option<&'a Station>,
        exhibits: &'a [Exhibit<'a>],
        is_superseded: bool,
    ) -> Self {
        let diagram = station.map(|station| TrackDiagram::new(&station.layout));
        let evidence = evidence_digest(&serde_json::json!(manifest));
        Self { manifest, evidence, station, diagram, exhibits, is_superseded }
    }

    pub fn html(&self) -> Vec<u8> {
        let mut opening = [self.postulates(), self.viewer(), self.hazards()];
        // A station is shown first, and an accident comes before what a proof would have assumed.
        if self.diagram.is_some()
            || self.manifest.results.verdict == crate::kernel::model::Verdict::Unsafe
        {
            opening.swap(0, 1);
        }
        let rest = [
            self.findings(false),
            self.results(),
            self.scope(),
            self.inputs(),
            self.appendices(),
            self.each_property(),
            self.lemmas(),
        ];
        let page = html::page(&self.document("Proof report", opening.into_iter().chain(rest)));
        sealed((page + "<!-- ").as_bytes(), &self.evidence, b" -->\n")
    }

    pub fn pdf(&self) -> Result<Vec<u8>> {
        let diagram = self.diagram.iter().flat_map(|diagram| {
            let heading = Block::Heading("Track diagram".to_owned());
            [heading, Block::Figure(diagram.drawing.clone()), Block::Paragraph(KEY.to_owned())]
        });
        let sections = [
            diagram.collect(),
            self.postulates(),
            self.hazards(),
            self.results(),
            self.findings(true),
            self.scope(),
            self.inputs(),
            self.signatures(),
            self.appendices(),
            self.each_property(),
            self.lemmas(),
        ];
        let file = pdf::bytes(&self.document("Proof certificate", sections))?;
        // A comment here moves nothing that the file's table of offsets points to.
        const TAIL: &[u8] = b"startxref";
        let tail = file.windows(TAIL.len()).rposition(|bytes| bytes == TAIL);
        let (body, tail) = file.split_at(tail.unwrap_or(file.len()));
        Ok(sealed(&[body, b"%"].concat(), &self.evidence, &[b"\n", tail].concat()))
    }

    fn document(&self, kind: &str, sections: impl IntoIterator<Item = Vec<Block>>) -> Document {
        let manifest = self.manifest;
        let named = self
            .station
            .map(|station| station.layout.name.as_str())
            .filter(|name| !name.is_empty());
        let subject = named.or(manifest.scope.model.rsplit('/').next()).unwrap_or_default();
        let result = if self.is_superseded {
            "a new proof is due".to_owned()
        } else {
            manifest.results.verdict.to_string()
        };
        Document {
            title: format!("{kind}: {subject}"),
            footer: format!(
                "{subject}: {result}. Written by railproof {}.\nEvidence {}",
                manifest.tool_version, self.evidence
            ),
            landscape: false,
            blocks: std::iter::once(self.verdict()).chain(sections.into_iter().flatten()).collect(),
        }
    }

    /// The exploration that a result comes from, if it is among those shown.
    fn exhibit_of(&self, entry: &PropertyEntry) -> Option<&Exhibit<'a>> {
        let proof = self.manifest.proof_of(entry);
        self.exhibits.iter().find(|exhibit| exhibit.proof == proof)
    }
}
