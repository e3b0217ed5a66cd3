//! Sriram's layout file: six sections, with a line `END` between each and the next.

use std::sync::Arc;

use indexmap::IndexMap;

use crate::kernel::source::{Diagnostic, Error, Result, Source, Span};
use crate::railway::layout::SignalKind;

/// The two ends of a track, and the two directions of travel: a down train leaves by the down end.
pub(super) const UP: usize = 0;
pub(super) const DOWN: usize = 1;

/// In the order in which the report numbers its rules.
pub(super) const KINDS: [(&str, SignalKind); 5] = [
    ("home", SignalKind::Home),
    ("calling_on_home", SignalKind::CallingOn),
    ("starter", SignalKind::Starter),
    ("advanced_starter", SignalKind::AdvancedStarter),
    ("shunt", SignalKind::Shunt),
];

const SECTIONS: &str = "joined tracks, points, signals, labels, lines, and routes";

#[derive(Default)]
pub(super) struct Yard {
    pub tracks: IndexMap<String, Track>,
    /// Each point's id, with the tracks that it lies in.
    pub points: IndexMap<String, Vec<usize>>,
    pub signals: IndexMap<String, Signal>,
    pub labels: IndexMap<String, Label>,
    /// Signal, label, and where the file asks for that route.
    pub requests: Vec<(usize, usize, Span)>,
}

pub(super) struct Track {
    /// The neighbours at the up and the down end.
    pub next: [Vec<usize>; 2],
    pub forks: [Option<Fork>; 2],
    pub span: Span,
}

/// A point whose legs leave one end of a track.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Fork {
    pub point: usize,
    /// The track on its reverse leg.
    pub reverse: usize,
    /// The file names it from this end. Otherwise it is the far end of a crossover, or a trap.
    pub is_stated: bool,
}

pub(super) struct Signal {
    pub track: usize,
    pub direction: usize,
    pub kind: SignalKind,
    pub span: Span,
}

pub(super) struct Label {
    pub track: usize,
    /// Marked `-P`: the train stops there.
    pub is_platform: bool,
}

type Line = Vec<Span>;

fn is_end(line: &str) -> bool {
    line.trim().eq_ignore_ascii_case("END")
}

fn is_remark(line: &str) -> bool {
    line.trim().is_empty() || line.trim().starts_with('#')
}

/// Whether a text looks like such a file, even a faulty one.
pub(in crate::exchange::import) fn recognises(text: &str) -> bool {
    let first = text.lines().find(|line| !is_remark(line)).unwrap_or_default();
    text.lines().any(is_end) && first.split_whitespace().count() == 2
}

fn fault(span: &Span, message: String) -> Error {
    Diagnostic::error(message).at(span).into()
}

fn sections(source: &Arc<Source>) -> Result<[Vec<Line>; 6]> {
    let mut sections = vec![Vec::new()];
    let mut start = 0;
    for text in source.text.split('\n') {
        let mut words = Vec::new();
        for word in text.split([' ', '\t', '(', ')', ',']) {
            words.extend((!word.is_empty()).then(|| source.span(start..start + word.len())));
            start += word.len() + 1;
        }
        if is_end(text) {
            sections.push(Vec::new());
        } else if !words.is_empty() && !is_remark(text) {
            sections.last_mut().expect("never empty").push(words);
        }
    }
    if sections.len() == 7 && sections[6].is_empty() {
        sections.pop();
    }
    sections.try_into().map_err(|sections: Vec<_>| {
        let message =
            format!("{} has {} sections, and Sriram's format has 6", source.name, sections.len());
        Diagnostic::error(message)
            .help(format!("a line END stands between these: {SECTIONS}"))
            .into()
    })
}

fn index_of<T>(known: &IndexMap<String, T>, what: &str, word: &Span) -> Result<usize> {
    known.get_index_of(word.text()).ok_or_else(|| {
        let unknown = Diagnostic::error(format!("there is no {what} `{}`", word.text())).at(word);
        unknown.suggest(word.text(), known.keys().map(String::as_str)).into()
    })
}

fn add_once<T>(known: &mut IndexMap<String, T>, name: &str, word: &Span, value: T) -> Result<()> {
    if name.is_empty() || name.contains([';', '*']) || name.contains(char::is_control) {
        return Err(fault(word, format!("`{}` cannot be a name in a table", word.text())));
    }
    match known.insert(name.to_owned(), value) {
        None => Ok(()),
        Some(_) => Err(fault(word, format!("`{name}` is given twice"))),
    }
}

impl Yard {
    pub fn read(source: &Arc<Source>) -> Result<Self> {
        let [joins, points, signals, labels, lines, routes] = sections(source)?;
        let mut yard = Self::default();
        joins.iter().try_for_each(|line| yard.join(line))?;
        let mut line_of = vec![None; yard.tracks.len()];
        for (number, line) in lines.iter().enumerate() {
            for word in &line[1..] {
                line_of[yard.track(word)?] = Some(number);
            }
        }
        points.iter().try_for_each(|line| yard.add_point(line, &line_of))?;
        signals.iter().try_for_each(|line| yard.add_signals(line))?;
        labels.iter().try_for_each(|line| yard.add_labels(line))?;
        routes.iter().try_for_each(|line| yard.add_requests(line))?;
        yard.add_far_ends()?;
        Ok(yard)
    }

    pub fn name(&self, track: usize) -> &str {
        self.tracks.get_index(track).map_or("", |(name, _)| name)
    }

    pub fn is_labelled(&self, track: usize) -> bool {
        self.labels.values().any(|label| label.track == track)
    }

    fn track(&self, word: &Span) -> Result<usize> {
        index_of(&self.tracks, "track", word)
    }

