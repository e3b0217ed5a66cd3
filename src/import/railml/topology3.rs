//! railML 3's topology: net elements, and the junctions that their relations make.

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::line::Line;
use super::{number, short_name};
use crate::format::xml::Element;
use crate::import::network::{Network, Part, Port};
use crate::source::Result;
use crate::station::layout::Position;

/// A net element's number, and 0 for its start or 1 for its end.
pub(super) type End = (usize, usize);

struct Relation<'a> {
    ends: [End; 2],
    is_navigable: bool,
    element: Element<'a>,
}

pub(super) struct Topology<'a> {
    pub lines: IndexMap<&'a str, Line<'a>>,
    relations: IndexMap<&'a str, Relation<'a>>,
    /// Elements that only group others, on a coarser level.
    groups: FxHashSet<&'a str>,
    /// For each ordinary switch, by id: its name in the layout and the position that leads left.
    pub switches: FxHashMap<&'a str, (String, Position)>,
}

/// Where a thing stands.
#[derive(Clone, Copy)]
pub(super) struct Spot<'a> {
    pub line: usize,
    /// From 0 at the line's start to 1 at its end.
    pub position: f64,
    pub direction: Option<&'a str>,
}

impl Spot<'_> {
    pub fn end(self) -> Option<End> {
        (self.position == 0.0 || self.position == 1.0)
            .then_some((self.line, self.position as usize))
    }
}

impl<'a> Topology<'a> {
    pub fn read(
        topology: Element<'a>,
        lengths: &FxHashMap<&str, f64>,
        network: &mut Network,
    ) -> Result<Self> {
        let listed = |list| topology.children_named(list).flat_map(Element::children);
        let coarse = coarse_elements(topology);
        let (mut lines, mut groups) = (IndexMap::new(), FxHashSet::default());
        for element in listed("netElements") {
            let id = element.required("id")?;
            if coarse.contains(id)
                || element.children().any(|c| c.name().starts_with("elementCollection"))
            {
                groups.insert(id);
                continue;
            }
            let length = number(element, "length").ok().or(lengths.get(id).copied());
            let line = Line::new(network, element, id, length.filter(|&length| length > 0.0));
            if lines.insert(id, line).is_some() {
                return Err(element.error(format!("two net elements have the id `{id}`")).into());
            }
        }
        let mut read =
            Self { lines, groups, relations: IndexMap::new(), switches: FxHashMap::default() };
        for element in listed("netRelations") {
            read.add_relation(element, network)?;
        }
        Ok(read)
    }

    /// The line that an element refers to, or `None` for a group.
    fn line(&self, element: Element, attribute: &str) -> Result<Option<usize>> {
        let id = element.required(attribute)?;
        match self.lines.get_index_of(id) {
            None if !self.groups.contains(id) => {
                let fault = element.error(format!("there is no net element `{id}`"));
                Err(fault.suggest(id, self.lines.keys().copied()).into())
            }
            line => Ok(line),
        }
    }

    fn add_relation(&mut self, element: Element<'a>, network: &mut Network) -> Result<()> {
        let end = |child: &str, position: &str| -> Result<Option<End>> {
            let missing = || element.error(format!("this relation has no `{child}`"));
            let line = self.line(element.child(child).ok_or_else(missing)?, "ref")?;
            let spot = Spot {
                line: line.unwrap_or(0),
                position: number(element, position)?,
                direction: None,
            };
            let end =
                spot.end().ok_or_else(|| element.error(format!("`{position}` must be 0 or 1")))?;
            Ok(line.map(|_| end))
        };
        let (Some(a), Some(b)) = (end("elementA", "positionOnA")?, end("elementB", "positionOnB")?)
        else {
            return Ok(());
        };
        let id = element.required("id")?;
        let is_navigable = match element.required("navigability")?.to_lowercase().as_str() {
            "none" => false,
            "both" => true,
            "ab" | "ba" => {
                network.notes.assume("Trains may pass both ways where a relation is one-way", id);
                true
            }
            _ => return Err(element.error("`navigability` must be Both, AB, BA or None").into()),
        };
        match self.relations.insert(id, Relation { ends: [a, b], is_navigable, element }) {
            None => Ok(()),
            Some(_) => Err(element.error(format!("two relations have the id `{id}`")).into()),
        }
    }

