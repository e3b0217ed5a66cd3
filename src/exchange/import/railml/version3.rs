//! railML 3: equipment located on the topology, and the interlocking's view of it.

use rustc_hash::FxHashMap;

use super::line::Rank;
use super::naming::{Label, Naming};
use super::routes::{self, ListedRoutes, SignalNames};
use super::service::Service;
use super::signals3::stop_signals;
use super::topology3::{Spot, Topology};
use super::{circuits, is_set, note_unread, number};
use crate::exchange::import::network::{Network, Part};
use crate::input::xml::Element;
use crate::kernel::source::Result;

/// The share of a net element within which a buffer stop or an open end is at its end.
const AT_THE_END: f64 = 0.5;

struct Reader<'a, 'n> {
    network: &'n mut Network,
    topology: Topology<'a>,
    naming: Naming<'a>,
}

pub(super) fn read<'a>(
    root: Element<'a>,
    infrastructure: Element<'a>,
    topology: Element<'a>,
    network: &mut Network,
) -> Result<ListedRoutes> {
    let lists =
        infrastructure.children_named("functionalInfrastructure").flat_map(Element::children);
    let things: Vec<Element> = lists.flat_map(Element::children).collect();
    let assets: Vec<Element> =
        root.children_named("interlocking").flat_map(Element::descendants).collect();
    let topology = Topology::read(topology, &track_lengths(&things), network)?;
    let service = Service::read(infrastructure);
    let named = |kinds: &[&str], among: &[Element<'a>]| -> Vec<Element<'a>> {
        among.iter().copied().filter(|element| kinds.contains(&element.name())).collect()
    };
    let signals = named(&["signalIS"], &things);
    let signals = stop_signals(&signals, &assets, &topology, &service, &mut network.notes)?;
    let pieces = named(&["switchIS", "crossing", "levelCrossingIS"], &things);
    let areas = named(&["tvdSection"], &assets);
    let labels = pieces.iter().chain(&areas).map(|&element| Label::of(element));
    let naming = Naming::among(labels.chain(signals.iter().map(|s| s.label)), &mut network.names);
    let mut reader = Reader { network, topology, naming };

    let mut junctions = Vec::new();
    for &thing in things.iter().filter(|thing| matches!(thing.name(), "switchIS" | "crossing")) {
        if !reader.cross_lines(thing)? {
            junctions.push(thing);
        }
    }
    reader.topology.join(&junctions, &reader.naming, reader.network)?;
    let mut signal_names = SignalNames::default();
    for signal in &signals {
        signal.put(&mut reader.topology, &reader.naming, &mut signal_names, reader.network)?;
    }
    let mut unread = Vec::new();
    for &thing in &things {
        match thing.name() {
            "signalIS" => continue,
            "switchIS" | "crossing" | "track" => {}
            "bufferStop" => reader.close(thing, Part::Buffer)?,
            "border" if is_set(thing, "isOpenEnd") => reader.close(thing, Part::Open)?,
            "trainDetectionElement" if is_detector(thing) && service.is_gone(thing) => {
                service.leave_out(thing, &mut reader.network.notes);
                continue;
            }
            "trainDetectionElement" if is_detector(thing) => reader.detector(thing)?,
            "levelCrossingIS" => reader.level_crossing(thing)?,
            _ => {
                unread.push(thing);
                continue;
            }
        }
        service.take(thing, &mut reader.network.notes);
    }
    let Reader { network, topology, naming } = reader;
    let routes =
        routes::of_version3(&assets, &signal_names, &topology.switches, &mut network.notes);
    for line in topology.lines.into_values() {
        service.take(line.element, &mut network.notes);
        for (port, side) in line.ends.into_iter().zip(["start", "end"]) {
            if network.beyond(port).is_none() {
                network.close(port, Part::Open);
                let place = format!("the {side} of {}", line.element.required("id")?);
                network.notes.assume("An open end where a track just stops", place);
            }
        }
        line.lay(network, 0.0, 1.0)?;
    }
    network.find_circuits(&circuits(&areas, &naming)?);
    let rules = [
        "overlap",
        "combinedRoute",
        "conflictingRoute",
        "routeRelation",
        "routeReleaseGroupAhead",
        "routeReleaseGroupRear",
        "relatedMovableElement",
    ];
    unread.extend(assets.iter().filter(|asset| rules.contains(&asset.name())));
    note_unread(network, unread.into_iter());
    Ok(routes)
}

/// Lengths that stand on a `track` which is one whole net element.
fn track_lengths<'a>(things: &[Element<'a>]) -> FxHashMap<&'a str, f64> {
    let length = |track: &Element<'a>| {
        let mut parts = track.child("linearLocation")?.children_named("associatedNetElement");
        let only =
            parts.next().filter(|part| part.attributes().all(|(name, _)| !name.ends_with("Begin")));
        if parts.next().is_some() {
            return None;
        }
        let id = only?.attribute("netElementRef")?;
        Some((id, number(track.child("length")?, "value").ok()?))
    };
    things.iter().filter(|thing| thing.name() == "track").filter_map(length).collect()
}

