//! The state graph read both ways, and the searches that CTL is made of. Each is linear in the
//! size of the graph.

use std::collections::VecDeque;
use std::sync::OnceLock;

/// One truth value a state.
pub type Set = Vec<bool>;

/// State 0 is the initial one.
pub trait Successors: Sync {
    fn states(&self) -> usize;
    /// Each target once.
    fn of(&self, state: usize) -> &[u32];
    /// Whether every state is known to be reachable from the initial one.
    fn is_rooted(&self) -> bool {
        false
    }
}

pub struct TwoWay<G> {
    forward: G,
    backward: OnceLock<Backward>,
    /// The states that can come back to the initial one.
    returning: OnceLock<Set>,
}

struct Backward {
    /// Where each state's sources begin in `sources`, and one more entry for the end.
    starts: Vec<usize>,
    sources: Vec<u32>,
}

impl Backward {
    fn of(forward: &impl Successors) -> Self {
        let states = forward.states();
        // A step back to the same state never helps a backward search.
        let targets =
            |state| forward.of(state).iter().map(|&t| t as usize).filter(move |&t| t != state);
        let mut starts = vec![0; states + 1];
        (0..states).flat_map(targets).for_each(|target| starts[target] += 1);
        for state in 0..states {
            starts[state + 1] += starts[state];
        }
        let mut sources = vec![0; starts[states]];
        for state in 0..states {
            for target in targets(state) {
                starts[target] -= 1;
                sources[starts[target]] = state as u32;
            }
        }
        Self { starts, sources }
    }
}

impl<G: Successors> TwoWay<G> {
    pub fn new(forward: G) -> Self {
        Self { forward, backward: OnceLock::new(), returning: OnceLock::new() }
    }

    /// What reversing the graph takes, if it comes to that.
    pub fn bytes(&self) -> u64 {
        (0..self.states()).map(|state| 8 + 4 * self.forward.of(state).len() as u64).sum()
    }

    pub fn states(&self) -> usize {
        self.forward.states()
    }

    #[inline]
    pub fn targets(&self, state: usize) -> impl Iterator<Item = usize> {
        self.forward.of(state).iter().map(|&target| target as usize)
    }

    /// Offers each source of a state on the stack to `admit`, and stacks those that it admits.
    fn spread(&self, mut stack: Vec<u32>, mut admit: impl FnMut(usize) -> bool) {
        while let Some(state) = stack.pop() {
            let Backward { starts, sources } =
                self.backward.get_or_init(|| Backward::of(&self.forward));
            let sources = &sources[starts[state as usize]..starts[state as usize + 1]];
            stack.extend(sources.iter().filter(|&&source| admit(source as usize)));
        }
    }

    /// `EX goal`
    pub fn next(&self, goal: &Set) -> Set {
        (0..self.states()).map(|state| self.targets(state).any(|target| goal[target])).collect()
    }

    /// `E [hold U goal]`
    pub fn until(&self, hold: &Set, goal: &Set) -> Set {
        if !goal.contains(&true) {
            return goal.clone();
        } else if !self.forward.is_rooted() || hold.contains(&false) {
            return self.search(hold, goal);
        }
        // Whatever can come back to the start reaches every goal, and in a station most states can.
        let returning = self.returning.get_or_init(|| {
            self.search(hold, &(0..self.states()).map(|state| state == 0).collect())
        });
        self.search(hold, &goal.iter().zip(returning).map(|(a, b)| a | b).collect())
    }

