//! One transition for each rule, which cites the rule's line when it fires.

use super::{Data, point, section};
use crate::kernel::model::{in_quotes, quoted};
use crate::logic::ssi::syntax::{Kind, Rule, Term};
use crate::railway::ids::{PointId, SignalId};
use crate::railway::layout::Layout;
use crate::railway::layout::Position;

pub struct Writer<'a> {
    pub layout: &'a Layout,
    pub data: &'a Data,
}

/// A name of the nets that is made of a word and a name of the station.
pub fn dotted(first: &str, second: &str) -> String {
    quoted(&format!("{first}.{second}")).into()
}

pub fn command(position: Position) -> &'static str {
    if position == Position::Normal { "cn" } else { "cr" }
}

pub fn text(layout: &Layout, data: &Data) -> String {
    let writer = Writer { layout, data };
    let mut text = String::from("# SSI data, translated rule by rule.\n\n");
    for section in layout.sections.iter().filter(|section| !section.is_outside) {
        text += &format!("input {} : free | occupied\n", quoted(&section.name));
    }
    for machine in &layout.machines {
        text += &format!("output {} : normal | reverse\n", quoted(&machine.name));
        text += &format!("input {} : normal | reverse | none\n", dotted(&machine.name, "detected"));
    }
    text.extend((0..data.routes.len()).map(|route| writer.route(route)));
    text.extend(layout.points.ids().map(|point| writer.point(point)));
    text.extend((0..data.latches.len()).map(|latch| writer.latch(latch)));
    // Signals come last, so that they see the locks as a reaction leaves them.
    text.extend(layout.signals.ids().map(|signal| writer.signal(signal)));
    text
}

fn says(what: &str, rule: &Rule) -> String {
    format!("says {}", in_quotes(&format!("{what} ({})", rule.citation())))
}

