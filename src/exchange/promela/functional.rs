//! Functional nets. One atomic sequence is one step: the choice, the reaction, the observers and
//! the judgement. What a step needs only while it runs is `hidden`, and so no part of a state.

use std::collections::BTreeSet;

use indexmap::{IndexMap, IndexSet};

use super::{
    Block, D_STEP_STATEMENTS, comment, conjunction, header, identifier, in_d_steps, runs,
    statements,
};
use crate::kernel::model::{
    Action, Choice, Claim, Condition, MAX_FIRINGS, PropertyKind, Role, System, TransitionId,
    Trigger,
};
use crate::logic::pnml::drawing::inscription;

/// The most statements of one transition's actions that stand under one condition.
const ACTION_STATEMENTS: usize = D_STEP_STATEMENTS / 2;

const REMARKS: &str = "\
Each safety property is an assertion under its name. A step that breaks a functional
property leads nowhere. Properties of the other kinds are not checked here.
SPIN stores as many states as railproof. It counts two transitions more: its own start,
and the initial step, which is taken again from the declared values to confirm it.";

struct Writer<'a> {
    system: &'a System,
    slots: Vec<String>,
    /// A trigger's code is its index plus 1.
    codes: IndexSet<Trigger>,
    /// The transitions that wait for each trigger or for none, in file order.
    waiting: IndexMap<Option<Trigger>, Vec<TransitionId>>,
    /// The slots whose value before the step is needed.
    remembered: BTreeSet<usize>,
    is_start_read: Vec<bool>,
}

/// `start` is the state after the initial step, and `explored` says whether steps may leave it.
pub fn text(system: &System, start: &[u32], explored: bool) -> String {
    let mut writer = Writer::new(system);
    let starts = || start.iter().enumerate();
    let at_start = conjunction(starts().map(|(slot, value)| writer.is(slot, *value, false)));
    let mut choices =
        format!("    /* the initial step */\n    :: d_step {{ {at_start} -> chosen = 0 }}\n");
    let undo = starts().filter(|&(_, &value)| value != 0);
    let undo = only_if(
        "chosen == 0",
        undo.map(|(slot, _)| format!("{} = 0", writer.slots[slot])).collect(),
    );
    let mut effects = Block::new();
    let steps = if explored { system.choices() } else { Vec::new() };
    for (choice, number) in steps.into_iter().zip(1..) {
        let (words, guard, effect) = writer.choice(choice);
        choices += &format!("    {words}\n    :: d_step {{ {guard} -> chosen = {number} }}\n");
        effects.extend(only_if(&format!("chosen == {number}"), effect));
    }
    let mut judgement = writer.judgement();
    if explored {
        judgement.push(format!("confirmed = (chosen != 0 || ({at_start})); assert(confirmed)"));
    } else {
        let again = starts().map(|(slot, value)| format!("{} = {value}", writer.slots[slot]));
        judgement.extend(again);
    }
    let step = writer.rest_of_step([undo, effects], judgement);
    format!(
        "{}{}\nactive proctype nets() {{\nend:\n  do\n  :: atomic {{\n    if\n{choices}    fi;\n\
         \x20   {step}\n  }}\n  od\n}}\n",
        header(4 * start.len(), REMARKS),
        writer.declarations(start),
    )
}

impl<'a> Writer<'a> {
    fn new(system: &'a System) -> Self {
        let variables = system.variables.iter().map(|variable| ("v", &variable.name));
        let graphs = system.graphs.iter().map(|graph| ("g", &graph.name));
        let timers = system.timers.iter().map(|timer| ("t", &timer.name));
        let slots = variables.chain(graphs).chain(timers).enumerate();
        let slots = slots.map(|(slot, (letter, name))| identifier(letter, slot, name)).collect();
        let mut waiting: IndexMap<_, Vec<_>> = IndexMap::new();
        for (id, transition) in system.transitions() {
            if system.graphs[id.graph].role == Role::Net {
                let triggers = transition.triggers.iter().copied().map(Some);
                for trigger in triggers.chain(transition.triggers.is_empty().then_some(None)) {
                    waiting.entry(trigger).or_default().push(id);
                }
            }
        }
        let is_start_read = system.starts_read();
        Self {
            system,
            slots,
            is_start_read,
            codes: IndexSet::new(),
            waiting,
            remembered: BTreeSet::new(),
        }
    }

