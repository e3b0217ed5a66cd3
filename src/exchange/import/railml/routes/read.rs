//! A route as each version of railML writes it.

use rustc_hash::FxHashMap;

use super::{Exit, Listed, ListedRoutes, Setting, SignalNames, Track};
use crate::exchange::import::Format;
use crate::exchange::import::notes::Notes;
use crate::exchange::import::railml::courses2::Switch;
use crate::exchange::import::railml::is_set;
use crate::exchange::import::railml::naming::Label;
use crate::input::xml::{Element, split};
use crate::railway::layout::Position;

/// The id that a child such as `refersTo` holds.
pub fn reference<'a>(element: Element<'a>, child: &str) -> Option<&'a str> {
    element.child(child)?.attribute("ref")
}

impl Listed {
    /// A route with no conditions yet, or `None` and a note if no stop signal begins it.
    fn between(
        route: Element,
        [entry, exit]: [Option<&str>; 2],
        signals: &SignalNames,
        notes: &mut Notes,
    ) -> Option<Self> {
        let title = Label::of(route).whole().to_owned();
        let Some(entries) = entry.and_then(|id| signals.get(id)).cloned() else {
            notes.leave_out("Listed routes that do not begin at a stop signal", title);
            return None;
        };
        let exit = match exit.map(|id| (id, signals.get(id))) {
            Some((_, Some(names))) => Exit::Signal(names.clone()),
            Some((id, None)) => Exit::Landmark(id.to_owned()),
            None => Exit::Unstated,
        };
        let id = route.attribute("id").map(str::to_owned);
        let (settings, unclear, tracks) = Default::default();
        Some(Self { title, id, entries, exit, settings, unclear, tracks, overlap_end: None })
    }
}

/// railML 2.4nor has in a namespace of its own what railML 2.5 made standard.
pub fn of_version2(
    root: Element,
    signals: &SignalNames,
    switches: &FxHashMap<&str, Switch>,
    notes: &mut Notes,
) -> ListedRoutes {
    fn attribute<'a>(element: Element<'a>, name: &str) -> Option<&'a str> {
        let extension = || element.all_attributes().find(|(whole, _)| split(whole).1 == name);
        element.attribute(name).or_else(|| Some(extension()?.1)).map(str::trim)
    }
    let is_flank = |element| matches!(attribute(element, "flankProtection"), Some("true" | "1"));
    let lists = root.descendants().filter(|list| list.local_name() == "routes");
    let mut routes = Vec::new();
    for route in lists.flat_map(Element::children).filter(|route| route.local_name() == "route") {
        let ends = ["entryRef", "exitRef"].map(|end| attribute(route, end));
        let Some(mut listed) = Listed::between(route, ends, signals, notes) else { continue };
        listed.overlap_end = attribute(route, "overlapEndRef").map(str::to_owned);
        for part in route.descendants() {
            match part.local_name() {
                kind @ ("switchAndPosition" | "overlapSwitchAndPosition") => {
                    let id = attribute(part, "switchRef").unwrap_or_default();
                    let course = attribute(part, "switchPosition").unwrap_or_default();
                    let Some(switch) = switches.get(id) else {
                        notes.leave_out(NO_SWITCH, format!("{id} in {}", listed.title));
                        continue;
                    };
                    let (is_flank, is_overlap) = (is_flank(part), kind != "switchAndPosition");
                    let setting =
                        |(point, position)| Setting { point, position, is_flank, is_overlap };
                    let settings = switch.settings(course).unwrap_or_default();
                    let is_unclear = |point: &String| settings.iter().all(|s| s.0 != *point);
                    listed.unclear.extend(switch.points().into_iter().filter(is_unclear));
                    listed.settings.extend(settings.into_iter().map(setting));
                }
                "trackSectionRef" => {
                    let id = attribute(part, "ref").unwrap_or_default().to_owned();
                    listed.tracks.push(Track { id, is_flank: is_flank(part) });
                }
                _ => {}
            }
        }
        routes.push(listed);
    }
    ListedRoutes { format: Format::RailMl2, routes }
}

const NO_SWITCH: &str = "Conditions of listed routes on what is no switch of the layout";

/// `switches` gives, by id, the point and the position in which it leads left.
pub fn of_version3(
    assets: &[Element],
    signals: &SignalNames,
    switches: &FxHashMap<&str, (String, Position)>,
    notes: &mut Notes,
) -> ListedRoutes {
    // A route names the interlocking's view of a thing, which refers to the thing itself.
    let viewed: FxHashMap<&str, &str> =
        assets.iter().filter_map(|&a| a.attribute("id").zip(reference(a, "refersTo"))).collect();
    let thing = |id| viewed.get(id).copied().unwrap_or(id);
    let mut routes = Vec::new();
    for &route in assets.iter().filter(|asset| asset.name() == "route") {
        let ends = ["routeEntry", "routeExit"]
            .map(|end| Some(thing(reference(route.child(end)?, "refersTo")?)));
        let Some(mut listed) = Listed::between(route, ends, signals, notes) else { continue };
        for part in route.children() {
            match part.name() {
                "facingSwitchInPosition" | "trailingSwitchInPosition" => {
                    let id = thing(reference(part, "refersToSwitch").unwrap_or_default());
                    let is_left = match part.attribute("inPosition") {
                        Some("left") => true,
                        Some("right") => false,
                        _ => continue,
                    };
                    let Some((point, left)) = switches.get(id).cloned() else {
                        let why =
                            "Positions in listed routes that name no branch of a plain switch";
                        notes.leave_out(why, format!("{id} in {}", listed.title));
                        continue;
                    };
                    let position =
                        if is_left == is_set(part, "isNegated") { left.other() } else { left };
                    listed.settings.push(Setting {
                        point,
                        position,
                        is_flank: false,
                        is_overlap: false,
                    });
                }
                "hasTvdSection" => {
                    let id = part.attribute("ref").unwrap_or_default().to_owned();
                    listed.tracks.push(Track { id, is_flank: false });
                }
                _ => {}
            }
        }
        routes.push(listed);
    }
    ListedRoutes { format: Format::RailMl3, routes }
}
