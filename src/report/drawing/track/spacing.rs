//! Positions along one axis, kept apart by least distances and otherwise drawn together.

/// `after` lies at least `least` beyond `before`. Each unit of their distance costs `pull`.
#[derive(Clone, Copy)]
pub struct Gap {
    pub before: usize,
    pub after: usize,
    pub least: i32,
    pub pull: i32,
}

const ROUNDS: usize = 30;

/// The gaps must not form a ring.
pub fn positions(count: usize, gaps: &[Gap]) -> Vec<i32> {
    let mut touching = vec![Vec::new(); count];
    for gap in gaps {
        touching[gap.before].push(gap);
        touching[gap.after].push(gap);
    }
    let mut at = vec![0; count];
    let mut waiting = vec![0; count];
    gaps.iter().for_each(|gap| waiting[gap.after] += 1);
    let mut ready: Vec<usize> = (0..count).filter(|&item| waiting[item] == 0).collect();
    while let Some(item) = ready.pop() {
        for gap in touching[item].iter().filter(|gap| gap.before == item) {
            at[gap.after] = at[gap.after].max(at[item] + gap.least);
            waiting[gap.after] -= 1;
            ready.extend((waiting[gap.after] == 0).then_some(gap.after));
        }
    }
    for _ in 0..ROUNDS {
        let mut moved = false;
        for gap in gaps.iter().filter(|gap| gap.pull > 0) {
            for (item, direction) in [(gap.before, 1), (gap.after, -1)] {
                for drags in [false, true] {
                    moved |=
                        slack(gap, &at) > 0 && shift(item, direction, drags, &touching, &mut at);
                }
            }
        }
        if !moved {
            break;
        }
    }
    at
}

fn slack(gap: &Gap, at: &[i32]) -> i32 {
    at[gap.after] - at[gap.before] - gap.least
}

/// Moves an item with all that it pushes and, if it `drags`, all that is tight behind it, as far
/// as they can go. It does so only if that lowers the cost.
fn shift(item: usize, direction: i32, drags: bool, touching: &[Vec<&Gap>], at: &mut [i32]) -> bool {
    let ahead = |gap: &Gap| if direction > 0 { gap.after } else { gap.before };
    let (mut group, mut is_moving) = (vec![item], vec![false; at.len()]);
    is_moving[item] = true;
    let mut next = 0;
    while let Some(&member) = group.get(next) {
        for gap in touching[member].iter().filter(|gap| slack(gap, at) == 0) {
            let other = gap.before + gap.after - member;
            if (ahead(gap) == other || drags && gap.pull > 0)
                && !std::mem::replace(&mut is_moving[other], true)
            {
                group.push(other);
            }
        }
        next += 1;
    }
    let (mut gain, mut room) = (0, i32::MAX);
    for gap in group.iter().flat_map(|&member| &touching[member]) {
        if !is_moving[ahead(gap)] {
            (gain, room) = (gain + gap.pull, room.min(slack(gap, at)));
        } else if is_moving[gap.before] != is_moving[gap.after] {
            gain -= gap.pull;
        }
    }
    if gain > 0 {
        group.iter().for_each(|&member| at[member] += direction * room);
    }
    gain > 0
}