/// Clearance points only mark a place, and a track circuit is a stretch, not a border.
fn is_detector(thing: Element) -> bool {
    let kind = thing.attribute("type").unwrap_or_default();
    thing.child("spotLocation").is_some()
        && !matches!(
            kind,
            "clearancePoint" | "virtualClearancePoint" | "trackCircuit" | "axleCountingCircuit"
        )
}

impl<'a> Reader<'a, '_> {
    fn name(&mut self, thing: Element<'a>) -> String {
        self.naming.keep(Label::of(thing), &mut self.network.names, &mut self.network.notes)
    }

    /// The places of a thing that must have one.
    fn spots(&self, thing: Element<'a>) -> Result<Vec<Spot<'a>>> {
        let spots = self.topology.spots(thing)?;
        if spots.is_empty() {
            let fault = format!("this `{}` has no `spotLocation` on the track", thing.name());
            return Err(thing.error(fault).into());
        }
        Ok(self.topology.distinct(spots))
    }

    /// Places a diamond that lies in the middle of two net elements. Says whether it is one.
    fn cross_lines(&mut self, thing: Element<'a>) -> Result<bool> {
        if thing.name() != "crossing" || thing.child("straightBranch").is_some() {
            return Ok(false);
        }
        let [one, other] = self.topology.spots(thing)?[..] else { return Ok(false) };
        if one.end().is_some() && other.end().is_some() {
            return Ok(false);
        }
        let name = self.name(thing);
        let node = self.topology.lines[one.line].node(self.network, Part::Diamond, &name, thing);
        for (spot, legs) in [(one, [0, 1]), (other, [2, 3])] {
            self.topology.lines[spot.line].put(spot.position, Rank::Diverging, node, legs);
        }
        Ok(true)
    }

    /// Ends the line at the nearer of its ends, or at the other if only that one is free.
    fn close(&mut self, thing: Element<'a>, part: Part) -> Result<()> {
        let spot = self.spots(thing)?[0];
        let nearer = usize::from(spot.position > AT_THE_END);
        let ends = [nearer, 1 - nearer].map(|end| self.topology.port((spot.line, end)));
        let candidates = if spot.end().is_some() { &ends[..1] } else { &ends[..] };
        match candidates.iter().find(|&&port| self.network.beyond(port).is_none()) {
            Some(&port) => {
                let node = self.network.close(port, part);
                Label::of(thing).short().clone_into(&mut self.network.nodes[node].name);
                self.network.mark(node, thing.attribute("id"));
            }
            None => {
                let why = "Buffer stops and open ends where the track goes on or has ended already";
                self.network.notes.leave_out(why, Label::of(thing).short());
            }
        }
        Ok(())
    }

    fn detector(&mut self, thing: Element<'a>) -> Result<()> {
        let id = thing.required("id")?;
        for Spot { line, position, .. } in self.spots(thing)? {
            self.topology.lines[line].put_spot(self.network, Part::Joint, id, thing, position);
        }
        Ok(())
    }

    fn level_crossing(&mut self, thing: Element<'a>) -> Result<()> {
        let protection = thing.child("protection").and_then(|p| p.attribute("hasActiveProtection"));
        if matches!(protection, Some("false" | "0")) {
            self.network.notes.leave_out(
                "Level crossings that have no active protection",
                Label::of(thing).short(),
            );
            return Ok(());
        }
        for spot in self.spots(thing)? {
            let name = self.name(thing);
            let line = &mut self.topology.lines[spot.line];
            line.put_spot(self.network, Part::LevelCrossing, &name, thing, spot.position);
        }
        Ok(())
    }
}
