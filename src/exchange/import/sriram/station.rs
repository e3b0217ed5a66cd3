//! Sriram's tracks and points as a network, so that his table can be proved on the whole station.

use rustc_hash::FxHashMap;

use super::read::{DOWN, UP, Yard};
use crate::exchange::import::network::{Network, Part, Port, SectionName, Signal};
use crate::kernel::source::{Diagnostic, Result};
use crate::railway::layout::{SignalKind, Statement};

/// The layout's name for each of his, which differs where his does not fit a table, or names two things.
pub(super) struct Renaming {
    pub tracks: FxHashMap<String, String>,
    pub signals: FxHashMap<String, String>,
    pub points: FxHashMap<String, String>,
    pub labels: FxHashMap<String, String>,
}

pub(super) fn lay(yard: &Yard, network: &mut Network) -> Result<Renaming> {
    let tracks: Vec<String> = yard.tracks.keys().map(|name| network.keep_name(name)).collect();
    let mut keep = |names: Vec<&String>| {
        names.into_iter().map(|n| (n.clone(), network.keep_name(n))).collect()
    };
    let renaming = Renaming {
        tracks: yard.tracks.keys().cloned().zip(tracks.iter().cloned()).collect(),
        signals: keep(yard.signals.keys().collect()),
        points: keep(yard.points.keys().collect()),
        labels: keep(yard.labels.keys().collect()),
    };
    let exits = add_tracks(yard, &tracks, &renaming, network)?;
    let exit = |track: usize, end: usize, next: usize| {
        let (port, is_point): (Port, bool) = exits[track][end];
        let is_reverse = yard.tracks[track].forks[end].is_some_and(|fork| fork.reverse == next);
        if is_point { Port::new(port.node, 1 + usize::from(is_reverse)) } else { port }
    };
    for (index, track) in yard.tracks.values().enumerate() {
        for &next in &track.next[DOWN] {
            network.link_sections(exit(index, DOWN, next), exit(next, UP, index), &track.span)?;
        }
    }
    for (index, ends) in exits.iter().enumerate() {
        for (end, &(port, _)) in ends.iter().enumerate() {
            if network.beyond(port).is_none() {
                let part = if ends.iter().any(|end| end.1) {
                    Part::Buffer
                } else {
                    line_end(yard, index, end)
                };
                network.close(port, part);
                note_end(yard, index, end, part, network);
            }
        }
    }
    for (name, signal) in &yard.signals {
        let (port, is_point) = exits[signal.track][signal.direction];
        let beyond = if is_point { None } else { network.beyond(port) };
        let Some(at) = beyond else {
            let fault = format!("signal {name} and the point after it are on one track");
            let help =
                "a station's signal stands at a joint: put a track of its own before the point";
            return Err(Diagnostic::error(fault).at(&signal.span).help(help).into());
        };
        let (name, kind) = (renaming.signals[name].clone(), signal.kind);
        network.nodes[at.node].signals.push(Signal { name, kind, facing: at.leg, is_entry: false });
    }
    network.add_starting_places();
    for (name, label) in &yard.labels {
        let (name, section) = (renaming.labels[name].clone(), tracks[label.track].clone());
        network.extras.push(Statement::Label { name, section });
    }
    Ok(renaming)
}

/// For each end of each track: its port or, with `true`, the normal leg of its point.
fn add_tracks(
    yard: &Yard,
    names: &[String],
    renaming: &Renaming,
    network: &mut Network,
) -> Result<Vec<[(Port, bool); 2]>> {
    let mut blades = vec![Vec::new(); yard.points.len()];
    let mut exits = Vec::new();
    for (index, (track, name)) in yard.tracks.values().zip(names).enumerate() {
        let section = SectionName::Exact(name.clone());
        let node = network.add(Part::Track, name, section.clone(), &track.span);
        let mut ends = [UP, DOWN].map(|end| (Port::new(node, end), false));
        // Trains wait on a track with a signal or a label, so a trap point cannot lie in it.
        let is_berth = yard.is_labelled(index) || yard.signals.values().any(|s| s.track == index);
        for end in [UP, DOWN] {
            if is_berth && track.next[end].len() <= 1 {
                continue;
            }
            let Some(fork) = track.forks[end] else {
                continue;
            };
            let point = network.add(Part::Point, "", section.clone(), &track.span);
            network.link_sections(ends[end].0, Port::new(point, 0), &track.span)?;
            ends[end] = (Port::new(point, 1), true);
            blades[fork.point].push((point, name));
        }
        exits.push(ends);
    }
    for (id, blades) in yard.points.keys().map(|id| &renaming.points[id]).zip(blades) {
        if let [(only, _)] = blades[..] {
            network.nodes[only].name.clone_from(id);
            continue;
        }
        let mut points = Vec::new();
        for (node, track) in blades {
            let short = track.strip_suffix('T').filter(|short| short.starts_with(id.as_str()));
            let name =
                network.names.invent(&short.map_or_else(|| format!("{id}_{track}"), str::to_owned));
            network.nodes[node].name.clone_from(&name);
            points.push(name);
        }
        network.extras.push(Statement::Couple { points, name: Some(id.clone()) });
    }
    Ok(exits)
}

/// What lies beyond the last track of a line, as its signals suggest.
fn line_end(yard: &Yard, track: usize, end: usize) -> Part {
    let receives = yard.signals.values().any(|signal| {
        let is_home = matches!(signal.kind, SignalKind::Home | SignalKind::CallingOn);
        is_home && signal.track == track && signal.direction != end
    });
    let despatches = yard.requests.iter().any(|&(signal, label, _)| {
        yard.signals[signal].kind == SignalKind::AdvancedStarter
            && yard.labels[label].track == track
    });
    match (receives, despatches) {
        (true, _) => Part::Open,
        (false, true) => Part::Exit,
        (false, false) => Part::Buffer,
    }
}

fn note_end(yard: &Yard, track: usize, end: usize, part: Part, network: &mut Network) {
    let why = match part {
        Part::Buffer if yard.tracks[track].forks[end].is_some() => {
            "A trap point, whose normal leg is a dead end, in each track on a reverse leg"
        }
        Part::Buffer => "A buffer stop where a line ends",
        Part::Open => "Open line, in the block system's charge, before each home signal",
        _ => "An exit where an advanced starter's route ends",
    };
    network.notes.assume(why, yard.name(track));
}
