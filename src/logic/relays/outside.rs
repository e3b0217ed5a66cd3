//! The relays that the field and the operator drive, and those that the field obeys.

use indexmap::{IndexMap, IndexSet};

use super::circuits::{Circuits, Relay};
use super::forms::{Name, fault};
use super::panel::Panel;
use crate::kernel::source::Result;

/// The points of one lever. Each pair is normal, then reverse.
pub struct Points {
    pub lever: u64,
    pub control: [Relay; 2],
    pub detected: [Relay; 2],
    /// It starts picked, as if it had been fed.
    pub in_correspondence: Relay,
    /// The lever whose control relays this one's repeat, if nothing reads its own detection.
    pub master: Option<u64>,
}

pub struct TrainStop {
    pub signal: u64,
    /// Picked, it drives the arm clear.
    pub control: Relay,
    /// Tripping, then clear.
    pub detected: [Relay; 2],
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Handling {
    /// It springs back before the operator does anything else.
    Pulsed,
    PulsedOrHeld,
    Toggled,
}

pub struct Button {
    pub handling: Handling,
    /// It can be pressed only while this relay is up (`true`) or down.
    pub needs: Option<(Relay, bool)>,
}

/// Cancelling has no relay of its own: it forces one down, whatever that one's circuit says.
pub struct Cancel {
    pub signal: u64,
    pub dropped_first: [Relay; 2],
    pub forced: Relay,
}

pub struct Outside {
    pub tracks: Vec<Relay>,
    pub points: Vec<Points>,
    pub stops: Vec<TrainStop>,
    pub buttons: IndexMap<Relay, Button>,
    pub cancels: Vec<Cancel>,
    /// The normal side of each traffic lever.
    pub traffic: Vec<Relay>,
    /// It releases all approach locking, and is pulsed only in the start-up.
    pub release_all: Relay,
}

impl Outside {
    pub fn of(panel: &Panel, circuits: &mut Circuits) -> Result<Self> {
        let mut relay = |number, suffix| circuits.add(Name::new(number, suffix));
        let levers = panel.drawing.levers();
        let points = levers.iter().map(|&lever| Points {
            lever,
            control: [relay(lever, "NWZ"), relay(lever, "RWZ")],
            detected: [relay(lever, "NWP"), relay(lever, "RWP")],
            in_correspondence: relay(lever, "NWC"),
            master: None,
        });
        let points = points.collect();
        let with_stops = panel.signals.iter().filter(|signal| signal.has_stop);
        let with_stops: IndexSet<u64> = with_stops.map(|signal| signal.number).collect();
        let stops = with_stops.into_iter().map(|signal| TrainStop {
            signal,
            control: relay(signal, "V"),
            detected: [relay(signal, "NVP"), relay(signal, "RVP")],
        });
        let mut outside = Self {
            stops: stops.collect(),
            points,
            tracks: panel.drawing.circuits.iter().map(|&number| relay(number, "T")).collect(),
            traffic: panel.traffic_levers.iter().map(|&number| relay(number, "NL")).collect(),
            release_all: relay(0, "RAS"),
            buttons: IndexMap::new(),
            cancels: Vec::new(),
        };
        outside.add_controls(panel, circuits);
        outside.find_masters(circuits);
        outside.refuse_two_drivers(panel, circuits)?;
        Ok(outside)
    }

    fn add_controls(&mut self, panel: &Panel, circuits: &mut Circuits) {
        use Handling::{Pulsed, PulsedOrHeld, Toggled};
        let with_levers = panel.signals.iter().filter(|signal| signal.has_lever);
        let signals: IndexSet<u64> = with_levers.map(|signal| signal.number).collect();
        let mut add = |name: Name, handling, needs: Option<(&str, bool)>| {
            let other = |(suffix, is_up)| (circuits.add(Name::new(name.number, suffix)), is_up);
            let needs = needs.map(other);
            self.buttons.entry(circuits.add(name)).or_insert(Button { handling, needs });
        };
        for &signal in &signals {
            let own = [("PB", PulsedOrHeld), ("FL", Toggled), ("COPB", Pulsed), ("VPB", Pulsed)];
            own.into_iter().for_each(|(suffix, how)| add(Name::new(signal, suffix), how, None));
        }
        for &exit in &panel.exit_lights {
            add(Name::new(exit, "XPB"), Pulsed, Some(("K", true)));
        }
        let traffic = if panel.has_tristate_levers { Pulsed } else { PulsedOrHeld };
        let keys = panel.drawing.levers().into_iter().map(|lever| (lever, PulsedOrHeld));
        for (lever, how) in keys.chain(panel.traffic_levers.iter().map(|&lever| (lever, traffic))) {
            add(Name::new(lever, "NL"), how, Some(("RL", false)));
            add(Name::new(lever, "RL"), how, Some(("NL", false)));
        }
        panel.toggles.iter().for_each(|name| add(name.clone(), Toggled, None));
        panel.menu_buttons.keys().for_each(|name| add(name.clone(), Pulsed, None));
        for (suffix, how) in [("CPB", Pulsed), ("BRGP", Pulsed), ("AZ", Toggled)] {
            add(Name::new(0, suffix), how, None);
        }
        self.buttons.retain(|&relay, _| circuits.is_read(relay) && relay != self.release_all);
        for signal in signals {
            let stick = circuits.mentioned(signal, "PBS").or(circuits.mentioned(signal, "BPBS"));
            if let Some(forced) = stick.filter(|relay| circuits.coils.contains_key(relay)) {
                let dropped_first = ["PB", "FL"].map(|own| circuits.add(Name::new(signal, own)));
                self.cancels.push(Cancel { signal, dropped_first, forced });
            }
        }
    }

    fn find_masters(&mut self, circuits: &Circuits) {
        let repeated = |relay| circuits.coils.get(&relay)?.contacts.repeated();
        let masters = self.points.iter().filter(|own| own.control.map(repeated) == [None; 2]);
        let masters: IndexMap<_, u64> =
            masters.map(|own| (own.control.map(Some), own.lever)).collect();
        for points in &mut self.points {
            if !points.detected.iter().any(|&relay| circuits.is_read(relay)) {
                points.master = masters.get(&points.control.map(repeated)).copied();
            }
        }
    }

    /// The relays that report on tracks, points and train stops.
    pub fn detection(&self) -> impl Iterator<Item = Relay> {
        let of_points = self.points.iter().flat_map(|points| points.detected);
        let of_stops = self.stops.iter().flat_map(|stop| stop.detected);
        self.tracks.iter().copied().chain(of_points).chain(of_stops)
    }

    fn refuse_two_drivers(&self, panel: &Panel, circuits: &Circuits) -> Result<()> {
        let detection: IndexSet<Relay> = self.detection().collect();
        for &relay in &detection {
            let name = circuits.name(relay);
            let of_button = self.buttons.get(&relay).and(circuits.first_contacts.get(&relay));
            if let Some(span) = circuits.definition(relay).or(of_button) {
                return fault(
                    format!("the field drives {name}, so no circuit or button may"),
                    span,
                );
            }
        }
        for (contact, timer) in &circuits.timers {
            let name = circuits.name(*contact);
            if self.buttons.contains_key(contact) {
                let span = panel.menu_buttons.get(name).unwrap_or(&timer.span);
                return fault(format!("{name} is both a timer and a button"), span);
            }
        }
        match circuits.definition(self.release_all) {
            Some(span) => fault("the start-up drives 0RAS, so no circuit may", span),
            None => Ok(()),
        }
    }
}
