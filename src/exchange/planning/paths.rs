//! The ways that lead from a signal to the next.

use rustc_hash::FxHashSet;

use crate::kernel::source::{Diagnostic, Result};
use crate::railway::ids::{MachineId, SectionId, SignalId};
use crate::railway::layout::Layout;
use crate::railway::layout::{Beyond, EndId, Lie, Position, SignalKind};

/// Sections that the search from one signal may enter. Real stations need some hundreds.
const MAX_STEPS: usize = 50_000;
/// Far more than any station has from one signal.
const MAX_PATHS: usize = 2_000;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Path {
    pub signal: SignalId,
    pub(super) passages: Vec<Passage>,
    /// The signal that it ends at, unless it runs to a buffer stop or out of the station.
    pub(super) end_signal: Option<SignalId>,
}

/// A train's way through one section.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Passage {
    pub enters: EndId,
    pub leaves: EndId,
    pub lies: Vec<Lie>,
}

impl Passage {
    pub fn all_from(layout: &Layout, enters: EndId) -> impl Iterator<Item = Self> {
        layout.ways_from(enters).map(move |(way, leaves)| Self {
            enters,
            leaves,
            lies: way.lies.clone(),
        })
    }

    pub fn settings<'a>(
        &'a self,
        layout: &'a Layout,
    ) -> impl Iterator<Item = (MachineId, Position)> + 'a {
        self.lies.iter().map(|lie| (layout.points[lie.point].machine, lie.position))
    }

    pub fn reversals(&self) -> usize {
        self.lies.iter().filter(|lie| lie.position == Position::Reverse).count()
    }
}

/// The end by which a train enters the next section that is the station's own.
pub(super) fn onward(layout: &Layout, leaves: EndId) -> Option<EndId> {
    layout.across(leaves).filter(|next| !layout.sections[next.section].is_outside)
}

impl Path {
    pub fn sections(&self) -> impl DoubleEndedIterator<Item = SectionId> + ExactSizeIterator {
        self.passages.iter().map(|passage| passage.enters.section)
    }

    /// How the points must lie, in the order in which a train meets them.
    pub fn lies(&self) -> impl Iterator<Item = &Lie> {
        self.passages.iter().flat_map(|passage| &passage.lies)
    }

    pub fn last_end(&self, layout: &Layout) -> EndId {
        self.passages.last().map_or(layout.signals[self.signal].at, |passage| passage.leaves)
    }

    /// The signal, or else the section, at which it ends.
    pub fn destination<'a>(&self, layout: &'a Layout) -> Option<&'a str> {
        if let Some(signal) = self.end_signal {
            return Some(&layout.signals[signal].name);
        }
        let outside = layout.across(self.last_end(layout)).map(|next| next.section);
        outside
            .or(self.sections().next_back())
            .map(|section| layout.sections[section].name.as_str())
    }

    pub fn plain_name(&self, layout: &Layout) -> String {
        format!(
            "{}-{}",
            layout.signals[self.signal].name,
            self.destination(layout).unwrap_or("exit")
        )
    }

    /// Of two paths to one place, the lesser is the one that a signaller would take first.
    pub fn preference(&self) -> (usize, usize) {
        (self.passages.iter().map(Passage::reversals).sum(), self.passages.len())
    }

    pub fn passes_a_signal(&self, layout: &Layout) -> bool {
        let kind = layout.signals[self.signal].kind;
        let mut before_the_last = self.passages.iter().rev().skip(1);
        before_the_last.any(|passage| stopping_signal(layout, kind, passage.leaves).is_some())
    }
}

/// The signal at this end that ends a route from a signal of this kind. Only shunting moves end at
/// shunt signals: other routes open them as they pass.
fn stopping_signal(layout: &Layout, from: SignalKind, end: EndId) -> Option<SignalId> {
    let kind = |signal: SignalId| layout.signals[signal].kind;
    let signals = layout
        .stop_signals(end)
        .filter(|&s| from == SignalKind::Shunt || kind(s) != SignalKind::Shunt);
    signals.min_by_key(|&signal| kind(signal).is_at_sight())
}

