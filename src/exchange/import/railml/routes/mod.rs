//! The routes that a railML file lists, traced on the layout and made a table.

mod conditions;
mod read;

pub(super) use read::{of_version2, of_version3, reference};
use rustc_hash::{FxHashMap, FxHashSet};

use self::conditions::Conditions;
use crate::exchange::import::names::Names;
use crate::exchange::import::network::Places;
use crate::exchange::import::notes::Notes;
use crate::exchange::import::{Format, GENERATED};
use crate::exchange::planning::{self, Path};
use crate::kernel::source::Result;
use crate::railway::ids::{MachineId, SectionId, SignalId};
use crate::railway::intent::tables::Tables;
use crate::railway::layout::Layout;
use crate::railway::layout::{EndId, Position};

const TABLE_WARNINGS: &str = "Where the track does not allow what a generated table needs";

/// The layout's signals for each id of the file: several if it faces both ways, or is a mast.
pub(super) type SignalNames<'a> = FxHashMap<&'a str, Vec<String>>;

pub(in crate::exchange::import) struct ListedRoutes {
    pub format: Format,
    routes: Vec<Listed>,
}

/// A route in the layout's names.
struct Listed {
    /// As the file calls it.
    title: String,
    id: Option<String>,
    entries: Vec<String>,
    exit: Exit,
    settings: Vec<Setting>,
    /// Points that it names without telling which way they lie.
    unclear: Vec<String>,
    tracks: Vec<Track>,
    /// The id of the thing at which its overlap ends.
    overlap_end: Option<String>,
}

enum Exit {
    Signal(Vec<String>),
    /// The id of a buffer stop, an open end, a detector, a circuit, or something that the layout lacks.
    Landmark(String),
    Unstated,
}

struct Setting {
    point: String,
    position: Position,
    is_flank: bool,
    is_overlap: bool,
}

/// A track circuit that a route proves clear.
struct Track {
    id: String,
    is_flank: bool,
}

struct Tracer<'a> {
    layout: &'a Layout,
    places: &'a Places,
    /// Every way that the track allows, even one that no generated table would hold.
    found: Vec<(String, Path)>,
}

impl ListedRoutes {
    /// The listed routes, and a route from each signal that has none. If the file lists none at
    /// all, every route of the layout.
    pub fn tables(&self, layout: &Layout, places: &Places, notes: &mut Notes) -> Result<Tables> {
        if self.routes.is_empty() {
            notes.assume(GENERATED, "the routes and all their conditions");
            let table = planning::plan(layout)?;
            table.warnings.iter().for_each(|warning| notes.differ(TABLE_WARNINGS, warning));
            return Ok(table.tables());
        }
        let tracer = Tracer { layout, places, found: planning::named_paths(layout)? };
        let mut names = Names::default();
        self.routes.iter().for_each(|listed| names.reserve(&listed.title));
        let (mut traced, mut kept) = (Vec::new(), Vec::new());
        for listed in &self.routes {
            if let Some(path) = tracer.trace(listed, self.format, notes)? {
                // A title such as `Route A-B` holds the name.
                let plain = path.plain_name(layout);
                let is_within = listed.title.split_whitespace().any(|word| word == plain);
                let short = listed.title.strip_prefix("Route ").unwrap_or(&listed.title);
                let name = if is_within { &plain } else { short };
                traced.push((names.keep(name, listed.id.as_deref(), notes), path));
                kept.push(listed);
            }
        }
        let taken: FxHashSet<Path> = traced.iter().map(|(_, path)| path.clone()).collect();
        let mut worked: FxHashSet<SignalId> = traced.iter().map(|(_, path)| path.signal).collect();
        // A signal whose listed route is wrong gets no right one, so the proof finds it unworked.
        let is_lost = |listed: &&Listed| !kept.iter().any(|&other| std::ptr::eq(other, *listed));
        let lost = self.routes.iter().filter(is_lost).flat_map(|listed| &listed.entries);
        worked.extend(lost.filter_map(|name| layout.signal(name)));
        for (name, path) in
            planning::find_routes(layout)?.iter().filter(|(_, path)| !taken.contains(path))
        {
            if worked.contains(&path.signal) {
                let why = "Routes that the track allows and the file does not list; `railproof \
                           table` gives them";
                notes.differ(why, name);
            } else {
                let name = names.invent(name);
                notes.assume("The routes from each signal at which no listed route begins", &name);
                traced.push((name, path.clone()));
            }
        }
        let conditions = Conditions::new(layout, places, &kept, &traced);
        Ok(if self.format == Format::RailMl2 {
            conditions.as_listed(tabulate(layout, &traced, kept.len(), notes), notes)
        } else {
            conditions.with_listed_tracks(tabulate(layout, &traced, 0, notes), notes)
        })
    }
}

