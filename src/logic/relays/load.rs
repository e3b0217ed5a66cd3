//! The top-level forms of a root file and of all that it includes, in order.

use std::path::{Component, Path, PathBuf};
use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::circuits::{Circuit, Circuits, Contacts, Relay, Timer};
use super::forms::{self, Form, Kind, Name, fault, too_deep};
use super::limits;
use super::macros::Macros;
use super::panel::Panel;
use crate::input::{Files, tidy};
use crate::kernel::source::{Diagnostic, Result, Span};

const TOP_LEVEL: &[&str] = &["RELAY", "TIMER", "INCLUDE", "DEFRMACRO", "LAYOUT", "ROUTE", "FORMS"];
const IN_A_CIRCUIT: &[&str] = &["AND", "OR", "NOT", "LABEL"];

/// What the files say, before anything is made of it.
#[derive(Default)]
pub struct Loaded {
    pub title: Option<String>,
    pub circuits: Circuits,
    pub panel: Panel,
    /// From the root file's folder. The root file is the first.
    pub paths: Vec<PathBuf>,
}

pub fn load(files: &mut Files, root: &Path) -> Result<Loaded> {
    let mut loader = Loader {
        files,
        folder: root.parent().unwrap_or(Path::new("")),
        loaded: Loaded::default(),
        parsed: IndexMap::new(),
        open: Vec::new(),
        macros: Macros::default(),
        labels: FxHashMap::default(),
        contact_count: 0,
    };
    loader.file(root.file_name().unwrap_or_default().into(), 0)?;
    Ok(Loaded { paths: loader.parsed.into_keys().collect(), ..loader.loaded })
}

struct Loader<'a> {
    files: &'a mut Files,
    folder: &'a Path,
    loaded: Loaded,
    parsed: IndexMap<PathBuf, Rc<[Form]>>,
    /// The file that is being read, after those that led to it.
    open: Vec<PathBuf>,
    macros: Macros,
    labels: FxHashMap<String, Contacts>,
    contact_count: usize,
}

