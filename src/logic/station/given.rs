//! Logic that somebody else wrote, bound to the railway.

use std::path::Path;
use std::sync::Arc;

use super::reading::Account;
use super::{Interlocking, Station};
use crate::input::Files;
use crate::kernel::model::{Action, System};
use crate::kernel::source::{Diagnostic, Result};
use crate::railway::binding::{BINDING_FILE, Binding, BindingFile, Parties, Remarks};
use crate::railway::intent::tables::{ControlRow, Item};
use crate::railway::layout::{Layout, Position};

pub fn read_binding(files: &mut Files, folder: &Path) -> Result<Option<BindingFile>> {
    let path = super::folder::only_file(files, folder, BINDING_FILE, "binding")?;
    path.map(|path| BindingFile::read(&files.text(&path)?)).transpose()
}

/// `nets` is what the station's logic declares.
pub fn bind(
    station: &Station,
    nets: &System,
    file: Option<&BindingFile>,
    account: &mut Account,
    warnings: &mut Vec<Diagnostic>,
) -> Result<(Arc<Binding>, Vec<String>)> {
    let parties = Parties { layout: &station.layout, routes: &station.routes, nets };
    let (mut binding, remarks) = Binding::of_given(parties, file)?;
    if let Interlocking::Nets(super::Nets { ssi: Some(data), .. }) = &*station.interlocking {
        data.describe(parties, station.intent, &mut binding);
    }
    let Remarks { reading, omissions, warnings: more } = remarks;
    reading.into_iter().for_each(|sentence| account.say(sentence));
    warnings.extend(more);
    Ok((Arc::new(binding), omissions))
}

/// The routes that finished nets claim under the default names: each graph `Route.R`, with the signal
/// and the points that it works. They choose a part of the station, and no train is held to them.
pub fn claimed_routes(nets: &System, layout: &Layout) -> Vec<ControlRow> {
    let mut rows = Vec::new();
    for graph in &nets.graphs {
        let Some(name) = graph.name.strip_prefix("Route.") else { continue };
        let (mut signals, mut normal, mut reverse) = (Vec::new(), Vec::new(), Vec::new());
        for action in graph.transitions.iter().flat_map(|transition| &transition.actions) {
            let (target, value) = match *action {
                Action::Assign { variable, value } => {
                    let variable = &nets.variables[variable];
                    (variable.name.as_str(), variable.values[value as usize].as_str())
                }
                // This is how the library's routes work their signals.
                Action::Emit(event) => match nets.events[event].name.strip_prefix("aspect.") {
                    Some(signal) => (signal, "open"),
                    None => continue,
                },
                _ => continue,
            };
            if let (Some(signal), "open") = (layout.signal(target), value) {
                signals.push(&layout.signals[signal]);
            } else if layout.machine(target).is_some() {
                let cell =
                    if value == Position::Normal.word() { &mut normal } else { &mut reverse };
                cell.push(Item::new(target));
            }
        }
        // A route that opens a main signal is no shunting move, whatever else it opens.
        if let Some(signal) = signals.into_iter().min_by_key(|signal| signal.kind.is_at_sight()) {
            let row = ControlRow::new(Item::new(name), Item::new(&signal.name), None);
            rows.push(ControlRow { normal, reverse, ..row });
        }
    }
    rows
}
