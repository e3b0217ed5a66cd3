//! `LAYOUT`: the track as it is drawn, and the signals, buttons and levers beside it.

use indexmap::{IndexMap, IndexSet};

use super::drawing::Drawing;
use super::forms::{Form, Kind, Name};
use crate::kernel::source::{Diagnostic, Result, Span};

const DISPLAY_ONLY: [&str; 4] = ["SWITCHKEY", "PANELLIGHT", "TEXT", "VIEW-ORIGIN"];
const WORKING: [&str; 5] = ["PATH", "SIGNAL", "EXITLIGHT", "TRAFFICLEVER", "PANELSWITCH"];

#[derive(Default)]
pub struct Panel {
    pub drawing: Drawing,
    pub signals: Vec<Signal>,
    pub exit_lights: IndexSet<u64>,
    pub traffic_levers: IndexSet<u64>,
    /// They spring back, and do not stay where they are put.
    pub has_tristate_levers: bool,
    pub toggles: IndexSet<Name>,
    pub menu_buttons: IndexMap<Name, Span>,
}

#[cfg_attr(not(feature = "prover"), expect(dead_code, reason = "only the prover reads it"))]
pub struct Signal {
    /// The number that its relays carry.
    pub number: u64,
    pub joint: u64,
    /// Where the moves that it governs are bound on the screen, as a unit step in x and y.
    pub heading: Option<[f64; 2]>,
    pub has_lever: bool,
    pub has_stop: bool,
    /// It means "proceed on sight".
    pub is_dwarf: bool,
    pub span: Span,
}

impl Panel {
    pub(super) fn read(&mut self, form: &Form) -> Result<()> {
        let Some((word, parts)) = form.call() else {
            return form.expected("a part of the layout, such as (PATH ...) or (SIGNAL ...)");
        };
        match (word, parts) {
            ("PATH", _) => self.drawing.read_path(parts)?,
            ("SIGNAL", _) => self.signals.push(signal(form, parts)?),
            ("EXITLIGHT", [number, ..]) => {
                self.exit_lights.insert(number.whole("the exit's number")?);
            }
            ("TRAFFICLEVER", [_version, number, ..]) => {
                self.traffic_levers.insert(number.whole("the lever's number")?);
            }
            ("PANELSWITCH", [_version, number, _positions, _text, _x, _y, suffix]) => {
                let Some(suffix) = suffix.symbol() else { return suffix.expected("a suffix") };
                self.toggles.insert(Name::new(number.whole("the switch's number")?, suffix));
            }
            _ if DISPLAY_ONLY.contains(&word) => {}
            _ if WORKING.contains(&word) => {
                return form.expected(&format!("all parts of a {word}"));
            }
            _ => {
                let fault = Diagnostic::error(format!("a layout holds no `{word}`")).at(&form.span);
                return Err(fault.suggest(word, WORKING.into_iter().chain(DISPLAY_ONLY)).into());
            }
        }
        Ok(())
    }

    pub(super) fn read_menu(&mut self, items: &Form) -> Result<()> {
        let Some(items) = items.items() else { return items.expected("the menu's items") };
        for item in items {
            let Some([_label, button, ..]) = item.items() else {
                return item.expected("(\"label\" button lamp)");
            };
            self.menu_buttons.insert(button.relay()?.clone(), button.span.clone());
        }
        Ok(())
    }
}

fn signal(form: &Form, parts: &[Form]) -> Result<Signal> {
    let shape = "(SIGNAL joint [lever] [L|R|T|B] (heads) [NOSTOP] [ID n])";
    let [joint, parts @ ..] = parts else { return form.expected(shape) };
    let joint = joint.whole("the number of a joint")?;
    let (lever, parts) = match parts {
        [Form { kind: Kind::Whole(lever), .. }, rest @ ..] => {
            ((*lever > 0).then_some(*lever), rest)
        }
        _ => (None, parts),
    };
    let heading = match parts.first().and_then(Form::symbol) {
        Some("L") => Some([-1.0, 0.0]),
        Some("R") => Some([1.0, 0.0]),
        Some("T") => Some([0.0, -1.0]),
        Some("B") => Some([0.0, 1.0]),
        _ => None,
    };
    let [heads, options @ ..] = &parts[usize::from(heading.is_some())..] else {
        return form.expected(shape);
    };
    let Some(heads) = heads.items() else { return heads.expected("the heads, such as (GYR Y)") };
    let (mut options, mut has_stop, mut plate) = (options.iter(), true, None);
    while let Some(option) = options.next() {
        match option.symbol() {
            Some("NOSTOP") => has_stop = false,
            Some("ID" | "PLATENO") => {
                plate = Some(options.next().unwrap_or(option).whole("the signal's number")?);
            }
            _ => return option.expected("NOSTOP, ID or PLATENO"),
        }
    }
    let has_one_low_head = matches!(heads, [head] if matches!(head.symbol(), Some("YR" | "RYR")));
    Ok(Signal {
        number: lever.or(plate).unwrap_or(joint),
        joint,
        heading,
        has_lever: lever.is_some(),
        has_stop,
        is_dwarf: lever.is_some() && has_one_low_head,
        span: form.span.clone(),
    })
}