    /// One depth-first search, which needs no reversed graph. As in Gabow's search for strong
    /// components, each state that is not settled reaches the way down, so all of them reach a goal
    /// as soon as one does.
    fn search(&self, hold: &Set, goal: &Set) -> Set {
        const UNSEEN: u32 = u32::MAX;
        const SETTLED: u32 = UNSEEN - 1;
        let mut reached = goal.clone();
        let is_open = hold.iter().zip(goal).map(|(&hold, &goal)| hold && !goal);
        // For each state, its place in `unsettled` while it is there.
        let mut places: Vec<u32> =
            is_open.map(|open| if open { UNSEEN } else { SETTLED }).collect();
        let (mut unsettled, mut circles) = (Vec::<u32>::new(), Vec::<u32>::new());
        let mut way_down: Vec<(u32, u32)> = Vec::new();
        for root in 0..self.states() {
            let mut entering = (places[root] == UNSEEN).then_some(root);
            loop {
                if let Some(state) = entering.take() {
                    places[state] = unsettled.len() as u32;
                    unsettled.push(state as u32);
                    if self.targets(state).any(|next| reached[next]) {
                        break;
                    }
                    circles.push(places[state]);
                    way_down.push((state as u32, 0));
                }
                let Some((state, tried)) = way_down.last_mut() else { break };
                let (state, edge) = (*state as usize, std::mem::replace(tried, *tried + 1));
                match self.forward.of(state).get(edge as usize).map(|&next| next as usize) {
                    Some(next) if places[next] == UNSEEN => entering = Some(next),
                    Some(next) => while circles.pop_if(|first| *first > places[next]).is_some() {},
                    None => {
                        way_down.pop();
                        if let Some(first) = circles.pop_if(|first| *first == places[state]) {
                            let hopeless = unsettled.drain(first as usize..);
                            hopeless.for_each(|state| places[state as usize] = SETTLED);
                        }
                    }
                }
            }
            for state in unsettled.drain(..) {
                (reached[state as usize], places[state as usize]) = (true, SETTLED);
            }
            circles.clear();
            way_down.clear();
        }
        reached
    }

    /// `EG hold`: a path that never leaves `hold`, and is endless or ends in a deadlock.
    pub fn globally(&self, hold: &Set) -> Set {
        let mut ways_on = vec![0u32; self.states()];
        let mut lost = Vec::new();
        for state in (0..self.states()).filter(|&state| hold[state]) {
            let is_deadlock = self.forward.of(state).is_empty();
            let count = self.targets(state).filter(|&target| hold[target]).count();
            ways_on[state] = count as u32 + u32::from(is_deadlock);
            if ways_on[state] == 0 {
                lost.push(state as u32);
            }
        }
        self.spread(lost, |source| {
            let ways = &mut ways_on[source];
            std::mem::replace(ways, ways.saturating_sub(1)) == 1
        });
        ways_on.into_iter().map(|ways| ways > 0).collect()
    }

    /// The states after `from` on a shortest path of at least one step that runs within `hold`
    /// and ends at a goal.
    pub fn path(
        &self,
        from: usize,
        hold: &Set,
        goal: impl Fn(usize) -> bool,
    ) -> Option<Vec<usize>> {
        const UNSEEN: u32 = u32::MAX;
        let mut parents = vec![UNSEEN; self.states()];
        let mut queue = VecDeque::from([from]);
        parents[from] = from as u32;
        while let Some(state) = queue.pop_front() {
            for target in self.targets(state) {
                if goal(target) {
                    let back = std::iter::successors(Some(state), |&at| Some(parents[at] as usize));
                    let mut path = vec![target];
                    path.extend(back.take_while(|&at| at != from));
                    path.reverse();
                    return Some(path);
                }
                if hold[target] && parents[target] == UNSEEN {
                    parents[target] = state as u32;
                    queue.push_back(target);
                }
            }
        }
        None
    }

    /// Whether `test` accepts every set of states that all reach each other and nothing else.
    pub fn all_traps(&self, mut test: impl FnMut(&[usize]) -> bool) -> bool {
        let mut marked = vec![false; self.states()];
        let mark_back = |marked: &mut Set, root: usize| {
            let is_new = !std::mem::replace(&mut marked[root], true);
            if is_new {
                self.spread(vec![root as u32], |at| !std::mem::replace(&mut marked[at], true));
            }
            is_new
        };
        // No root reaches an earlier one. So, taken backwards, a root that reaches no later root
        // reaches only states that lead back to it.
        let roots: Vec<_> =
            (0..self.states()).filter(|&root| mark_back(&mut marked, root)).collect();
        marked.fill(false);
        let mut trapped = vec![false; self.states()];
        roots.into_iter().rev().filter(|&root| mark_back(&mut marked, root)).all(|root| {
            let (mut trap, mut done) = (vec![root], 0);
            trapped[root] = true;
            while let Some(&state) = trap.get(done) {
                trap.extend(
                    self.targets(state).filter(|&t| !std::mem::replace(&mut trapped[t], true)),
                );
                done += 1;
            }
            test(&trap)
        })
    }
}
