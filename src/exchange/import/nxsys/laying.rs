//! The track as a network, whose sections are its track circuits.

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Aspect;
use super::diamonds::{self, Spot};
use super::track::{Track, fault, opposite};
use crate::exchange::import::network::{Network, Part, Port, SectionName, Signal, UNKNOWN_LENGTH};
use crate::kernel::source::{Result, Span};
use crate::logic::relays::Plant;
use crate::logic::relays::drawing::{Leg, NodeKind};
use crate::railway::layout::Statement;

/// Gives the aspects that the layout now has as signals.
pub fn lay(plant: &Plant, network: &mut Network) -> Result<Vec<Aspect>> {
    let track = Track::of(&plant.panel, &mut network.notes)?;
    let diamonds = diamonds::find(&track)?;
    let sections = name_sections(&track, &diamonds)?;
    let mut layer = Layer { track: &track, network, sections, ports: FxHashMap::default() };
    (0..track.drawing.nodes.len()).try_for_each(|node| layer.node(node))?;
    layer.segments(&diamonds)?;
    layer.couple(plant);
    let mut aspects = Vec::new();
    for &(signal, leg) in &track.signals {
        let own = Aspect::all_of(plant, signal, &mut layer.network.names);
        layer.place(&own, leg);
        aspects.extend(own);
    }
    Ok(aspects)
}

/// The name of the section of each segment.
fn name_sections(track: &Track, diamonds: &[[Spot; 2]]) -> Result<FxHashMap<Leg, String>> {
    let segments = &track.drawing.segments;
    let mut crossed: FxHashMap<Leg, Vec<Leg>> = FxHashMap::default();
    for [one, other] in diamonds.iter().map(|spots| spots.map(|spot| segments[spot.segment])) {
        if one.circuit == other.circuit {
            crossed.entry(one.ends[0]).or_default().push(other.ends[0]);
            crossed.entry(other.ends[0]).or_default().push(one.ends[0]);
        }
    }
    let (mut sections, mut circuits, mut undetected) =
        (FxHashMap::default(), FxHashSet::default(), 0);
    for (_, segment) in track.segments() {
        if sections.contains_key(&segment.ends[0]) {
            continue;
        }
        let name = match segment.circuit {
            Some(circuit) if circuits.insert(circuit) => format!("T{circuit}"),
            Some(circuit) => {
                let message =
                    format!("track circuit {circuit} is in two pieces, and a section is one");
                return fault(message, &track.drawing.nodes[segment.ends[1].node].span);
            }
            None => {
                undetected += 1;
                format!("undetected{undetected}")
            }
        };
        let mut open = vec![segment.ends[0]];
        while let Some(leg) = open.pop() {
            if sections.insert(leg, name.clone()).is_none() {
                open.extend(track.beyond(leg));
                open.extend(crossed.get(&leg).into_iter().flatten());
                if !track.divides(leg.node) {
                    open.extend(track.legs(leg.node));
                }
            }
        }
    }
    Ok(sections)
}

struct Layer<'a> {
    track: &'a Track<'a>,
    network: &'a mut Network,
    sections: FxHashMap<Leg, String>,
    ports: FxHashMap<Leg, Port>,
}

