//! The source's own track circuits and landmarks, and the sections that they end up in.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::sections::Sections;
use super::{Network, Part, Port};

/// A stretch with one train detector, as the source states it.
pub struct Circuit<'a> {
    pub id: &'a str,
    pub name: &'a str,
    /// The ids of its detectors, buffer stops and open ends.
    pub bounds: Vec<&'a str>,
}

/// A circuit that fits the track.
#[derive(Debug)]
pub(super) struct Found {
    id: String,
    name: String,
    /// Joints come and go after this, but a port stays on its stretch of track.
    ports: Vec<Port>,
}

/// Names of the layout's sections, by the source's ids.
#[derive(Debug, Default)]
pub struct Places {
    /// More than one where an assumed joint cuts the circuit.
    pub circuits: FxHashMap<String, Vec<String>>,
    /// The section in which a thing lies or, for a joint, the two that it parts.
    landmarks: FxHashMap<String, Vec<String>>,
}

/// The track between detectors that bound some circuit.
#[derive(Default)]
struct Area<'a> {
    joints: BTreeSet<&'a str>,
    ends: BTreeSet<&'a str>,
    end_count: usize,
    /// Detectors that bound no circuit.
    inner: BTreeSet<usize>,
    ports: Vec<Port>,
}

impl Places {
    /// The sections of a landmark, or the first of a circuit.
    pub fn at(&self, id: &str) -> Option<&[String]> {
        self.landmarks.get(id).map(Vec::as_slice).or_else(|| self.circuits.get(id)?.get(..1))
    }
}

impl Network {
    /// Says that a node is the thing with this id in the source.
    pub fn mark(&mut self, node: usize, id: Option<&str>) {
        self.nodes[node].id = id.map(str::to_owned);
    }

    /// Finds each circuit on the track. A detector inside one parts no sections.
    pub fn find_circuits(&mut self, circuits: &[Circuit]) {
        let ids: Vec<_> = self.nodes.iter().map(|node| node.id.clone()).collect();
        let bounding = circuits.iter().flat_map(|circuit| &circuit.bounds).copied().collect();
        let areas = self.areas(&ids, &bounding);
        let joints: FxHashSet<&str> = areas.iter().flat_map(|area| &area.joints).copied().collect();
        let mut by_joints: FxHashMap<_, Vec<&Area>> = FxHashMap::default();
        areas.iter().for_each(|area| by_joints.entry(&area.joints).or_default().push(area));
        for circuit in circuits {
            let (wanted, ends): (BTreeSet<&str>, BTreeSet<&str>) =
                circuit.bounds.iter().partition(|id| joints.contains(*id));
            let near = if wanted.is_empty() { None } else { by_joints.get(&wanted) };
            let near = near.into_iter().flatten();
            let is_whole = |area: &Area| area.end_count == ends.len();
            let mut fitting: Vec<_> = near
                .filter(|area| ends.is_subset(&area.ends))
                .filter(|area| is_whole(area) || area.inner.is_empty())
                .collect();
            if fitting.len() > 1 {
                fitting.retain(|area| is_whole(area));
            }
            let [area] = fitting[..] else {
                let why = "Sections of the file whose bounds enclose no one stretch of track; the \
                           detectors give the sections there";
                self.notes.differ(why, circuit.name);
                continue;
            };
            let name = self.names.keep(circuit.name, Some(circuit.id), &mut self.notes);
            for &detector in &area.inner {
                self.nodes[detector].part = Part::Track;
                let item = format!("{} in {name}", self.nodes[detector].name);
                self.notes.leave_out("Detectors that lie inside a section of the file", item);
            }
            self.circuits.push(Found { id: circuit.id.into(), name, ports: area.ports.clone() });
        }
    }

    fn areas<'a>(&self, ids: &'a [Option<String>], bounding: &FxHashSet<&str>) -> Vec<Area<'a>> {
        let divides = |node: usize| {
            self.nodes[node].part.is_joint()
                && ids[node].as_deref().is_some_and(|id| bounding.contains(id))
        };
        let sections = Sections::cut_at(self, divides);
        let mut areas: Vec<Area> = (0..sections.count).map(|_| Area::default()).collect();
        for port in self.ports() {
            let (area, id) = (&mut areas[sections.at(port)], ids[port.node].as_deref());
            area.ports.push(port);
            if divides(port.node) {
                area.joints.extend(id);
            } else if self.part(port) == Part::Joint {
                area.inner.insert(port.node);
            } else if self.part(port).legs() == 1 {
                area.ends.extend(id);
                area.end_count += 1;
            }
        }
        areas
    }

    /// The name of each section that lies in a circuit.
    pub(super) fn circuit_names(&mut self, sections: &Sections) -> Vec<Option<String>> {
        let mut names: Vec<Option<String>> = vec![None; sections.count];
        for circuit in &self.circuits {
            let (mut own, mut shared) = (Vec::new(), None);
            for section in covered(&circuit.ports, sections) {
                if let Some(other) = &names[section] {
                    shared = Some(other.clone());
                    continue;
                }
                let name = &circuit.name;
                own.push(if own.is_empty() { name.clone() } else { self.names.invent(name) });
                names[section] = own.last().cloned();
            }
            if own.len() > 1 {
                let why = "Sections of the file that an assumed joint cuts in several";
                self.notes.differ(why, format!("{} in {}", circuit.name, own.len()));
            }
            if let Some(other) = shared {
                let why = "Sections of the file that become part of another";
                self.notes.differ(why, format!("{} in {other}", circuit.name));
            }
        }
        names
    }

    pub(super) fn places(&self, sections: &Sections, names: &[String]) -> Places {
        let named = |ports: &[Port]| -> Vec<String> {
            covered(ports, sections).into_iter().map(|section| names[section].clone()).collect()
        };
        let circuits = self.circuits.iter().map(|found| (found.id.clone(), named(&found.ports)));
        let landmarks = self.nodes.iter().enumerate().filter_map(|(index, node)| {
            let ports: Vec<_> = (0..node.part.legs()).map(|leg| Port::new(index, leg)).collect();
            Some((node.id.clone()?, named(&ports)))
        });
        Places { circuits: circuits.collect(), landmarks: landmarks.collect() }
    }
}

fn covered(ports: &[Port], sections: &Sections) -> IndexSet<usize> {
    ports.iter().map(|&port| sections.at(port)).collect()
}
