//! The files of a station folder.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::reading::{self, Account};
use super::{CONTROL_FILE, Interlocking, LAYOUT_FILE, Nets, Station};
use crate::input::Files;
use crate::input::table;
use crate::kernel::model::{Action, System};
use crate::kernel::source::{Diagnostic, Result, Source};
use crate::logic::{library, nets};
use crate::railway::intent::tables::{ControlRow, Item};
use crate::railway::layout::{Layout, Position};

pub fn read_layout(files: &mut Files, folder: &Path) -> Result<Layout> {
    let is_layout =
        |path: &&PathBuf| path.file_name().is_some_and(|n| n.eq_ignore_ascii_case(LAYOUT_FILE));
    if files.is_file(folder) {
        return Err(Diagnostic::error(format!(
            "{} is a file, not a station folder",
            folder.display()
        ))
        .into());
    }
    match files.list(folder)?.iter().filter(is_layout).collect::<Vec<_>>()[..] {
        [path] => Layout::read(&files.text(path)?),
        [one, other, ..] => {
            let both = format!("{} and {} are both the layout", one.display(), other.display());
            Err(Diagnostic::error(both).help("move one of them to another folder").into())
        }
        [] => {
            let message =
                format!("{} is not a station folder: it has no {LAYOUT_FILE}", folder.display());
            let help = "`railproof init` writes a station to start from, and `railproof import` \
                        makes one from another tool's files";
            Err(Diagnostic::error(message).help(help).into())
        }
    }
}

pub fn read(files: &mut Files, folder: &Path, warnings: &mut Vec<Diagnostic>) -> Result<Station> {
    let layout = Arc::new(read_layout(files, folder)?);
    let mut account = Account::default();
    let library = own_library(files, folder, warnings)?;
    let settings = reading::read_settings(files, folder, &mut account)?;
    let control = table::find(files, folder, "control-table", &settings)?;
    let release = table::find(files, folder, "release-table", &settings)?;
    let (ssi, nets) = (sources(files, folder, "ssi")?, sources(files, folder, "fpn")?);
    let first = |sources: &[Arc<Source>]| sources.first().map(|source| source.name.clone());
    let table = control.as_ref().or(release.as_ref()).map(|path| path.display().to_string());
    let given: Vec<String> = [table, first(&ssi), first(&nets)].into_iter().flatten().collect();
    if given.len() > 1 {
        let message = format!("{} each give the interlocking", given.join(" and "));
        let help = "keep the tables, the SSI data or the nets, and move the rest to another folder";
        return Err(Diagnostic::error(message).help(help).into());
    }
    let rules = reading::file_names(ssi.iter().chain(&nets).map(|source| Path::new(&source.name)));
    let interlocking = if let Some(control) = &control {
        let (paths, station) = ((control.as_path(), release.as_deref()), (&*layout, &settings));
        Interlocking::Tables(reading::read_tables(files, paths, station, &mut account, warnings)?)
    } else if !nets.is_empty() {
        let routes =
            routes_of(&nets::Reader::nets(files, &nets, &library)?.declared()?, &layout, warnings);
        Interlocking::Nets(Nets { sources: nets, properties: Vec::new(), routes, ssi: None })
    } else if !ssi.is_empty() {
        Interlocking::Nets(crate::logic::ssi::translate(&layout, &ssi, warnings)?)
    } else {
        let folder = folder.display();
        let message = format!("{folder} has no {CONTROL_FILE}, and no *.ssi or *.fpn in its place");
        let help =
            format!("`railproof table {folder} --format csv` works out a table from the layout");
        return Err(Diagnostic::error(message).help(help).into());
    };
    let rows = match &interlocking {
        Interlocking::Tables(tables) => &tables.control,
        Interlocking::Nets(nets) => {
            account.read(nets.routes.len(), "route", &rules);
            &nets.routes
        }
    };
    let found = (rows.iter().map(|row| row.route.name.as_str()), release.is_some());
    reading::account_for_strays(files, folder, (&layout, &settings), found, &mut account)?;
    account_for_library(files, folder, &library, &mut account)?;
    let station = Station::new(layout, interlocking).with_account(account.into());
    Ok(Station { library: library.into(), ..station })
}