/// Every way from a signal to the next with its name, signal by signal.
pub fn named_paths(layout: &Layout) -> Result<Vec<(String, Path)>> {
    let (mut routes, mut names) = (Vec::new(), FxHashSet::default());
    for (index, signal) in layout.signals.entries().filter(|(_, s)| s.kind.stops_trains()) {
        let mut paths =
            search(layout, index, &[], |end| stopping_signal(layout, signal.kind, end))?;
        paths.sort_by_key(Path::preference);
        for path in paths {
            // A name in a table's cell is one word.
            let base = path.plain_name(layout).replace([' ', ',', ';', '*'], "_");
            let variants = (2..).map(|number| format!("{base}_{number}"));
            let mut candidates = std::iter::once(base.clone()).chain(variants);
            routes.extend(candidates.find(|name| names.insert(name.clone())).zip(Some(path)));
        }
    }
    Ok(routes)
}

/// The paths from a signal to `exit`, or to no signal, with the machines `fixed` as given. Those
/// that run past other signals count only if there is none that does not.
pub fn paths_between(
    layout: &Layout,
    entry: SignalId,
    exit: Option<SignalId>,
    fixed: &[(MachineId, Position)],
) -> Result<Vec<Path>> {
    let at_exit = |end| exit.filter(|&exit| layout.signals[exit].at == end);
    let kind = layout.signals[entry].kind;
    let mut paths =
        search(layout, entry, fixed, |end| at_exit(end).or(stopping_signal(layout, kind, end)))?;
    if exit.is_some() && paths.iter().all(|path| path.end_signal != exit) {
        paths = search(layout, entry, fixed, at_exit)?;
    }
    paths.retain(|path| path.end_signal == exit);
    Ok(paths)
}

fn search(
    layout: &Layout,
    signal: SignalId,
    fixed: &[(MachineId, Position)],
    stop: impl Fn(EndId) -> Option<SignalId>,
) -> Result<Vec<Path>> {
    let start = &layout.signals[signal];
    let leads_out = |end| layout.across(end).is_some() || layout.end(end).beyond == Beyond::Exit;
    let Some(first) = onward(layout, start.at) else {
        let path = Path { signal, passages: Vec::new(), end_signal: None };
        return Ok(leads_out(start.at).then_some(path).into_iter().collect());
    };
    let (mut found, mut passages) = (Vec::new(), Vec::<Passage>::new());
    let mut open: Vec<_> = Passage::all_from(layout, first).map(|passage| (0, passage)).collect();
    for _ in 0..MAX_STEPS {
        let Some((depth, passage)) = open.pop() else { return Ok(found) };
        passages.truncate(depth);
        let revisits = passages.iter().any(|old| old.enters.section == passage.enters.section);
        let leaves = passage.leaves;
        passages.push(passage);
        let set =
            || passages.iter().flat_map(|old| old.settings(layout)).chain(fixed.iter().copied());
        let mut wanted = passages[depth].settings(layout);
        if revisits
            || wanted.any(|(machine, position)| set().any(|s| s == (machine, position.other())))
        {
            continue;
        }
        match (stop(leaves), onward(layout, leaves)) {
            (None, Some(next)) => {
                open.extend(Passage::all_from(layout, next).map(|p| (depth + 1, p)))
            }
            (None, None) if !leads_out(leaves) && !is_siding(layout, leaves) => {}
            (end_signal, _) => found.push(Path { signal, passages: passages.clone(), end_signal }),
        }
        if found.len() > MAX_PATHS {
            break;
        }
    }
    let fault =
        Diagnostic::error(format!("there are too many ways on from signal `{}`", start.name));
    Err(fault.at(&start.span).help("add the signals at which its routes end").into())
}

/// A buffer stop in a section of points is a trap, where no train is sent.
fn is_siding(layout: &Layout, end: EndId) -> bool {
    layout.end(end).beyond == Beyond::Buffer && layout.sections[end.section].points.is_empty()
}