    /// Every place on the finest level at which a thing stands.
    pub fn spots(&self, thing: Element<'a>) -> Result<Vec<Spot<'a>>> {
        let mut spots = Vec::new();
        for location in thing.children_named("spotLocation") {
            let Some(line) = self.line(location, "netElementRef")? else { continue };
            let position = if location.attribute("intrinsicCoord").is_some() {
                number(location, "intrinsicCoord")?
            } else {
                position_by_measure(location, self.lines[line].element)?
            };
            spots.push(Spot {
                line,
                position,
                direction: location.attribute("applicationDirection"),
            });
        }
        Ok(spots)
    }

    /// The relations that a switch or crossing names in its children of this kind.
    fn branches(&self, thing: Element, kind: &str) -> Result<Vec<[End; 2]>> {
        let ends = |branch: Element| {
            let id = branch.required("netRelationRef")?;
            let unknown = || branch.error(format!("there is no relation `{id}`"));
            Ok(self.relations.get(id).ok_or_else(unknown)?.ends)
        };
        thing.children_named(kind).map(ends).collect()
    }

    pub fn port(&self, (line, end): End) -> Port {
        self.lines[line].ends[end]
    }

    /// Joins the lines by plain joints, points, diamonds and slips. `things` are the file's
    /// switches and crossings.
    pub fn join(&mut self, things: &[Element<'a>], network: &mut Network) -> Result<()> {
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
            self.build(&Junction { ends, roads: &roads, things, relation }, network)?;
        }
        match things_at.into_iter().min_by_key(|&(end, _)| end) {
            Some((_, things)) => Err(no_junction(things[0])),
            None => Ok(()),
        }
    }

    /// The ends of net elements that a switch or crossing touches. There is at least one.
    fn ends_of(&self, thing: Element<'a>) -> Result<Vec<End>> {
        let mut ends = Vec::new();
        for kind in ["leftBranch", "rightBranch", "straightBranch", "turningBranch"] {
            ends.extend(self.branches(thing, kind)?.into_iter().flatten());
        }
        if ends.is_empty() {
            ends.extend(self.spots(thing)?.into_iter().filter_map(Spot::end));
        }
        if ends.is_empty() { Err(no_junction(thing)) } else { Ok(ends) }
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
        network.notes.assume(why, short_name(junction.main_thing())?);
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
        let name = network.keep_name(short_name(thing)?);
        if junction.things.is_empty() {
            network.notes.assume(
                "A point, diamond or slip where the relations show one and the file names none",
                &name,
            );
        }
        if part == Part::Point {
            let (normal, other) =
                match (thing.attribute("continueCourse"), thing.attribute("branchCourse")) {
                    (Some("left"), _) | (None, Some("right")) => ("leftBranch", "rightBranch"),
                    (Some("right"), _) | (None, Some("left")) => ("rightBranch", "leftBranch"),
                    _ => {
                        network.notes.assume(
                            "Which branch is normal, where a switch gives no course",
                            &name,
                        );
                        ("rightBranch", "leftBranch")
                    }
                };
            let holds = |kind, end| {
                Ok::<_, crate::source::Error>(
                    self.branches(thing, kind)?.iter().any(|ends| ends.contains(&end)),
                )
            };
            let (first, second) = (legs[1], legs[2]);
            let is_swapped = holds(normal, second)? || holds(other, first)?;
            if is_swapped || holds(normal, first)? || holds(other, second)? {
                let left =
                    if normal == "leftBranch" { Position::Normal } else { Position::Reverse };
                self.switches.insert(thing.required("id")?, (name.clone(), left));
            } else if thing
                .attribute("continueCourse")
                .or(thing.attribute("branchCourse"))
                .is_some()
            {
                network
                    .notes
                    .assume("Which branch is normal, where a switch gives no course", &name);
            }
            if is_swapped {
                legs.swap(1, 2);
            }
        }
        let node = self.lines[legs[0].0].node(network, part, &name, thing);
        for (leg, end) in legs.into_iter().enumerate() {
            network.link(Port::new(node, leg), self.port(end), 0.0, &thing.span())?;
        }
        Ok(())
    }
}

/// Ends of net elements that lie at one place.
struct Junction<'a, 'r> {
    ends: Vec<End>,
    /// For each end, those to which a train can pass.
    roads: &'r FxHashMap<End, Vec<End>>,
    things: Vec<Element<'a>>,
    relation: Element<'a>,
}

impl<'a> Junction<'a, '_> {
    /// What gives the junction its name: the whole slip rather than a part of it.
    fn main_thing(&self) -> Element<'a> {
        let is_part = |thing: &Element| thing.attribute("type") == Some("switchCrossingPart");
        self.things.iter().copied().min_by_key(is_part).unwrap_or(self.relation)
    }

    /// The four ends as two roads, the second beginning on the same side as `from`.
    fn roads_from(&self, from: End, to: End) -> Vec<End> {
        let mut others: Vec<End> =
            self.ends.iter().copied().filter(|&e| e != from && e != to).collect();
        others.sort_by_key(|end| self.roads[&from].contains(end));
        [vec![from, to], others].concat()
    }

    fn unknown_shape(&self) -> crate::source::Error {
        let fault = format!(
            "{} net elements meet here in a shape that is no point, diamond or slip",
            self.ends.len()
        );
        let help = "give a three-way switch as two switches with a short net element between";
        self.main_thing().error(fault).help(help).into()
    }
}

