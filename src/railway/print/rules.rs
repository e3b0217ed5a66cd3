//! Each signalling rule and principle as a property.

use super::Printer;
use super::text::{instance, name};
use crate::kernel::model::{PropertyKind, in_quotes};
use crate::railway::fact::Fact;
use crate::railway::ids::SignalId;
use crate::railway::layout::Named;
use crate::railway::principles::Principle;
use crate::railway::rules::{Demand, Signalled};
use crate::railway::scope::{Extent, Intent};

impl Printer<'_> {
    pub(super) fn rules(&mut self, kind: PropertyKind) {
        let (railway, scope) = (self.railway, self.scope);
        self.text.heading("Signalling rules");
        let routes = railway.signalled();
        for (number, own) in routes.iter().enumerate() {
            for demand in railway.demands(own, &routes[number + 1..]) {
                self.text.line(self.rule(kind.keyword(), own, &demand));
            }
        }
        // In a part, the logic may open signals for routes that are left out.
        if scope.extent == Extent::Whole {
            railway
                .principles()
                .iter()
                .for_each(|(signal, principle)| self.principle(*signal, principle));
        }
        if scope.intent != Intent::Claimed && scope.has_every_route() {
            for &signal in &railway.courses.unrouted {
                self.text.line(instance!(signal_has_no_route, S = self.signal(signal)));
            }
        }
    }

    fn rule(&self, kind: &str, own: &Signalled, demand: &Demand) -> String {
        let (route, signal) = (name(&own.route.name), self.signal(own.route.signal));
        let (open, place) = (|| self.value(&own.open), || in_quotes(&own.proved));
        match *demand {
            Demand::ApartFrom(other) => instance!(
                routes_apart,
                Kind = kind,
                R = route,
                S = name(&other.route.name),
                Both = self.value(&Fact::all([own.given.clone(), other.given.clone()])),
                Where = in_quotes(&format!("{} and {}", own.defined, other.defined)),
            ),
            Demand::ReplacedBy(section) => instance!(
                signal_replaced,
                Kind = kind,
                R = route,
                Signal = signal,
                Open = open(),
                Track = self.track(section),
                Where = place(),
            ),
            Demand::Clear(section) => instance!(
                signal_proves_track,
                Kind = kind,
                R = route,
                Signal = signal,
                Open = open(),
                Track = self.track(section),
                Where = place(),
            ),
            Demand::Detected { name: point, blades, position } => instance!(
                signal_proves_point,
                Kind = kind,
                R = route,
                Signal = signal,
                Open = open(),
                P = name(point),
                Position = position,
                Detected = self.value(&blades.map_or(Fact::Constant(false), |own| {
                    self.railway.is_detected(own, position)
                })),
                Where = place(),
            ),
        }
    }

    fn principle(&mut self, signal: SignalId, principle: &Principle) {
        let (layout, own) = (self.layout, self.signal(signal));
        let track = |section| (&layout.sections[section].name, Named::Section(section));
        let point = |blades| {
            let blades = &self.scope.binding.blades[blades];
            (&blades.name, Named::Point(blades.points[0]))
        };
        let (kind, (subject, site), line) = match principle {
            Principle::Clear { section, leads_there } => (
                "track_proved",
                track(*section),
                instance!(
                    way_is_clear,
                    S = own,
                    T = self.track(*section),
                    Leads = self.value(leads_there)
                ),
            ),
            &Principle::Replaced(section) => (
                "signal_replaced",
                track(section),
                instance!(closes_behind_a_train, S = own, T = self.track(section)),
            ),
            Principle::Detected { blades, unproved } => (
                "point_proved",
                point(*blades),
                instance!(
                    way_is_detected,
                    S = own,
                    P = self.blades(*blades),
                    Unproved = self.value(unproved)
                ),
            ),
            Principle::Locked { blades, leads_there } => (
                "point_locked",
                point(*blades),
                instance!(
                    way_is_locked,
                    S = own,
                    P = self.blades(*blades),
                    Near = self.value(&Fact::Head(
                        self.railway.places.before(layout.signals[signal].at).collect()
                    )),
                    Leads = self.value(leads_there)
                ),
            ),
            Principle::Apart { other, ways_meet } => (
                "signals_apart",
                (&layout.signals[*other].name, Named::Signal(*other)),
                instance!(
                    signals_are_apart,
                    S = own,
                    Other = self.signal(*other),
                    Meet = self.value(ways_meet)
                ),
            ),
        };
        self.sited(format!("rule.{kind}.{}.{subject}", layout.signals[signal].name), site, line);
    }
}
