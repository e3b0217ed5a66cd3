//! The nets that the first edition made of a station. A checkpoint of version 1 holds only a hash of
//! its nets, so it can be resumed only by making the same ones again.
//!
//! This is frozen: no new proof uses it, and nothing in it is to be mended. It need not be trusted,
//! since nets that miss the checkpoint's hash are thrown away, and it reports nothing about the
//! inputs, which today's readers have already accepted.

mod contract;
mod entries;
mod folder;
mod hazards;
mod interlocking;
mod movements;
mod places;
mod rules;
mod scope;
mod service;
mod ssi;
#[cfg(test)]
mod tests;
mod text;
mod trains;
mod transit;

use self::contract::Contract;
use self::folder::{Folder, LIBRARY, Logic};
use self::movements::Movements;
use self::scope::Scope;
use self::text::Text;
use crate::kernel::model::{System, in_quotes};
use crate::kernel::source::Source;
use crate::logic::load::Loaded;
use crate::logic::nets::Reader;
use crate::railway::intent::tables::Tables;
use crate::railway::layout::Layout;

/// All that is taken from today's station.
fn layout_and_tables(loaded: &Loaded) -> Option<(&Layout, Option<&Tables>)> {
    let station = loaded.station.as_ref()?;
    Some((&station.layout, station.tables()))
}

/// Nothing, if the first edition could not have proved these inputs with these options.
pub fn system(loaded: &Loaded) -> Option<System> {
    let (layout, tables) = layout_and_tables(loaded)?;
    let mut files = loaded.files.clone();
    let folder = Folder::read(&mut files, &loaded.request.model, layout, tables)?;
    let scope = Scope::new(layout, &folder, &loaded.request.station)?;
    let nets = match &folder.logic {
        Logic::Tables => {
            vec![Source::new("generated/interlocking.fpn", interlocking::nets(&scope))]
        }
        Logic::Nets(sources) | Logic::Ssi(sources, _) => sources.clone(),
    };
    let own_properties = loaded.request.properties.as_ref().map(|path| files.text(path));
    let own_properties = own_properties.transpose().ok()?;

    let reader = Reader::nets(&mut files, &nets, &folder.library).ok()?;
    let generated = properties_text(&scope, &reader.declared().ok()?);
    let mut properties = vec![Source::new("generated/station.props", generated)];
    properties.extend(own_properties);
    reader.with_properties(&properties).ok()
}

fn properties_text(scope: &Scope, nets: &System) -> String {
    let contract = Contract::read(scope, nets);
    let movements = Movements::find(scope, &contract);
    let mut text = Text::including(".props");
    trains::write(&mut text, scope, &contract, &movements);
    hazards::write(&mut text, scope, &contract, &movements);
    service::write(&mut text, scope, &contract, &movements);
    rules::write(&mut text, scope, &contract, &movements);
    for (file, source) in &scope.folder.library {
        if LIBRARY.iter().any(|(known, built_in)| known == file && *built_in != source.text) {
            let words = format!("The station's own {file} takes the place of the built-in one.");
            text.line(format_args!("postulate {}", in_quotes(&words)));
        }
    }
    for omission in scope.omissions() {
        text.line(format_args!("omits {}", in_quotes(&omission)));
    }
    text.0
}
