//! The files of a station folder.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::reading::{self, Account};
use super::{CONTROL_FILE, Interlocking, LAYOUT_FILE, Nets, Station, given, own_library};
use crate::input::{Files, table};
use crate::kernel::model::System;
use crate::kernel::source::{Diagnostic, Result, Source};
use crate::logic::nets::Reader;
use crate::logic::relays::{self, Plant};
use crate::logic::ssi;
use crate::railway::binding::BINDING_FILE;
use crate::railway::layout::Layout;

/// The folder's file of this name, in any case of letters.
pub fn only_file(files: &Files, folder: &Path, name: &str, what: &str) -> Result<Option<PathBuf>> {
    let mut paths = files.list(folder)?;
    paths.retain(|path| path.file_name().is_some_and(|own| own.eq_ignore_ascii_case(name)));
    if let [one, other, ..] = &paths[..] {
        let both = format!("{} and {} are both the {what}", one.display(), other.display());
        return Err(Diagnostic::error(both).help("move one of them to another folder").into());
    }
    Ok(paths.pop())
}

pub fn read_layout(files: &mut Files, folder: &Path) -> Result<Layout> {
    let name = folder.display();
    if files.is_file(folder) {
        return Err(Diagnostic::error(format!("{name} is a file, not a station folder")).into());
    }
    let Some(path) = only_file(files, folder, LAYOUT_FILE, "layout")? else {
        let message = format!("{name} is not a station folder: it has no {LAYOUT_FILE}");
        let help = "`railproof init` writes a station to start from, and `railproof import` \
                    makes one from another tool's files";
        return Err(Diagnostic::error(message).help(help).into());
    };
    Layout::read(&files.text(&path)?)
}

pub fn read(files: &mut Files, folder: &Path, warnings: &mut Vec<Diagnostic>) -> Result<Station> {
    let layout = Arc::new(read_layout(files, folder)?);
    let mut account = Account::default();
    let own_files = own_library::read(files, folder, warnings)?;
    let library = own_library::edited(&own_files);
    let settings = reading::read_settings(files, folder, &mut account)?;
    let control = table::find(files, folder, "control-table", &settings)?;
    let release = table::find(files, folder, "release-table", &settings)?;
    let (ssi, nets) = (sources(files, folder, "ssi")?, sources(files, folder, "fpn")?);
    let kinds = [ssi, nets, sources(files, folder, relays::EXTENSION)?];
    refuse_two_logics(&kinds)?;
    let rules = reading::file_names(kinds.iter().flatten().map(|source| Path::new(&source.name)));
    let has_relays = !kinds[2].is_empty();
    let tables = match (&control, &release) {
        (Some(control), _) => {
            let (paths, station) = ((control.as_path(), release.as_deref()), (&*layout, &settings));
            Some(reading::read_tables(files, paths, station, &mut account, warnings)?)
        }
        (None, Some(release)) if !rules.is_empty() => {
            let message = format!("{} has no {CONTROL_FILE} beside it", release.display());
            return Err(Diagnostic::error(message)
                .help("add that, or move it to another folder")
                .into());
        }
        (None, _) => None,
    };
    let logic = read_logic(files, &layout, kinds, &library, warnings)?;
    let binding_file = given::read_binding(files, folder)?;
    let mut station = match (logic, tables) {
        (Some((logic, declared)), signed) => {
            match &signed {
                Some(tables) => account.held_to(&rules, !tables.release.is_empty()),
                None if has_relays => account.say(format!("Read relay circuits from {rules}.")),
                None => account.read(logic.routes.len(), "route", &rules),
            }
            let station = Station::new(layout, Interlocking::Nets(logic), signed.as_ref());
            let (binding, omissions) =
                given::bind(&station, &declared, binding_file.as_ref(), &mut account, warnings)?;
            let omissions = [&station.omissions[..], &omissions].concat().into();
            Station { binding: Some(binding), omissions, ..station }
        }
        (None, Some(_)) if binding_file.is_some() => {
            let message = format!(
                "{} has a {BINDING_FILE}, and no *.fpn, *.ssi or *.trk to bind",
                folder.display()
            );
            let help = "add the logic; without it, only our own nets for the table would be proved";
            return Err(Diagnostic::error(message).help(help).into());
        }
        (None, Some(tables)) => Station::new(layout, Interlocking::Tables(tables), None),
        (None, None) => {
            let folder = folder.display();
            let message =
                format!("{folder} has no {CONTROL_FILE}, and no *.ssi or *.fpn in its place");
            let help = format!(
                "`railproof table {folder} --format csv` works out a table from the layout"
            );
            return Err(Diagnostic::error(message).help(help).into());
        }
    };
    let found = (station.row_names.iter().map(String::as_str), release.is_some());
    reading::account_for_strays(files, folder, (&station.layout, &settings), found, &mut account)?;
    own_library::account_for(files, folder, &own_files, &mut account)?;
    station.library = library.into();
    Ok(station.with_account(account.into()))
}

fn refuse_two_logics(kinds: &[Vec<Arc<Source>>]) -> Result<()> {
    let mut firsts = kinds.iter().filter_map(|sources| sources.first());
    let Some((one, other)) = firsts.next().zip(firsts.next()) else { return Ok(()) };
    let message = format!("{} and {} each give the interlocking", one.name, other.name);
    let help =
        "keep the SSI data, the nets or the relay circuits, and move the rest to another folder";
    Err(Diagnostic::error(message).help(help).into())
}

/// The logic that the folder gives, if any, with what it declares.
fn read_logic(
    files: &mut Files,
    layout: &Layout,
    [ssi, nets, circuits]: [Vec<Arc<Source>>; 3],
    library: &[(String, Arc<Source>)],
    warnings: &mut Vec<Diagnostic>,
) -> Result<Option<(Nets, System)>> {
    let mut logic = if !nets.is_empty() {
        Nets { sources: nets, ..Nets::default() }
    } else if !ssi.is_empty() {
        ssi::translate(layout, &ssi, warnings)?
    } else if !circuits.is_empty() {
        let plant = Plant::among(files, &circuits, warnings)?;
        Nets { sources: vec![plant.nets()], properties: vec![plant.field()], ..Nets::default() }
    } else {
        return Ok(None);
    };
    let declared = Reader::nets(files, &logic.sources, library)?.declared()?;
    if logic.ssi.is_none() {
        logic.routes = given::claimed_routes(&declared, layout);
    }
    Ok(Some((logic, declared)))
}

/// The folder's files of one kind, without those that editors and file managers leave behind.
pub fn sources(files: &mut Files, folder: &Path, extension: &str) -> Result<Vec<Arc<Source>>> {
    let mut paths = files.list(folder)?;
    paths.retain(|path| {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
            && !name.starts_with(['.', '~'])
    });
    paths.iter().map(|path| files.text(path)).collect()
}
