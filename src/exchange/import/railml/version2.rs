//! railML 2: tracks that carry their switches and signals at positions, joined by connections.

use rustc_hash::FxHashMap;

use super::line::{Line, Rank};
use super::naming::{Label, Naming};
use super::reader2::{Reader, child};
use super::routes::{self, ListedRoutes};
use super::service::Service;
use super::{circuits, note_unread, number, signals2};
use crate::exchange::import::network::{Network, Part, Port, SectionName};
use crate::input::xml::Element;
use crate::kernel::source::Result;

const END_MARKERS: [&str; 3] = ["bufferStop", "openEnd", "macroscopicNode"];

pub(super) fn read<'a>(
    root: Element<'a>,
    infrastructure: Element<'a>,
    network: &mut Network,
) -> Result<ListedRoutes> {
    let tracks: Vec<_> = infrastructure
        .children_named("tracks")
        .flat_map(|list| list.children_named("track"))
        .collect();
    let areas: Vec<_> = root.descendants().filter(|&element| is_a_circuit(element)).collect();
    let service = Service::read(infrastructure);
    let takes_a_name = |element: &Element<'a>| match element.name() {
        "signal" => signals2::kind(*element).is_ok() && !service.is_gone(*element),
        "switch" | "crossing" | "levelCrossing" => element.attribute("pos").is_some(),
        _ => false,
    };
    let named = tracks.iter().flat_map(|track| track.descendants()).filter(takes_a_name);
    let naming = Naming::among(named.chain(areas.clone()).map(Label::of), &mut network.names);
    let track_naming = Naming::among(tracks.iter().map(|&t| Label::of(t)), &mut Default::default());
    let (signals, switches, connections, ends, unread) = Default::default();
    let mut reader =
        Reader { network, service, signals, switches, naming, connections, ends, unread };
    let mut lines = Vec::new();
    for &track in &tracks {
        let name = track_naming.unique(Label::of(track)).unwrap_or(track.required("id")?);
        lines.push(reader.track(track, name)?);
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
    reader.connect(root)?;
    let Reader { network, signals, switches, naming, unread, .. } = reader;
    network.find_circuits(&circuits(&areas, &naming)?);
    let lists =
        infrastructure.children().filter(|l| !matches!(l.local_name(), "tracks" | "routes"));
    let others = lists.flat_map(Element::children).filter(|&element| !is_a_circuit(element));
    note_unread(network, unread.into_iter().chain(others));
    Ok(routes::of_version2(root, &signals, &switches, &mut network.notes))
}

/// A track section of railML 2.4nor, or an area of that type in railML 2.5.
fn is_a_circuit(element: Element) -> bool {
    let kinds = [element.local_name(), element.attribute("type").unwrap_or_default()];
    kinds.iter().any(|&kind| matches!(kind, "trackSection" | "tvdSection"))
        && element.attribute("id").is_some()
}

