//! railML 2: tracks that carry their switches and signals at positions, joined by connections.

use indexmap::IndexMap;

use super::line::{Line, Rank};
use super::{note_unread, number, short_name};
use crate::format::xml::Element;
use crate::import::network::{Network, Part, Port, SectionName};
use crate::source::{Error, Result};
use crate::station::layout::SignalKind;

const READ: [&str; 4] = ["signal", "trackCircuitBorder", "trainDetector", "levelCrossing"];

struct Reader<'a, 'n> {
    network: &'n mut Network,
    /// Each `connection` by its id, with the port that it stands for.
    connections: IndexMap<&'a str, (Element<'a>, Port)>,
    unread: Vec<Element<'a>>,
}

pub(super) fn read(infrastructure: Element, tracks: Element, network: &mut Network) -> Result<()> {
    let mut reader = Reader { network, connections: IndexMap::new(), unread: Vec::new() };
    let mut lines = Vec::new();
    for track in tracks.children_named("track") {
        lines.push(reader.track(track)?);
    }
    // Switches have their names by now, so a crossing that repeats one gives way.
    for (line, _) in &mut lines {
        for crossing in line.element.descendants().filter(|e| e.name() == "crossing") {
            reader.crossing(line, crossing)?;
        }
    }
    for (line, [start, end]) in lines {
        line.lay(reader.network, start, end)?;
    }
    reader.connect()?;
    let others = infrastructure.children().filter(|list| list.name() != "tracks");
    note_unread(
        reader.network,
        reader.unread.into_iter().chain(others.flat_map(Element::children)),
    );
    Ok(())
}

fn child<'a>(parent: Element<'a>, name: &str) -> Result<Element<'a>> {
    let fault = || parent.error(format!("this `{}` has no `{name}`", parent.name())).into();
    parent.child(name).ok_or_else(fault)
}

