//! Points, diamonds and slips, and the ways through a section that holds some.

use super::{Leg, Lie, Position, Statement, Way};
use crate::railway::ids::{PointId, SectionId};

/// More than any real section has. It bounds the walk through a maze of points.
const MAX_STEPS: usize = 20_000;

/// Two legs that are joined, and the position that this needs.
pub type Road = (usize, usize, Option<Position>);

const NORMAL: Option<Position> = Some(Position::Normal);
const REVERSE: Option<Position> = Some(Position::Reverse);
const POINT: [Road; 2] = [(0, 1, NORMAL), (0, 2, REVERSE)];
const DIAMOND: [Road; 2] = [(0, 1, None), (2, 3, None)];
const SLIP: [Road; 4] = [(0, 1, NORMAL), (2, 3, NORMAL), (0, 3, REVERSE), (2, 1, REVERSE)];

/// A point, diamond or slip as the file gives it.
pub struct Shape<'a> {
    pub name: &'a str,
    pub section: &'a str,
    pub legs: Vec<&'a Leg>,
    pub roads: &'static [Road],
}

impl<'a> Shape<'a> {
    pub fn of(statement: &'a Statement) -> Option<Self> {
        let (name, section, legs, roads) = match statement {
            Statement::Point { name, section, stem, normal, reverse } => {
                (name, section, vec![stem, normal, reverse], &POINT[..])
            }
            Statement::Diamond { name, section, roads } => {
                (name, section, roads.iter().flatten().collect(), &DIAMOND[..])
            }
            Statement::Slip { name, section, roads, double } => {
                (name, section, roads.iter().flatten().collect(), &SLIP[..3 + usize::from(*double)])
            }
            _ => return None,
        };
        Some(Self { name, section, legs, roads })
    }

    pub fn moves(&self) -> bool {
        self.roads[0].2.is_some()
    }
}

/// Where a leg leads inside its section.
#[derive(Clone, Copy, Debug)]
pub enum Link {
    End(usize),
    Leg { piece: usize, leg: usize },
}

/// A point, slip or diamond. A point's legs are its stem, normal and reverse. The others have
/// four, of which 0 faces 1 and 2 faces 3.
#[derive(Clone, Debug)]
#[cfg_attr(not(feature = "prover"), expect(dead_code, reason = "only the prover reads it"))]
pub struct Piece {
    pub name: String,
    pub section: SectionId,
    pub point: Option<PointId>,
    /// For each leg.
    pub links: Vec<Link>,
    pub roads: &'static [Road],
}

/// A piece while its legs are being joined.
pub struct Draft<'a> {
    pub shape: Shape<'a>,
    pub section: SectionId,
    pub point: Option<PointId>,
    /// For each leg.
    pub links: Vec<Option<Link>>,
}

impl Draft<'_> {
    pub fn finish(self) -> Piece {
        let Self { shape: Shape { name, roads, .. }, section, point, links } = self;
        let links = links.into_iter().flatten().collect();
        Piece { name: name.to_owned(), section, point, links, roads }
    }
}

/// Every way through the section that holds the pieces `inside`, or `None` if there are too many.
pub fn ways(pieces: &[Draft], inside: &[usize]) -> Option<Vec<Way>> {
    let mut open = Vec::new();
    for &piece in inside {
        for (leg, link) in pieces[piece].links.iter().enumerate() {
            if let Some(Link::End(from)) = *link {
                open.push((from, piece, leg, Vec::<Lie>::new()));
            }
        }
    }
    let mut ways = Vec::new();
    for _ in 0..MAX_STEPS {
        let Some((from, piece, leg, lies)) = open.pop() else {
            ways.sort_by_key(|way: &Way| (way.from, way.to));
            return Some(ways);
        };
        let piece = &pieces[piece];
        if lies.iter().any(|lie| Some(lie.point) == piece.point) {
            continue;
        }
        let roads = piece.shape.roads.iter().filter(|road| road.0 == leg || road.1 == leg);
        let is_facing = roads.clone().count() > 1;
        for &(one, other, position) in roads {
            let mut lies = lies.clone();
            let lie = |(point, position)| Lie { point, position, is_facing };
            lies.extend(piece.point.zip(position).map(lie));
            match piece.links[if one == leg { other } else { one }]? {
                Link::End(to) => ways.push(Way { from, to, lies }),
                Link::Leg { piece, leg } => open.push((from, piece, leg, lies)),
            }
        }
    }
    None
}
