//! What is believed, what is still to be shown of it, and what rests on what.

use rustc_hash::FxHashMap;

use crate::induction::solver::{Belief, ClauseId};

pub type ClaimId = Belief;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject {
    /// A move fires nothing that its circuit leaves out.
    Reaction,
    /// No step flags this property.
    Property(usize),
    /// An observer, or a property that ends a run, is settled.
    Settled,
    /// By its place among the cubes.
    Lemma(usize),
}

/// That one move bears a claim out.
#[derive(Clone, Copy)]
struct Obligation {
    claim: ClaimId,
    of_move: usize,
}

pub struct Claim {
    pub subject: Subject,
    /// It has been neither refuted nor set aside.
    pub stands: bool,
    /// Something that is not a lemma rests on it.
    pub is_needed: bool,
    /// Its obligations have been listed.
    pub is_listed: bool,
    /// While the solver takes it for granted.
    pub clause: Option<ClauseId>,
    /// For each move, the claims that its proof used.
    cores: FxHashMap<usize, Vec<ClaimId>>,
    users: Vec<Obligation>,
}

#[derive(Default)]
pub struct Ledger {
    pub claims: Vec<Claim>,
    /// For each move, the claims that it has yet to bear out.
    due: Vec<Vec<ClaimId>>,
    /// Lemmas that are needed, and whose obligations are not listed.
    pub unlisted: Vec<ClaimId>,
    /// The clauses of claims that no longer stand, which the solver still has.
    pub withdrawn: Vec<ClauseId>,
}

impl std::ops::Index<ClaimId> for Ledger {
    type Output = Claim;

    fn index(&self, id: ClaimId) -> &Claim {
        &self.claims[id as usize]
    }
}

impl std::ops::IndexMut<ClaimId> for Ledger {
    fn index_mut(&mut self, id: ClaimId) -> &mut Claim {
        &mut self.claims[id as usize]
    }
}

impl Ledger {
    pub fn new(moves: usize) -> Self {
        Self { due: vec![Vec::new(); moves], ..Self::default() }
    }

    pub fn add(&mut self, subject: Subject) -> ClaimId {
        let is_root = !matches!(subject, Subject::Lemma(_));
        let (clause, cores, users) = Default::default();
        let (stands, is_needed, is_listed) = (true, is_root, is_root);
        self.claims.push(Claim { subject, stands, is_needed, is_listed, clause, cores, users });
        self.claims.len() as ClaimId - 1
    }

    pub fn ids(&self) -> std::ops::Range<ClaimId> {
        0..self.claims.len() as ClaimId
    }

    pub fn require(&mut self, claim: ClaimId, of_move: usize) {
        self.due[of_move].push(claim);
    }

    fn is_wanted(&self, claim: ClaimId) -> bool {
        self[claim].stands && self[claim].is_needed
    }

    /// What a move has yet to bear out and is needed. Each stays due until it is `done`.
    pub fn due(&mut self, of_move: usize) -> Vec<ClaimId> {
        let mut due = std::mem::take(&mut self.due[of_move]);
        due.retain(|&id| self[id].stands || !matches!(self[id].subject, Subject::Lemma(_)));
        due.sort_unstable();
        due.dedup();
        let wanted = due.iter().copied().filter(|&id| self.is_wanted(id)).collect();
        self.due[of_move] = due;
        wanted
    }

    /// Takes the proofs of some claims, which rise, each with the claims that it used.
    pub fn done(&mut self, of_move: usize, proofs: Vec<(ClaimId, Vec<ClaimId>)>) {
        self.due[of_move].retain(|id| proofs.binary_search_by_key(id, |proof| proof.0).is_err());
        for (claim, mut core) in proofs {
            core.retain(|&used| used != claim);
            core.sort_unstable();
            core.dedup();
            if !self[claim].stands || core.iter().any(|&used| !self[used].stands) {
                self.require(claim, of_move);
                continue;
            }
            core.iter().for_each(|&used| self[used].users.push(Obligation { claim, of_move }));
            self.need(core.clone());
            if core.is_empty() {
                self[claim].cores.remove(&of_move);
            } else {
                self[claim].cores.insert(of_move, core);
            }
        }
    }

    fn need(&mut self, mut open: Vec<ClaimId>) {
        while let Some(id) = open.pop() {
            let claim = &mut self[id];
            if claim.stands && !std::mem::replace(&mut claim.is_needed, true) {
                open.extend(claim.cores.values().flatten());
                if !std::mem::replace(&mut claim.is_listed, true) {
                    self.unlisted.push(id);
                }
            }
        }
    }

    /// Only what used it has to be proved again.
    pub fn withdraw(&mut self, id: ClaimId) {
        self[id].stands = false;
        let clause = self[id].clause.take();
        self.withdrawn.extend(clause);
        for Obligation { claim, of_move } in std::mem::take(&mut self[id].users) {
            if self[claim].cores.get(&of_move).is_some_and(|core| core.contains(&id)) {
                self[claim].cores.remove(&of_move);
                self.require(claim, of_move);
            }
        }
    }

    /// Lets go of the lemmas that only withdrawn claims needed.
    pub fn review_needs(&mut self) {
        self.claims.iter_mut().for_each(|claim| claim.is_needed = false);
        self.need(
            self.ids().filter(|&id| !matches!(self[id].subject, Subject::Lemma(_))).collect(),
        );
    }

    /// For each claim, whether it and all that it rests on has been shown for every move.
    pub fn proved(&self) -> Vec<bool> {
        let mut is_proved = vec![true; self.claims.len()];
        let unready = self.ids().filter(|&id| !self[id].stands || !self[id].is_listed);
        let mut open: Vec<ClaimId> =
            unready.chain(self.due.iter().flatten().chain(&self.unlisted).copied()).collect();
        while let Some(id) = open.pop() {
            if std::mem::take(&mut is_proved[id as usize]) {
                let uses = |user: &&Obligation| {
                    self[user.claim].cores.get(&user.of_move).is_some_and(|core| core.contains(&id))
                };
                open.extend(self[id].users.iter().filter(uses).map(|user| user.claim));
            }
        }
        is_proved
    }

    /// Some claims and all that they rest on, rising.
    pub fn closure(&self, mut open: Vec<ClaimId>) -> Vec<ClaimId> {
        let mut is_in = vec![false; self.claims.len()];
        while let Some(id) = open.pop() {
            if !std::mem::replace(&mut is_in[id as usize], true) {
                open.extend(self[id].cores.values().flatten());
            }
        }
        self.ids().filter(|&id| is_in[id as usize]).collect()
    }
}
