//! Given logic may use any name, so a generated graph that would have the same one gives way.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Reader;
use super::token::Kind;
use crate::kernel::model::System;
use crate::kernel::source::Source;

impl Reader<'_> {
    /// Renames those of the `graphs` of some property files whose names the `logic` has too, and
    /// returns their new names. What is written in the file `binding` still means the logic's.
    pub fn give_way<'g>(
        &mut self,
        generated: &[Arc<Source>],
        binding: &str,
        graphs: impl Iterator<Item = &'g String> + Clone,
        logic: &System,
    ) -> FxHashMap<String, String> {
        let pulses = logic.messages.iter().chain(&logic.events).map(|own| &*own.name);
        let mut taken: FxHashSet<&str> =
            logic.variables.iter().map(|own| &*own.name).chain(pulses).collect();
        taken.extend(
            logic
                .graphs
                .iter()
                .map(|own| &*own.name)
                .chain(logic.timers.iter().map(|own| &*own.name)),
        );
        let clashing: Vec<&String> =
            graphs.clone().filter(|name| taken.contains(name.as_str())).collect();
        if clashing.is_empty() {
            return FxHashMap::default();
        }
        // With more primes than any name ends in, no new name is taken.
        let primes = |name: &str| name.len() - name.trim_end_matches('\'').len();
        let most =
            taken.into_iter().map(primes).chain(graphs.map(|name| primes(name))).max().unwrap_or(0);
        let renamed: FxHashMap<String, String> = clashing
            .into_iter()
            .map(|name| (name.clone(), format!("{name}{}", "'".repeat(most + 1))))
            .collect();
        for (_, source, words) in &mut self.texts {
            if !generated.iter().any(|own| Arc::ptr_eq(own, source)) {
                continue;
            }
            for at in 0..words.len() {
                let is_declared =
                    at > 0 && (words[at - 1].is("environment") || words[at - 1].is("observer"));
                let is_read = words.get(at + 1).is_some_and(|next| next.is("at"));
                let word = &mut words[at];
                if (is_declared || is_read)
                    && word.span.source.name != binding
                    && let Some(new) = renamed.get(&*word.text)
                {
                    (word.kind, word.text) = (Kind::Quoted, new.as_str().into());
                }
            }
        }
        renamed
    }
}
