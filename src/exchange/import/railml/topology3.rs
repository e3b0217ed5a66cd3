//! railML 3's topology: net elements, their relations, and places on them.

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::line::Line;
use super::naming::{Label, Naming};
use super::number;
use crate::exchange::import::network::{Network, Port};
use crate::input::xml::Element;
use crate::kernel::source::Result;
use crate::railway::layout::Position;

/// Metres within which two locations of one thing are the same.
const SAME_SPOT: f64 = 2.0;

/// A net element's number, and 0 for its start or 1 for its end.
pub(super) type End = (usize, usize);

pub(super) struct Relation<'a> {
    pub ends: [End; 2],
    pub is_navigable: bool,
    pub element: Element<'a>,
}

pub(super) struct Topology<'a> {
    pub lines: IndexMap<&'a str, Line<'a>>,
    pub relations: IndexMap<&'a str, Relation<'a>>,
    /// Elements that only group others, on a coarser level.
    groups: FxHashSet<&'a str>,
    /// For each ordinary switch, by id: its name in the layout and the position that leads left.
    pub switches: FxHashMap<&'a str, (String, Position)>,
}

/// Where a thing stands.
#[derive(Clone, Copy, PartialEq)]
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
        let naming = Naming::among(listed("netElements").map(Label::of), &mut Default::default());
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
            let name = naming.unique(Label::of(element)).unwrap_or(id);
            let line = Line::new(network, element, name, length.filter(|&length| length > 0.0));
            if lines.insert(id, line).is_some() {
                return Err(element.error(format!("two net elements have the id `{id}`")).into());
            }
        }
        let mut read =
            Self { lines, groups, relations: IndexMap::new(), switches: FxHashMap::default() };
        for element in listed("netRelations") {
            if !element.attribute("id").is_some_and(|id| coarse.contains(id)) {
                read.add_relation(element, network)?;
            }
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
        let line = |child: &str| {
            let missing = || element.error(format!("this relation has no `{child}`"));
            self.line(element.child(child).ok_or_else(missing)?, "ref")
        };
        // A relation above the micro level need not say more.
        let (Some(a), Some(b)) = (line("elementA")?, line("elementB")?) else { return Ok(()) };
        let end = |line, attribute: &str| -> Result<End> {
            let spot = Spot { line, position: number(element, attribute)?, direction: None };
            Ok(spot.end().ok_or_else(|| element.error(format!("`{attribute}` must be 0 or 1")))?)
        };
        let (a, b) = (end(a, "positionOnA")?, end(b, "positionOnB")?);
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
                position_by_measure(location, &self.lines[line])?
            };
            spots.push(Spot {
                line,
                position,
                direction: location.attribute("applicationDirection"),
            });
        }
        Ok(spots)
    }

    /// Each place once. A thing may be located in several systems, or on both of two net elements
    /// where they join.
    pub fn distinct(&self, mut spots: Vec<Spot<'a>>) -> Vec<Spot<'a>> {
        spots.sort_by_key(|spot| spot.direction.is_none());
        let mut distinct: Vec<Spot> = Vec::new();
        for spot in spots {
            if !distinct.iter().any(|&first| self.repeats(first, spot)) {
                distinct.push(spot);
            }
        }
        distinct
    }

    fn repeats(&self, first: Spot, second: Spot) -> bool {
        let agrees = |is_turned: bool| match (first.direction, second.direction) {
            (Some("both"), _) | (_, None) => true,
            (one, other) => (one != other) == is_turned,
        };
        if first.line == second.line {
            let apart = (first.position - second.position).abs();
            return (apart == 0.0 || apart * self.lines[first.line].scale <= SAME_SPOT)
                && agrees(false);
        }
        let Some((one, other)) = first.end().zip(second.end()) else { return false };
        let joins = |relation: &Relation| {
            relation.is_navigable && [[one, other], [other, one]].contains(&relation.ends)
        };
        self.relations.values().any(joins) && agrees(one.1 == other.1)
    }

    /// The relations that a switch or crossing names in its children of this kind.
    pub fn branches(&self, thing: Element, kind: &str) -> Result<Vec<[End; 2]>> {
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
}

/// The net elements and relations that only the meso and macro levels use.
fn coarse_elements<'a>(topology: Element<'a>) -> FxHashSet<&'a str> {
    let on_level = |is_micro: bool| -> FxHashSet<&str> {
        let levels = topology.descendants().filter(|element| {
            element.name() == "level"
                && (element
                    .attribute("descriptionLevel")
                    .is_some_and(|l| l.eq_ignore_ascii_case("micro")))
                    == is_micro
        });
        levels
            .flat_map(Element::children)
            .filter_map(|resource| resource.attribute("ref"))
            .collect()
    };
    &on_level(false) - &on_level(true)
}

/// The intrinsic position of a location that gives only metres or a mileage.
fn position_by_measure(location: Element, line: &Line) -> Result<f64> {
    if line.scale.is_finite()
        && let Ok(metres) = number(location, "pos")
    {
        return Ok(metres / line.scale);
    }
    let by_mileage = |coordinate: Element| {
        let system = coordinate.attribute("positioningSystemRef");
        let mut marks = line.element.descendants().filter_map(|mark| {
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
