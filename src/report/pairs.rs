//! The one report on a proof by pairs, as text and as JSON.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use serde_json::{Value, json};

use super::text::{self, counted, grouped, section};
use crate::kernel::certificate::{Part, PropertyEntry, Summary};
use crate::kernel::model::{Model, PropertyKind, System, Verdict};
use crate::kernel::source::Result;
use crate::logic::station::Parts;

const LISTED: usize = 30;
const TRACES_SHOWN: usize = 3;

pub struct Report<'a> {
    plan: &'a Parts,
    parts: &'a [Part],
    summary: Summary,
    /// By name, the parts that the summary's traces come from.
    models: BTreeMap<String, Model>,
}

impl<'a> Report<'a> {
    pub fn new(plan: &'a Parts, parts: &'a [Part]) -> Result<Self> {
        let (summary, mut models) = (Summary::of(parts), BTreeMap::new());
        for failure in summary.results.failures().into_iter().filter(|entry| entry.trace.is_some())
        {
            if let Some(index) =
                parts.iter().position(|part| Some(&part.name) == failure.part.as_ref())
                && let Entry::Vacant(entry) = models.entry(parts[index].name.clone())
            {
                entry.insert(Model::Functional(plan.generate(index)?.1));
            }
        }
        Ok(Self { plan, parts, summary, models })
    }

    pub fn verdict(&self) -> Verdict {
        self.summary.results.verdict
    }

    fn with(&self, verdict: Verdict) -> impl Iterator<Item = &Part> {
        self.parts.iter().filter(move |part| part.results.verdict == verdict)
    }

    fn reason(&self) -> String {
        text::stop_reason(&Model::Functional(System::default()), &self.summary.results.stop)
    }

    fn headline(&self) -> String {
        let all = counted(self.parts.len() as u64, "part");
        let count = grouped(self.with(self.verdict()).count() as u64);
        match (self.verdict(), self.summary.results.failures().len()) {
            (Verdict::Unsafe, _) => format!("a safety property fails in {count} of {all}"),
            (Verdict::Inconclusive, _) => {
                format!("{}, with {count} of {all} unfinished", self.reason())
            }
            (_, 0) => format!("every property holds in {all}, but pairs are not the whole station"),
            (_, findings) => format!(
                "no safety property fails in {all}, with {}",
                counted(findings as u64, "finding")
            ),
        }
    }

    pub fn text(&self) -> String {
        let (results, omissions) = (&self.summary.results, self.plan.omissions());
        let alone = (0..self.parts.len()).filter(|&part| self.plan.routes(part).len() == 1).count();
        let mut lines = vec![
            format!("{}: {}", self.verdict(), self.headline()),
            format!(
                "{} alone and {}: {}, {}",
                counted(alone as u64, "route"),
                counted((self.parts.len() - alone) as u64, "pair"),
                counted(results.counts.states, "state"),
                counted(results.counts.transitions, "transition"),
            ),
        ];
        section(&mut lines, "Not covered by this proof", &omissions, usize::MAX);
        let accident =
            |part: &Part| format!("{}: {}", part.name, words(part.results.failures()[0]));
        let accidents: Vec<_> = self.with(Verdict::Unsafe).map(accident).collect();
        section(&mut lines, "Unsafe parts", &accidents, LISTED);
        let unfinished: Vec<_> =
            self.with(Verdict::Inconclusive).map(|part| part.name.clone()).collect();
        section(&mut lines, "Unfinished parts", &unfinished, LISTED);

        let mut failures = results.failures();
        failures.sort_by_key(|entry| {
            (entry.kind != PropertyKind::Safety, entry.trace.as_ref().map(Vec::len))
        });
        let named = |entry: &PropertyEntry| {
            let part = entry.part.as_deref().unwrap_or_default();
            let how =
                if entry.kind == PropertyKind::Reachable { "is never satisfied" } else { "fails" };
            format!(
                "{} property {} {how} in part {part}: {}",
                entry.kind.keyword(),
                entry.name,
                words(entry)
            )
        };
        let findings = failures.iter().filter(|entry| entry.kind != PropertyKind::Safety);
        section(
            &mut lines,
            "Findings",
            &findings.map(|entry| named(entry)).collect::<Vec<_>>(),
            LISTED,
        );
        let traces = failures
            .iter()
            .filter_map(|entry| Some((entry, self.model_of(entry)?, entry.evidence()?)));
        for (entry, model, trace) in traces.take(TRACES_SHOWN) {
            let (length, steps) =
                (counted(trace.steps.len() as u64, "step"), text::trace(model, &trace));
            lines.push(format!(
                "\n{}\nThe way there, in {length}:\n{}",
                named(entry),
                steps.trim_end()
            ));
        }
        section(&mut lines, "Properties", &text::tally(&results.outcome(&omissions)), usize::MAX);
        section(&mut lines, "Postulates", &self.summary.postulates, usize::MAX);
        section(&mut lines, "What was read", self.plan.station.reading(), usize::MAX);
        lines.join("\n") + "\n"
    }

    fn model_of(&self, entry: &PropertyEntry) -> Option<&Model> {
        self.models.get(entry.part.as_ref()?)
    }

    pub fn json(&self) -> Value {
        let results = &self.summary.results;
        let property = |entry: &PropertyEntry| {
            let mut object = json!(entry);
            if let Some((model, trace)) = self.model_of(entry).zip(entry.evidence()) {
                object["trace"] = super::json::trace(model, &trace);
            }
            object
        };
        let part = |(index, Part { results, .. }): (usize, &Part)| {
            let fails: Vec<_> = results.failures().into_iter().map(|entry| &entry.name).collect();
            json!({"routes": self.plan.routes(index), "stop": results.stop.name(), "fails": fails,
                   "states": results.counts.states, "transitions": results.counts.transitions})
        };
        json!({
            "verdict": results.verdict,
            "states": results.counts.states,
            "transitions": results.counts.transitions,
            "deadlocks": results.counts.deadlocks,
            "depth": results.counts.depth,
            "expanded": results.counts.expanded,
            "stop": results.stop.name(),
            "reason": self.reason(),
            "properties": results.properties.iter().map(property).collect::<Value>(),
            "postulates": self.summary.postulates,
            "omissions": self.plan.omissions(),
            "reading": self.plan.station.reading(),
            "parts": self.parts.iter().enumerate().map(part).collect::<Value>(),
        })
    }
}

fn words(entry: &PropertyEntry) -> &str {
    entry.says.as_deref().unwrap_or(&entry.name)
}