fn end_marker(end: Element<'_>) -> Option<Element<'_>> {
    END_MARKERS.iter().find_map(|name| end.child(name))
}

impl<'a> Reader<'a, '_> {
    fn track(&mut self, track: Element<'a>, name: &str) -> Result<(Line<'a>, [f64; 2])> {
        let mut line = Line::new(self.network, track, name, Some(1.0));
        self.service.take(track, &mut self.network.notes);
        let topology = child(track, "trackTopology")?;
        let ends = [child(topology, "trackBegin")?, child(topology, "trackEnd")?];
        for (end, port) in ends.into_iter().zip(line.ends) {
            self.ends.push((end, port));
            end.children_named("connection").try_for_each(|c| self.expect_connection(c, port))?;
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
            self.equipment(&mut line, element)?;
        }
        Ok((line, extent))
    }

    fn equipment(&mut self, line: &mut Line, element: Element<'a>) -> Result<()> {
        match element.name() {
            "signal" | "trackCircuitBorder" | "trainDetector" if self.service.is_gone(element) => {
                self.service.leave_out(element, &mut self.network.notes);
                return Ok(());
            }
            "signal" => self.signal(line, element)?,
            "levelCrossing" => {
                let (name, position) = (self.name(element), number(element, "pos")?);
                line.put_spot(self.network, Part::LevelCrossing, &name, element, position);
            }
            "trackCircuitBorder" | "trainDetector" => {
                let (id, position) = (element.required("id")?, number(element, "pos")?);
                line.put_spot(self.network, Part::Joint, id, element, position);
                self.name_circuit(line, element, position);
            }
            _ => {
                self.unread.extend(Some(element).filter(|&element| !is_a_circuit(element)));
                return Ok(());
            }
        }
        self.service.take(element, &mut self.network.notes);
        Ok(())
    }

    /// A border that faces one way carries the name of the track circuit on that side.
    fn name_circuit(&mut self, line: &mut Line, border: Element, position: f64) {
        let rank = match (border.name(), border.attribute("dir")) {
            ("trackCircuitBorder", Some("up")) => Rank::Above,
            ("trackCircuitBorder", Some("down")) => Rank::Below,
            _ => return,
        };
        if border.attribute("name").is_some() {
            let name = Label::of(border).short();
            let section = SectionName::Given(name.to_owned());
            let node = self.network.add(Part::Track, name, section, &border.span());
            line.put(position, rank, node, [0, 1]);
        }
    }

    fn connect(&mut self, root: Element<'a>) -> Result<()> {
        let things: FxHashMap<&str, Element> =
            root.descendants().filter_map(|e| Some((e.attribute("id")?.trim(), e))).collect();
        let ends: FxHashMap<&str, Port> = self
            .ends
            .iter()
            .filter_map(|(e, port)| Some((e.attribute("id")?.trim(), *port)))
            .collect();
        let mut dangling = Vec::new();
        for (&id, &(connection, port)) in &self.connections {
            let target = connection.required("ref")?.trim();
            let other = match (self.connections.get(target), things.get(target)) {
                (Some(&(_, other)), _) => other,
                (None, None) => {
                    dangling.push((id, port));
                    continue;
                }
                // Some tools name the end of the track in place of the connection there.
                (None, Some(&end)) if ends.contains_key(target) && end_marker(end).is_none() => {
                    let why = "A connection that names the end of a track joins that end";
                    self.network.notes.assume(why, id);
                    ends[target]
                }
                (None, Some(&thing)) => {
                    let name = end_marker(thing).map_or_else(
                        || format!("a `{}`", thing.name()),
                        |marker| format!("a `{}` with a `{}`", thing.name(), marker.name()),
                    );
                    let fault = format!("`ref` must name a connection, but `{target}` is {name}");
                    return Err(connection.error(fault).also(&thing.span(), "this one").into());
                }
            };
            self.network.link(port, other, 0.0, &connection.span())?;
        }
        for (id, port) in dangling {
            if self.network.beyond(port).is_none() {
                let why = "An open end where a connection leads out of the file";
                self.network.notes.assume(why, id);
                self.close(port, Part::Open, id, Some(id));
            }
        }
        for (end, port) in std::mem::take(&mut self.ends) {
            if self.network.beyond(port).is_none() {
                let marker = end_marker(end);
                let label = Label::of(marker.unwrap_or(end));
                if marker.is_none() {
                    self.network
                        .notes
                        .assume("An open end where a track just stops", label.short());
                }
                let is_buffer = marker.is_some_and(|marker| marker.name() == "bufferStop");
                let part = if is_buffer { Part::Buffer } else { Part::Open };
                self.close(port, part, label.short(), marker.unwrap_or(end).attribute("id"));
            }
        }
        Ok(())
    }

    fn close(&mut self, port: Port, part: Part, name: &str, id: Option<&str>) {
        let node = self.network.close(port, part);
        name.clone_into(&mut self.network.nodes[node].name);
        self.network.mark(node, id);
    }
}
