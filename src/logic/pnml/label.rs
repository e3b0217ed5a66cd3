//! What editors write on a node or an arc, as an attribute or as a child, and what it means.

use super::arc_kinds::{names_a_special_kind, plain};
use crate::input::xml::{Element, split};
use crate::kernel::source::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Meaning {
    Name,
    Marking,
    Capacity,
    Weight,
    Type,
    /// `inhibitor="true"` and the like: the label's own name is the arc's type.
    TypeFlag,
    Priority,
    Time,
    Colour,
    Guard,
    /// Layout, remarks and simulation figures: nothing that changes which markings are reached.
    Harmless,
    Unknown,
}

pub fn meaning(name: &str) -> Meaning {
    match name {
        "id" | "source" | "target" | "graphics" => return Meaning::Harmless,
        "name" => return Meaning::Name,
        _ => {}
    }
    if let (prefix, local) = split(name)
        && !prefix.is_empty()
    {
        let is_harmless = !local.contains(':') && meaning(local) == Meaning::Harmless;
        return if is_harmless { Meaning::Harmless } else { Meaning::Unknown };
    }
    match plain(name).as_str() {
        "name" => Meaning::Name,
        "initialmarking" | "marking" | "tokens" => Meaning::Marking,
        "capacity" | "placecapacity" => Meaning::Capacity,
        "inscription" | "weight" | "multiplicity" => Meaning::Weight,
        "type" | "arctype" | "kind" => Meaning::Type,
        "inhibitor" | "inhibitorarc" | "isinhibitor" | "read" | "readarc" | "reset"
        | "resetarc" => Meaning::TypeFlag,
        "priority" => Meaning::Priority,
        "timed" | "delay" | "interval" | "invariant" | "urgent" | "time" | "duration" | "eft"
        | "lft" => Meaning::Time,
        "hlinitialmarking" | "hlinscription" | "declaration" | "declarations" | "sort"
        | "colorinvariant" | "colortype" | "colorset" | "tagged" => Meaning::Colour,
        "condition" | "guard" | "readvariable" | "writevariable" | "variables" => Meaning::Guard,
        "ref" | "toolspecific" | "label" | "labels" | "description" | "documentation"
        | "comment" | "note" | "annotation" | "arcpath" | "orientation" | "angle" | "rate"
        | "definition" | "infiniteserver" | "displayname" | "position" | "positionx"
        | "positiony" | "x" | "y" | "nameoffsetx" | "nameoffsety" | "markingoffsetx"
        | "markingoffsety" | "color" | "player" | "invisible" | "finalmarking"
        | "finalmarkings" | "token" | "tokenclass" | "stategroup" | "rateparameter"
        | "distribution" | "firingmode" | "value" | "active" | "transition" | "transportid" => {
            Meaning::Harmless
        }
        _ => Meaning::Unknown,
    }
}

#[derive(Clone, Copy)]
pub struct Label<'a> {
    pub name: &'a str,
    pub meaning: Meaning,
    /// The label itself or, for an attribute, its owner.
    pub element: Element<'a>,
    pub attribute: Option<&'a str>,
}

/// The labels of a node or an arc that may bear on its behaviour.
pub fn labels<'a>(owner: Element<'a>) -> impl Iterator<Item = Label<'a>> {
    let label =
        |name, element, attribute| Label { name, meaning: meaning(name), element, attribute };
    let attributes = owner.all_attributes().filter(|&(name, text)| is_worth_reading(name, text));
    let attributes = attributes.map(move |(name, text)| label(name, owner, Some(text)));
    let children = owner.children().map(move |child| label(child.name(), child, None));
    // By the standard a tool's own section holds no meaning, yet some tools keep these there.
    let sections = owner.children_named("toolspecific");
    let private =
        sections.flat_map(|section| std::iter::once(section).chain(section.descendants()));
    let private = private.flat_map(move |element| {
        let named =
            if element.local_name() == "property" { element.attribute("name") } else { None };
        let name = element.attribute("key").or(named).unwrap_or(element.local_name());
        let attributes = element.all_attributes();
        let attributes =
            attributes.map(move |(name, text)| label(split(name).1, element, Some(text)));
        std::iter::once(label(name, element, None)).chain(attributes)
    });
    let is_arc = owner.attribute("source").is_some();
    let private = private.filter(move |label| match label.meaning {
        Meaning::Capacity | Meaning::Priority => true,
        // A tool gives a `type` to its bends and fonts too.
        Meaning::Type => is_arc && label.attribute.is_none_or(names_a_special_kind),
        Meaning::TypeFlag => is_arc,
        _ => false,
    });
    attributes.chain(children).chain(private).filter(|label| label.meaning != Meaning::Harmless)
}

/// An attribute of another namespace is never obeyed. One that sounds as if it mattered goes on as
/// an unknown label, to be warned of.
fn is_worth_reading(name: &str, text: &str) -> bool {
    let (prefix, local) = split(name);
    prefix.is_empty()
        || match meaning(local) {
            Meaning::Type => names_a_special_kind(text),
            Meaning::Name | Meaning::Harmless | Meaning::Unknown => false,
            _ => true,
        }
}