fn no_junction(thing: Element) -> crate::source::Error {
    thing
        .error(format!("the relations show no junction where this `{}` stands", thing.name()))
        .into()
}

/// The net elements that only the meso and macro levels use.
fn coarse_elements<'a>(topology: Element<'a>) -> FxHashSet<&'a str> {
    let on_level = |is_micro: bool| -> FxHashSet<&str> {
        let levels = topology.descendants().filter(|element| {
            element.name() == "level"
                && (element.attribute("descriptionLevel") == Some("Micro")) == is_micro
        });
        levels
            .flat_map(Element::children)
            .filter_map(|resource| resource.attribute("ref"))
            .collect()
    };
    &on_level(false) - &on_level(true)
}

/// The intrinsic position of a location that gives only metres or a mileage.
fn position_by_measure(location: Element, line: Element) -> Result<f64> {
    if let (Ok(metres), Ok(length)) = (number(location, "pos"), number(line, "length")) {
        return Ok(metres / length);
    }
    let by_mileage = |coordinate: Element| {
        let system = coordinate.attribute("positioningSystemRef");
        let mut marks = line.descendants().filter_map(|mark| {
            let mut mileages = mark.children_named("linearCoordinate");
            let mileage = mileages.find(|m| m.attribute("positioningSystemRef") == system)?;
            Some((number(mark, "intrinsicCoord").ok()?, number(mileage, "measure").ok()?))
        });
        let (first, last) = (marks.next()?, marks.last()?);
        let share = (number(coordinate, "measure").ok()? - first.1) / (last.1 - first.1);
        Some(first.0 + share * (last.0 - first.0)).filter(|position| position.is_finite())
    };
    let fault =
        || location.error("this location has no `intrinsicCoord`, and nothing to work it out from");
    Ok(location.children_named("linearCoordinate").find_map(by_mileage).ok_or_else(fault)?)
}
