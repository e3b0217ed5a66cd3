//! Blocks, points and crossings of a BahnDSL module, joined into a network.

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::config::Config;
use crate::exchange::import::network::{Network, Part, Port, SectionName, Signal};
use crate::kernel::source::{Diagnostic, Result, Span};
use crate::railway::layout::SignalKind;

const POINT: [&str; 3] = ["stem", "straight", "side"];
/// Both for a crossing and for a double slip, whose normal roads are the straight ones.
const CROSSING: [&str; 4] = ["down1", "up2", "down2", "up1"];

struct Builder<'a> {
    config: &'a Config,
    network: &'a mut Network,
    /// By the text that names them: `block1.up`.
    connectors: IndexMap<String, Port>,
    /// The block, point or crossing that each segment belongs to.
    owners: FxHashMap<&'a str, &'a Span>,
}

pub(super) fn lay(config: &Config, network: &mut Network) -> Result<()> {
    let mut builder =
        Builder { config, network, connectors: IndexMap::new(), owners: FxHashMap::default() };
    builder.add_parts()?;
    let mut signals = Vec::new();
    for [left, link, right] in &config.connections {
        if link.text() == "->" {
            let pair = format!("{} -> {}", left.text(), right.text());
            builder
                .network
                .notes
                .assume("Trains may pass both ways where a connection is one-way", pair);
        }
        match [left, right].map(|side| config.signals.contains_key(side.text())) {
            [true, _] => signals.push((left, builder.connector(right)?)),
            [_, true] => signals.push((right, builder.connector(left)?)),
            _ => builder.join(builder.connector(left)?, builder.connector(right)?, link)?,
        }
    }
    for (name, &port) in &builder.connectors {
        if builder.network.beyond(port).is_none() {
            builder.network.close(port, Part::Buffer);
            builder.network.notes.assume("A buffer stop at each end that joins nothing", name);
        }
    }
    builder.place_signals(&signals)?;
    let notes = &mut builder.network.notes;
    for segment in config.segments.keys().filter(|name| !builder.owners.contains_key(name.as_str()))
    {
        notes.leave_out("Segments that belong to no block, point or crossing", segment);
    }
    for list in config.unread.iter().collect::<indexmap::IndexSet<_>>() {
        notes.leave_out(
            "Lists that describe no track, as are lengths, speeds and train types",
            list,
        );
    }
    Ok(())
}

impl<'a> Builder<'a> {
    fn add_parts(&mut self) -> Result<()> {
        let config = self.config;
        let sides =
            config.connections.iter().flatten().filter_map(|side| side.text().split_once('.'));
        let slips: FxHashSet<&str> =
            sides.filter(|(_, leg)| CROSSING.contains(leg)).map(|(name, _)| name).collect();
        for (name, segments) in &config.blocks {
            let nodes = segments.iter().map(|segment| self.add(Part::Track, name, segment));
            let nodes = nodes.collect::<Result<Vec<_>>>()?;
            for pair in nodes.windows(2) {
                self.join(Port::new(pair[0], 1), Port::new(pair[1], 0), name)?;
            }
            self.offer(name, "down", Port::new(nodes[0], 0))?;
            self.offer(name, "up", Port::new(nodes[nodes.len() - 1], 1))?;
        }
        let points = config.points.iter().map(|point| {
            (point, if slips.contains(point.0.text()) { Part::DoubleSlip } else { Part::Point })
        });
        for ((name, segment), part) in
            points.chain(config.crossings.iter().map(|c| (c, Part::Diamond)))
        {
            self.claim(name)?;
            let node = self.add(part, name, segment)?;
            let legs = if part == Part::Point { &POINT[..] } else { &CROSSING[..] };
            for (leg, connector) in legs.iter().enumerate() {
                self.offer(name, connector, Port::new(node, leg))?;
            }
        }
        Ok(())
    }

    /// The table speaks in these names, so they must stay as they are.
    fn claim(&mut self, name: &Span) -> Result<()> {
        if self.network.names.invent(name.text()) == name.text() {
            return Ok(());
        }
        let fault = format!("`{}` is used twice, or is not a plain name", name.text());
        Err(Diagnostic::error(fault).at(name).into())
    }

    fn add(&mut self, part: Part, owner: &'a Span, segment: &'a Span) -> Result<usize> {
        let name = segment.text();
        if !self.config.segments.contains_key(name) {
            let fault = Diagnostic::error(format!("there is no segment `{name}`")).at(segment);
            return Err(fault
                .suggest(name, self.config.segments.keys().map(String::as_str))
                .into());
        }
        if self.owners.insert(name, owner).is_none() {
            self.claim(segment)?;
        }
        Ok(self.network.add(part, owner.text(), SectionName::Exact(name.to_owned()), owner))
    }

    fn offer(&mut self, owner: &Span, connector: &str, port: Port) -> Result<()> {
        match self.connectors.insert(format!("{}.{connector}", owner.text()), port) {
            None => Ok(()),
            Some(_) => {
                Err(Diagnostic::error(format!("`{}` is used twice", owner.text())).at(owner).into())
            }
        }
    }

    fn connector(&self, word: &Span) -> Result<Port> {
        self.connectors.get(word.text()).copied().ok_or_else(|| {
            let known = self.connectors.keys().chain(self.config.signals.keys());
            Diagnostic::error(format!("`{}` is no end of a block, point or crossing", word.text()))
                .at(word)
                .suggest(word.text(), known.map(String::as_str))
                .into()
        })
    }

    fn join(&mut self, one: Port, other: Port, span: &Span) -> Result<()> {
        let across =
            self.network.beyond(one).filter(|at| self.network.nodes[at.node].part == Part::Joint);
        if across.and_then(|at| self.network.beyond(at.opposite())) == Some(other) {
            return Ok(());
        }
        self.network.link_sections(one, other, span)
    }

    fn place_signals(&mut self, placed: &[(&Span, Port)]) -> Result<()> {
        for &(name, port) in placed {
            let at = self.network.beyond(port).expect("every end is joined or closed");
            let part = self.network.nodes[at.node].part;
            if self.network.nodes[port.node].part != Part::Track
                || !matches!(part, Part::Joint | Part::Buffer)
            {
                return Err(Diagnostic::error("a signal must stand at an end of a block")
                    .at(name)
                    .into());
            }
            self.claim(name)?;
            let name = name.text().to_owned();
            let stated = self.config.signals[&name].text();
            let kind = if stated == "distant" { SignalKind::Distant } else { SignalKind::Main };
            if stated == "shunting" {
                let why = "Shunting signals promise a clear line, like main signals";
                self.network.notes.assume(why, &name);
            }
            let is_entry = part == Part::Joint && !matches!(stated, "distant" | "halt");
            if is_entry {
                let why = "A train may be put on the track in front of any signal that can clear";
                self.network.notes.assume(why, &name);
            }
            self.network.nodes[at.node].signals.push(Signal {
                name,
                kind,
                facing: at.leg,
                is_entry,
            });
        }
        let placed: FxHashSet<&str> = placed.iter().map(|(name, _)| name.text()).collect();
        for name in self.config.signals.keys().filter(|name| !placed.contains(name.as_str())) {
            self.network.notes.leave_out("Signals and lamps that the layout does not place", name);
        }
        Ok(())
    }
}
