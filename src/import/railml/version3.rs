//! railML 3: equipment located on the topology, and the interlocking's view of it.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::line::Rank;
use super::routes3::{ListedRoutes, reference};
use super::topology3::{Spot, Topology};
use super::{note_unread, number, short_name};
use crate::format::xml::Element;
use crate::import::network::{Network, Part};
use crate::source::Result;
use crate::station::layout::SignalKind;

/// The share of a net element within which a buffer stop or an open end is at its end.
const AT_THE_END: f64 = 0.5;

struct Reader<'a, 'n> {
    network: &'n mut Network,
    topology: Topology<'a>,
    /// The interlocking's `signalIL` for each `signalIS` that has one.
    controls: FxHashMap<&'a str, Element<'a>>,
    /// The layout's name for each `signalIS`.
    signals: FxHashMap<&'a str, String>,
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
    let controls = assets.iter().filter(|asset| asset.name() == "signalIL");
    let controls =
        controls.filter_map(|&control| Some((reference(control, "refersTo")?, control))).collect();
    let mut reader = Reader { network, topology, controls, signals: FxHashMap::default() };

    let mut junctions = Vec::new();
    for &thing in things.iter().filter(|thing| matches!(thing.name(), "switchIS" | "crossing")) {
        if !reader.cross_lines(thing)? {
            junctions.push(thing);
        }
    }
    reader.topology.join(&junctions, reader.network)?;
    let mut unread = Vec::new();
    for &thing in &things {
        match thing.name() {
            "switchIS" | "crossing" | "track" => {}
            "signalIS" => reader.signal(thing)?,
            "bufferStop" => reader.close(thing, Part::Buffer)?,
            "border" if matches!(thing.attribute("isOpenEnd"), Some("true" | "1")) => {
                reader.close(thing, Part::Open)?
            }
            "trainDetectionElement" if is_detector(thing) => reader.detector(thing)?,
            "levelCrossingIS" => reader.level_crossing(thing)?,
            _ => unread.push(thing),
        }
    }
    let Reader { network, topology, signals, .. } = reader;
    let routes = ListedRoutes::read(&assets, &signals, &topology.switches, &mut network.notes)?;
    for line in topology.lines.into_values() {
        for (port, side) in line.ends.into_iter().zip(["start", "end"]) {
            if network.beyond(port).is_none() {
                network.close(port, Part::Open);
                let place = format!("the {side} of {}", line.element.required("id")?);
                network.notes.assume("An open end where a track just stops", place);
            }
        }
        line.lay(network, 0.0, 1.0)?;
    }
    network.name_detected_areas(&detected_areas(&assets));
    let rules = [
        "overlap",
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
        let id = only.filter(|_| parts.next().is_none())?.attribute("netElementRef")?;
        Some((id, number(track.child("length")?, "value").ok()?))
    };
    things.iter().filter(|thing| thing.name() == "track").filter_map(length).collect()
}

/// The name of each `tvdSection`, by the ids of what bounds it.
fn detected_areas<'a>(assets: &[Element<'a>]) -> FxHashMap<BTreeSet<&'a str>, String> {
    let area = |section: &Element<'a>| {
        let bounds = section.children().filter(|child| child.name().starts_with("hasDemarcating"));
        let bounds: BTreeSet<_> = bounds.filter_map(|bound| bound.attribute("ref")).collect();
        Some((bounds, short_name(*section).ok()?.to_owned()))
            .filter(|(bounds, _)| !bounds.is_empty())
    };
    assets.iter().rev().filter(|asset| asset.name() == "tvdSection").filter_map(area).collect()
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
    /// The places of a thing that must have one.
    fn spots(&self, thing: Element<'a>) -> Result<Vec<Spot<'a>>> {
        let spots = self.topology.spots(thing)?;
        if spots.is_empty() {
            let fault = format!("this `{}` has no `spotLocation` on the track", thing.name());
            return Err(thing.error(fault).into());
        }
        Ok(spots)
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
        let name = self.network.keep_name(short_name(thing)?);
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
                let name =
                    if part == Part::Buffer { thing.required("id")? } else { short_name(thing)? };
                name.clone_into(&mut self.network.nodes[node].name);
            }
            None => {
                let why = "Buffer stops and open ends where the track goes on or has ended already";
                self.network.notes.leave_out(why, short_name(thing)?);
            }
        }
        Ok(())
    }

    fn detector(&mut self, thing: Element<'a>) -> Result<()> {
        let (spot, id) = (self.spots(thing)?[0], thing.required("id")?);
        self.topology.lines[spot.line].put_spot(
            self.network,
            Part::Joint,
            id,
            thing,
            spot.position,
        );
        Ok(())
    }

    fn level_crossing(&mut self, thing: Element<'a>) -> Result<()> {
        let protection = thing.child("protection").and_then(|p| p.attribute("hasActiveProtection"));
        if matches!(protection, Some("false" | "0")) {
            self.network
                .notes
                .leave_out("Level crossings that have no active protection", short_name(thing)?);
            return Ok(());
        }
        for spot in self.spots(thing)? {
            let name = self.network.keep_name(short_name(thing)?);
            let line = &mut self.topology.lines[spot.line];
            line.put_spot(self.network, Part::LevelCrossing, &name, thing, spot.position);
        }
        Ok(())
    }

    fn signal(&mut self, thing: Element<'a>) -> Result<()> {
        let (id, given) = (thing.required("id")?, short_name(thing)?);
        let Some(kind) = self.signal_kind(thing, id) else {
            self.network.notes.leave_out("Distant signals and boards, which stop no train", given);
            return Ok(());
        };
        let spot = self.spots(thing)?[0];
        let directions: &[bool] = match spot.direction {
            Some("normal") => &[true],
            Some("reverse") => &[false],
            Some("both") => &[true, false],
            _ => {
                let fault = "a signal needs an `applicationDirection`: normal, reverse or both";
                return Err(thing.error(fault).into());
            }
        };
        for &is_forward in directions {
            let name = self.network.keep_name(given);
            self.signals.entry(id).or_insert_with(|| name.clone());
            let line = &mut self.topology.lines[spot.line];
            line.put_signal(self.network, thing, (name, kind), spot.position, is_forward);
        }
        Ok(())
    }

    /// `None` for what stops no train.
    fn signal_kind(&self, thing: Element, id: &str) -> Option<SignalKind> {
        let control = self.controls.get(id);
        let mut roles = thing
            .children()
            .map(Element::name)
            .filter(|name| name.starts_with("is") && *name != "isValid")
            .peekable();
        let has_role = roles.peek().is_some();
        let is_board =
            has_role && !roles.any(|role| matches!(role, "isTrainMovementSignal" | "isEtcsSignal"));
        let stated = thing.child("isTrainMovementSignal").and_then(|role| role.attribute("type"));
        match control.and_then(|control| control.attribute("function")).or(stated) {
            Some("distant" | "repeater") => None,
            Some("shunting") => Some(SignalKind::Shunt),
            Some("entry" | "home") => Some(SignalKind::Home),
            Some("exit") => Some(SignalKind::Starter),
            None if is_board && control.is_none() => None,
            _ => Some(SignalKind::Main),
        }
    }
}
