//! Holds the names in SSI rules against the layout and against each other.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::{Data, Latch, RouteRules, point, section};
use crate::kernel::source::{Diagnostic, Error, Result, Source, Span};
use crate::logic::ssi::syntax::{Head, Kind, Rule, Term};
use crate::railway::ids::{PointId, SignalId};
use crate::railway::layout::Layout;

const MAX_FAULTS: usize = 10;

type Checked<T = ()> = std::result::Result<T, Diagnostic>;

pub fn data(
    layout: &Layout,
    rules: Vec<Rule>,
    sources: &[Arc<Source>],
    warnings: &mut Vec<Diagnostic>,
) -> Result<Data> {
    if let Some(crossing) = layout.crossings.iter().next() {
        let name = &crossing.name;
        return Err(Error::new(format!("no SSI form that is read can work the crossing {name}")));
    }
    let (routes, latches, free_to_go) = (IndexMap::new(), IndexMap::new(), IndexMap::new());
    let mut data = Data { rules: Vec::new(), routes, latches, free_to_go };
    // Each pass relies on what the one before has declared.
    all_of(0..rules.len(), |index| data.declare(layout, &rules, index))?;
    all_of(0..rules.len(), |index| data.attach(&rules, index))?;
    all_of(
        rules.iter().flat_map(|rule| rule.tests.iter().map(move |test| (rule, test))),
        |(rule, test)| {
            if matches!(rule.head, Head::FreeToGo { .. }) && test.state.starts_with("cf") {
                let fault = format!("`{test}` is not read in the condition of a point");
                return Err(Diagnostic::error(fault).at(&test.span));
            }
            data.resolve(layout, test)
        },
    )?;
    all_of(rules.iter().flat_map(Rule::actions), |action| data.resolve(layout, action))?;
    if let Some(source) = sources.first().filter(|_| data.routes.is_empty()) {
        let error = Diagnostic::error("the SSI data holds no route request").at(&source.span(0..0));
        return Err(error.help("write `*Q_R(SIGNAL_DESTINATION) if TESTS then ACTIONS`").into());
    }
    data.rules = rules;
    warnings.extend(data.doubts());
    Ok(data)
}

fn all_of<T>(items: impl IntoIterator<Item = T>, check: impl FnMut(T) -> Checked) -> Result<()> {
    let faults = items.into_iter().map(check).filter_map(Checked::err);
    let faults: Vec<_> = faults.take(MAX_FAULTS).collect();
    if faults.is_empty() { Ok(()) } else { Err(Error(faults)) }
}

fn once(earlier: Option<usize>, rules: &[Rule], rule: &Rule) -> Checked {
    earlier.map_or(Ok(()), |earlier| {
        let error = Diagnostic::error(format!("`{}` is given twice", rule.span.text()));
        Err(error.at(&rule.span).also(&rules[earlier].span, "first here"))
    })
}

fn known_point(layout: &Layout, name: &str, span: &Span) -> Checked<PointId> {
    point(layout, name).ok_or_else(|| {
        let error = Diagnostic::error(format!("the layout has no point `{name}`")).at(span);
        error.suggest(name, layout.points.iter().map(|point| point.name.as_str()))
    })
}

/// The signal and the destination that a name such as `R_CM_044` gives.
fn ends(layout: &Layout, route: &str, span: &Span) -> Checked<(SignalId, String)> {
    let name = &route["R_".len()..];
    let exists = |name: &String| {
        layout.section(name).is_some()
            || layout.signal(name).is_some()
            || layout.labels.contains_key(name)
    };
    let mut splits = name.match_indices('_').filter_map(|(at, _)| {
        let (from, to) = (&name[..at], &name[at + 1..]);
        let signal = layout.signal(from).or_else(|| layout.signal(&format!("S_{from}")))?;
        Some((
            signal,
            ["", "T_", "S_"].map(|prefix| format!("{prefix}{to}")).into_iter().find(exists)?,
        ))
    });
    match (splits.next(), splits.next()) {
        (Some(ends), None) => Ok(ends),
        _ => {
            Err(Diagnostic::error(format!("`{name}` does not name one signal and one destination"))
                .at(span)
                .help(
                    "a route is SIGNAL_DESTINATION, with a section, label or signal of the layout",
                ))
        }
    }
}

