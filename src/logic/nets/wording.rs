//! Conditions and claims in the words of the net language.

use crate::kernel::model::{Claim, Condition, Ctl, Paths, System};

impl System {
    pub fn formula_text(&self, formula: &Ctl<Condition>) -> String {
        let part = |inner: &Ctl<Condition>| format!("({})", self.formula_text(inner));
        let letter = |paths: &Paths| if *paths == Paths::All { 'A' } else { 'E' };
        match formula {
            Ctl::Atom(condition) => self.condition_text(condition),
            Ctl::Not(inner) => format!("not {}", part(inner)),
            Ctl::All(parts) => parts.iter().map(part).collect::<Vec<_>>().join(" and "),
            Ctl::Any(parts) => parts.iter().map(part).collect::<Vec<_>>().join(" or "),
            Ctl::Next(paths, inner) => format!("{}X {}", letter(paths), part(inner)),
            Ctl::Finally(paths, inner) => format!("{}F {}", letter(paths), part(inner)),
            Ctl::Globally(paths, inner) => format!("{}G {}", letter(paths), part(inner)),
            Ctl::Until(paths, hold, goal) => {
                format!("{} [{} U {}]", letter(paths), part(hold), part(goal))
            }
        }
    }

    pub fn claim_text(&self, claim: &Claim) -> String {
        match claim {
            Claim::Stable => "every reaction ends".to_owned(),
            Claim::Always(condition) => format!("always {}", self.condition_text(condition)),
            Claim::Never(condition) => format!("never {}", self.condition_text(condition)),
            Claim::Sometimes(condition) => self.condition_text(condition),
            Claim::Temporal(formula) => self.formula_text(formula),
        }
    }
}
