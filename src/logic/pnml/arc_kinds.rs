//! The words by which editors name the kinds of arc.

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Normal,
    Inhibitor,
    /// Needs tokens and leaves them.
    Read,
    /// One arc each way.
    Double,
}

/// A word without its letter case and punctuation.
pub fn plain(word: &str) -> String {
    word.chars().filter(|c| c.is_alphanumeric()).map(|c| c.to_ascii_lowercase()).collect()
}

pub fn names_a_special_kind(word: &str) -> bool {
    is_reset(word) || kind_named(word).is_some_and(|kind| kind != Kind::Normal)
}

pub fn is_reset(word: &str) -> bool {
    matches!(plain(word).trim_end_matches("arc"), "reset" | "clear" | "flush")
}

pub fn kind_named(word: &str) -> Option<Kind> {
    match plain(word).trim_end_matches("arc") {
        "" | "normal" | "regular" | "ordinary" | "standard" | "default" | "input" | "output"
        | "timed" | "transport" => Some(Kind::Normal),
        "inhibitor" | "inhibit" | "inhibition" | "inhibitory" | "inhibiting" | "isinhibitor"
        | "tapninhibitor" => Some(Kind::Inhibitor),
        "read" | "test" => Some(Kind::Read),
        "biflow" | "double" | "both" => Some(Kind::Double),
        _ => None,
    }
}
