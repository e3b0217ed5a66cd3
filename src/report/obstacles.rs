//! Where a search by induction stuck, and what to try.

use super::lemmas::test_words;
use crate::induction::{Need, Obstacle};
use crate::kernel::model::{Outcome, Role, Stop, System};
use crate::railway::distinct;
use crate::railway::ids::SectionId;
use crate::railway::layout::Named;
use crate::railway::legend::{Legend, Part};

const NEEDS_SPELT: usize = 6;
const NAMES_LISTED: usize = 8;

/// One sentence or three for each obstacle.
pub fn words(system: &System, obstacles: &[Obstacle]) -> Vec<String> {
    let choices = system.choices();
    let sentence = |obstacle: &Obstacle| {
        let step = system.step_name(choices[obstacle.step as usize]);
        let broken = obstacle.property.map_or("a lemma", |index| &system.properties[index].name);
        let needs = obstacle.needs.iter().take(NEEDS_SPELT).map(|need| need_words(system, need));
        let mut needs: Vec<String> = needs.collect();
        if obstacle.needs.len() > NEEDS_SPELT {
            needs.push(format!("{} more facts hold", obstacle.needs.len() - NEEDS_SPELT));
        }
        let state = if needs.is_empty() { "any state".to_owned() } else { needs.join(" and ") };
        let mut text = format!(
            "`{step}` would break {broken} if {state}. That state was neither reached nor ruled out."
        );
        for (what, names) in
            [("Near", places(system, obstacle)), ("Graphs", graphs(system, obstacle))]
        {
            if !names.is_empty() {
                text += &format!(" {what}: {}.", names[..names.len().min(NAMES_LISTED)].join(", "));
            }
        }
        text
    };
    obstacles.iter().map(sentence).collect()
}

fn need_words(system: &System, need: &Need) -> String {
    let each = need.any_of.iter().map(|&value| test_words(system, need.slot, value, need.holds));
    let mut each: Vec<String> = each.take(3).collect();
    if need.any_of.len() > each.len() {
        each.push("so on".to_owned());
    }
    match &each[..] {
        [only] => only.clone(),
        _ => format!("({})", each.join(if need.holds { " or " } else { " and " })),
    }
}

fn graphs_of<'a>(system: &'a System, obstacle: &'a Obstacle) -> impl Iterator<Item = usize> + 'a {
    let graphs =
        obstacle.needs.iter().filter_map(|need| need.slot.checked_sub(system.graph_slot(0)));
    graphs.filter(|&graph| graph < system.graphs.len())
}

/// The tracks, signals and points that the obstacle's facts or its property are about.
fn places(system: &System, obstacle: &Obstacle) -> Vec<String> {
    let Some(legend) = Legend::of(system) else { return Vec::new() };
    let (scope, layout) = (&legend.railway.scope, &legend.railway.scope.layout);
    let section = |id: SectionId| layout.sections[id].name.clone();
    let site = obstacle.property.and_then(|index| legend.sites.get(&system.properties[index].name));
    let site = site.and_then(|&site| match site {
        Named::Section(id) => Some(section(id)),
        Named::Point(id) => Some(layout.points[id].name.clone()),
        Named::Machine(id) => Some(layout.machines[id].name.clone()),
        Named::Signal(id) => Some(layout.signals[id].name.clone()),
        Named::Crossing(id) => Some(layout.crossings[id].name.clone()),
        Named::Diamond => None,
    });
    let of_parts = graphs_of(system, obstacle).filter_map(|graph| match legend.part(graph)? {
        Part::Occupant(id) | Part::JourneyOver(id) | Part::Wreck(id) => Some(section(id)),
        Part::Joint(end) => Some(section(end.section)),
        Part::Driver(id) | Part::Asked(id) => Some(layout.signals[id].name.clone()),
        Part::Blades(id) => Some(scope.binding.blades[id].name.clone()),
        _ => None,
    });
    distinct(site.into_iter().chain(of_parts))
}

/// The logic's graphs that hold or write those facts.
fn graphs(system: &System, obstacle: &Obstacle) -> Vec<String> {
    use crate::kernel::model::Action::Assign;
    let is_needed =
        |slot: usize| obstacle.needs.iter().take(NEEDS_SPELT).any(|own| own.slot == slot);
    let writers = system.transitions().filter(|(_, transition)| {
        let mut actions = transition.actions.iter();
        actions.any(|action| matches!(action, Assign { variable, .. } if is_needed(*variable)))
    });
    let all = graphs_of(system, obstacle).chain(writers.map(|(id, _)| id.graph));
    let own = all.map(|graph| &system.graphs[graph]).filter(|graph| graph.role == Role::Net);
    distinct(own.map(|graph| graph.name.clone()))
}

pub fn advice(system: &System, outcome: &Outcome) -> Vec<String> {
    let mut lines = vec![match outcome.stop {
        Stop::TimeLimit => "Give the search longer with --max-time.",
        Stop::MemoryLimit => "Give the search more room with --max-memory.",
        _ => "Give --max-time: the search then goes on with more runs until that time.",
    }];
    lines.push(if Legend::of(system).is_some() {
        "Prove that place alone with --routes, or explore it with --trains 2."
    } else {
        "Explore the nets with --method exploration, if they are small enough."
    });
    lines.push(
        "If such a state cannot occur, say why as a property in a file of your own. The search \
         builds on what it proves.",
    );
    lines.into_iter().map(str::to_owned).collect()
}
