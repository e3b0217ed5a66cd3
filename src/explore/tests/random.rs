//! Seeded random nets of both kinds.

use fastrand::Rng;

use crate::kernel::model::{Model, PlaceTransitionNet, PtPlace, PtTransition};
use crate::logic::nets::read_text;

/// A name with the few of its values or places that the nets use.
struct Owner(String, Vec<String>);

#[derive(Default)]
struct Writer {
    random: Rng,
    inputs: Vec<Owner>,
    outputs: Vec<Owner>,
    graphs: Vec<Owner>,
}

impl Writer {
    fn pick(&mut self, options: &[&str]) -> String {
        options[self.random.usize(..options.len())].to_owned()
    }

    /// Some have one member, and some more than fit a 64-bit set.
    fn declare(&mut self, keyword: &str, name: String, sizes: &[usize]) -> (String, Owner) {
        let all: Vec<String> =
            (0..sizes[self.random.usize(..sizes.len())]).map(|at| format!("v{at}")).collect();
        let used = [0, 1, all.len() / 2, all.len() - 1].map(|at| all[at % all.len()].clone());
        (format!("{keyword} {name} : {}\n", all.join(" | ")), Owner(name, used.to_vec()))
    }

    fn pair(random: &mut Rng, owners: &[Owner], sign: &str) -> String {
        let Owner(name, members) = &owners[random.usize(..owners.len())];
        format!("{name} {sign} {}", members[random.usize(..members.len())])
    }

    fn trigger(&mut self) -> String {
        match self.random.u8(..6) {
            0 | 1 => Self::pair(&mut self.random, &self.inputs, "="),
            2 => Self::pair(&mut self.random, &self.outputs, "="),
            _ => self.pick(&["m0", "m1", "e0", "e1", "t0 expires", "t1 expires"]),
        }
    }

    fn condition(&mut self, depth: u8, sees_step: bool) -> String {
        let sign = self.pick(&["=", "=", "!="]);
        match self.random.u8(if depth == 0 { 0..9 } else { 5..16 }) {
            0 | 5 => Self::pair(&mut self.random, &self.inputs, &sign),
            1 | 6 => Self::pair(&mut self.random, &self.outputs, &sign),
            2 if sees_step && self.random.bool() => self.pick(&["t0 started", "t1 started"]),
            2 => self.pick(&["t0 running", "t1 running", "t0 running", "true", "false"]),
            3 if sees_step => format!("event {}", self.trigger()),
            4 | 7 if sees_step => format!("before({})", self.condition(depth, false)),
            0..9 => Self::pair(&mut self.random, &self.graphs, "at"),
            9 => format!("not {}", self.condition(depth - 1, sees_step)),
            _ => {
                let word = self.pick(&["and", "and", "or", "or", "implies"]);
                format!(
                    "({} {word} {})",
                    self.condition(depth - 1, sees_step),
                    self.condition(depth - 1, sees_step)
                )
            }
        }
    }

    fn action(&mut self, keyword: &str) -> String {
        match (keyword, self.random.u8(..3)) {
            ("graph", 0) => self.pick(&["emit e0", "emit e1", "start t0", "start t1", "stop t0"]),
            ("graph", _) => Self::pair(&mut self.random, &self.outputs, ":="),
            (_, 0) => self.pick(&["send m0", "expire t0"]),
            _ => Self::pair(&mut self.random, &self.inputs[..1], ":="),
        }
    }

