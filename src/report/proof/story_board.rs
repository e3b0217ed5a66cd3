//! The states that the HTML report can show, as data for its script: the top of the state tree
//! and every state of the traces.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use serde::Serialize;

use super::{Exhibit, Report};
use crate::analysis::train_numbers::TrainNumbers;
use crate::kernel::certificate::PropertyEntry;
use crate::kernel::interpreter::{Interpreter, Step};
use crate::kernel::model::{Judgement, PropertyKind, State, StepId};
use crate::report::drawing::svg;
use crate::report::playback::{caption, flag_text};
use crate::report::story::{self, Scene};
use crate::report::text::{counted, grouped};

/// A tree of up to this many states is shown whole.
const SMALL_TREE: u64 = 2000;
const TOP_OF_A_LARGE_TREE: u64 = 200;
const STEPS_OUT_SHOWN: usize = 80;
const TRACES_SHOWN: usize = 100;

/// Texts and shapes occur many times, so each is held once and named by its number.
#[derive(Default, Serialize)]
pub struct Stock {
    #[serde(serialize_with = "as_list")]
    words: IndexSet<String>,
    #[serde(skip)]
    pub shapes: IndexSet<String>,
}

fn as_list<S: serde::Serializer>(words: &IndexSet<String>, to: S) -> Result<S::Ok, S::Error> {
    to.collect_seq(words)
}

impl Stock {
    fn word(&mut self, text: impl Into<String>) -> usize {
        self.words.insert_full(text.into()).0
    }
}

#[derive(Serialize)]
pub struct Board {
    /// How much of the tree is here.
    note: String,
    /// Each slot's name, and its value as declared.
    slots: Vec<(usize, usize)>,
    /// The first `numbered` nodes are the states of those numbers.
    numbered: usize,
    nodes: Vec<Node>,
    traces: Vec<TraceView>,
}

/// A state, and the step that leads to it.
#[derive(Default, Serialize)]
struct Node {
    parent: Option<usize>,
    says: usize,
    event: usize,
    /// Each transition's words, and its name on the page.
    fired: Vec<(usize, String)>,
    /// Each slot and its new value.
    changes: Vec<(usize, usize)>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    flags: Vec<(usize, bool)>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    shapes: Vec<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    routes: Option<usize>,
    /// Each step's words, and the node that it leads to if that is here.
    #[serde(skip_serializing_if = "Option::is_none")]
    out: Option<Vec<(usize, Option<usize>)>>,
}

#[derive(Serialize)]
struct TraceView {
    title: String,
    end: usize,
    loops_to: Option<usize>,
}

struct Builder<'a> {
    report: &'a Report<'a>,
    exhibit: &'a Exhibit<'a>,
    interpreter: Interpreter<'a>,
    stock: &'a mut Stock,
    nodes: Vec<Node>,
    states: Vec<State>,
    trains: Vec<TrainNumbers>,
    children: FxHashMap<(usize, StepId), usize>,
}

pub fn board(report: &Report<'_>, exhibit: &Exhibit<'_>, stock: &mut Stock) -> Board {
    let (model, all) = (&exhibit.model, exhibit.tree.states());
    let interpreter = Interpreter::new(model);
    let (declared, first) = (interpreter.declared(), interpreter.initial_step());
    let slots = declared.iter().enumerate().map(|(slot, &value)| model.slot_text(slot, value));
    let slots = slots.map(|(name, value)| (stock.word(name), stock.word(value))).collect();
    let (nodes, states, trains, children) = Default::default();
    let mut builder =
        Builder { report, exhibit, interpreter, stock, nodes, states, trains, children };
    builder.add(None, story::scene(model, &declared, None, first));
    let is_small = all * report.exhibits.len() as u64 <= SMALL_TREE;
    let numbered = if is_small { all } else { all.min(TOP_OF_A_LARGE_TREE) } as usize;
    for edge in exhibit.tree.edges().take(numbered.saturating_sub(1)) {
        builder.child(edge.parent as usize, edge.step);
    }
    let mut traces = builder.traces();
    builder.list_steps_out(numbered);
    if traces.is_empty() {
        let end = builder.nodes.len() - 1;
        traces.push(TraceView { title: format!("The way to state {end}"), end, loops_to: None });
    }
    let note = if exhibit.induction.is_some() {
        "A proof by induction has no tree of states. This page holds those of the traces."
            .to_owned()
    } else if numbered as u64 == all {
        format!("This page holds the whole tree of {}.", counted(all, "state"))
    } else {
        format!(
            "The tree has {} states. This page holds only the first {numbered} and those of the \
             traces; the command railproof tree shows any other.",
            grouped(all)
        )
    };
    let part = report.manifest.parts.get(exhibit.proof);
    let note =
        part.map_or(String::new(), |part| format!("This is part {} alone. ", part.name)) + &note;
    Board { note, slots, numbered, nodes: builder.nodes, traces }
}

