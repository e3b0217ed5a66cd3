//! Relays, and the contacts that feed their coils.

use std::path::Path;

use indexmap::{IndexMap, IndexSet};

use super::forms::Name;
use crate::kernel::source::Span;

/// A relay that the files mention, or that their layout implies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Relay(pub usize);

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Contacts {
    /// Closed while the relay is up.
    Front(Relay),
    Not(Box<Contacts>),
    Series(Vec<Contacts>),
    Parallel(Vec<Contacts>),
}

impl Contacts {
    pub fn conduct(&self, is_up: &[bool]) -> bool {
        match self {
            Self::Front(relay) => is_up[relay.0],
            Self::Not(inner) => !inner.conduct(is_up),
            Self::Series(parts) => parts.iter().all(|part| part.conduct(is_up)),
            Self::Parallel(parts) => parts.iter().any(|part| part.conduct(is_up)),
        }
    }

    /// Visits every part, with how deep it lies.
    pub fn walk(&self, depth: usize, visit: &mut impl FnMut(&Self, usize)) {
        visit(self, depth);
        match self {
            Self::Front(_) => {}
            Self::Not(inner) => inner.walk(depth + 1, visit),
            Self::Series(parts) | Self::Parallel(parts) => {
                parts.iter().for_each(|part| part.walk(depth + 1, visit));
            }
        }
    }

    /// The relay of each contact, in order.
    pub fn relays(&self) -> Vec<Relay> {
        let mut relays = Vec::new();
        self.walk(0, &mut |part, _| {
            if let Self::Front(relay) = part {
                relays.push(*relay);
            }
        });
        relays
    }

    /// The one relay that these contacts do no more than repeat.
    pub fn repeated(&self) -> Option<Relay> {
        match self {
            Self::Front(relay) => Some(*relay),
            Self::Series(parts) | Self::Parallel(parts) if parts.len() == 1 => parts[0].repeated(),
            _ => None,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Circuit {
    pub contacts: Contacts,
    pub reads: IndexSet<Relay>,
    pub span: Span,
}

/// A contact that closes some time after its coil has picked.
#[derive(Clone, Debug)]
pub struct Timer {
    pub coil: Relay,
    pub milliseconds: u64,
    pub span: Span,
}

#[derive(Clone, Debug, Default)]
pub struct Circuits {
    names: IndexSet<Name>,
    /// In the order of loading, which is the order in which they react.
    pub coils: IndexMap<Relay, Circuit>,
    /// By their contacts.
    pub timers: IndexMap<Relay, Timer>,
    /// Each relay that has a contact in some circuit, with the first of them.
    pub first_contacts: IndexMap<Relay, Span>,
}

impl Circuits {
    pub fn add(&mut self, name: Name) -> Relay {
        Relay(self.names.insert_full(name).0)
    }

    pub fn name(&self, relay: Relay) -> &Name {
        &self.names[relay.0]
    }

    pub fn relays(&self) -> impl ExactSizeIterator<Item = Relay> + use<> {
        (0..self.names.len()).map(Relay)
    }

    /// The relay of this name, if the files define it or read it.
    pub fn mentioned(&self, number: u64, suffix: &str) -> Option<Relay> {
        let relay = Relay(self.names.get_index_of(&Name::new(number, suffix))?);
        (self.is_read(relay) || self.definition(relay).is_some()).then_some(relay)
    }

    pub fn is_read(&self, relay: Relay) -> bool {
        self.first_contacts.contains_key(&relay)
    }

    pub fn definition(&self, relay: Relay) -> Option<&Span> {
        let of_timer = self.timers.get(&relay).map(|timer| &timer.span);
        self.coils.get(&relay).map(|circuit| &circuit.span).or(of_timer)
    }
}

/// `file:line`, wherever the folder lies. For what a macro made, that is the line of its call.
pub fn citation(span: &Span) -> String {
    let outermost = std::iter::successors(Some(span), |span| span.instance.as_deref()).last();
    let span = outermost.unwrap_or(span);
    let file = Path::new(&span.source.name).file_name().unwrap_or_default().to_string_lossy();
    format!("{}:{}", file.replace(char::is_control, " "), span.line())
}