    fn declarations(&self, start: &[u32]) -> String {
        let system = self.system;
        let values = system.variables.iter().map(|variable| variable.values.join(" | "));
        let places = system.graphs.iter().map(|graph| graph.places.join(" | "));
        let meanings = values.chain(places).chain(std::iter::repeat("stopped | running".into()));
        let mut text = String::new();
        for ((slot, size), meaning) in system.slot_sizes().into_iter().enumerate().zip(meanings) {
            let (name, bits) = (&self.slots[slot], (size.max(2) - 1).ilog2() + 1);
            text += &format!("unsigned {name} : {bits} = {}; {}\n", start[slot], comment(&meaning));
        }
        // Past the limit, the event under way is still offered to every graph.
        let actions = system.transitions().map(|(_, t)| t.actions.len()).max().unwrap_or(0);
        let room = 1 + (MAX_FIRINGS + system.graphs.len() + 1) * actions;
        text += &format!(
            "\nhidden int queue[{room}], head, tail, event, external, fired, last, chosen;\n"
        );
        text += "hidden byte firing, reacting, in_range, confirmed;\n";
        for (index, property) in system.properties.iter().enumerate() {
            text += &format!("hidden byte {};\n", identifier("holds", index, &property.name));
        }
        for name in self.remembered.iter().map(|&slot| &self.slots[slot]) {
            text += &format!("hidden int was_{name};\n");
        }
        text.extend(self.start_flags().map(|flag| format!("hidden byte {flag};\n")));
        text
    }

    /// What says that the step started a timer.
    fn start_flag(&self, timer: usize) -> String {
        format!("started_{}", self.slots[self.system.timer_slot(timer)])
    }

    fn start_flags(&self) -> impl Iterator<Item = String> {
        let read = (0..self.is_start_read.len()).filter(|&timer| self.is_start_read[timer]);
        read.map(|timer| self.start_flag(timer))
    }

    /// A comment, the guard and the effect.
    fn choice(&mut self, choice: Choice) -> (String, String, Block) {
        let system = self.system;
        let (mut guards, mut effect) = (Vec::new(), Block::new());
        let (words, action) = match choice {
            Choice::Environment(id) => {
                let transition = system.transition(id);
                guards.push(self.enabled(id));
                effect.push(format!("{} = {}", self.graph(id), transition.to));
                (self.describe(id), transition.actions.first().copied())
            }
            Choice::Free(trigger) => {
                let action = match trigger {
                    Trigger::Becomes { variable, value } => {
                        guards.push(format!("{} != {value}", self.slots[variable]));
                        Action::Assign { variable, value }
                    }
                    Trigger::Message(message) => Action::Send(message),
                    Trigger::Expires(timer) => Action::Expire(timer),
                    Trigger::Event(event) => Action::Emit(event),
                };
                (comment(&system.trigger_text(trigger)), Some(action))
            }
        };
        if let Some(Action::Expire(timer)) = action {
            guards.push(self.is(system.timer_slot(timer), 1, false));
        }
        effect.extend(action.map(|action| self.action(action, true)));
        (words, conjunction(guards), effect)
    }