impl Builder<'_> {
    fn child(&mut self, parent: usize, id: StepId) -> Option<usize> {
        if !self.children.contains_key(&(parent, id)) {
            let step = self.interpreter.step(self.states.get(parent)?, id)?;
            self.children.insert((parent, id), self.nodes.len());
            self.add(
                Some(parent),
                story::scene(&self.exhibit.model, &self.states[parent], Some(id), step)
                    .after(&self.exhibit.model, &self.trains[parent]),
            );
        }
        self.children.get(&(parent, id)).copied()
    }

    fn add(&mut self, parent: Option<usize>, scene: Scene) {
        let (model, stock) = (&self.exhibit.model, &mut *self.stock);
        let fired = scene.fired.iter().map(|fired| {
            (
                stock.word(format!("{} ({})", fired.transition, fired.at)),
                format!("{}.{}", fired.id.graph, fired.id.index),
            )
        });
        let mut node = Node { parent, fired: fired.collect(), ..Node::default() };
        if let (None, Some(step)) = (model.system(), scene.step) {
            node.fired.push((stock.word(&scene.event), format!("0.{step}")));
        }
        (node.says, node.event) = (stock.word(caption(&scene)), stock.word(&scene.event));
        node.changes =
            scene.changes.iter().map(|change| (change.slot, stock.word(&change.to))).collect();
        for property in scene.flagged.iter().map(|&index| &model.properties()[index]) {
            node.flags
                .push((stock.word(flag_text(property)), property.kind != PropertyKind::Reachable));
        }
        if let Some((station, (snapshot, shapes))) =
            self.exhibit.station.as_ref().zip(self.report.overlay(self.exhibit, &scene))
        {
            node.shapes =
                shapes.iter().map(|shape| stock.shapes.insert_full(svg::shape(shape)).0).collect();
            let routes: Vec<&str> = snapshot
                .set_routes
                .iter()
                .map(|&route| station.routes[route].name.as_str())
                .collect();
            node.routes = Some(stock.word(if routes.is_empty() {
                "none".to_owned()
            } else {
                routes.join(", ")
            }));
        }
        self.nodes.push(node);
        self.states.push(scene.state);
        self.trains.push(scene.trains);
    }

    fn traces(&mut self) -> Vec<TraceView> {
        let manifest = self.report.manifest;
        let results = &manifest.results;
        let witnesses = results.properties.iter().filter(|entry| entry.result != Judgement::Fails);
        let entries = results.failures().into_iter().chain(witnesses);
        let proof = self.exhibit.proof;
        let view = |entry: &PropertyEntry| {
            let trace = entry.evidence().filter(|_| manifest.proof_of(entry) == proof)?;
            let end = trace.steps.iter().try_fold(0, |node, &step| self.child(node, step))?;
            let how = if entry.result == Judgement::Fails { "Failure" } else { "Example" };
            let part = entry.part.as_ref().map_or(String::new(), |part| format!(" in part {part}"));
            let title = format!(
                "{how} of {}{part} ({})",
                entry.name,
                counted(trace.steps.len() as u64, "step")
            );
            Some(TraceView { title, end, loops_to: trace.loops_to })
        };
        entries.filter_map(view).take(TRACES_SHOWN).collect()
    }

    fn list_steps_out(&mut self, numbered: usize) {
        let numbers: FxHashMap<&State, usize> = self.states[..numbered].iter().zip(0..).collect();
        for (node, state) in self.states[..numbered].iter().enumerate() {
            let mut steps = self.interpreter.steps(state);
            let entry = |(id, step): (StepId, Step)| {
                let known = numbers.get(&step.target).filter(|_| step.stored);
                let target = self.children.get(&(node, id)).or(known).copied();
                let end = if step.stored { "" } else { " (breaks a property)" };
                let scene = story::scene(&self.exhibit.model, state, Some(id), step);
                (self.stock.word(caption(&scene) + end), target)
            };
            let mut out: Vec<_> = steps.by_ref().take(STEPS_OUT_SHOWN).map(entry).collect();
            let more = steps.count() as u64;
            out.extend((more > 0).then(|| (self.stock.word(counted(more, "more step")), None)));
            self.nodes[node].out = Some(out);
        }
    }
}
