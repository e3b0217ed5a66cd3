//! SSI data as a station's interlocking: checked against the layout, then translated rule by rule.

mod check;
pub mod nets;
mod properties;
mod states;
pub mod syntax;

use std::sync::Arc;

use indexmap::IndexMap;

use crate::kernel::source::{Diagnostic, Result, Source};
use crate::logic::ssi::syntax::{Kind, Rule};
use crate::logic::station::Nets;
use crate::railway::ids::{PointId, SectionId, SignalId};
use crate::railway::intent::tables::{ControlRow, Item};
use crate::railway::layout::Layout;

/// Rules whose names all exist. Numbers are indices into `rules` or into the layout's lists.
#[derive(Clone)]
pub struct Data {
    pub rules: Vec<Rule>,
    pub routes: IndexMap<String, RouteRules>,
    pub latches: IndexMap<String, Latch>,
    /// The rule that says when a point of the layout is free to go to `cn` or `cr`.
    free_to_go: IndexMap<(PointId, &'static str), usize>,
}

#[derive(Clone)]
pub struct RouteRules {
    signal: SignalId,
    destination: String,
    pub request: usize,
    pub proving: Option<usize>,
    unset_by: Vec<usize>,
}

#[derive(Clone)]
pub struct Latch {
    pub kind: Kind,
    pub changed_by: Vec<usize>,
}

pub fn translate(
    layout: &Layout,
    sources: &[Arc<Source>],
    warnings: &mut Vec<Diagnostic>,
) -> Result<Nets> {
    let mut rules = Vec::new();
    for source in sources {
        rules.extend(syntax::read(source)?);
    }
    Ok(check::data(layout, rules, sources, warnings)?.into_nets(layout))
}

impl Data {
    #[cfg(feature = "prover")]
    pub fn rules(&self) -> &[Rule] {
        &self.rules
    }

    /// The same data, less one test of one rule.
    #[cfg(feature = "prover")]
    pub fn without(&self, rule: usize, test: usize) -> Self {
        let mut data = self.clone();
        data.rules[rule].tests.remove(test);
        data
    }

    /// A row for each route, empty but for the signal and the destination that its name states.
    fn rows(&self, layout: &Layout) -> Vec<ControlRow> {
        let routes = self.routes.iter().map(|(name, route)| {
            let span = &self.rules[route.request].span;
            let item = |name: &str| Item { span: Some(span.clone()), ..Item::new(name) };
            let signal = item(&layout.signals[route.signal].name);
            ControlRow::new(item(name), signal, Some(item(&route.destination)))
        });
        routes.collect()
    }

    pub fn into_nets(self, layout: &Layout) -> Nets {
        Nets {
            sources: vec![Source::new("generated/interlocking.fpn", nets::text(layout, &self))],
            properties: Vec::new(),
            routes: self.rows(layout),
            ssi: Some(Arc::new(self)),
        }
    }
}

/// The layout may name `T_04BM` as SSI does, or as `04BM`.
pub fn section(layout: &Layout, name: &str) -> Option<SectionId> {
    layout.section(name).or_else(|| layout.section(name.strip_prefix("T_")?))
}

pub fn point(layout: &Layout, name: &str) -> Option<PointId> {
    let named = |name| match layout.named(name)? {
        crate::railway::layout::Named::Point(point) => Some(point),
        _ => None,
    };
    named(name).or_else(|| named(name.strip_prefix("P_")?))
}
