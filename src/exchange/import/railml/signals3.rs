//! railML 3's signals, which may be spread over a mast, its parts and the interlocking's view.

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::naming::{Label, Naming};
use super::routes::{SignalNames, reference};
use super::service::Service;
use super::topology3::{Spot, Topology};
use super::{BOARDS, UNTYPED, VIRTUAL, is_set};
use crate::exchange::import::network::Network;
use crate::exchange::import::notes::Notes;
use crate::input::xml::Element;
use crate::kernel::source::Result;
use crate::railway::layout::SignalKind;

/// More parents and templates than any signal has. It ends a circle of them.
const LONGEST_LINEAGE: usize = 16;

/// A signal that stops trains.
pub(super) struct StopSignal<'a> {
    pub label: Label<'a>,
    element: Element<'a>,
    /// `None` if the file does not say.
    kind: Option<SignalKind>,
    is_virtual: bool,
    spots: Vec<Spot<'a>>,
    /// The ids by which a route may name it: its own, its mast's, and those of its other parts.
    ids: Vec<&'a str>,
}

enum Role {
    Stop(SignalKind),
    Unstated,
    StopsNoTrain,
}

struct Survey<'a> {
    by_id: FxHashMap<&'a str, Element<'a>>,
    /// The interlocking's `signalIL` elements for each `signalIS`.
    controls: FxHashMap<&'a str, Vec<Element<'a>>>,
}

/// The stop signals among `signals`, each once.
pub(super) fn stop_signals<'a>(
    signals: &[Element<'a>],
    assets: &[Element<'a>],
    topology: &Topology<'a>,
    service: &Service<'a>,
    notes: &mut Notes,
) -> Result<Vec<StopSignal<'a>>> {
    let survey = Survey::new(signals, assets);
    let referred = |by| signals.iter().filter_map(|s| s.attribute(by)).collect::<FxHashSet<_>>();
    let (parents, templates) = (referred("belongsToParent"), referred("basedOnTemplate"));
    let mut masts: IndexMap<&str, Vec<StopSignal>> = IndexMap::new();
    for &element in signals {
        let id = element.required("id")?;
        let lineage = survey.lineage(element, "belongsToParent")?;
        let controls = lineage.iter().flat_map(|&part| survey.controls(part));
        let label = lineage.iter().chain(controls).fold(Label::of(element), |l, &e| l.or(e));
        let is_placed = lineage.iter().any(|part| part.child("spotLocation").is_some());
        let is_bare = roles(element).next().is_none() && survey.controls(element).is_empty();
        if parents.contains(id) && (is_bare || !is_placed) || templates.contains(id) && !is_placed {
            continue;
        }
        let kind = match survey.role(element)? {
            Role::Stop(kind) => Some(kind),
            Role::Unstated => None,
            Role::StopsNoTrain => {
                notes.leave_out(BOARDS, label.short());
                continue;
            }
        };
        if let Some(&gone) = lineage.iter().find(|&&part| service.is_gone(part)) {
            service.leave_out(gone, notes);
            continue;
        }
        lineage.iter().for_each(|&part| service.take(part, notes));
        let ids: Vec<_> = lineage.iter().filter_map(|part| part.attribute("id")).collect();
        let is_virtual = lineage.iter().any(|&part| survey.is_virtual(part));
        let spots = spots(&lineage, topology)?;
        let mast = masts.entry(ids[ids.len() - 1]).or_default();
        mast.push(StopSignal { label, element, kind, is_virtual, spots, ids });
    }
    Ok(masts.into_values().flat_map(merged).collect())
}

/// A part stands where its mast does, unless it has a place of its own.
fn spots<'a>(lineage: &[Element<'a>], topology: &Topology<'a>) -> Result<Vec<Spot<'a>>> {
    let all = lineage.iter().map(|&part| topology.spots(part)).collect::<Result<Vec<_>>>()?;
    let Some(own) = all.iter().find(|spots| !spots.is_empty()) else {
        return Err(lineage[0].error("this `signalIS` has no `spotLocation` on the track").into());
    };
    let completed = |spot: &Spot<'a>| {
        let mut on_its_line = all.iter().flatten().filter(|other| other.line == spot.line);
        Spot { direction: spot.direction.or(on_its_line.find_map(|s| s.direction)), ..*spot }
    };
    Ok(topology.distinct(own.iter().map(completed).collect()))
}

/// A mast and its head may both be listed as the one signal that they are.
fn merged(mut parts: Vec<StopSignal>) -> Vec<StopSignal> {
    parts.sort_by_key(|part| (part.kind.is_none(), part.kind.is_some_and(SignalKind::is_at_sight)));
    let mut signals: Vec<StopSignal> = Vec::new();
    for part in parts {
        let is_like = |signal: &&mut StopSignal| {
            let at_sight = |kind: Option<SignalKind>| kind.map(SignalKind::is_at_sight);
            signal.spots == part.spots
                && (part.kind.is_none() || at_sight(signal.kind) == at_sight(part.kind))
        };
        let Some(signal) = signals.iter_mut().find(is_like) else {
            signals.push(part);
            continue;
        };
        signal.ids.extend(part.ids);
        signal.label = signal.label.or(part.element);
        if signal.kind == Some(SignalKind::Main) {
            signal.kind = part.kind.or(signal.kind);
        }
    }
    signals
}