    /// All that follows the choice: one `d_step` if that is short enough, else many.
    fn rest_of_step(&mut self, [undo, effects]: [Block; 2], judgement: Block) -> String {
        let (mut offers, mut unprompted) = (Vec::new(), Block::new());
        for (trigger, waiting) in self.waiting.clone() {
            let mut block = vec!["last = 0".to_owned()];
            for id in waiting {
                // `last` names the graph that fired last, from 1, so each fires at most once.
                let own = id.graph + 1;
                let turn =
                    if trigger.is_some() { format!("last != {own}") } else { "!last".into() };
                block.extend(self.attempt(id, &turn, &format!("last = {own}; fired++")));
            }
            match trigger {
                Some(trigger) => offers.push((self.code(trigger), block)),
                None => unprompted = block,
            }
        }
        let any_fired = if unprompted.is_empty() { "0" } else { "(last != 0)" };
        unprompted.push(format!("reacting = {any_fired}"));
        // Only now is it known which values any condition needs from before the step.
        let remember =
            self.remembered.iter().map(|&slot| format!("was_{0} = {0}", self.slots[slot]));
        let remember = remember.chain(self.start_flags().map(|flag| format!("{flag} = 0")));
        let reset = "head = 0; tail = 0; fired = 0; external = 0; reacting = 1".to_owned();
        let opening: Block =
            undo.into_iter().chain(remember).chain([reset]).chain(effects).collect();
        let blocks =
            offers.iter().map(|(_, block)| block).chain([&opening, &unprompted, &judgement]);
        let is_short = blocks.flatten().map(|s| statements(s)).sum::<usize>() < D_STEP_STATEMENTS;
        let run =
            |block: &Block| if is_short { block.join(";\n      ") } else { in_d_steps(block) };

        let mut text = format!("  {};\n    skip;\n    do\n", run(&opening));
        text += &format!("    :: fired <= {MAX_FIRINGS} && head < tail ->\n");
        text += "      event = queue[head]; head++;\n      if\n";
        for (code, block) in &offers {
            text += &format!("      :: event == {code} ->\n      {}\n", run(block));
        }
        text += "      :: else\n      fi\n";
        text += &format!("    :: fired <= {MAX_FIRINGS} && head == tail && reacting ->\n");
        text += &format!("      {}\n    :: else -> break\n    od;\n    skip;\n", run(&unprompted));
        text += &format!("      {}", run(&judgement));
        if is_short { format!("skip;\n    d_step {{ skip;\n    {text}\n    }}") } else { text }
    }

    /// The observers move, and the properties are judged.
    fn judgement(&mut self) -> Block {
        let system = self.system;
        let mut block = vec!["last = 0".to_owned(), "in_range = 1".to_owned()];
        let mut ranges = Block::new();
        for (index, property) in system.properties.iter().enumerate() {
            let holds = match (&property.claim, property.kind) {
                (Claim::Stable, _) => format!("fired <= {MAX_FIRINGS}"),
                (_, kind) if !matches!(kind, PropertyKind::Safety | PropertyKind::Functional) => {
                    continue;
                }
                (Claim::Always(condition), _) => self.condition(condition, false),
                (Claim::Never(condition), _) => format!("!({})", self.condition(condition, false)),
                (Claim::Sometimes(_) | Claim::Temporal(_), _) => continue,
            };
            let name = identifier("holds", index, &property.name);
            if property.kind == PropertyKind::Functional {
                ranges.push(format!("{name} = ({holds}); in_range = (in_range && {name})"));
            } else {
                block.push(format!("{name} = ({holds}); assert({name})"));
            }
            if property.claim == Claim::Stable {
                for (id, _) in system.transitions() {
                    if system.graphs[id.graph].role == Role::Observer {
                        let own = id.graph + 1;
                        let (turn, mark) = (format!("last != {own}"), format!("last = {own}"));
                        block.extend(self.attempt(id, &turn, &mark));
                    }
                }
            }
        }
        if !ranges.is_empty() {
            self.remembered.extend(0..self.slots.len());
            let back = |name| format!("{name} = (in_range -> {name} : was_{name})");
            block.extend(ranges.into_iter().chain(self.slots.iter().map(back)));
        }
        block
    }

