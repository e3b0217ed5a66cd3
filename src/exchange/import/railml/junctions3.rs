//! Points, diamonds and slips, told by the shape that railML 3's relations make.

use rustc_hash::{FxHashMap, FxHashSet};

use super::NORMAL_UNSTATED;
use super::naming::{Label, Naming};
use super::topology3::{End, Spot, Topology};
use crate::exchange::import::network::{Network, Part, Port};
use crate::input::xml::Element;
use crate::kernel::source::{Error, Result};
use crate::railway::layout::Position;

impl<'a> Topology<'a> {
    /// Joins the lines by plain joints, points, diamonds and slips. `things` are the file's
    /// switches and crossings.
    pub fn join(
        &mut self,
        things: &[Element<'a>],
        naming: &Naming<'a>,
        network: &mut Network,
    ) -> Result<()> {
        let mut touching: FxHashMap<End, Vec<End>> = FxHashMap::default();
        let mut roads: FxHashMap<End, Vec<End>> = FxHashMap::default();
        let relate = |map: &mut FxHashMap<End, Vec<End>>, [a, b]: [End; 2]| {
            for (from, to) in [(a, b), (b, a)] {
                let known = map.entry(from).or_default();
                // More than this is refused below in any case.
                if !known.contains(&to) && known.len() < 8 {
                    known.push(to);
                }
            }
        };
        for relation in self.relations.values() {
            relate(&mut touching, relation.ends);
            if relation.is_navigable {
                relate(&mut roads, relation.ends);
            }
        }
        let mut things_at: FxHashMap<End, Vec<Element>> = FxHashMap::default();
        for &thing in things {
            let ends = self.ends_of(thing)?;
            if ends.is_empty() {
                // A parent may only gather its parts.
                let id = thing.attribute("id");
                if id.is_some() && things.iter().any(|part| part.attribute("belongsToParent") == id)
                {
                    continue;
                }
                return Err(no_junction(thing));
            }
            ends.windows(2).for_each(|pair| relate(&mut touching, [pair[0], pair[1]]));
            things_at.entry(ends[0]).or_default().push(thing);
        }
        let mut seen = FxHashSet::default();
        let firsts: Vec<_> = self.relations.values().map(|r| (r.ends[0], r.element)).collect();
        for (first, relation) in firsts {
            let (mut ends, mut open) = (Vec::new(), vec![first]);
            while let Some(end) = open.pop() {
                if seen.insert(end) {
                    ends.push(end);
                    open.extend(&touching[&end]);
                }
            }
            ends.sort_unstable();
            let things = ends.iter().filter_map(|end| things_at.remove(end)).flatten().collect();
            ends.retain(|end| roads.contains_key(end));
            self.build(&Junction { ends, roads: &roads, things, relation, naming }, network)?;
        }
        match things_at.into_iter().min_by_key(|&(end, _)| end) {
            Some((_, things)) => Err(no_junction(things[0])),
            None => Ok(()),
        }
    }

    /// The ends of net elements that a switch or crossing touches.
    fn ends_of(&self, thing: Element<'a>) -> Result<Vec<End>> {
        let mut ends = Vec::new();
        for kind in ["leftBranch", "rightBranch", "straightBranch", "turningBranch"] {
            ends.extend(self.branches(thing, kind)?.into_iter().flatten());
        }
        if ends.is_empty() {
            ends.extend(self.spots(thing)?.into_iter().filter_map(Spot::end));
        }
        Ok(ends)
    }

    fn build(&mut self, junction: &Junction<'a, '_>, network: &mut Network) -> Result<()> {
        let Junction { ends, roads, relation, .. } = junction;
        let with = |count| ends.iter().copied().filter(move |end| roads[end].len() == count);
        let (part, legs) = match (ends.len(), with(1).count(), with(2).count()) {
            (0 | 2, _, 0) if !junction.things.is_empty() => {
                return Err(no_junction(junction.things[0]));
            }
            (0, ..) => return Ok(()),
            (2, 2, 0) => {
                return network.link(self.port(ends[0]), self.port(ends[1]), 0.0, &relation.span());
            }
            (3, 2, 1) => {
                let stem = with(2).next().expect("counted");
                (Part::Point, vec![stem, roads[&stem][0], roads[&stem][1]])
            }
            (4, 4, 0) => (Part::Diamond, junction.roads_from(ends[0], roads[&ends[0]][0])),
            (4, 2, 2) => {
                // The curve joins the two ends that have a choice.
                let curve: Vec<End> = with(2).collect();
                let straight = |end: End| roads[&end].iter().copied().find(|e| !curve.contains(e));
                let (Some(one), Some(other)) = (straight(curve[0]), straight(curve[1])) else {
                    return Err(junction.unknown_shape());
                };
                (Part::SingleSlip, vec![curve[0], one, other, curve[1]])
            }
            (4, 0, 4) => (Part::DoubleSlip, self.double_slip(junction, network)?),
            _ => return Err(junction.unknown_shape()),
        };
        self.add_piece(junction, part, legs, network)
    }

    fn double_slip(&self, junction: &Junction, network: &mut Network) -> Result<Vec<End>> {
        for &thing in &junction.things {
            if let Some(&[from, to]) = self.branches(thing, "straightBranch")?.first()
                && junction.roads.get(&from).is_some_and(|ends| ends.contains(&to))
            {
                return Ok(junction.roads_from(from, to));
            }
        }
        let why = "Which roads of a double slip are normal, where it names no straight branch";
        network.notes.assume(why, Label::of(junction.main_thing()).short());
        Ok(junction.roads_from(junction.ends[0], junction.roads[&junction.ends[0]][0]))
    }

    fn add_piece(
        &mut self,
        junction: &Junction<'a, '_>,
        part: Part,
        mut legs: Vec<End>,
        network: &mut Network,
    ) -> Result<()> {
        let thing = junction.main_thing();
        let name = junction.naming.keep(Label::of(thing), &mut network.names, &mut network.notes);
        if junction.things.is_empty() {
            network.notes.assume(
                "A point, diamond or slip where the relations show one and the file names none",
                &name,
            );
        }
        if part == Part::Point {
            let stated = left_position(thing);
            let left = stated.unwrap_or(Position::Reverse);
            let has_sides = self.order_branches(thing, left, &mut legs)?;
            if has_sides {
                self.switches.insert(thing.required("id")?, (name.clone(), left));
            }
            if !has_sides || stated.is_none() {
                network.notes.assume(NORMAL_UNSTATED, &name);
            }
        }
        let node = self.lines[legs[0].0].node(network, part, &name, thing);
        for (leg, end) in legs.into_iter().enumerate() {
            network.link(Port::new(node, leg), self.port(end), 0.0, &thing.span())?;
        }
        Ok(())
    }

    /// Puts the normal branch before the reverse one. Says whether the switch names either.
    fn order_branches(&self, switch: Element, left: Position, legs: &mut [End]) -> Result<bool> {
        for (kind, position) in [("leftBranch", left), ("rightBranch", left.other())] {
            let ends = self.branches(switch, kind)?.concat();
            if let Some(leg) = (1..=2).find(|&leg| ends.contains(&legs[leg])) {
                legs.swap(leg, if position == Position::Normal { 1 } else { 2 });
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// The position in which a switch leads left. Normal is its default course, else the one that
/// continues.
fn left_position(switch: Element) -> Option<Position> {
    let side = |name| switch.attribute(name).filter(|side| matches!(*side, "left" | "right"));
    match (side("defaultCourse").or(side("continueCourse")), switch.attribute("branchCourse")) {
        (Some("left"), _) | (None, Some("right")) => Some(Position::Normal),
        (Some("right"), _) | (None, Some("left")) => Some(Position::Reverse),
        _ => None,
    }
}

/// Ends of net elements that lie at one place.
struct Junction<'a, 'r> {
    ends: Vec<End>,
    /// For each end, those to which a train can pass.
    roads: &'r FxHashMap<End, Vec<End>>,
    things: Vec<Element<'a>>,
    relation: Element<'a>,
    naming: &'r Naming<'a>,
}

impl<'a> Junction<'a, '_> {
    /// What gives the junction its name: the whole slip rather than a part of it.
    fn main_thing(&self) -> Element<'a> {
        let is_part = |thing: &Element| {
            thing.attribute("type") == Some("switchCrossingPart")
                || thing.attribute("belongsToParent").is_some()
        };
        self.things.iter().copied().min_by_key(is_part).unwrap_or(self.relation)
    }

    /// The four ends as two roads, the second beginning on the same side as `from`.
    fn roads_from(&self, from: End, to: End) -> Vec<End> {
        let mut others: Vec<End> =
            self.ends.iter().copied().filter(|&e| e != from && e != to).collect();
        others.sort_by_key(|end| self.roads[&from].contains(end));
        [vec![from, to], others].concat()
    }

    fn unknown_shape(&self) -> Error {
        let fault = format!(
            "{} net elements meet here in a shape that is no point, diamond or slip",
            self.ends.len()
        );
        let help = "give a three-way switch as two switches with a short net element between";
        self.main_thing().error(fault).help(help).into()
    }
}

fn no_junction(thing: Element) -> Error {
    thing
        .error(format!("the relations show no junction where this `{}` stands", thing.name()))
        .into()
}
