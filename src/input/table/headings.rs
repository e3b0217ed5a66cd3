//! What a heading means, in the words of English and French drawing offices.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// Each idea, and the words for it without accents or plural.
const IDEAS: [(&str, &str); 15] = [
    ("route", "route rte rt itineraire itin"),
    ("signal", "signal signaux sig"),
    ("entry", "entry entrance start starting from begin origin origine entree depart debut"),
    ("exit", "exit to end destination dest sortie arrivee extremite fin"),
    ("point", "point pt switch switche turnout aiguille aiguillage aig adv"),
    ("normal", "normal normale norm n direct directe"),
    ("reverse", "reverse reversed rev r renverse renversee devie deviee inverse inversee"),
    ("track", "track circuit section tc zone voie cdv"),
    ("clear", "clear free unoccupied vacant libre"),
    ("occupied", "occupied occupation occupe occupee"),
    (
        "conflict",
        "conflict conflicting opposing opposed excluded incompatible incompatibilite conflit antagoniste",
    ),
    ("overlap", "overlap glissement"),
    ("flank", "flank flanc protection"),
    ("release", "release released releasing liberation libere liberee liberatrice destruction"),
    ("lock", "lock locked locking enclenche enclenchee verrouille verrouillee"),
];
/// Words that tell no column from another.
const FILLERS: &str = "no nr num number numero name nom id ref designation of the be is are by \
    with in and when must required require requise requi set detected controlled controle \
    controlee proved lying position de du d en la le l a au par avec et";
/// Words in the headings of columns that hold no conditions.
const REMARKS: &str = "remark note comment remarque observation commentaire description ser \
    serial sl item line ligne row sheet page revision issue indice date speed vitesse time delay";
/// Words that open a line of a title block or a legend.
const CAPTIONS: &str = "note nota nb key legend legende rev revision issue indice date page sheet \
    drawn prepared designed checked approved signed dessine etabli verifie approuve total";
const MAX_LENGTH: usize = 80;

#[derive(Clone, Copy, Debug)]
pub struct Column {
    pub name: &'static str,
    pub is_required: bool,
    /// The other headings that it may have, each as its ideas. One in brackets may be absent.
    forms: &'static [&'static str],
}

impl Column {
    pub const fn required(name: &'static str, forms: &'static [&'static str]) -> Self {
        Self { name, is_required: true, forms }
    }

    pub const fn optional(name: &'static str, forms: &'static [&'static str]) -> Self {
        Self { name, is_required: false, forms }
    }

    pub(super) fn fits(&self, ideas: &[&str]) -> bool {
        self.forms.iter().any(|form| {
            let is_allowed =
                |idea: &&str| form.split(' ').any(|own| own.trim_matches(['(', ')']) == *idea);
            ideas.iter().all(is_allowed)
                && form.split(' ').all(|own| own.starts_with('(') || ideas.contains(&own))
        })
    }
}

fn words(heading: &str) -> Vec<String> {
    let lower = heading.to_lowercase().replace("n°", " ").replace("nº", " ").replace("(s)", "");
    let plain: String = lower.nfkd().filter(|&c| !is_combining_mark(c)).collect();
    let plain = plain.replace("to be ", " ").replace("t.c.", "tc");
    let words = plain.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    words.map(str::to_owned).collect()
}

fn is_among(word: &str, list: &str) -> bool {
    list.split(' ').any(|own| own == word || Some(own) == word.strip_suffix('s'))
}

fn idea(word: &str) -> Option<&'static str> {
    IDEAS.iter().find(|(_, list)| is_among(word, list)).map(|&(idea, _)| idea)
}

/// "Normal" for "Normal [1]" and "Normal (see note 2)".
fn without_footnote(heading: &str) -> &str {
    let is_reference =
        |word: &String| word.parse::<u8>().is_ok() || is_among(word, "see voir note nota");
    match heading.rsplit_once(['(', '[']) {
        Some((text, mark)) if words(mark).iter().all(is_reference) => text,
        _ => heading,
    }
}

pub(super) fn is_caption(word: &str) -> bool {
    words(word).iter().map(|word| is_among(word, CAPTIONS)).eq([true])
}

/// The ideas in a heading, unless it has a word that we do not know: that word may change all.
pub(super) fn ideas(heading: &str) -> Option<Vec<&'static str>> {
    if heading.len() > MAX_LENGTH {
        return None;
    }
    let words = words(without_footnote(heading));
    let telling = words.iter().filter(|word| !is_among(word, FILLERS));
    telling.map(|word| idea(word)).collect::<Option<Vec<_>>>().filter(|ideas| !ideas.is_empty())
}

/// Whether a column of this heading numbers the rows or comments on them.
pub fn is_about_remarks(heading: &str) -> bool {
    words(heading).iter().all(|word| is_among(word, REMARKS) || is_among(word, FILLERS))
}

pub fn is_about_release(heading: &str) -> bool {
    words(heading).iter().any(|word| idea(word) == Some("release"))
}
