//! Where trains appear. The format does not say, and a buffer stop looks like an open end.

use rustc_hash::FxHashSet;

use super::Aspect;
use crate::exchange::import::notes::Notes;
use crate::railway::layout::{Beyond, EndId, Layout, Statement};

struct Survey<'a> {
    layout: &'a Layout,
    /// The places that have a signal which can show proceed.
    passable: FxHashSet<EndId>,
}

pub fn choose(layout: &Layout, aspects: &[Aspect], notes: &mut Notes) -> Vec<Statement> {
    let working = aspects.iter().filter(|aspect| aspect.proceed.is_some());
    let working: Vec<_> =
        working.filter_map(|own| layout.signal(&own.name)).map(|id| &layout.signals[id]).collect();
    let survey = Survey { layout, passable: working.iter().map(|signal| signal.at).collect() };
    let (mut statements, mut starts) = (Vec::new(), layout.entries.clone());
    for inward in survey.open_ends() {
        let name = layout.sections[inward.section].name.clone();
        if survey.meets_a_signal(inward) {
            notes.assume(
                "Trains come and go at each end of the track whose first signal faces them",
                &name,
            );
            statements.push(Statement::Entry { section: name, to: None });
            starts.push(inward);
        } else {
            notes.assume("Trains only leave at the other ends", name);
        }
    }
    let mut reached = survey.reach(starts);
    let mut waiting: Vec<_> =
        working.into_iter().filter(|own| !reached.contains(&own.at)).collect();
    // A train that starts furthest back serves the signals after it too.
    waiting.sort_by_cached_key(|signal| std::cmp::Reverse(survey.reach(vec![signal.at]).len()));
    for signal in &waiting {
        if !reached.contains(&signal.at) && layout.sections[signal.at.section].points.is_empty() {
            let why = "In place of a train that turns back, one may start in front of each signal \
                       that none would come to";
            notes.assume(why, &signal.name);
            statements.extend(layout.plan.statements.iter().find_map(
                |statement| match statement {
                    Statement::Signal { name, from, to, .. } if *name == signal.name => {
                        Some(Statement::Entry { section: from.clone(), to: to.clone() })
                    }
                    _ => None,
                },
            ));
            reached.extend(survey.reach(vec![signal.at]));
        }
    }
    for signal in waiting.iter().filter(|signal| !reached.contains(&signal.at)) {
        notes.leave_out(
            "Trains at signals that only one turning back on points could come to",
            &signal.name,
        );
    }
    statements
}

impl Survey<'_> {
    /// For each open end, the other end of its section.
    fn open_ends(&self) -> Vec<EndId> {
        let mut found = Vec::new();
        for (section, own) in self.layout.sections.entries() {
            let open = own.ends.iter().position(|end| end.beyond == Beyond::Exit);
            if let (Some(end), false) = (open, own.is_outside) {
                found.push(EndId { section, end: 1 - end });
            }
        }
        found
    }

    /// A train that makes for this end comes to a signal that can clear, before it passes the back
    /// of any signal or meets points.
    fn meets_a_signal(&self, mut end: EndId) -> bool {
        let layout = self.layout;
        while layout.end(end).signals.is_empty() {
            let Some(entered) = layout.across(end) else { return false };
            if !layout.end(entered).signals.is_empty()
                || layout.sections[entered.section].ends.len() != 2
            {
                return false;
            }
            end = EndId { section: entered.section, end: 1 - entered.end };
        }
        self.passable.contains(&end)
    }

    /// The ends that trains can come to.
    fn reach(&self, mut open: Vec<EndId>) -> FxHashSet<EndId> {
        let (layout, mut reached) = (self.layout, FxHashSet::default());
        while let Some(end) = open.pop() {
            if reached.insert(end)
                && (layout.end(end).signals.is_empty() || self.passable.contains(&end))
            {
                open.extend(layout.passages_after(end).map(|passage| layout.exit(passage)));
            }
        }
        reached
    }
}