impl Writer<'_> {
    fn route(&self, route: usize) -> String {
        let Some((name, route)) = self.data.routes.get_index(route) else { return String::new() };
        let request = &self.data.rules[route.request];
        let message = dotted("request", name);
        let mut text = format!("\nmessage {message}\ngraph {} : xs | s\n", dotted("Route", name));
        let sets = request.actions().iter().any(|action| action.kind == Kind::Route);
        let actions = request.actions().iter().filter(|action| action.kind != Kind::Route);
        let actions: Vec<_> = actions.map(|action| self.action(action)).collect();
        let actions =
            if actions.is_empty() { String::new() } else { format!("do {}", actions.join(", ")) };
        let (own, others): (Vec<_>, Vec<_>) = request.tests.iter().partition(|t| t.name == *name);
        for from in ["xs", "s"].into_iter().filter(|&from| own.iter().all(|t| t.state == from)) {
            let (to, what) = if sets { ("s", "set") } else { (from, "granted, but not set") };
            text += &format!(
                "  {from} -> {to} on {message}\n    if {}\n    {actions}\n    {}\n",
                self.tests(others.iter().copied()),
                says(&format!("route {name} is {what}"), request),
            );
        }
        for rule in route.unset_by.iter().map(|&rule| &self.data.rules[rule]) {
            let says = says(&format!("route {name} is unset"), rule);
            text += &format!("  s -> xs if {}\n    {says}\n", self.tests(&rule.tests));
        }
        text + "end\n"
    }

    /// Each point has its own command, also where it shares a machine: the data may disagree.
    fn point(&self, index: PointId) -> String {
        let point = &self.layout.points[index];
        let (name, machine) = (&point.name, quoted(&self.layout.machines[point.machine].name));
        let (mut events, mut moves) = (String::new(), String::new());
        for position in [Position::Reverse, Position::Normal] {
            let (from, to) = (command(position.other()), command(position));
            let rule = self.free_to_go_rule(index, position);
            let guard = rule.map(|rule| format!(" (its condition is {})", rule.citation()));
            let says = format!("{name} is commanded {position}{}", guard.unwrap_or_default());
            let (event, says) = (dotted(to, name), in_quotes(&says));
            events += &format!("event {event}\n");
            moves += &format!(
                "  {from} -> {to} on {event} do {machine} := {position}\n    says {says}\n"
            );
        }
        format!("\n{events}graph {} : cn | cr\n{moves}end\n", dotted("Command", name))
    }

    fn latch(&self, latch: usize) -> String {
        let Some((name, latch)) = self.data.latches.get_index(latch) else { return String::new() };
        let variable = quoted(name);
        let mut text = format!("\nindicator {variable} : {}\n", latch.kind.states().join(" | "));
        text += &format!("graph {} : ready\n", dotted("Rules", name));
        for rule in latch.changed_by.iter().map(|&rule| &self.data.rules[rule]) {
            for Term { state, .. } in rule.actions() {
                let what = match *state {
                    "f" => "is freed",
                    "o" => "records a train",
                    _ => "is cleared",
                };
                text += &format!(
                    "  ready -> ready if {variable} != {state} and {}\n    do {variable} := {state}\n    {}\n",
                    self.tests(&rule.tests),
                    says(&format!("{name} {what}"), rule),
                );
            }
        }
        text + "end\n"
    }

    /// The token is on the route for which the signal shows proceed.
    fn signal(&self, signal: SignalId) -> String {
        let name = &self.layout.signals[signal].name;
        let (output, mut places, mut moves) = (quoted(name), String::from("closed"), String::new());
        for (route, rules) in self.data.routes.iter().filter(|(_, rules)| rules.signal == signal) {
            let place = quoted(route);
            places += &format!(" | {place}");
            let Some(rule) = rules.proving.map(|rule| &self.data.rules[rule]) else { continue };
            let proved = format!("{} at s and {}", dotted("Route", route), self.tests(&rule.tests));
            let opens = says(&format!("{name} opens"), rule);
            let closes = says(&format!("{name} closes"), rule);
            moves += &format!("  closed -> {place} if {proved}\n    do {output} := open {opens}\n");
            moves += &format!(
                "  {place} -> closed if not ({proved})\n    do {output} := closed {closes}\n"
            );
        }
        let graph = dotted("Signal", name);
        format!("\noutput {output} : closed | open\ngraph {graph} : {places}\n{moves}end\n")
    }

    fn action(&self, action: &Term) -> String {
        match point(self.layout, &action.name).filter(|_| action.kind == Kind::Point) {
            Some(point) => {
                format!("emit {}", dotted(action.state, &self.layout.points[point].name))
            }
            None => format!("{} := {}", quoted(&action.name), action.state),
        }
    }

    fn tests<'t>(&self, tests: impl IntoIterator<Item = &'t Term>) -> String {
        let tests: Vec<_> = tests.into_iter().map(|test| self.test(test)).collect();
        if tests.is_empty() { "true".to_owned() } else { tests.join(" and ") }
    }

    fn test(&self, test: &Term) -> String {
        let Term { name, state, .. } = test;
        match (test.kind, section(self.layout, name), point(self.layout, name)) {
            (Kind::Route, ..) => format!("{} at {state}", dotted("Route", name)),
            (Kind::Track, Some(section), _) => {
                let value = if *state == "c" { "free" } else { "occupied" };
                format!("{} = {value}", quoted(&self.layout.sections[section].name))
            }
            (Kind::Point, _, Some(point)) => {
                let position =
                    if state.ends_with('n') { Position::Normal } else { Position::Reverse };
                let commanded = self.commanded(point, position);
                match *state {
                    "cfn" | "cfr" => {
                        format!("({commanded} or {})", self.free_to_go(point, position))
                    }
                    "cdn" | "cdr" => {
                        let machine = &self.layout.machines[self.layout.points[point].machine];
                        format!(
                            "{commanded} and {} = {position}",
                            dotted(&machine.name, "detected")
                        )
                    }
                    _ => commanded,
                }
            }
            _ => format!("{} = {state}", quoted(name)),
        }
    }

    pub fn commanded(&self, point: PointId, position: Position) -> String {
        format!("{} at {}", dotted("Command", &self.layout.points[point].name), command(position))
    }

    pub fn free_to_go_rule(&self, point: PointId, position: Position) -> Option<&Rule> {
        self.data.free_to_go.get(&(point, command(position))).map(|&rule| &self.data.rules[rule])
    }

    /// With no rule for a position, no request can find the point free to go there.
    pub fn free_to_go(&self, point: PointId, position: Position) -> String {
        self.free_to_go_rule(point, position)
            .map_or("false".to_owned(), |rule| self.tests(&rule.tests))
    }
}
