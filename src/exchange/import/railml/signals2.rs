//! What a railML 2 signal is, and where it stands.

use super::line::Line;
use super::naming::Label;
use super::reader2::Reader;
use super::{BOARDS, UNTYPED, VIRTUAL, is_set, number};
use crate::input::xml::Element;
use crate::kernel::source::Result;
use crate::railway::layout::SignalKind;

/// Children that make a signal of no stated type a board.
const BOARD_KINDS: [&str; 8] =
    ["speed", "catenary", "levelCrossing", "milepost", "braking", "trainRadio", "line", "board"];

/// The kind of stop signal, or why it is none.
pub(super) fn kind(signal: Element) -> std::result::Result<SignalKind, &'static str> {
    let is_board = || signal.children().any(|child| BOARD_KINDS.contains(&child.local_name()));
    match (signal.attribute("type"), signal.attribute("function")) {
        (Some("distant" | "repeater"), _) => Err(BOARDS),
        (Some("shunting"), _) => Ok(SignalKind::Shunt),
        (Some("main" | "combined") | None, Some("home")) => Ok(SignalKind::Home),
        (Some("main" | "combined") | None, Some("exit")) => Ok(SignalKind::Starter),
        (None, None) if is_board() => Err(BOARDS),
        (Some("main" | "combined") | None, _) => Ok(SignalKind::Main),
        (Some(_), _) => Err("Signals of a type that railML does not define"),
    }
}

impl<'a> Reader<'a, '_> {
    pub(super) fn signal(&mut self, line: &mut Line, signal: Element<'a>) -> Result<()> {
        let kind = match kind(signal) {
            Ok(kind) => kind,
            Err(why) => {
                self.network.notes.leave_out(why, Label::of(signal).short());
                return Ok(());
            }
        };
        let directions: &[bool] = match signal.attribute("dir") {
            Some("up") => &[true],
            Some("down") => &[false],
            Some("both") => &[true, false],
            _ => return Err(signal.error("a signal needs a `dir`: up, down or both").into()),
        };
        for &is_forward in directions {
            let name = self.name(signal);
            if kind == SignalKind::Main && signal.attribute("type").is_none() {
                self.network.notes.assume(UNTYPED, &name);
            }
            if is_set(signal, "virtual") {
                self.network.notes.assume(VIRTUAL, &name);
            }
            if let Some(id) = signal.attribute("id") {
                self.signals.entry(id).or_default().push(name.clone());
            }
            line.put_signal(self.network, signal, (name, kind), number(signal, "pos")?, is_forward);
        }
        Ok(())
    }
}
