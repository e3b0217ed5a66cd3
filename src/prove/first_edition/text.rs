//! Writing `use` lines in the net language.

use std::fmt::{Display, Write};

use super::folder::LIBRARY;
use crate::kernel::model::{in_quotes, quoted};

/// A name as one word. Words in lower case may be keywords, so they go in quotes.
pub fn name(text: &str) -> String {
    if text.chars().all(|c| c.is_ascii_lowercase()) { in_quotes(text) } else { quoted(text).into() }
}

pub fn list(items: impl IntoIterator<Item = impl Display>) -> String {
    format!("[{}]", joined(items, ", "))
}

fn joined(items: impl IntoIterator<Item = impl Display>, between: &str) -> String {
    let mut text = String::new();
    for item in items {
        let separator = if text.is_empty() { "" } else { between };
        let _ = write!(text, "{separator}{item}");
    }
    text
}

/// The conditions joined with `and`.
pub fn all(conditions: impl IntoIterator<Item = impl Display>) -> String {
    let text = joined(conditions, " and ");
    if text.is_empty() { "true".to_owned() } else { text }
}

/// The conditions joined with `or`, in brackets.
pub fn any(conditions: impl IntoIterator<Item = impl Display>) -> String {
    let text = joined(conditions, " or ");
    if text.is_empty() { "false".to_owned() } else { format!("({text})") }
}

/// A condition as one value.
pub fn block(condition: impl Display) -> String {
    format!("{{ {condition} }}")
}

/// `instance!(track, T = "AB")` gives `use track(T = AB)`.
macro_rules! instance {
    ($generic:ident $(, $parameter:ident = $value:expr)* $(,)?) => {{
        let arguments: &[String] = &[$(format!("{} = {}", stringify!($parameter), $value)),*];
        format!("use {}({})", stringify!($generic), arguments.join(", "))
    }};
}
pub(super) use instance;

/// A generated file.
pub struct Text(pub String);

impl Text {
    /// Begins with every library file of its kind: `.fpn` or `.props`.
    pub fn including(extension: &str) -> Self {
        let mut text = Self(String::new());
        for (file, _) in LIBRARY.iter().filter(|(file, _)| file.ends_with(extension)) {
            text.line(format_args!("include {}", in_quotes(file)));
        }
        text
    }

    pub fn line(&mut self, line: impl Display) {
        let _ = writeln!(self.0, "{line}");
    }
}

/// Names that must differ from each other, although what they are made from may not.
#[derive(Default)]
pub struct Unique(rustc_hash::FxHashSet<String>);

impl Unique {
    pub fn take(&mut self, mut wanted: String) -> String {
        while !self.0.insert(wanted.clone()) {
            wanted.push('\'');
        }
        wanted
    }
}