impl<'a> StopSignal<'a> {
    pub fn put(
        &self,
        topology: &mut Topology<'a>,
        naming: &Naming<'a>,
        names: &mut SignalNames<'a>,
        network: &mut Network,
    ) -> Result<()> {
        if self.spots.len() > 1 {
            let why = "A signal with several locations is a signal at each";
            network.notes.assume(why, self.label.short());
        }
        for spot in &self.spots {
            let directions: &[bool] = match spot.direction {
                Some("normal") => &[true],
                Some("reverse") => &[false],
                Some("both") => &[true, false],
                _ => {
                    let fault = "a signal needs an `applicationDirection`: normal, reverse or both";
                    return Err(self.element.error(fault).into());
                }
            };
            for &is_forward in directions {
                let name = naming.keep(self.label, &mut network.names, &mut network.notes);
                for (is_so, why) in [(self.kind.is_none(), UNTYPED), (self.is_virtual, VIRTUAL)] {
                    if is_so {
                        network.notes.assume(why, &name);
                    }
                }
                self.ids.iter().for_each(|id| names.entry(id).or_default().push(name.clone()));
                let signal = (name, self.kind.unwrap_or(SignalKind::Main));
                let line = &mut topology.lines[spot.line];
                line.put_signal(network, self.element, signal, spot.position, is_forward);
            }
        }
        Ok(())
    }
}

impl<'a> Survey<'a> {
    fn new(signals: &[Element<'a>], assets: &[Element<'a>]) -> Self {
        let by_id = signals.iter().filter_map(|&s| Some((s.attribute("id")?, s))).collect();
        let mut controls: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for &control in assets.iter().filter(|asset| asset.name() == "signalIL") {
            if let Some(id) = reference(control, "refersTo") {
                controls.entry(id).or_default().push(control);
            }
        }
        Self { by_id, controls }
    }

    fn controls(&self, signal: Element) -> &[Element<'a>] {
        signal.attribute("id").and_then(|id| self.controls.get(id)).map_or(&[], Vec::as_slice)
    }

    /// The signal, the one that its attribute `link` names, and so on.
    fn lineage(&self, signal: Element<'a>, link: &str) -> Result<Vec<Element<'a>>> {
        let (mut lineage, mut last) = (vec![signal], signal);
        while let Some(id) = last.attribute(link) {
            let unknown = || last.error(format!("`{link}` names `{id}`, which is no `signalIS`"));
            last = *self.by_id.get(id).ok_or_else(unknown)?;
            lineage.push(last);
            if lineage.len() > LONGEST_LINEAGE {
                return Err(signal.error(format!("`{link}` leads round in a circle")).into());
            }
        }
        Ok(lineage)
    }

    fn is_virtual(&self, signal: Element) -> bool {
        signal.children_named("signalConstruction").any(|c| c.attribute("type") == Some("virtual"))
            || is_set(signal, "isVirtual")
            || self.controls(signal).iter().any(|&control| is_set(control, "isVirtual"))
    }

    fn role(&self, signal: Element<'a>) -> Result<Role> {
        let controls = self.controls(signal);
        let roles: Vec<_> =
            self.lineage(signal, "basedOnTemplate")?.into_iter().flat_map(roles).collect();
        let functions: Vec<_> = controls.iter().filter_map(|c| c.attribute("function")).collect();
        let moving = roles.iter().filter(|role| role.name() == "isTrainMovementSignal");
        let types: Vec<_> = moving.filter_map(|role| role.attribute("type")).collect();
        let strongest = |words: &[&str]| {
            words.iter().filter_map(|word| stop_kind(word)).min_by_key(|kind| kind.is_at_sight())
        };
        let mut words = functions.iter().chain(&types);
        let is_board = controls.is_empty()
            && !roles.is_empty()
            && !roles.iter().any(|r| matches!(r.name(), "isTrainMovementSignal" | "isEtcsSignal"));
        Ok(match strongest(&functions).or(strongest(&types)) {
            Some(kind) => Role::Stop(kind),
            None if is_board || words.any(|&word| matches!(word, "distant" | "repeater")) => {
                Role::StopsNoTrain
            }
            None => Role::Unstated,
        })
    }
}

fn roles(signal: Element<'_>) -> impl Iterator<Item = Element<'_>> {
    signal.children().filter(|child| child.name().starts_with("is") && child.name() != "isValid")
}

/// The stop signal that a `function` or a `type` names.
fn stop_kind(word: &str) -> Option<SignalKind> {
    match word {
        "shunting" => Some(SignalKind::Shunt),
        "entry" | "home" => Some(SignalKind::Home),
        "exit" => Some(SignalKind::Starter),
        "main" | "block" | "blockInterface" | "junction" | "intermediate" | "intermediateStop"
        | "barrage" | "group" | "trackEnd" => Some(SignalKind::Main),
        _ => None,
    }
}
