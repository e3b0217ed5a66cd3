//! Errors and warnings that show the source line and the cause.

use std::fmt;
use std::path::Path;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use super::Span;

/// Bytes of a long line shown on each side of the fault.
const CONTEXT: usize = 160;

pub type Result<T> = std::result::Result<T, Error>;

/// One fault or doubt, with the places that it concerns.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub is_warning: bool,
    pub message: String,
    /// The first is where the fault is. The others explain it.
    pub places: Vec<(Span, String)>,
    pub help: Option<String>,
    /// The file at fault, where no place in it is.
    pub file: Option<String>,
}

impl Diagnostic {
    pub fn error(message: impl Into<String>) -> Self {
        Self {
            is_warning: false,
            message: message.into(),
            places: Vec::new(),
            help: None,
            file: None,
        }
    }

    pub fn warning(message: impl Into<String>) -> Self {
        Self { is_warning: true, ..Self::error(message) }
    }

    pub fn at(self, span: &Span) -> Self {
        self.also(span, "")
    }

    /// Adds a place with a remark and, inside a generic net, the `use` that led there.
    pub fn also(mut self, span: &Span, remark: impl Into<String>) -> Self {
        self.places.push((span.clone(), remark.into()));
        let uses = std::iter::successors(span.instance.as_deref(), |s| s.instance.as_deref());
        self.places.extend(uses.take(4).map(|s| (s.clone(), "in this instance".to_owned())));
        self
    }

    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    /// Adds a "did you mean" if one of the known names is close to the one written.
    pub fn suggest<'a>(self, written: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        match did_you_mean(written, known) {
            Some(name) => self.help(format!("did you mean `{name}`?")),
            None => self,
        }
    }
}

/// The known name nearest to a mistyped one, if any is near.
pub fn did_you_mean<'a>(
    written: &str,
    known: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let written = written.to_lowercase();
    let allowed = (written.chars().count() / 3).clamp(1, 4);
    known
        .into_iter()
        .filter(|name| name.len() < 200 && name.len().abs_diff(written.len()) <= 2 * allowed)
        .map(|name| (strsim::osa_distance(&written, &name.to_lowercase()), name))
        .filter(|&(distance, _)| distance <= allowed)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, name)| name)
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let level = if self.is_warning { Level::WARNING } else { Level::ERROR };
        let mut group = Group::with_title(level.primary_title(&self.message));
        for (span, remark) in &self.places {
            let text = &span.source.text;
            let (number, line) = span.source.line_at(span.range.start);
            let start = span.range.start;
            let from = text.floor_char_boundary(line.start.max(start.saturating_sub(CONTEXT)));
            let to = text.ceil_char_boundary(line.end.min(start + CONTEXT));
            let mark = AnnotationKind::Primary
                .span(start - from..span.range.end.min(to) - from)
                .label((!remark.is_empty()).then_some(remark.as_str()));
            let snippet = Snippet::source(&text[from..to]).line_start(number);
            group = group.element(snippet.path(&span.source.name).annotation(mark));
        }
        if let Some(help) = &self.help {
            group = group.element(Level::HELP.message(help));
        }
        f.write_str(&Renderer::plain().render(&[group]))
    }
}

/// Why an input was refused or an output could not be written. It displays as the command line
/// prints it: with file, line and cause.
#[derive(Clone, Debug)]
pub struct Error(pub(crate) Vec<Diagnostic>);

impl Error {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Diagnostic::error(message).into()
    }

    /// `doing` completes "cannot ...": "read", "write".
    pub(crate) fn io(doing: &str, path: &Path, cause: &dyn fmt::Display) -> Self {
        let file = path.display().to_string();
        let fault = Diagnostic::error(format!("cannot {doing} {file}: {cause}"));
        Diagnostic { file: Some(file), ..fault }.into()
    }

    /// The first fault, after its file and line.
    pub(crate) fn in_one_line(&self) -> String {
        let Some(first) = self.0.first() else { return String::new() };
        let place = first.places.first().map_or(String::new(), |(span, _)| format!("{span}: "));
        place + &first.message
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self(vec![diagnostic])
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let each: Vec<String> = self.0.iter().map(Diagnostic::to_string).collect();
        f.write_str(&each.join("\n\n"))
    }
}

impl std::error::Error for Error {}