impl<'a> Layer<'a> {
    fn span(&self, leg: Leg) -> &'a Span {
        &self.track.drawing.nodes[leg.node].span
    }

    fn add(&mut self, part: Part, name: &str, beside: Leg) -> usize {
        let section = SectionName::Exact(self.sections[&beside].clone());
        self.network.add(part, name, section, self.span(beside))
    }

    fn node(&mut self, node: usize) -> Result<()> {
        let legs = self.track.legs(node);
        let Some(&first) = legs.first() else { return Ok(()) };
        let (part, name) = match (self.track.drawing.nodes[node].kind, legs.len()) {
            (NodeKind::Switch(own), _) => (Part::Point, format!("P{}{}", own.lever, own.end)),
            (NodeKind::Joint(id), 1) if self.track.signals.iter().any(|own| own.1 == first) => {
                return self.entrance(id, first);
            }
            (NodeKind::Joint(id), 2) if self.track.divides(node) => (Part::Joint, id.to_string()),
            (_, 1) => (Part::Exit, String::new()),
            _ => (Part::Track, String::new()),
        };
        let added = self.add(part, &name, first);
        for leg in legs {
            self.ports.insert(leg, Port::new(added, if part == Part::Exit { 0 } else { leg.leg }));
        }
        Ok(())
    }

    /// A signal at the very end of the track needs a line for its trains to wait on.
    fn entrance(&mut self, id: u64, leg: Leg) -> Result<()> {
        let (name, span) = (format!("line{id}"), self.span(leg));
        let joint = self.add(Part::Joint, &id.to_string(), leg);
        let line = self.network.add(Part::Open, &name, SectionName::Exact(name.clone()), span);
        self.network.notes.assume(
            "A line outside the station, in front of each signal at the end of the track",
            name,
        );
        self.ports.insert(leg, Port::new(joint, leg.leg));
        self.network.link(
            Port::new(joint, leg.leg).opposite(),
            Port::new(line, 0),
            UNKNOWN_LENGTH,
            span,
        )
    }

    fn segments(&mut self, diamonds: &[[Spot; 2]]) -> Result<()> {
        let segments = &self.track.drawing.segments;
        // A joint names no section, so each segment needs a node of its own that does.
        let plain: FxHashMap<usize, usize> = (self.track.segments())
            .map(|(index, segment)| (index, self.add(Part::Track, "", segment.ends[0])))
            .collect();
        // For each segment, the diamonds on it, each with the port by which its road comes in.
        let mut on_the_way: FxHashMap<usize, Vec<(f64, Port)>> = FxHashMap::default();
        for (spots, number) in diamonds.iter().zip(1..) {
            let (name, legs) =
                (format!("X{number}"), spots.map(|spot| segments[spot.segment].ends[0]));
            let [one, other] = legs.map(|leg| self.sections[&leg].clone());
            let why = "A diamond wherever two tracks cross in the drawing";
            if one == other {
                self.network.notes.assume(why, format!("{name} in {one}"));
                let node = self.add(Part::Diamond, &name, legs[0]);
                for (spot, leg) in spots.iter().zip([0, 2]) {
                    on_the_way
                        .entry(spot.segment)
                        .or_default()
                        .push((spot.along, Port::new(node, leg)));
                }
            } else {
                self.network.notes.assume(why, format!("{name} across {one} and {other}"));
                self.network.split_diamonds.push((name, spots.map(|spot| plain[&spot.segment])));
            }
        }
        for (index, segment) in self.track.segments() {
            let ([first, last], span) = (segment.ends, self.span(segment.ends[1]));
            let own = plain[&index];
            self.network.link(self.ports[&first], Port::new(own, 0), UNKNOWN_LENGTH, span)?;
            let (mut from, mut roads) =
                (Port::new(own, 1), on_the_way.remove(&index).unwrap_or_default());
            roads.sort_by(|one, other| one.0.total_cmp(&other.0));
            for (_, road) in roads {
                self.network.link(from, road, UNKNOWN_LENGTH, span)?;
                from = Port::new(road.node, road.leg + 1);
            }
            self.network.link(from, self.ports[&last], UNKNOWN_LENGTH, span)?;
        }
        Ok(())
    }

    fn couple(&mut self, plant: &Plant) {
        let levers =
            plant.outside.points.iter().map(|own| (own.lever, own.master.unwrap_or(own.lever)));
        let worked_by: FxHashMap<u64, u64> = levers.collect();
        let mut machines: IndexMap<u64, Vec<String>> = IndexMap::new();
        for switch in self.track.drawing.switches.keys() {
            let (lever, name) =
                (worked_by[&switch.lever], format!("P{}{}", switch.lever, switch.end));
            if lever != switch.lever {
                let why = "Points that repeat another lever's control relays, and whose detection no \
                           circuit reads, are coupled to that lever and share its detection";
                self.network.notes.assume(why, format!("{name} with P{lever}"));
            }
            machines.entry(lever).or_default().push(name);
        }
        for (lever, points) in machines {
            let name = format!("P{lever}");
            if points != [name.clone()] {
                self.network.extras.push(Statement::Couple { points, name: Some(name) });
            }
        }
    }

    /// `leg` is the one by which trains leave the signal behind.
    fn place(&mut self, aspects: &[Aspect], leg: Leg) {
        let facing =
            self.ports.get(&opposite(leg)).copied().unwrap_or_else(|| self.ports[&leg].opposite());
        let node = &mut self.network.nodes[facing.node];
        if node.part == Part::Exit && aspects.iter().all(|aspect| aspect.proceed.is_none()) {
            node.part = Part::Buffer;
        }
        for Aspect { name, kind, .. } in aspects {
            node.signals.push(Signal {
                name: name.clone(),
                kind: *kind,
                facing: facing.leg,
                is_entry: false,
            });
        }
    }
}
