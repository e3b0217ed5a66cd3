//! What railML 2's words for the positions of a switch mean.

use crate::input::xml::Element;
use crate::railway::layout::Position;

/// A switch or crossing of the file, as the layout has it.
pub(super) enum Switch<'a> {
    /// For each `connection`: its point, and the position that leads onto it.
    Points {
        element: Element<'a>,
        branches: Vec<(String, Position)>,
    },
    Slip(String),
    Diamond,
}

impl Switch<'_> {
    pub fn points(&self) -> Vec<String> {
        match self {
            Self::Points { branches, .. } => branches.iter().map(|b| b.0.clone()).collect(),
            Self::Slip(name) => vec![name.clone()],
            Self::Diamond => Vec::new(),
        }
    }

    /// The positions that a route's `straight`, `left` or `right` asks for, if the file tells.
    pub fn settings(&self, course: &str) -> Option<Vec<(String, Position)>> {
        match self {
            Self::Points { element, branches } => Some(match leg(*element, course)? {
                Leg::Branch(index) => vec![branches[index].clone()],
                Leg::Through => {
                    branches.iter().map(|(n, onto)| (n.clone(), onto.other())).collect()
                }
            }),
            Self::Slip(name) => match course {
                "straight" => Some(vec![(name.clone(), Position::Normal)]),
                // Either word may mean a straight road of a slip, seen from one of its blades.
                _ => None,
            },
            Self::Diamond => Some(Vec::new()),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Leg {
    /// The track that the switch lies on.
    Through,
    Branch(usize),
}

/// The leg of a switch that has this course, if the file leaves no doubt.
pub(super) fn leg(switch: Element, course: &str) -> Option<Leg> {
    let connections: Vec<_> = switch.children_named("connection").collect();
    let through = switch.attribute("trackContinueCourse");
    let named = connections.iter().position(|c| c.attribute("course") == Some(course));
    match (named, through == Some(course)) {
        (Some(index), false) => return Some(Leg::Branch(index)),
        (None, true) => return Some(Leg::Through),
        (Some(_), true) => return None,
        (None, false) => {}
    }
    let side = |word| ["left", "straight", "right"].iter().position(|&known| known == word);
    let wanted = side(course)?;
    let [only] = connections[..] else {
        return (through.is_none() && course == "straight").then_some(Leg::Through);
    };
    match (only.attribute("course").and_then(side), through.and_then(side)) {
        (Some(_), None) => Some(Leg::Through),
        (None, Some(_)) => Some(Leg::Branch(0)),
        (None, None) => (course == "straight").then_some(Leg::Through),
        // The straight leg lies to the right of a left one. But tools differ on the way to look
        // at a switch that converges.
        (Some(branch), Some(through)) => {
            let is_plain =
                only.attribute("orientation") == Some("outgoing") && course != "straight";
            let is_branch = branch.abs_diff(wanted) < through.abs_diff(wanted);
            (is_plain && branch != through).then_some(if is_branch {
                Leg::Branch(0)
            } else {
                Leg::Through
            })
        }
    }
}
