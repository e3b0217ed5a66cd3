//! Whether a row that was not read could be a route or a release. The layout's names tell.

use rustc_hash::FxHashSet;

use crate::input::table::{Cell, Record, SEPARATORS, names_in};
use crate::railway::layout::{Layout, Named};

pub struct Likeness<'a> {
    pub layout: &'a Layout,
    /// Empty until the control table is read.
    pub routes: FxHashSet<String>,
}

impl Likeness<'_> {
    pub fn is_name(&self, name: &str) -> bool {
        self.layout.named(name).is_some() || self.layout.labels.contains_key(name)
    }

    pub fn lists_names(&self, text: &str) -> bool {
        names_in(text, &|name| self.is_name(name) || self.routes.contains(name)).is_some()
    }

    /// "points" or "routes", if every cell of a column lists those.
    pub fn locked_by(&self, cells: &[Cell]) -> Option<&'static str> {
        let lists = |known: &dyn Fn(&str) -> bool| {
            let listed =
                || cells.iter().filter(|cell| cell.names(known).is_ok_and(|n| !n.is_empty()));
            listed().next().is_some() && listed().all(|cell| names_in(&cell.text, known).is_some())
        };
        if lists(&|name| self.layout.machine(name).is_some()) {
            return Some("points");
        }
        lists(&|name| self.routes.contains(name) && !self.is_name(name)).then_some("routes")
    }

    /// A signal and something that lies beyond it or, the signal being misspelt, a run of tracks.
    pub fn is_route(&self, texts: &[&str]) -> bool {
        let (layout, texts) = (self.layout, trimmed(texts));
        let listed = |text: &&str| names_in(text, &|name| self.is_name(name));
        let lists: Vec<Vec<String>> = texts.iter().filter_map(listed).collect();
        if texts.len() < 3 || lists.len() < 2 {
            return false;
        }
        let signal = |list: &Vec<String>| layout.signal(&list[0]).filter(|_| list.len() == 1);
        let begins_with_a_name = !texts[0].contains(' ') && listed(&texts[0]).is_none();
        let Some(first) = lists.iter().find_map(signal) else {
            let tracks = |list: &Vec<String>| list.iter().filter_map(|n| layout.section(n)).count();
            return begins_with_a_name && lists.iter().any(|list| tracks(list) >= 2);
        };
        let berth = Named::Section(layout.signals[first].at.section);
        let is_track_or_point = |name: &String| {
            !matches!(layout.named(name), Some(Named::Signal(_)))
                && layout.named(name) != Some(berth)
        };
        begins_with_a_name && lists.iter().filter_map(signal).count() == 2
            || lists.iter().flatten().any(is_track_or_point)
    }

    /// A route, a point and a track.
    pub fn is_release(&self, texts: &[&str]) -> bool {
        let texts = trimmed(texts);
        let has = |known: &dyn Fn(&str) -> bool| texts.iter().any(|t| names_in(t, known).is_some());
        texts.len() >= 3
            && has(&|name| self.routes.contains(name))
            && has(&|name| self.layout.machine(name).is_some())
            && has(&|name| self.layout.section(name).is_some())
    }

    /// "route" or "release", if the row could be one: as it is split, or had it been split otherwise.
    pub fn kind_of(&self, record: &Record) -> Option<&'static str> {
        if record.filled().filter(|cell| cell.is_lost()).count() >= 3 {
            return Some("route or a release");
        }
        let line = record.span.text();
        let words: Vec<&str> =
            line.split(|c: char| c.is_whitespace() || SEPARATORS.contains(&c)).collect();
        let words = trimmed(&words);
        let known = words.iter().filter(|word| self.lists_names(word)).count();
        let by_words = (5 * known >= 3 * words.len()).then_some(words);
        let by_others = SEPARATORS.map(|separator| line.split(separator).collect());
        let mut ways = [record.texts()].into_iter().chain(by_others).chain(by_words);
        ways.find_map(|texts| {
            let route = self.is_route(&texts).then_some("route");
            route.or_else(|| self.is_release(&texts).then_some("release"))
        })
    }
}

/// Without the empty ones, and the marks that putting a row aside leaves round the others.
fn trimmed<'a>(texts: &[&'a str]) -> Vec<&'a str> {
    let unquoted = |text: &'a str| {
        let text = text.trim().trim_start_matches('#').trim_start();
        if text.matches('"').count() == 1 { text.trim_matches('"') } else { text }
    };
    texts.iter().copied().map(unquoted).filter(|text| !text.is_empty()).collect()
}
