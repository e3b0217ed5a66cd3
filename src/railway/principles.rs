//! The principles of signalling, from the layout alone, for signals that no table speaks of: one that
//! shows proceed has its way clear, its points detected and held, and no signal open against it.

use std::collections::BTreeMap;

use super::Railway;
use super::fact::Fact;
use super::ids::{BladesId, SectionId, SignalId};
use super::layout::{EndId, Passage};

/// What lies on the way from one signal, each with the lies of the points that lead to it.
#[derive(Default)]
struct Ahead {
    entrances: BTreeMap<EndId, Vec<Fact>>,
    passages: BTreeMap<Passage, Vec<Fact>>,
    blades: BTreeMap<BladesId, Vec<Approach>>,
}

/// One way up to some blades.
struct Approach {
    leads_there: Fact,
    /// The detections that let a train go on.
    proofs: Vec<Fact>,
}

/// Each holds what must never be so while its signal shows proceed.
pub enum Principle {
    /// The way leads to a section that is occupied.
    Clear {
        section: SectionId,
        leads_there: Fact,
    },
    /// The signal stays open once this section is entered.
    Replaced(SectionId),
    Detected {
        blades: BladesId,
        unproved: Fact,
    },
    /// The way leads to blades that are then called over.
    Locked {
        blades: BladesId,
        leads_there: Fact,
    },
    /// Another signal shows proceed onto the same track.
    Apart {
        other: SignalId,
        ways_meet: Fact,
    },
}

impl Railway {
    pub fn principles(&self) -> Vec<(SignalId, Principle)> {
        let (scope, layout) = (&self.scope, &*self.scope.layout);
        let aheads = self.ways_ahead();
        let mut found = Vec::new();
        let mut reaching = BTreeMap::<SectionId, Vec<SignalId>>::new();
        for (&signal, ahead) in &aheads {
            let mut sections = BTreeMap::<SectionId, Vec<Fact>>::new();
            for (end, ways) in &ahead.entrances {
                sections.entry(end.section).or_default().extend(ways.iter().cloned());
            }
            let mut others = Vec::new();
            for (section, ways) in sections {
                let earlier = reaching.entry(section).or_default();
                others.extend(earlier.iter().copied());
                earlier.push(signal);
                if layout.signals[signal].kind.is_at_sight()
                    || scope.binding.sections[section].is_none()
                {
                    continue;
                }
                if layout
                    .across(layout.signals[signal].at)
                    .is_some_and(|end| end.section == section)
                {
                    found.push((signal, Principle::Replaced(section)));
                }
                found.push((signal, Principle::Clear { section, leads_there: Fact::any(ways) }));
            }
            for (&blades, approaches) in &ahead.blades {
                let unproved = |way: &Approach| {
                    Fact::all([way.leads_there.clone(), Fact::any(way.proofs.clone()).negated()])
                };
                let unproved = Fact::any(approaches.iter().map(unproved));
                let leads_there = Fact::any(approaches.iter().map(|way| way.leads_there.clone()));
                found.push((signal, Principle::Detected { blades, unproved }));
                found.push((signal, Principle::Locked { blades, leads_there }));
            }
            for other in super::distinct(others) {
                let ways_meet = self.ways_meet([(signal, ahead), (other, &aheads[&other])]);
                if !ways_meet.is_never() {
                    found.push((other, Principle::Apart { other: signal, ways_meet }));
                }
            }
        }
        found
    }

    fn ways_ahead(&self) -> BTreeMap<SignalId, Ahead> {
        let (scope, layout) = (&self.scope, &*self.scope.layout);
        let mut aheads = BTreeMap::<SignalId, Ahead>::new();
        for course in self.courses.all.iter().filter(|course| course.route.is_none()) {
            let ahead = aheads.entry(course.signal).or_default();
            for (leg, &passage) in course.path.iter().enumerate() {
                let mut leads_there = scope.lie_for(&course.path[..leg]);
                ahead
                    .entrances
                    .entry(layout.entrance(passage))
                    .or_default()
                    .push(leads_there.clone());
                ahead
                    .passages
                    .entry(passage)
                    .or_default()
                    .push(scope.lie_for(&course.path[..=leg]));
                for lie in &layout.way(passage).lies {
                    let Some(blades) = scope.binding.blades_of[lie.point] else { continue };
                    let approaches = ahead.blades.entry(blades).or_default();
                    let proof = self.is_detected(blades, lie.position);
                    match approaches.iter_mut().find(|own| own.leads_there == leads_there) {
                        Some(known) => known.proofs.push(proof),
                        None => approaches.push(Approach {
                            leads_there: leads_there.clone(),
                            proofs: vec![proof],
                        }),
                    }
                    leads_there = Fact::all([leads_there, Fact::Lies(blades, lie.position)]);
                }
            }
        }
        aheads
    }

    /// A train at sight may follow another, and signals at one place let the same train go.
    fn ways_meet(&self, [(one, ours), (other, theirs)]: [(SignalId, &Ahead); 2]) -> Fact {
        let signals = [one, other].map(|signal| &self.scope.layout.signals[signal]);
        if signals[0].at == signals[1].at {
            return Fact::Constant(false);
        }
        let may_follow = signals.iter().any(|signal| signal.kind.is_at_sight());
        Fact::any(ours.passages.iter().map(|(passage, ways)| {
            let met = theirs.passages.iter().filter(|(own, _)| {
                own.section == passage.section && !(may_follow && *own == passage)
            });
            Fact::all([Fact::any(ways.clone()), Fact::any(met.flat_map(|(_, ways)| ways.clone()))])
        }))
    }
}