impl Data {
    fn declare(&mut self, layout: &Layout, rules: &[Rule], index: usize) -> Checked {
        let rule = &rules[index];
        for action in rule.actions().iter().filter(|action| action.kind.is_latch()) {
            let latch = Latch { kind: action.kind, changed_by: Vec::new() };
            self.latches.entry(action.name.clone()).or_insert(latch);
        }
        let earlier = match &rule.head {
            Head::FreeToGo { point, command } => {
                self.free_to_go.insert((known_point(layout, point, &rule.span)?, command), index)
            }
            Head::Request { route, .. } => {
                let (signal, destination) = ends(layout, route, &rule.span)?;
                let (request, proving, unset_by) = (index, None, Vec::new());
                let rules = RouteRules { signal, destination, request, proving, unset_by };
                self.routes.insert(route.clone(), rules).map(|earlier| earlier.request)
            }
            Head::Signal { .. } | Head::Whenever(_) => None,
        };
        once(earlier, rules, rule)
    }

    fn attach(&mut self, rules: &[Rule], index: usize) -> Checked {
        let rule = &rules[index];
        match &rule.head {
            Head::Signal { route } => {
                let route = self.route(route, &rule.span)?;
                return once(self.routes[route].proving.replace(index), rules, rule);
            }
            Head::Whenever(action) if action.kind == Kind::Route => {
                let route = self.route(&action.name, &action.span)?;
                self.routes[route].unset_by.push(index);
            }
            Head::Whenever(action) => self.latches[&action.name].changed_by.push(index),
            Head::FreeToGo { .. } | Head::Request { .. } => {}
        }
        Ok(())
    }

    fn route(&self, name: &str, span: &Span) -> Checked<usize> {
        self.routes.get_index_of(name).ok_or_else(|| {
            let error = Diagnostic::error(format!("the route `{name}` has no request")).at(span);
            error.suggest(name, self.routes.keys().map(String::as_str))
        })
    }

    fn resolve(&self, layout: &Layout, term: &Term) -> Checked {
        let Term { name, span, .. } = term;
        let error = |fault: String| Diagnostic::error(fault).at(span);
        match term.kind {
            Kind::Route => self.route(name, span).map(drop),
            Kind::Point => {
                let point = known_point(layout, name, span)?;
                match term.state {
                    "cfn" if !self.free_to_go.contains_key(&(point, "cn")) => Err('N'),
                    "cfr" if !self.free_to_go.contains_key(&(point, "cr")) => Err('R'),
                    _ => Ok(()),
                }
                .map_err(|side| error(format!("`{term}` needs the rule `*{name}{side}`")))
            }
            Kind::Track => match section(layout, name) {
                Some(section) if layout.sections[section].is_outside => {
                    Err(error(format!("`{name}` is outside the station, so it cannot be tested")))
                }
                Some(_) => Ok(()),
                None => Err(error(format!("the layout has no track `{name}`"))
                    .suggest(name, layout.sections.iter().map(|section| section.name.as_str()))),
            },
            _ if self.latches.contains_key(name) => Ok(()),
            kind => Err(error(format!("no rule changes the {} `{name}`", kind.noun()))
                .suggest(name, self.latches.keys().map(String::as_str))),
        }
    }

    /// What is probably a slip, yet has a meaning. The proof shows what comes of it.
    fn doubts(&self) -> Vec<Diagnostic> {
        let mut doubts = Vec::new();
        let mut doubt = |span, text: String| doubts.push(Diagnostic::warning(text).at(span));
        let actions = || self.rules.iter().flat_map(Rule::actions);
        let locked: FxHashSet<_> = actions().filter(|a| a.state == "l").map(|a| &a.name).collect();
        for action @ Term { name, span, .. } in actions() {
            if action.state == "f" && !locked.contains(name) {
                doubt(span, format!("no request locks `{name}`"));
            } else if action.state == "l" && self.latches[name].changed_by.is_empty() {
                doubt(span, format!("no rule frees `{name}`"));
            }
        }
        for (name, route) in &self.routes {
            let request = &self.rules[route.request];
            if route.proving.is_none() {
                doubt(
                    &request.span,
                    format!("{name} has no *S_R rule, so its signal stays at danger"),
                );
            }
            if route.unset_by.is_empty() {
                doubt(&request.span, format!("no rule unsets {name}"));
            }
            for command in request.actions().iter().filter(|action| action.kind == Kind::Point) {
                let free = if command.state == "cn" { "cfn" } else { "cfr" };
                let covers =
                    |t: &Term| t.name == command.name && [free, command.state].contains(&t.state);
                if !request.tests.iter().any(covers) {
                    let point = &command.name;
                    doubt(
                        &command.span,
                        format!("{name} commands `{command}` without testing `{point} {free}`"),
                    );
                }
            }
        }
        doubts
    }
}
