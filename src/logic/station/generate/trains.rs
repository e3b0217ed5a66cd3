//! Trains with numbers, each a graph of its own.

use super::steps::{Step, Steps};
use super::text::{Text, all, block, instance, list, rows};
use crate::kernel::model::in_quotes;

pub fn write(text: &mut Text, steps: &Steps) {
    let Steps { contract, movements, .. } = steps;
    let (places, scope) = (&movements.places, movements.places.scope);
    let entries = movements.entries.iter().flat_map(|entry| {
        let section = entry.end.section;
        let words = in_quotes(&format!("arrives on {}", scope.layout.sections[section].name));
        entry.ways.iter().map(move |(place, lies)| {
            let free = block(all([&entry.is_free(contract, places)].into_iter().chain(lies)));
            list([&places.name(*place), &free, &steps.detected(section), &words])
        })
    });
    let moves = movements.moves.iter().flat_map(|each| {
        let to = each.to.map_or_else(|| "away".to_owned(), |place| places.name(place));
        steps.of(each).into_iter().map(move |Step { guard, tracks, shows }| {
            let (from, possible) = (places.name(each.from), block(all(guard)));
            list([&*from, &to, &possible, &tracks, shows, &in_quotes(&each.words)])
        })
    });
    text.line(instance!(
        trains,
        Count = scope.options.trains,
        Trains = list(scope.numbers().map(|number| list([number.to_string(), list(1..number)]))),
        Places = rows((0..places.all.len()).map(|place| places.name(place))),
        Entries = rows(entries),
        Moves = rows(moves),
    ));
}
