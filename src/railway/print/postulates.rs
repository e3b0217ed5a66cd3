//! The postulates that depend on the station, read off the model that will be explored.

use std::collections::BTreeSet;

use super::Printer;
use crate::kernel::model::{Action, Role, System, Trigger};
use crate::railway::distinct;
use crate::railway::fact::Fact;
use crate::railway::legend::Legend;
use crate::railway::scope::Extent;
use crate::railway::vigilance::sends_at_sight;

fn listed<'a>(names: impl IntoIterator<Item = &'a String>) -> Option<String> {
    let names: Vec<&str> = names.into_iter().map(String::as_str).collect();
    (!names.is_empty()).then(|| names.join(", "))
}

fn seconds(milliseconds: u64) -> String {
    format!("{} s", milliseconds as f64 / 1000.0)
}

impl Printer<'_> {
    pub(super) fn postulates(&mut self) {
        self.text.heading("What else is assumed");
        let some = [
            self.coupled_points(),
            self.unrouted(),
            self.no_sight(),
            self.delays(),
            self.disregarded(),
        ];
        for words in some.into_iter().flatten().chain(self.overruns()).chain(self.crossings()) {
            self.text.postulate(words);
        }
    }

    fn coupled_points(&self) -> Option<String> {
        let coupled = self.scope.binding.blades.iter().filter(|blades| blades.points.len() > 1);
        let names = listed(coupled.map(|blades| &blades.name))?;
        Some(format!(
            "These coupled points have one detection, which is made only when every end lies right: {names}."
        ))
    }

    fn unrouted(&self) -> Option<String> {
        let signals = &self.railway.courses.unrouted;
        let names = listed(signals.iter().map(|&signal| &self.layout.signals[signal].name))?;
        let is_all = self.railway.courses.all.iter().all(|course| course.route.is_none());
        let which = if is_all { "any signal".to_owned() } else { names };
        Some(format!(
            "No table gives a route from {which}, so a train is held to the way that the points lay when it \
             passed the signal. Whether a request leads to the place that it names is not judged."
        ))
    }

    /// This only adds runs, but may explain an accident.
    fn no_sight(&self) -> Option<String> {
        let (scope, courses) = (self.scope, &self.railway.courses);
        let doubted = courses.unrouted.iter().filter(|&&signal| {
            self.layout.signals[signal].kind.is_at_sight()
                && sends_at_sight(scope, courses, signal) == Fact::Constant(false)
        });
        let names = listed(doubted.map(|&signal| &self.layout.signals[signal].name))?;
        Some(format!(
            "These signals may open as part of a main route, so they are taken to promise a clear line: \
             {names}. A control table, or `at-sight` in binding.txt, says otherwise."
        ))
    }

    /// A proof is untimed, so a validator must judge whether the delays are long enough.
    fn delays(&self) -> Option<String> {
        if let Some(time) = self.layout.stopping_time {
            return Some(format!(
                "Any train can stop within {}, the station's stopping time. A timer of that length or more \
                 counts as a delay, whatever its name.",
                seconds(time)
            ));
        }
        let driven =
            self.scope.binding.delays.entries().filter(|&(signal, _)| self.has_driver(signal));
        let counted = driven.flat_map(|(_, own)| {
            own.releases.iter().chain(if self.scope.options.overrun {
                &own.overlaps[..]
            } else {
                &[]
            })
        });
        let shortest = counted.map(|&timer| self.nets.timers[timer].milliseconds).min()?;
        Some(format!(
            "Any train can stop within a delay that it is given. The shortest is {}.",
            seconds(shortest)
        ))
    }

    fn disregarded(&self) -> Option<String> {
        self.scope
            .binding
            .disregarded_timers(self.layout, self.nets)
            .map(|(what, cure)| format!("{what} {cure}"))
    }

    fn overruns(&self) -> Vec<String> {
        let mut found = match self.scope.options.overrun_reach() {
            0 => return Vec::new(),
            1 => vec!["An overrun is one section long.".to_owned()],
            sections => vec![format!("An overrun is up to {sections} sections long.")],
        };
        let overrun = self.railway.overrun_ends();
        let spared = self.layout.signals.iter().filter(|signal| {
            let counts = self.scope.extent == Extent::Whole
                || self.railway.places.heading.contains_key(&signal.at);
            counts && signal.kind.stops_trains() && !overrun.contains(&signal.at)
        });
        found.extend(listed(spared.map(|signal| &signal.name)).map(|names| {
            format!(
                "No overrun was tested at {names}. A train does not overrun its first signal where a line \
                 outside protects that, nor a signal with no section of the station beyond it."
            )
        }));
        found
    }

    fn crossings(&self) -> Vec<String> {
        let is_entry =
            |section| self.railway.entries.iter().any(|entry| entry.end.section == section);
        let entered = self.layout.crossings.iter().filter(|crossing| is_entry(crossing.section));
        let words = |name| {
            format!(
                "Trains appear on the section of level crossing {name}. Whatever sends them has closed the road."
            )
        };
        entered.map(|crossing| words(&crossing.name)).collect()
    }
}

/// What another's environment drives is no longer free, so it may hold signaller and trains back.
/// `is_own` tells the railway's graphs, and `is_stated` those that come with their own postulates.
pub fn of_the_signaller(
    system: &System,
    legend: &Legend,
    is_own: impl Fn(usize) -> bool,
    is_stated: impl Fn(usize) -> bool,
) -> Vec<String> {
    let (mut held, mut found) = (BTreeSet::new(), Vec::new());
    for (number, graph) in system.graphs.iter().enumerate() {
        if graph.role != Role::Environment || is_own(number) {
            continue;
        }
        let actions = graph.transitions.iter().flat_map(|transition| &transition.actions);
        let driven = distinct(actions.filter_map(|action| match *action {
            Action::Send(message) => {
                held.insert(message);
                Some(&system.messages[message].name)
            }
            Action::Expire(timer) => Some(&system.timers[timer].name),
            Action::Assign { variable, .. } => Some(&system.variables[variable].name),
            _ => None,
        }));
        if is_stated(number) {
            continue;
        }
        found.extend(listed(driven).map(|driven| {
            format!(
                "The property file restricts {driven}: only what its environment {} allows was tested, \
                 which may hold the signaller or the trains back.",
                graph.name,
            )
        }));
    }
    let scope = &legend.railway.scope;
    let wirings = || scope.chosen.iter().map(|&route| &scope.binding.routes[route]);
    let presses =
        scope.binding.routes.iter().flat_map(|route| route.request.iter().chain(&route.cancel));
    let presses: rustc_hash::FxHashSet<&Trigger> = presses.collect();
    let cancelled = wirings().filter(|route| !route.cancel.is_empty()).count();
    let has_others =
        (0..system.messages.len()).any(|own| !presses.contains(&Trigger::Message(own)));
    let words = if held.len() == system.messages.len() {
        return found;
    } else if !held.is_empty() {
        "The signaller is free to give only the other commands."
    } else if has_others || cancelled != 0 && cancelled != wirings().count() {
        "The signaller may give any command that the nets know, at any time."
    } else if cancelled == 0 {
        "The signaller may request any route at any time. None can be cancelled."
    } else {
        "The signaller may request or cancel any route at any time."
    };
    found.push(words.to_owned());
    found
}