    fn join(&mut self, line: &Line) -> Result<()> {
        let [up, down] = &line[..] else {
            return Err(fault(
                &line[0],
                "expected two tracks, the one on the up side first".to_owned(),
            ));
        };
        for word in line {
            if !self.tracks.contains_key(word.text()) {
                let track =
                    Track { next: Default::default(), forks: [None; 2], span: word.clone() };
                add_once(&mut self.tracks, word.text(), word, track)?;
            }
        }
        let (up, down) = (self.track(up)?, self.track(down)?);
        if up == down || self.tracks[up].next[UP].contains(&down) {
            return Err(fault(
                &line[1],
                "a track cannot be both up and down of another".to_owned(),
            ));
        }
        if !self.tracks[up].next[DOWN].contains(&down) {
            self.tracks[up].next[DOWN].push(down);
            self.tracks[down].next[UP].push(up);
        }
        Ok(())
    }

    /// `A B C id`: no train can run from A through B to C, which is on the reverse leg.
    fn add_point(&mut self, line: &Line, line_of: &[Option<usize>]) -> Result<()> {
        let [normal, own, reverse, id] = &line[..] else {
            return Err(fault(&line[0], "expected three tracks and a point's id".to_owned()));
        };
        let (mut normal, track, mut reverse) =
            (self.track(normal)?, self.track(own)?, self.track(reverse)?);
        // The normal leg keeps to its line, whichever way round the path is written.
        if line_of[track].is_some()
            && line_of[reverse] == line_of[track]
            && line_of[normal] != line_of[track]
        {
            (normal, reverse) = (reverse, normal);
        }
        let holds_both = |next: &Vec<usize>| {
            normal != reverse && next.contains(&normal) && next.contains(&reverse)
        };
        let Some(end) = self.tracks[track].next.iter().position(holds_both) else {
            let [normal, reverse] = [normal, reverse].map(|track| self.name(track));
            return Err(fault(
                own,
                format!("{normal} and {reverse} do not join the same end of {}", own.text()),
            ));
        };
        if !self.points.contains_key(id.text()) {
            add_once(&mut self.points, id.text(), id, Vec::new())?;
        }
        let point = index_of(&self.points, "point", id)?;
        let fork = Fork { point, reverse, is_stated: true };
        if self.tracks[track].forks[end].replace(fork).is_some_and(|old| old != fork) {
            return Err(fault(id, format!("this end of {} has a point already", own.text())));
        }
        for track in [track, reverse] {
            if !self.points[point].contains(&track) {
                self.points[point].push(track);
            }
        }
        Ok(())
    }

    /// The track on a reverse leg carries the same point id: it holds the crossover's other end or,
    /// where nothing else joins it, a trap point.
    fn add_far_ends(&mut self) -> Result<()> {
        for (track, end) in (0..self.tracks.len()).flat_map(|track| [(track, UP), (track, DOWN)]) {
            if let Some(fork) = self.tracks[track].forks[end].filter(|fork| fork.is_stated) {
                let far = Fork { reverse: track, is_stated: false, ..fork };
                self.tracks[fork.reverse].forks[1 - end].get_or_insert(far);
            }
        }
        for (name, track) in &self.tracks {
            for (next, fork) in track.next.iter().zip(track.forks) {
                if next.len() > 1 + usize::from(fork.is_some()) {
                    let message = format!("{} tracks join one end of {name}", next.len());
                    let help = "an end takes one track, or two with a point in the second section";
                    return Err(Diagnostic::error(message).at(&track.span).help(help).into());
                }
            }
        }
        Ok(())
    }

    fn add_signals(&mut self, line: &Line) -> Result<()> {
        let track = self.track(&line[0])?;
        if line.len() == 1 || line.len() % 3 != 1 {
            return Err(fault(
                &line[0],
                "expected a track, then (signal direction kind)".to_owned(),
            ));
        }
        for words in line[1..].chunks_exact(3) {
            let [name, direction, kind] = [0, 1, 2].map(|at| &words[at]);
            let direction = ["up", "down"]
                .iter()
                .position(|word| direction.text().eq_ignore_ascii_case(word))
                .ok_or_else(|| fault(direction, "a direction is `up` or `down`".to_owned()))?;
            let written = kind.text().to_lowercase().replace('-', "_");
            let Some(&(_, kind)) = KINDS.iter().find(|(word, _)| *word == written) else {
                let words = KINDS.map(|(word, _)| word);
                let unknown =
                    Diagnostic::error(format!("`{}` is no kind of signal", kind.text())).at(kind);
                return Err(unknown
                    .help(format!("the kinds are: {}", words.join(", ")))
                    .suggest(&written, words)
                    .into());
            };
            let signal = Signal { track, direction, kind, span: name.clone() };
            add_once(&mut self.signals, name.text(), name, signal)?;
        }
        Ok(())
    }

    fn add_labels(&mut self, line: &Line) -> Result<()> {
        let track = self.track(&line[0])?;
        line[1..].iter().try_for_each(|word| {
            let platform = word.text().strip_suffix("-P");
            let label = Label { track, is_platform: platform.is_some() };
            add_once(&mut self.labels, platform.unwrap_or(word.text()), word, label)
        })
    }

    fn add_requests(&mut self, line: &Line) -> Result<()> {
        let signal = index_of(&self.signals, "signal", &line[0])?;
        for word in &line[1..] {
            let label = index_of(&self.labels, "label", word)?;
            if self.requests.iter().any(|request| (request.0, request.1) == (signal, label)) {
                return Err(fault(word, "this route is asked for twice".to_owned()));
            }
            self.requests.push((signal, label, word.clone()));
        }
        Ok(())
    }
}
