//! Which straight line lies above which, so that few connections cross another line.

use super::spacing::{Gap, positions};

/// Track that runs straight, through the normal legs of its points.
#[derive(Clone, Copy)]
pub struct Line {
    pub left: i32,
    pub right: i32,
    /// The first section of it that the layout file names. Earlier lines tend to lie higher.
    pub rank: usize,
}

/// A slanting piece of track between two lines.
pub struct Connection {
    pub lines: [usize; 2],
    pub left: i32,
    pub right: i32,
}

/// A wish about whether `middle` lies between two other lines.
struct Wish {
    outer: [usize; 2],
    middle: usize,
    between: bool,
}

/// Room that two lines in one lane leave for their ends.
const CLEARANCE: i32 = 70;
const TRIES_FOR_EACH_LINE: usize = 4000;

/// The lane of each line, from the top. Each of `diamonds` is a line, and then the two lines that
/// should lie on opposite sides of it.
pub fn assign(lines: &[Line], connections: &[Connection], diamonds: &[[usize; 3]]) -> Vec<i32> {
    let mut wishes = Vec::new();
    for &Connection { lines: outer, left, right } in connections {
        let near = (0..lines.len())
            .filter(|&at| lines[at].left - 20 < right && left < lines[at].right + 20);
        wishes.extend(near.filter(|at| !outer.contains(at)).map(|middle| Wish {
            outer,
            middle,
            between: false,
        }));
    }
    for &[middle, one, other] in diamonds {
        wishes.extend((0..3).map(|_| Wish { outer: [one, other], middle, between: true }));
    }
    let heights = arrange(lines, &wishes);
    let apart = |[one, other]: [usize; 2], pull| {
        let is_above = (heights[one], one) < (heights[other], other);
        let (before, after) = if is_above { (one, other) } else { (other, one) };
        Gap { before, after, least: 1, pull }
    };
    let joined =
        connections.iter().map(|connection| connection.lines).filter(|[one, other]| one != other);
    let mut gaps: Vec<Gap> = joined.map(|pair| apart(pair, 1)).collect();
    for (one, first) in lines.iter().enumerate() {
        for (other, second) in lines.iter().enumerate().take(one) {
            if first.left < second.right + CLEARANCE && second.left < first.right + CLEARANCE {
                gaps.push(apart([one, other], 0));
            }
        }
    }
    positions(lines.len(), &gaps)
}

/// A height for each line that breaks few wishes: a seeded search that starts from the file's order
/// and now and then accepts a worse one.
fn arrange(lines: &[Line], wishes: &[Wish]) -> Vec<u32> {
    let mut by_rank: Vec<usize> = (0..lines.len()).collect();
    by_rank.sort_by_key(|&line| lines[line].rank);
    let mut heights = vec![0; lines.len()];
    let stride = u32::MAX / (lines.len() as u32 + 1);
    (1..).zip(&by_rank).for_each(|(place, &line)| heights[line] = place * stride);
    let mut concerning = vec![Vec::new(); lines.len()];
    for wish in wishes {
        [wish.outer[0], wish.outer[1], wish.middle]
            .iter()
            .for_each(|&line| concerning[line].push(wish));
    }
    let is_broken = |wish: &Wish, heights: &[u32]| {
        let [one, other] = wish.outer.map(|line| heights[line] < heights[wish.middle]);
        (one != other) != wish.between
    };
    let mut cost = wishes.iter().filter(|wish| is_broken(wish, &heights)).count() as i64;
    let (mut best, mut least) = (heights.clone(), cost);
    let mut random = fastrand::Rng::with_seed(1);
    let tries = (TRIES_FOR_EACH_LINE * lines.len()).min(1_000_000) as u32;
    for attempt in (0..tries).take_while(|_| !lines.is_empty()) {
        if least == 0 {
            break;
        }
        let line = random.u32(..lines.len() as u32) as usize;
        let broken = |heights: &[u32]| {
            concerning[line].iter().filter(|wish| is_broken(wish, heights)).count() as i64
        };
        let (before, earlier) =
            (broken(&heights), std::mem::replace(&mut heights[line], random.u32(..)));
        let rise = broken(&heights) - before;
        // Eight times over, the search starts wild and calms down.
        let calm = 2 + 40 * (attempt % (tries / 8)) / (tries / 8);
        if (0..rise).all(|_| random.u32(..calm) == 0) {
            cost += rise;
        } else {
            heights[line] = earlier;
        }
        if cost < least {
            (best, least) = (heights.clone(), cost);
        }
    }
    if by_rank.len() > 1 && best[by_rank[0]] > best[by_rank[1]] {
        best.iter_mut().for_each(|height| *height = u32::MAX - *height);
    }
    best
}