impl Loader<'_> {
    fn file(&mut self, path: PathBuf, depth: usize) -> Result<()> {
        if !self.parsed.contains_key(&path) {
            let forms = forms::read(&self.files.text(&self.folder.join(&path))?)?;
            self.parsed.insert(path.clone(), forms.into());
        }
        let forms = Rc::clone(&self.parsed[&path]);
        self.open.push(path);
        self.each(&forms, depth)?;
        self.open.pop();
        Ok(())
    }

    fn each(&mut self, forms: &[Form], depth: usize) -> Result<()> {
        forms.iter().try_for_each(|form| self.top_level(form, depth + 1))
    }

    fn visit(&mut self, form: &Form, depth: usize) -> Result<()> {
        if depth > limits::NESTING {
            return too_deep(&form.span);
        }
        self.macros.spend(1 + form.items().map_or(0, <[Form]>::len), &form.span)
    }

    fn top_level(&mut self, form: &Form, depth: usize) -> Result<()> {
        self.visit(form, depth)?;
        match form.call().unwrap_or_default() {
            ("COMMENT" | "QUIT", _) => Ok(()),
            ("FORMS", forms) => self.each(forms, depth),
            ("EVAL-WHEN", [tags, forms @ ..]) => {
                let Some(tags) = tags.items() else { return tags.expected("a list of tags") };
                let counts = tags.iter().any(|tag| tag.symbol() == Some("EVAL"));
                self.each(if counts { forms } else { &[] }, depth)
            }
            ("ROUTE", parts) => self.header(form, parts),
            ("INCLUDE", [Form { kind: Kind::Text(name), span }]) => self.include(name, span, depth),
            ("INCLUDE", _) => form.expected("(INCLUDE \"file\")"),
            ("DEFRMACRO", parts) => self.macros.define(form, parts),
            ("LAYOUT", parts) => parts.iter().try_for_each(|part| {
                self.visit(part, depth)?;
                self.loaded.panel.read(part)
            }),
            ("RELAY", [name, parts @ ..]) => self.coil(name.relay()?, parts, form, depth).map(drop),
            ("RELAY", _) => form.expected("(RELAY name contacts ...)"),
            ("TIMER", [name, seconds, parts @ ..]) => self.timer(name, seconds, parts, form, depth),
            ("TIMER", _) => form.expected("(TIMER name seconds contacts ...)"),
            ("MENU", [name, contacts, _title, _options, items]) => {
                self.visit(items, depth)?;
                self.loaded.panel.read_menu(items)?;
                self.coil(name.relay()?, std::slice::from_ref(contacts), form, depth).map(drop)
            }
            ("MENU", _) => form.expected("(MENU name contacts \"title\" (options) (items))"),
            _ => {
                let expansion = self.macros.expand(form, TOP_LEVEL)?;
                self.top_level(&expansion, depth + 1)
            }
        }
    }

    fn header(&mut self, form: &Form, parts: &[Form]) -> Result<()> {
        let Some(Kind::Text(title)) = parts.first().map(|title| &title.kind) else {
            return form.expected("(ROUTE \"title\" ...)");
        };
        if self.loaded.title.replace(title.to_string()).is_some() {
            return fault("this is a second ROUTE, and an interlocking has one", &form.span);
        }
        self.loaded.panel.has_tristate_levers =
            parts.iter().any(|part| part.symbol() == Some(":TRAFFIC-LEVERS-TRISTATE"));
        Ok(())
    }

    fn include(&mut self, name: &str, span: &Span, depth: usize) -> Result<()> {
        let beside = self.open.last().and_then(|file| file.parent()).unwrap_or(Path::new(""));
        let path = tidy(&beside.join(name));
        if !path.components().all(|part| matches!(part, Component::Normal(_))) {
            let fault = Diagnostic::error("this file lies outside the root file's folder").at(span);
            return Err(fault.help("a station is one folder: move the file into it").into());
        }
        if !self.files.is_file(&self.folder.join(&path)) {
            let others = self.files.list(&self.folder.join(beside)).unwrap_or_default();
            let names = others.iter().filter_map(|other| other.file_name()?.to_str());
            let fault = Diagnostic::error(format!("there is no file {}", path.display())).at(span);
            return Err(fault.suggest(name, names).into());
        }
        if let Some(first) = self.open.iter().position(|open| *open == path) {
            let circle = self.open[first..].iter().chain([&path]);
            let circle: Vec<_> = circle.map(|file| file.display().to_string()).collect();
            return fault(format!("files include each other: {}", circle.join(", then ")), span);
        }
        self.file(path, depth)
    }

    fn undefined(&mut self, name: &Name, span: &Span) -> Result<Relay> {
        let relay = self.loaded.circuits.add(name.clone());
        let Some(first) = self.loaded.circuits.definition(relay) else { return Ok(relay) };
        let fault = Diagnostic::error(format!("relay {name} is defined twice")).at(span);
        Err(fault.also(first, "first here").into())
    }

    fn coil(&mut self, name: &Name, parts: &[Form], form: &Form, depth: usize) -> Result<Relay> {
        let relay = self.undefined(name, &form.span)?;
        let contacts = Contacts::Series(self.all(parts, depth)?);
        let reads = contacts.relays();
        self.contact_count += reads.len();
        if self.contact_count > limits::CONTACTS {
            let message = format!("the circuits have over {} contacts", limits::CONTACTS);
            return fault(message, &form.span);
        }
        let circuit =
            Circuit { contacts, reads: reads.into_iter().collect(), span: form.span.clone() };
        self.loaded.circuits.coils.insert(relay, circuit);
        Ok(relay)
    }

    fn timer(
        &mut self,
        name: &Form,
        seconds: &Form,
        parts: &[Form],
        form: &Form,
        depth: usize,
    ) -> Result<()> {
        let milliseconds = match seconds.number() {
            Some(seconds @ 0.0..=1e6) => (seconds * 1000.0) as u64,
            _ => return seconds.expected("the timer's seconds, from 0 to 1000000"),
        };
        let name = name.relay()?;
        let contact = self.undefined(name, &form.span)?;
        let coil = Name::new(name.number, &format!("{}Z", name.suffix));
        let coil = self.coil(&coil, parts, form, depth)?;
        let timer = Timer { coil, milliseconds, span: form.span.clone() };
        self.loaded.circuits.timers.insert(contact, timer);
        Ok(())
    }

    fn all(&mut self, forms: &[Form], depth: usize) -> Result<Vec<Contacts>> {
        forms.iter().map(|form| self.contacts(form, depth + 1)).collect()
    }

    fn contacts(&mut self, form: &Form, depth: usize) -> Result<Contacts> {
        self.visit(form, depth)?;
        Ok(match (&form.kind, form.symbol(), form.call().unwrap_or_default()) {
            (Kind::Relay(name), ..) => {
                let circuits = &mut self.loaded.circuits;
                let relay = circuits.add(name.clone());
                circuits.first_contacts.entry(relay).or_insert_with(|| form.span.clone());
                Contacts::Front(relay)
            }
            (Kind::Whole(1), ..) | (_, Some("T"), _) => Contacts::Series(Vec::new()),
            (Kind::Whole(0), ..) | (_, Some("NIL"), _) => Contacts::Parallel(Vec::new()),
            (_, Some(label), _) => self.labelled(label, &form.span, depth)?,
            (.., ("AND", parts)) => Contacts::Series(self.all(parts, depth)?),
            (.., ("OR", parts)) => Contacts::Parallel(self.all(parts, depth)?),
            (.., ("NOT", [inner])) => Contacts::Not(self.contacts(inner, depth + 1)?.into()),
            (.., ("NOT", _)) => return form.expected("(NOT contacts)"),
            (.., ("LABEL", [label, parts @ ..])) => self.label(label, parts, depth)?,
            (Kind::List { .. }, ..) => {
                let expansion = self.macros.expand(form, IN_A_CIRCUIT)?;
                self.contacts(&expansion, depth + 1)?
            }
            _ => return form.expected("a relay, a label, T, NIL, or a list of contacts"),
        })
    }

    fn label(&mut self, label: &Form, parts: &[Form], depth: usize) -> Result<Contacts> {
        let name = match label.symbol() {
            None | Some("T" | "NIL") => return label.expected("the label's name"),
            Some(name) => name,
        };
        let contacts = Contacts::Series(self.all(parts, depth)?);
        self.pay_for_copy(&contacts, &label.span, depth)?;
        if self.labels.insert(name.to_owned(), contacts.clone()).is_some() {
            return fault(format!("there is already a label `{name}`"), &label.span);
        }
        Ok(contacts)
    }

    fn labelled(&mut self, name: &str, span: &Span, depth: usize) -> Result<Contacts> {
        let Some(contacts) = self.labels.get(name).cloned() else {
            let mut known: Vec<&str> = self.labels.keys().map(String::as_str).collect();
            known.sort_unstable();
            let fault = Diagnostic::error(format!("no label `{name}` stands before this")).at(span);
            return Err(fault.suggest(name, known).into());
        };
        self.pay_for_copy(&contacts, span, depth)?;
        Ok(contacts)
    }

    fn pay_for_copy(&mut self, contacts: &Contacts, span: &Span, depth: usize) -> Result<()> {
        let (mut parts, mut deepest) = (0, 0);
        contacts.walk(depth, &mut |_, depth| (parts, deepest) = (parts + 1, deepest.max(depth)));
        if deepest > limits::NESTING { too_deep(span) } else { self.macros.spend(parts, span) }
    }
}
