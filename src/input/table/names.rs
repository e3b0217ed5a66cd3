//! A list of names as the text of one cell, and back.

use std::ops::Range;

/// Whether a text is the name of something that the cell may list.
pub type Known<'a> = &'a dyn Fn(&str) -> bool;

/// Ways to say that a list is empty.
const NOTHING: [&str; 12] = [
    "nil",
    "none",
    "n/a",
    "n.a",
    "néant",
    "neant",
    "aucun",
    "aucune",
    "sans objet",
    "s/o",
    "s.o",
    "rien",
];
/// Ways to say "as above". Two ditto marks side by side in CSV leave the separator between them.
const DITTO: [&str; 14] =
    ["\"", "'", "〃", "”", "“", "„", "»", "ditto", "do", "do.", "idem", "id.", ",", ";"];
/// The most words and parts of a name that is written without quotes.
const MAX_PARTS: usize = 8;

pub struct Piece {
    /// Empty for a `*` that follows no name.
    pub text: String,
    pub range: Range<usize>,
    pub is_marked: bool,
}

/// A word, a part of one between slashes, or a quoted name.
struct Atom {
    piece: Piece,
    is_known: bool,
    is_quoted: bool,
}

pub fn is_dash(c: char) -> bool {
    matches!(c, '-' | '–' | '—')
}

pub fn is_ditto(text: &str) -> bool {
    DITTO.iter().any(|mark| mark.eq_ignore_ascii_case(text))
}

pub fn is_nothing(text: &str) -> bool {
    text.len() < 12 && NOTHING.contains(&text.trim_end_matches('.').to_lowercase().as_str())
}

pub fn is_gap(c: char) -> bool {
    c.is_whitespace() || c == ',' || c == ';'
}

/// The text with one space between its words.
pub fn spaced(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// The names that a text lists, if it lists some and nothing else.
pub fn names_in(text: &str, known: Known) -> Option<Vec<String>> {
    let names: Vec<String> = split(text, known).into_iter().map(|piece| piece.text).collect();
    (!names.is_empty() && names.iter().all(|name| known(name))).then_some(names)
}

/// Words are joined into one name, or cut at a `/`, only where they are no names as they stand.
pub fn split(text: &str, known: Known) -> Vec<Piece> {
    if is_nothing(text) && !known(text) {
        return Vec::new();
    }
    let mut pieces: Vec<Piece> = Vec::new();
    for piece in joined(text, atoms(text, known), known) {
        match pieces.last_mut() {
            Some(last) if piece.text.is_empty() => last.is_marked = true,
            _ => pieces.push(piece),
        }
    }
    pieces
}

fn bare(text: &str, range: Range<usize>, known: Known) -> Atom {
    let word = spaced(&text[range.clone()]);
    let name = word.trim_end_matches('*');
    let name = if !known(name) && known(&word) { word.as_str() } else { name };
    let piece = Piece { text: name.to_owned(), range, is_marked: name != word };
    Atom { is_known: name.is_empty() || known(name), piece, is_quoted: false }
}

/// The name in quotes at `start`, with any `*` after it. Two quotes inside it stand for one.
fn quoted(text: &str, start: usize) -> Option<Atom> {
    let mut end = start;
    while text[end..].starts_with('"') {
        end += text[end + 1..].find('"')? + 2;
    }
    let name = text.get(start + 1..end.checked_sub(1)?).filter(|name| !name.is_empty())?;
    let after = text.len() - text[end..].trim_start_matches('*').len();
    let piece =
        Piece { text: name.replace("\"\"", "\""), range: start..after, is_marked: after > end };
    Some(Atom { piece, is_known: true, is_quoted: true })
}

fn atoms(text: &str, known: Known) -> Vec<Atom> {
    let (mut atoms, mut at) = (Vec::new(), 0);
    while let Some(gap) = text[at..].find(|c| !is_gap(c)) {
        let start = at + gap;
        let word = quoted(text, start).unwrap_or_else(|| {
            bare(text, start..text[start..].find(is_gap).map_or(text.len(), |n| start + n), known)
        });
        at = word.piece.range.end;
        if word.is_known {
            atoms.push(word);
            continue;
        }
        let mut from = start;
        for part in text[start..at].split('/') {
            atoms.extend((!part.is_empty()).then(|| bare(text, from..from + part.len(), known)));
            from += part.len() + 1;
        }
    }
    atoms
}

/// The grouping of the atoms that leaves the fewest unknown, and then joins the fewest.
fn joined(text: &str, atoms: Vec<Atom>, known: Known) -> Vec<Piece> {
    if atoms.iter().all(|atom| atom.is_known) {
        return atoms.into_iter().map(|atom| atom.piece).collect();
    }
    let run = |from: usize, to: usize| {
        bare(text, atoms[from].piece.range.start..atoms[to - 1].piece.range.end, known)
    };
    // For each start: the unknown atoms and the joins from there on, and where its name ends.
    let mut best = vec![(0, 0, 0); atoms.len() + 1];
    for from in (0..atoms.len()).rev() {
        let (unknown, joins, _) = best[from + 1];
        best[from] = (unknown + usize::from(!atoms[from].is_known), joins, from + 1);
        let bare_ones = atoms[from..].iter().take(MAX_PARTS).take_while(|atom| !atom.is_quoted);
        for to in (from + 2..=from + bare_ones.count()).filter(|&to| run(from, to).is_known) {
            best[from] = best[from].min((best[to].0, best[to].1 + 1, to));
        }
    }
    let (mut pieces, mut from) = (Vec::new(), 0);
    while let Some(Atom { piece, .. }) = atoms.get(from) {
        let to = best[from].2;
        pieces.push(if to == from + 1 {
            Piece { text: piece.text.clone(), range: piece.range.clone(), ..*piece }
        } else {
            run(from, to).piece
        });
        from = to;
    }
    pieces
}