    /// Fires a transition if it is its graph's turn and the transition is enabled.
    fn attempt(&mut self, id: TransitionId, turn: &str, mark: &str) -> Block {
        let transition = self.system.transition(id);
        let mut effect = vec![mark.to_owned(), format!("{} = {}", self.graph(id), transition.to)];
        effect.extend(transition.actions.iter().map(|&action| self.action(action, false)));
        let guard = format!("{turn} && {}", self.enabled(id));
        let mut block = if runs(&effect, ACTION_STATEMENTS).count() == 1 {
            only_if(&guard, effect)
        } else {
            // The first actions may change what the guard says.
            [vec![format!("firing = ({guard})")], only_if("firing", effect)].concat()
        };
        block[0].insert_str(0, &format!("{}\n      ", self.describe(id)));
        block
    }

    fn describe(&self, id: TransitionId) -> String {
        let inscription = inscription(self.system, self.system.transition(id));
        comment(&format!("{} {inscription}", self.system.transition_text(id)))
    }

    fn graph(&self, id: TransitionId) -> &str {
        &self.slots[self.system.graph_slot(id.graph)]
    }

    fn enabled(&mut self, id: TransitionId) -> String {
        let transition = self.system.transition(id);
        let place = format!("{} == {}", self.graph(id), transition.from);
        match &transition.condition {
            Condition::Constant(true) => place,
            condition => format!("{place} && {}", self.condition(condition, false)),
        }
    }

    fn action(&mut self, action: Action, is_external: bool) -> String {
        let mut raise = String::new();
        if let Some(trigger) = action.raises() {
            let code = self.code(trigger);
            if is_external {
                raise += &format!("; external = {code}");
            }
            if self.waiting.contains_key(&Some(trigger)) {
                raise += &format!("; queue[tail] = {code}; tail++");
            }
        }
        let timer = |timer| &self.slots[self.system.timer_slot(timer)];
        match action {
            Action::Assign { variable, value } => match &self.slots[variable] {
                name if raise.is_empty() => format!("{name} = {value}"),
                name => format!("if :: {name} != {value} -> {name} = {value}{raise} :: else fi"),
            },
            Action::Start(index) if self.is_start_read[index] => {
                format!("{} = 1; {} = 1", timer(index), self.start_flag(index))
            }
            Action::Start(index) => format!("{} = 1", timer(index)),
            Action::Stop(index) | Action::Expire(index) => format!("{} = 0{raise}", timer(index)),
            Action::Emit(_) | Action::Send(_) => format!("skip{raise}"),
        }
    }

    fn code(&mut self, trigger: Trigger) -> usize {
        self.codes.insert_full(trigger).0 + 1
    }

    fn is(&mut self, slot: usize, value: u32, before: bool) -> String {
        if before {
            self.remembered.insert(slot);
        }
        format!("{}{} == {value}", if before { "was_" } else { "" }, self.slots[slot])
    }

    fn condition(&mut self, condition: &Condition, before: bool) -> String {
        let mut joined = |parts: &[Condition], word, empty: &str| {
            let parts: Vec<_> = parts.iter().map(|part| self.condition(part, before)).collect();
            if parts.is_empty() { empty.to_owned() } else { format!("({})", parts.join(word)) }
        };
        match condition {
            Condition::All(parts) => joined(parts, " && ", "true"),
            Condition::Any(parts) => joined(parts, " || ", "false"),
            Condition::Constant(truth) => truth.to_string(),
            Condition::Is { variable, value } => self.is(*variable, *value, before),
            Condition::At { graph, place } => {
                self.is(self.system.graph_slot(*graph), *place, before)
            }
            Condition::Running(timer) => self.is(self.system.timer_slot(*timer), 1, before),
            Condition::Not(inner) => format!("!({})", self.condition(inner, before)),
            Condition::Before(inner) => self.condition(inner, true),
            Condition::Started(timer) => format!("{} == 1", self.start_flag(*timer)),
            Condition::Event(trigger) => format!("external == {}", self.code(*trigger)),
        }
    }
}

/// A block under a guard, which is tested again for each piece that fits in a `d_step`.
fn only_if(guard: &str, block: Block) -> Block {
    let piece = |run: &[String]| format!("if :: {guard} -> {} :: else fi", run.join("; "));
    runs(&block, ACTION_STATEMENTS).map(piece).collect()
}