impl<'a> Label<'a> {
    /// The label's text, wherever the editor put it.
    pub fn text(self) -> Result<&'a str> {
        if let Some(text) = self.attribute {
            return Ok(text.trim());
        }
        let mut found = self.element.text();
        let mut add = |text: &'a str| match found {
            _ if text.is_empty() || text == found => Ok(()),
            "" => {
                found = text;
                Ok(())
            }
            _ => Err(self.error(format!("<{}> says both `{found}` and `{text}`", self.name))),
        };
        for (name, text) in self.element.attributes() {
            if matches!(name, "value" | "text") {
                add(text.trim())?;
            } else if !matches!(name, "key" | "name") && meaning(name) != Meaning::Harmless {
                return Err(self.error(format!("`{name}` on <{}> is not read", self.name)));
            }
        }
        for child in self.element.children() {
            match child.name() {
                "graphics" | "toolspecific" => {}
                "text" | "value" if child.children().next().is_none() => add(child.text())?,
                "structure" => return Err(self.coloured()),
                inner => {
                    return Err(self.error(format!("<{inner}> in <{}> is not read", self.name)));
                }
            }
        }
        Ok(found)
    }

    /// A name is only shown, so whatever stands beside its text is passed over.
    pub fn shown(self) -> &'a str {
        let inner = || self.element.child("text").or_else(|| self.element.child("value"));
        self.attribute.unwrap_or_else(|| inner().unwrap_or(self.element).text())
    }

    pub fn is_off(self) -> bool {
        self.text().is_ok_and(|text| text.eq_ignore_ascii_case("false") || text == "0")
    }

    /// Whether a transition's label makes its delay exponential, as in a stochastic net.
    pub fn is_exponential(self) -> bool {
        let word = plain(self.text().unwrap_or_default());
        match self.meaning {
            Meaning::Time => self.name == "timed" && matches!(word.as_str(), "true" | "1"),
            Meaning::Type => matches!(word.as_str(), "exp" | "exponential"),
            _ => false,
        }
    }

    /// Whether a label about time leaves time free, as editors write for an untimed net.
    pub fn is_untimed(self) -> bool {
        let interval = if self.attribute.is_some() { None } else { self.element.child("interval") };
        let Some(interval) = interval else {
            let unlimited = |text: &str| text.is_empty() || is_any_time(text);
            let flag = matches!(self.name, "timed" | "urgent");
            return (flag && self.is_off()) || self.text().is_ok_and(unlimited);
        };
        let bounds: Vec<_> = interval.children().map(|end| (end.name(), end.text())).collect();
        matches!(bounds[..], [("cn", "0"), ("ci", "infty") | ("infinity", _)])
    }

    pub fn error(self, message: impl Into<String>) -> Error {
        self.element.error(message).into()
    }

    pub fn coloured(self) -> Error {
        refusal(self.element, &format!("coloured (high-level): it has `{}`", self.name))
    }

    pub fn timed(self) -> Error {
        let value = self.text().ok().filter(|text| !text.is_empty());
        let value = value.map(|text| format!(" = `{text}`")).unwrap_or_default();
        refusal(self.element, &format!("timed: it has `{}`{value}", self.name))
    }
}

/// `[0,inf)`, `< inf` and their spellings. TAPAAL numbers a transport arc after a colon.
pub fn is_any_time(text: &str) -> bool {
    let text = text.split(':').next().unwrap_or(text).replace(' ', "");
    matches!(text.as_str(), "[0,inf)" | "[0,inf[" | "[0,w[" | "<inf")
}

/// `kind` completes "this net is ...".
pub fn refusal(element: Element<'_>, kind: &str) -> Error {
    let help = "only untimed place/transition nets are read; unfold or export the net as one";
    element.error(format!("this net is {kind}")).help(help).into()
}

/// Reads numbers of tokens. PIPE writes them by class, as `Default,2`, and a net is coloured once
/// a second class has tokens.
#[derive(Default)]
pub struct Counter<'a> {
    class: Option<&'a str>,
}

impl<'a> Counter<'a> {
    /// `None` for an empty label.
    pub fn count(&mut self, label: Label<'a>) -> Result<Option<u32>> {
        let text = label.text()?;
        if text.is_empty() {
            return Ok(None);
        }
        if !text.contains(',') {
            return number(label, text).map(Some);
        }
        let (mut parts, mut total) = (text.split(',').map(str::trim), None);
        while let Some(class) = parts.next() {
            // `1,000` is a number in some country's style, not a class named 1.
            let named = !class.bytes().all(|byte| byte.is_ascii_digit());
            let count = number(label, if named { parts.next().unwrap_or(text) } else { text })?;
            if count > 0 {
                let first = *self.class.get_or_insert(class);
                if first != class || total.replace(count).is_some() {
                    let kind = format!("coloured: it has tokens `{first}` and `{class}`");
                    return Err(refusal(label.element, &kind));
                }
            }
        }
        Ok(total.or(Some(0)))
    }
}

fn number(label: Label<'_>, text: &str) -> Result<u32> {
    text.strip_suffix(".0").unwrap_or(text).parse().map_err(|_| {
        let (name, most) = (label.name, u32::MAX);
        label.error(format!("`{name}` must be a whole number from 0 to {most}, not `{text}`"))
    })
}

/// Keeps a value that two labels may both give, as long as they agree.
pub fn agree<T: PartialEq>(kept: &mut Option<T>, new: Option<T>, label: Label<'_>) -> Result<()> {
    match (&*kept, new) {
        (Some(old), Some(new)) if *old != new => {
            Err(label.error(format!("`{}` contradicts an earlier label", label.name)))
        }
        (_, new) => {
            *kept = new.or(kept.take());
            Ok(())
        }
    }
}