/// The folder's files of one kind, without those that editors and file managers leave behind.
fn sources(files: &mut Files, folder: &Path, extension: &str) -> Result<Vec<Arc<Source>>> {
    let mut paths = files.list(folder)?;
    paths.retain(|path| {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
            && !name.starts_with(['.', '~'])
    });
    paths.iter().map(|path| files.text(path)).collect()
}

/// Passing over a library that cannot be opened would prove the built-in one in its place.
fn library_folder(files: &Files, folder: &Path) -> Result<Option<PathBuf>> {
    let spellings = ["library", "Library", "LIBRARY"].map(|name| folder.join(name));
    if let Some(path) = files.list(folder)?.iter().find(|path| spellings.contains(path)) {
        let cause = match files.link(path) {
            Some(target) if !files.is_file(path) => {
                format!("it is a link to {}, which does not exist", target.display())
            }
            _ => "it is a file, and a station's library is a folder".to_owned(),
        };
        return Err(Diagnostic::error(format!("cannot read {}: {cause}", path.display())).into());
    }
    Ok(spellings.into_iter().find(|path| files.is_folder(path)))
}

/// A file whose name is nearly that of a built-in one was surely meant to replace it.
fn account_for_library(
    files: &mut Files,
    folder: &Path,
    own: &[(String, Arc<Source>)],
    account: &mut Account,
) -> Result<()> {
    let Some(folder) = library_folder(files, folder)? else { return Ok(()) };
    for path in files.list(&folder)? {
        let name = format!("library/{}", table::file_name(&path));
        let mut unreplaced = library::FILES.iter().map(|&(known, _)| known);
        let is_meant = |known: &&str| {
            name.to_lowercase().starts_with(known) && own.iter().all(|(own, _)| own != known)
        };
        if let Some(known) = unreplaced.find(is_meant).filter(|_| !reading::is_backup(&name)) {
            files.bytes(&path)?;
            let cure = format!("rename it to {known}, or move it to another folder");
            account.doubt(&name, &format!("be meant to replace {known}"), None, cure);
        }
    }
    Ok(())
}

/// The files in `library/` that take the place of built-in ones.
fn own_library(
    files: &mut Files,
    folder: &Path,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Vec<(String, Arc<Source>)>> {
    let mut own = Vec::new();
    if let Some(folder) = library_folder(files, folder)? {
        for source in [sources(files, &folder, "fpn")?, sources(files, &folder, "props")?].concat()
        {
            let file = Path::new(&source.name).file_name().unwrap_or_default();
            let name = format!("library/{}", file.display());
            let built_in = library::FILES.iter().map(|&(known, _)| known);
            if !built_in.clone().any(|known| known == name) {
                let message = format!(
                    "{} replaces no built-in file, so it counts only where it is included",
                    source.name
                );
                warnings.push(Diagnostic::warning(message).suggest(&name, built_in));
            }
            own.push((name, source));
        }
    }
    Ok(own)
}

/// The routes of finished nets: each graph `Route.R`, with the signal and the points that it works.
fn routes_of(nets: &System, layout: &Layout, warnings: &mut Vec<Diagnostic>) -> Vec<ControlRow> {
    let mut rows = Vec::new();
    for graph in &nets.graphs {
        let Some(name) = graph.name.strip_prefix("Route.") else { continue };
        let (mut signal, mut normal, mut reverse) = (None, Vec::new(), Vec::new());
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
            if value == "open" && layout.signal(target).is_some() {
                signal = signal.or(Some(target));
            } else if layout.machine(target).is_some() {
                let cell =
                    if value == Position::Normal.word() { &mut normal } else { &mut reverse };
                cell.push(Item::new(target));
            }
        }
        match signal {
            Some(signal) => {
                let row = ControlRow::new(Item::new(name), Item::new(signal), None);
                rows.push(ControlRow { normal, reverse, ..row });
            }
            None => {
                let message = format!(
                    "`{}` opens no signal itself, so route {name} gets no properties of its own",
                    graph.name
                );
                warnings.push(Diagnostic::warning(message).at(&graph.span));
            }
        }
    }
    rows
}
