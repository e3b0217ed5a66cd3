//! The format has no diamonds: they are where two segments cross on the screen.

use super::track::{Track, fault};
use crate::kernel::source::Result;

const MOST_DIAMONDS: usize = 1_000;

/// A place on a segment of the drawing, from 0 at its first end to 1 at its second.
#[derive(Clone, Copy)]
pub struct Spot {
    pub segment: usize,
    pub along: f64,
}

pub fn find(track: &Track) -> Result<Vec<[Spot; 2]>> {
    let nodes = &track.drawing.nodes;
    let segments: Vec<_> =
        track.segments().map(|(index, own)| (index, own.ends.map(|end| end.node))).collect();
    let mut found = Vec::new();
    for (position, &(one, own_ends)) in segments.iter().enumerate() {
        for &(other, other_ends) in &segments[..position] {
            let lines = [other_ends, own_ends].map(|ends| ends.map(|node| nodes[node].at));
            if let Some([first, second]) = intersection(lines)
                && !own_ends.iter().any(|node| other_ends.contains(node))
            {
                found.push([
                    Spot { segment: other, along: first },
                    Spot { segment: one, along: second },
                ]);
            }
        }
        if found.len() > MOST_DIAMONDS {
            return fault(
                format!("tracks cross at over {MOST_DIAMONDS} places"),
                &nodes[own_ends[0]].span,
            );
        }
    }
    Ok(found)
}

/// A segment holds its first end and not its second, so a crossing on a node counts once.
fn intersection([[a, b], [c, d]]: [[[f64; 2]; 2]; 2]) -> Option<[f64; 2]> {
    let step = |from: [f64; 2], to: [f64; 2]| [to[0] - from[0], to[1] - from[1]];
    let cross = |u: [f64; 2], v: [f64; 2]| u[0] * v[1] - u[1] * v[0];
    let (first, second, between) = (step(a, b), step(c, d), step(a, c));
    // For parallel segments this is not finite, and so out of range.
    let along = [second, first].map(|other| cross(between, other) / cross(first, second));
    along.iter().all(|along| (0.0..1.0).contains(along)).then_some(along)
}
