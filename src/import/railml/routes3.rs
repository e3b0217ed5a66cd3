//! The routes that a railML 3 file lists, traced on the layout.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::format::xml::Element;
use crate::import::names::Names;
use crate::import::notes::{NoteKind, Notes};
use crate::source::Result;
use crate::station::Layout;
use crate::station::layout::Position;
use crate::station::planning::{self, Path};

#[derive(Default)]
pub(in crate::import) struct ListedRoutes(Vec<Listed>);

/// A route in the layout's names.
struct Listed {
    /// As the file calls it.
    title: String,
    entry: String,
    /// `None` if it ends at something other than a signal.
    exit: Option<String>,
    facing: Vec<(String, Position)>,
}

/// The id that a child such as `refersTo` holds.
pub(super) fn reference<'a>(element: Element<'a>, child: &str) -> Option<&'a str> {
    element.child(child)?.attribute("ref")
}

impl ListedRoutes {
    pub(super) fn read(
        assets: &[Element],
        signals: &FxHashMap<&str, String>,
        switches: &FxHashMap<&str, (String, Position)>,
        notes: &mut Notes,
    ) -> Result<Self> {
        // A route names the interlocking's view of a thing, which refers to the thing itself.
        let viewed: FxHashMap<&str, &str> = assets
            .iter()
            .filter_map(|&a| a.attribute("id").zip(reference(a, "refersTo")))
            .collect();
        let thing = |id| viewed.get(id).copied().unwrap_or(id);
        let mut routes = Vec::new();
        for &route in assets.iter().filter(|asset| asset.name() == "route") {
            let named = route.child("name").and_then(|name| name.attribute("name"));
            let designated = route.child("designator").and_then(|d| d.attribute("entry"));
            let title = named.or(designated).map_or_else(|| route.required("id"), Ok)?.to_owned();
            let signal =
                |end| signals.get(thing(reference(route.child(end)?, "refersTo")?)).cloned();
            let Some(entry) = signal("routeEntry") else {
                notes.leave_out("Listed routes that do not begin at a stop signal", title);
                continue;
            };
            let settings = route.children_named("facingSwitchInPosition").filter_map(|setting| {
                let (name, left) = switches.get(thing(reference(setting, "refersToSwitch")?))?;
                let is_left = setting.attribute("inPosition")? == "left";
                Some((name.clone(), if is_left { *left } else { left.other() }))
            });
            routes.push(Listed {
                title,
                entry,
                exit: signal("routeExit"),
                facing: settings.collect(),
            });
        }
        Ok(Self(routes))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The listed routes with their names or, if the file lists none, all those of the layout.
    pub fn trace(&self, layout: &Layout, notes: &mut Notes) -> Result<Vec<(String, Path)>> {
        let found = planning::find_routes(layout)?;
        if self.is_empty() {
            return Ok(found);
        }
        let mut traced = Vec::new();
        let mut names = Names::default();
        for listed in &self.0 {
            let mut differs = |why| notes.add(NoteKind::Difference, why, &listed.title);
            let paths = listed.paths(layout)?;
            let Some(path) = paths.iter().min_by_key(|path| path.preference()) else {
                differs("Listed routes that the track does not allow, and that are left out");
                continue;
            };
            if paths.len() > 1 {
                differs(
                    "Listed routes that fit several paths; the one with most points normal is taken",
                );
            }
            if path.passes_a_signal(layout) {
                differs("Listed routes that run past another signal");
            }
            let is_a_name = !listed.title.contains(' ');
            let name = if is_a_name { listed.title.clone() } else { path.plain_name(layout) };
            traced.push((names.invent(&name), path.clone()));
        }
        let taken: FxHashSet<&Path> = traced.iter().map(|(_, path)| path).collect();
        for (name, _) in found.iter().filter(|(_, path)| !taken.contains(path)) {
            let why = "Routes that the track allows and the file does not list; `railproof table` gives them";
            notes.add(NoteKind::Difference, why, name);
        }
        Ok(traced)
    }
}

impl Listed {
    fn paths(&self, layout: &Layout) -> Result<Vec<Path>> {
        let Some(entry) = layout.signal(&self.entry) else { return Ok(Vec::new()) };
        let exit = self.exit.as_ref().and_then(|name| layout.signal(name));
        let facing: Vec<_> =
            self.facing.iter().filter_map(|(name, p)| Some((layout.machine(name)?, *p))).collect();
        planning::paths_between(layout, entry, exit, &facing)
    }
}
