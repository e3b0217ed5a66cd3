//! The files of a station folder.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::layout::{Layout, Position};
use super::tables::{self, ControlRow, Item, Tables};
use super::{CONTROL_FILE, Interlocking, LAYOUT_FILE, Nets, Station};
use crate::format::{fpn, library, table};
use crate::model::{Action, System};
use crate::source::{Diagnostic, Files, Result, Source};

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
    match files.list(folder)?.iter().find(is_layout) {
        Some(path) => Layout::read(&files.text(path)?),
        None => {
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
    let library = own_library(files, folder, warnings)?;
    let control = table::find(files, folder, "control-table")?;
    let release = table::find(files, folder, "release-table")?;
    let (ssi, nets) = (sources(files, folder, "ssi")?, sources(files, folder, "fpn")?);
    let first = |sources: &[Arc<Source>]| sources.first().map(|source| source.name.clone());
    let table = control.as_ref().or(release.as_ref()).map(|path| path.display().to_string());
    let given: Vec<String> = [table, first(&ssi), first(&nets)].into_iter().flatten().collect();
    if given.len() > 1 {
        let message = format!("{} each give the interlocking", given.join(" and "));
        let help = "keep the tables, the SSI data or the nets, and move the rest to another folder";
        return Err(Diagnostic::error(message).help(help).into());
    }
    let read = |count: usize, noun: &str, names: Vec<&Path>| {
        let names = names.iter().map(|path| path.file_name().unwrap_or_default().to_string_lossy());
        let plural = if count == 1 { "" } else { "s" };
        format!("Read {count} {noun}{plural} from {}.", names.collect::<Vec<_>>().join(", "))
    };
    let given: Vec<PathBuf> = ssi.iter().chain(&nets).map(|s| PathBuf::from(&s.name)).collect();
    let (control_path, release_path) = (control.clone(), release.clone());
    let interlocking = if let Some(control) = control {
        let control = tables::read_control(files, &control, warnings)?;
        let release = release.map(|path| tables::read_release(files, &path, warnings));
        Interlocking::Tables(Tables { control, release: release.transpose()?.unwrap_or_default() })
    } else if !nets.is_empty() {
        let routes = routes_of(&fpn::read_with(files, &nets, &[], &library)?, &layout, warnings);
        Interlocking::Nets(Nets { sources: nets, properties: Vec::new(), routes, ssi: None })
    } else if !ssi.is_empty() {
        Interlocking::Nets(super::ssi::translate(&layout, &ssi, warnings)?)
    } else {
        let folder = folder.display();
        let message = format!("{folder} has no {CONTROL_FILE}, and no *.ssi or *.fpn in its place");
        let help =
            format!("`railproof table {folder} --format csv` works out a table from the layout");
        return Err(Diagnostic::error(message).help(help).into());
    };
    let (routes, releases) = match &interlocking {
        Interlocking::Tables(tables) => (tables.control.len(), tables.release.len()),
        Interlocking::Nets(nets) => (nets.routes.len(), 0),
    };
    let from = control_path.iter().chain(&given).map(PathBuf::as_path).collect();
    let mut reading = vec![read(routes, "route", from)];
    reading.extend(release_path.map(|path| read(releases, "release", vec![path.as_path()])));
    let (library, reading) = (library.into(), reading.into());
    Ok(Station { library, reading, ..Station::new(layout, interlocking) })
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

/// The files in `library/` that take the place of built-in ones.
fn own_library(
    files: &mut Files,
    folder: &Path,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Vec<(String, Arc<Source>)>> {
    let folder = folder.join("library");
    let mut own = Vec::new();
    if files.is_folder(&folder) {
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
