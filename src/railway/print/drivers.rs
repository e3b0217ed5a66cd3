//! What the drivers see and remember, each rule with its postulate.

use super::Printer;
use super::text::{any, block, instance, list, name};
use crate::railway::entries::Entry;
use crate::railway::fact::Fact;
use crate::railway::ids::SignalId;
use crate::railway::legend::Part;
use crate::railway::occupants::Stage;
use crate::railway::places::{Mode, Place};

impl Printer<'_> {
    pub(super) fn drivers(&mut self) {
        let (railway, options) = (self.railway, &self.scope.options);
        if options.ignore_signals {
            return self.text.line(instance!(trains_ignore_signals));
        }
        self.text.line(instance!(trains_obey_signals));
        if options.overrun {
            self.text.line(instance!(trains_overrun));
        }
        if railway
            .places
            .all
            .iter()
            .any(|place| matches!(place, Place::On { mode: Mode::AtSight, .. }))
        {
            self.text.line(instance!(trains_run_at_sight));
        }
        for signal in railway.places.heading.keys().flat_map(|&end| self.layout.stop_signals(end)) {
            if self.has_driver(signal) {
                self.driver(signal);
            }
        }
        for &id in &railway.exposed {
            let entry = &railway.entries[id];
            self.declare(Part::LateEntry(id));
            self.text.line(instance!(
                late_entry,
                Entry = name(&entry.name),
                Appears = block(self.appears(entry, self.scope.numbers())),
                Empty = self.value(&entry.is_empty()),
                Threat = self.value(&entry.is_threatened(
                    self.scope,
                    &railway.places,
                    options.overrun_reach()
                )),
            ));
        }
    }

    fn driver(&mut self, signal: SignalId) {
        let delays = &self.scope.binding.delays[signal];
        let overlaps = if self.scope.options.overrun { &delays.overlaps[..] } else { &[] };
        self.declare(Part::Driver(signal));
        delays.releases.iter().for_each(|&timer| self.declare(Part::Delay(signal, timer)));
        overlaps.iter().for_each(|&timer| self.declare(Part::Wait(signal, timer)));
        let timers =
            |own: &[usize]| list(own.iter().map(|&timer| name(&self.nets.timers[timer].name)));
        self.text.line(instance!(
            driver,
            S = self.signal(signal),
            Open = self.value(&Fact::Proceed(signal)),
            Trains = self.trains(),
            Waiting = self.head_list(self.railway.places.before(self.layout.signals[signal].at)),
            Releases = timers(&delays.releases),
            Overlaps = timers(overlaps),
            Rested = if overlaps.is_empty() { "warned" } else { "stopped" },
        ));
    }

    /// That one of these trains has just appeared at an entry.
    pub(super) fn appears(&self, entry: &Entry, trains: impl Iterator<Item = usize>) -> String {
        let at = || entry.ways.iter().map(|way| way.place);
        if self.scope.has_numbered_trains() {
            return any(trains.map(|number| {
                let is_there = instance!(train_at, N = number, Places = self.head_list(at()));
                format!("before({} at away) and {is_there}", self.graph(Part::Train(number)))
            }));
        }
        let ways = self.railway.occupants.on(entry.end.section);
        let ways =
            ways.filter(|way| way.stage == Stage::Appeared && at().any(|at| at == way.place));
        let ways = list(ways.map(|way| self.names.occupant(way)));
        instance!(runs_into, T = self.track(entry.end.section), Places = ways)
    }
}