/// The first `stated` routes will get the file's overlap, so a fault in ours is no matter.
fn tabulate(
    layout: &Layout,
    routes: &[(String, Path)],
    stated: usize,
    notes: &mut Notes,
) -> Tables {
    let table = planning::tabulate(layout, routes);
    let warnings = match stated {
        0 => table.warnings.clone(),
        _ => planning::tabulate(layout, &routes[stated..]).warnings,
    };
    for warning in warnings {
        notes.differ(TABLE_WARNINGS, warning);
    }
    table.tables()
}

impl Tracer<'_> {
    fn trace(&self, listed: &Listed, format: Format, notes: &mut Notes) -> Result<Option<Path>> {
        let layout = self.layout;
        let on_the_way = listed.settings.iter().filter(|s| !s.is_flank && !s.is_overlap);
        let fixed: Vec<_> =
            on_the_way.filter_map(|s| Some((layout.machine(&s.point)?, s.position))).collect();
        let mut paths = self.paths(listed, &fixed)?;
        let mut differs = |why| notes.differ(why, &listed.title);
        if paths.is_empty() {
            // railML 2 gives a whole row, and a wrong position in it is for the proof to find.
            paths = if format == Format::RailMl2 { self.paths(listed, &[])? } else { paths };
            differs(match paths.is_empty() {
                true => "Listed routes that the track does not allow, and that are left out",
                false => "Listed routes that the track does not allow, and that stand as listed",
            });
        } else if paths.len() > 1 {
            differs(
                "Listed routes that fit several paths; the one with most points normal is taken",
            );
        }
        let rank = |path: &Path| (self.clashes(path, &fixed), path.preference());
        let Some(path) = paths.into_iter().min_by_key(rank) else { return Ok(None) };
        if path.passes_a_signal(layout) {
            differs("Listed routes that run past another signal");
        }
        let ends = match &listed.exit {
            Exit::Signal(names) => names.as_slice(),
            Exit::Landmark(id) => self.places.at(id).unwrap_or_default(),
            Exit::Unstated => &[],
        };
        if !ends.iter().any(|name| Some(name.as_str()) == path.destination(layout)) {
            differs("Listed routes whose exit stops no train; they run to the next signal or end");
        }
        Ok(Some(path))
    }

    fn paths(&self, listed: &Listed, fixed: &[(MachineId, Position)]) -> Result<Vec<Path>> {
        let layout = self.layout;
        let signals = |names: &[String]| -> Vec<SignalId> {
            names.iter().filter_map(|name| layout.signal(name)).collect()
        };
        let exits =
            if let Exit::Signal(names) = &listed.exit { signals(names) } else { Vec::new() };
        // A mast's main signal comes before its shunt signal.
        for entry in signals(&listed.entries) {
            for &exit in &exits {
                let paths = planning::paths_between(layout, entry, Some(exit), fixed)?;
                if !paths.is_empty() {
                    return Ok(paths);
                }
            }
            let passes_the_exit = |path: &Path| match &listed.exit {
                // At the edge of a station, a route may end at the back of a signal.
                Exit::Signal(_) => exits.iter().any(|&exit| {
                    self.covers(path, self.both_sides(layout.signals[exit].at)) && exit != entry
                }),
                Exit::Landmark(id) => self.places.at(id).is_none_or(|sections| {
                    self.covers(path, sections.iter().filter_map(|name| layout.section(name)))
                }),
                Exit::Unstated => true,
            };
            let own = self.found.iter().map(|(_, path)| path).filter(|path| path.signal == entry);
            let fits = |path: &&Path| self.clashes(path, fixed) == 0 && passes_the_exit(path);
            let paths: Vec<Path> = own.filter(fits).cloned().collect();
            if !paths.is_empty() {
                return Ok(paths);
            }
        }
        Ok(Vec::new())
    }

    fn both_sides(&self, end: EndId) -> impl Iterator<Item = SectionId> {
        [Some(end), self.layout.across(end)].into_iter().flatten().map(|end| end.section)
    }

    /// Whether a train on the path, or standing at its end, touches all these sections.
    fn covers(&self, path: &Path, mut sections: impl Iterator<Item = SectionId>) -> bool {
        let reach: Vec<_> =
            path.sections().chain(self.both_sides(path.last_end(self.layout))).collect();
        sections.all(|section| reach.contains(&section))
    }

    /// How many of the machines a path needs the other way.
    fn clashes(&self, path: &Path, fixed: &[(MachineId, Position)]) -> usize {
        let opposite =
            path.lies().map(|lie| (self.layout.points[lie.point].machine, lie.position.other()));
        opposite.filter(|setting| fixed.contains(setting)).count()
    }
}