impl<'a> Reader<'a, '_> {
    fn track(&mut self, track: Element<'a>) -> Result<(Line<'a>, [f64; 2])> {
        let mut line = Line::new(self.network, track, track.required("id")?, Some(1.0));
        let topology = child(track, "trackTopology")?;
        let ends = [child(topology, "trackBegin")?, child(topology, "trackEnd")?];
        for (end, port) in ends.into_iter().zip(line.ends) {
            self.track_end(end, port)?;
        }
        let extent = [number(ends[0], "pos")?, number(ends[1], "pos")?];
        if extent[0] > extent[1] {
            return Err(ends[1].error("this track ends before it begins").into());
        }
        for switch in topology.descendants().filter(|element| element.name() == "switch") {
            self.switch(&mut line, switch)?;
        }
        let groups =
            track.children().filter(|g| matches!(g.name(), "ocsElements" | "trackElements"));
        for element in groups.flat_map(Element::children).flat_map(Element::children) {
            if READ.contains(&element.name()) {
                self.equipment(&mut line, element)?;
            } else {
                self.unread.push(element);
            }
        }
        Ok((line, extent))
    }

    fn track_end(&mut self, end: Element<'a>, port: Port) -> Result<()> {
        if let Some(connection) = end.child("connection") {
            return self.expect_connection(connection, port);
        }
        let marker = ["bufferStop", "openEnd", "macroscopicNode"].iter().find_map(|n| end.child(n));
        let name = marker.unwrap_or(end).attribute("id").unwrap_or(end.name());
        let is_buffer = marker.is_some_and(|marker| marker.name() == "bufferStop");
        if marker.is_none() {
            self.network.notes.assume("An open end where a track just stops", name);
        }
        self.close(port, if is_buffer { Part::Buffer } else { Part::Open }, name);
        Ok(())
    }

    fn close(&mut self, port: Port, part: Part, name: &str) {
        let node = self.network.close(port, part);
        name.clone_into(&mut self.network.nodes[node].name);
    }

    fn expect_connection(&mut self, connection: Element<'a>, port: Port) -> Result<()> {
        let id = connection.required("id")?;
        match self.connections.insert(id, (connection, port)) {
            None => Ok(()),
            Some((first, _)) => {
                let fault = connection.error(format!("two connections have the id `{id}`"));
                Err(fault.also(&first.span(), "the first").into())
            }
        }
    }

    fn switch(&mut self, line: &mut Line, switch: Element<'a>) -> Result<()> {
        let (position, given) = (number(switch, "pos")?, short_name(switch)?);
        child(switch, "connection")?;
        if switch.children_named("connection").count() > 1 {
            self.network
                .notes
                .assume("A three-way switch is two points, one after the other", given);
        }
        for connection in switch.children_named("connection") {
            let name = self.network.keep_name(given);
            let node = line.node(self.network, Part::Point, &name, switch);
            let normal = switch.attribute("normalPosition");
            let branch_is_normal = normal.is_some() && normal == connection.attribute("course");
            let (through, branch) = if branch_is_normal { (2, 1) } else { (1, 2) };
            match connection.attribute("orientation") {
                Some("outgoing") => line.put(position, Rank::Diverging, node, [0, through]),
                Some("incoming") => line.put(position, Rank::Converging, node, [through, 0]),
                _ => return Err(needs_orientation(connection)),
            }
            self.expect_connection(connection, Port::new(node, branch))?;
        }
        Ok(())
    }

    fn crossing(&mut self, line: &mut Line, crossing: Element<'a>) -> Result<()> {
        let mut connections: Vec<_> = crossing.children_named("connection").collect();
        connections.sort_by_key(|side| side.attribute("orientation") != Some("incoming"));
        let [incoming, outgoing] = connections[..] else {
            let fault =
                format!("a crossing needs 2 connections, and this has {}", connections.len());
            return Err(crossing.error(fault).into());
        };
        let is_closed = |side: Element| matches!(side.attribute("passable"), Some("false" | "0"));
        let part = match crossing.attribute("type") {
            None | Some("simpleCrossing") => Part::Diamond,
            Some("doubleSwitchCrossing") => Part::DoubleSlip,
            Some("simpleSwitchCrossing") if is_closed(incoming) != is_closed(outgoing) => {
                Part::SingleSlip
            }
            Some("simpleSwitchCrossing") => {
                let fault = crossing.error("this single slip does not say which curve it has");
                let help =
                    "put passable=\"false\" on the connection that its own track cannot reach";
                return Err(fault.help(help).into());
            }
            Some(other) => {
                return Err(crossing
                    .error(format!("a crossing of type `{other}` is not read"))
                    .into());
            }
        };
        for (side, wanted) in [(incoming, "incoming"), (outgoing, "outgoing")] {
            if part != Part::Diamond && side.attribute("orientation") != Some(wanted) {
                return Err(needs_orientation(side));
            }
        }
        let name = self.network.keep_name(short_name(crossing)?);
        if crossing.attribute("type").is_none() {
            self.network.notes.assume("A crossing of no stated type is a plain diamond", &name);
        }
        let node = line.node(self.network, part, &name, crossing);
        // The curve of a single slip joins legs 0 and 3.
        let is_mirrored = part == Part::SingleSlip && is_closed(outgoing);
        let [below, above, from, to] = if is_mirrored { [1, 0, 3, 2] } else { [0, 1, 2, 3] };
        line.put(number(crossing, "pos")?, Rank::Diverging, node, [below, above]);
        self.expect_connection(incoming, Port::new(node, from))?;
        self.expect_connection(outgoing, Port::new(node, to))
    }

    fn equipment(&mut self, line: &mut Line, element: Element) -> Result<()> {
        let position = number(element, "pos")?;
        match element.name() {
            "signal" => self.signal(line, element, position)?,
            "levelCrossing" => {
                let name = self.network.keep_name(short_name(element)?);
                line.put_spot(self.network, Part::LevelCrossing, &name, element, position);
            }
            _ => {
                line.put_spot(
                    self.network,
                    Part::Joint,
                    element.required("id")?,
                    element,
                    position,
                );
                self.name_circuit(line, element, position);
            }
        }
        Ok(())
    }

    /// A border that faces one way carries the name of the track circuit on that side.
    fn name_circuit(&mut self, line: &mut Line, border: Element, position: f64) {
        let rank = match (border.name(), border.attribute("dir")) {
            ("trackCircuitBorder", Some("up")) => Rank::Above,
            ("trackCircuitBorder", Some("down")) => Rank::Below,
            _ => return,
        };
        if let (Some(_), Ok(name)) = (border.attribute("name"), short_name(border)) {
            let section = SectionName::Given(name.to_owned());
            let node = self.network.add(Part::Track, name, section, &border.span());
            line.put(position, rank, node, [0, 1]);
        }
    }

    fn signal(&mut self, line: &mut Line, signal: Element, position: f64) -> Result<()> {
        let given = short_name(signal)?;
        let is_board = signal.children().any(|child| {
            !matches!(
                child.name(),
                "geoCoord" | "additionalName" | "states" | "etcs" | "signalAspect"
            )
        });
        let kind = match (signal.attribute("type"), signal.attribute("function")) {
            (Some("distant" | "repeater"), _) => None,
            (Some("shunting"), _) => Some(SignalKind::Shunt),
            (Some("main" | "combined") | None, Some("home")) => Some(SignalKind::Home),
            (Some("main" | "combined") | None, Some("exit")) => Some(SignalKind::Starter),
            (Some("main" | "combined"), _) => Some(SignalKind::Main),
            (None, _) if is_board => None,
            (None, _) => {
                self.network.notes.assume("A signal of no stated type is a main signal", given);
                Some(SignalKind::Main)
            }
            (Some(_), _) => {
                self.network
                    .notes
                    .leave_out("Signals of a type that railML does not define", given);
                return Ok(());
            }
        };
        let Some(kind) = kind else {
            self.network.notes.leave_out("Distant signals and boards, which stop no train", given);
            return Ok(());
        };
        let directions: &[bool] = match signal.attribute("dir") {
            Some("up") => &[true],
            Some("down") => &[false],
            Some("both") => &[true, false],
            _ => return Err(signal.error("a signal needs a `dir`: up, down or both").into()),
        };
        for &is_forward in directions {
            let name = self.network.keep_name(given);
            line.put_signal(self.network, signal, (name, kind), position, is_forward);
        }
        Ok(())
    }

    fn connect(&mut self) -> Result<()> {
        let mut dangling = Vec::new();
        for (&id, &(connection, port)) in &self.connections {
            match self.connections.get(connection.required("ref")?) {
                Some(&(_, other)) => self.network.link(port, other, 0.0, &connection.span())?,
                None => dangling.push((id, port)),
            }
        }
        for (id, port) in dangling {
            if self.network.beyond(port).is_none() {
                self.network
                    .notes
                    .assume("An open end where a connection leads out of the file", id);
                self.close(port, Part::Open, id);
            }
        }
        Ok(())
    }
}

fn needs_orientation(connection: Element) -> Error {
    let fault =
        connection.error("this connection does not say which way its branch leaves the track");
    fault.help("its `orientation` must be incoming or outgoing; a slip has one of each").into()
}
