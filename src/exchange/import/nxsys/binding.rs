//! The simulator's rules for naming relays, written out as a binding.

use indexmap::IndexSet;

use super::Aspect;
use crate::logic::relays::Plant;
use crate::railway::layout::Layout;

const TRACKS: &str = "binding 1

# A track relay is up while its track is clear.
section T{n} free: {n}T = up
";

const POINTS: &str = "
point P{n} called normal: {n}NWZ = up
point P{n} called reverse: {n}RWZ = up
point P{n} detected normal: {n}NWP = up
point P{n} detected reverse: {n}RWP = up
# Points answer a control relay that picks for only an instant. Stroke remembers it until they move.
point P{n} pulsed normal: Stroke.{n} at normal
point P{n} pulsed reverse: Stroke.{n} at reverse
";

pub fn text(plant: &Plant, layout: &Layout, aspects: &[Aspect]) -> String {
    let points = if layout.machines.is_empty() { "" } else { POINTS };
    let mut text = format!("{TRACKS}{points}\n");
    for Aspect { name, kind, proceed, release } in aspects {
        let Some(proceed) = proceed else {
            text += &format!("signal {name} proceed: false\n");
            continue;
        };
        text += &format!("signal {name} proceed: {}\n", plant.is(*proceed, true));
        if kind.is_at_sight() {
            text += &format!("signal {name} at-sight: true\n");
        }
        if let Some(timer) = release {
            text += &format!("signal {name} release: {}.delay\n", plant.circuits.name(*timer));
        }
    }
    text + &ignored(plant, layout)
}

fn ignored(plant: &Plant, layout: &Layout) -> String {
    let Plant { circuits, outside, .. } = plant;
    let of_stops = outside.stops.iter().flat_map(|stop| stop.detected);
    let worked = outside.buttons.keys().copied().chain(of_stops);
    let mut names: IndexSet<String> =
        worked.map(|relay| format!("*{}", circuits.name(relay).suffix)).collect();
    for name in outside.tracks.iter().map(|&track| circuits.name(track)) {
        if layout.section(&format!("T{}", name.number)).is_none() {
            names.insert(name.to_string());
        }
    }
    if names.is_empty() {
        return String::new();
    }
    let names = Vec::from_iter(names).join(", ");
    format!(
        "\n# Buttons, train stops, and track circuits that the layout leaves out.\nignore {names}\n"
    )
}