    fn graphs(&mut self, keywords: &[&str]) -> String {
        let first = self.graphs.len();
        let mut headings = Vec::new();
        for keyword in keywords {
            let (heading, owner) =
                self.declare(keyword, format!("G{}", self.graphs.len()), &[1, 2, 3, 3, 4, 70, 600]);
            headings.push(heading);
            self.graphs.push(owner);
        }
        let mut text = String::new();
        for (index, (&keyword, heading)) in keywords.iter().zip(headings).enumerate() {
            text += &heading;
            for _ in 0..self.random.usize(0..8) {
                let [from, to] =
                    [0, 0].map(|_| self.graphs[first + index].1[self.random.usize(..4)].clone());
                text += &format!("{from} -> {to}");
                // Few transitions go without `on`, since most of those never let a reaction end.
                let triggered = keyword == "graph" && (from == to || self.random.u8(..5) > 0);
                if triggered {
                    text += &format!(" on {}, {}", self.trigger(), self.trigger());
                }
                if self.random.bool() || keyword == "graph" && !triggered {
                    text += &format!(" if {}", self.condition(2, keyword == "observer"));
                }
                let most = match keyword {
                    "graph" => 3,
                    "environment" => 1,
                    _ => 0,
                };
                let actions: Vec<_> =
                    (0..self.random.usize(0..=most)).map(|_| self.action(keyword)).collect();
                if !actions.is_empty() {
                    text += &format!(" do {}", actions.join(", "));
                }
                text += "\n";
            }
            text += "end\n";
        }
        text
    }
}

/// One seed in four gives states wider than 512 bits.
pub fn functional(seed: u64) -> Model {
    let mut writer = Writer { random: Rng::with_seed(seed), ..Writer::default() };
    let mut nets = "message m0 message m1 event e0 event e1 timer t0 1 s timer t1 2 s\n".to_owned();
    for index in 0..5 {
        let (keyword, sizes) = if index < 2 {
            ("input", &[1, 2, 2, 3][..])
        } else {
            ("output", &[1, 2, 2, 3, 130][..])
        };
        let (text, owner) = writer.declare(keyword, format!("x{index}"), sizes);
        nets += &text;
        if index < 2 {
            writer.inputs.push(owner)
        } else {
            writer.outputs.push(owner)
        }
        let padding = if seed.is_multiple_of(4) { 40 } else { writer.random.usize(..12) };
        nets.extend(
            (0..padding)
                .map(|spare| format!("indicator spare.{index}.{spare} : a | b | c | d | e\n")),
        );
    }
    nets += &writer.graphs(&["graph"; 3]);
    let mut properties = writer.graphs(
        &["environment", "observer", "environment", "observer", "observer"][..seed as usize % 6],
    );
    for (index, kind) in
        ["safety", "functional", "superfluous", "superfluous", "reachable", "reachable"]
            .into_iter()
            .enumerate()
    {
        // Properties that end or cut the exploration must seldom fail.
        let parts: Vec<_> =
            (0..[7, 4, 2, 2, 2, 3][index]).map(|_| writer.condition(1, true)).collect();
        let claim = match (kind, writer.random.bool()) {
            ("reachable", _) => parts.join(" and "),
            (_, true) => format!("never {}", parts.join(" and ")),
            (_, false) => format!("always {}", parts.join(" or ")),
        };
        properties += &format!("{kind} p{index} : {claim}\n");
    }
    Model::Functional(read_text(&nets, &properties).unwrap_or_else(|error| panic!("{error}")))
}

/// With weights, inhibitor arcs and capacities. Some are unbounded.
pub fn place_transition(seed: u64) -> Model {
    let mut random = Rng::with_seed(seed);
    let (live, spacing) = (random.usize(2..9), if seed.is_multiple_of(4) { 90 } else { 1 });
    let mut places: Vec<_> = (0..live * spacing)
        .map(|index| PtPlace { id: format!("p{index}"), ..PtPlace::default() })
        .collect();
    for place in places.iter_mut().step_by(spacing) {
        place.tokens = random.u32(0..4);
        place.capacity = (random.u8(..4) == 0).then(|| place.tokens + random.u32(0..3));
    }
    let count = if seed.is_multiple_of(5) { 70 } else { random.usize(1..10) };
    let mut arcs = |count: std::ops::Range<usize>| {
        let count = random.usize(count);
        let chosen = random.choose_multiple(0..live, count).into_iter();
        chosen
            .map(|place| (place * spacing, [1, 1, 1, 1, 1, 1, 2, 2, 3, 300][random.usize(..10)]))
            .collect()
    };
    let transition = |index| PtTransition {
        id: format!("t{index}"),
        name: String::new(),
        takes: arcs(1..3),
        gives: arcs(0..3),
        inhibitors: arcs(0..2),
    };
    Model::PlaceTransition(PlaceTransitionNet {
        name: String::new(),
        transitions: (0..count).map(transition).collect(),
        places,
    })
}
