//! `railproof replay`.

mod origin;

use std::io::IsTerminal;
use std::path::PathBuf;

use ::console::{Key, Term};
use serde_json::json;

use super::console;
use super::station_args::StationArgs;
use crate::analysis::simulation::{Refusal, Simulation};
use crate::kernel::model::{PropertyKind, Verdict};
use crate::kernel::source::{Diagnostic, Result};
use crate::report::playback::state_lines;
use crate::verifier::trace::{Line, Script};

const EXAMPLES: &str = "\
Examples:
  railproof replay proof                       the first finding of a certificate
  railproof replay proof/traces/NAME.trace     one trace file
  railproof replay proof corrected.fpn         does it still happen with these nets?

In a terminal, the arrow keys step forward and back. When piped, the whole trace is printed.

Exit codes:
  0 no property fails along the trace, as far as it is possible   1 a safety property fails
  2 bad input or usage   4 another kind of property fails";

const KEYS: &str = "Right: next   Left: back   Home, End   s: the state   q: quit";

/// Step through a trace
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A trace file, or the folder of a certificate
    #[arg(value_name = "TRACE-OR-CERTIFICATE")]
    trace: PathBuf,
    /// Nets or a station folder to replay against [default: those that the trace comes from]
    model: Option<PathBuf>,
    /// Their property file [default: the one that the trace comes from]
    properties: Option<PathBuf>,
    /// The property whose trace to take from the certificate [default: the first that fails]
    #[arg(long, value_name = "NAME")]
    property: Option<String>,
    /// The part of a proof by pairs to take it from, such as "3A + 4A"
    #[arg(long, value_name = "NAME")]
    part: Option<String>,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    station: StationArgs,
}

pub fn run(args: &Args) -> Result<u8> {
    let Some(origin) = origin::find(args)? else {
        if args.json {
            return console::print_json(&json!({"trace": [], "fails": []})).map(|()| 0);
        }
        return console::print("The certificate holds no trace of a failure.\n").map(|()| 0);
    };
    let mut simulation = Simulation::new(&origin.model);
    let stopped = follow(&mut simulation, &origin.script)?;
    if let Some(stopped) = stopped.as_ref()
        && origin.is_as_proved
        && !simulation.has_ended()
    {
        return Err(stopped.error(&simulation).into());
    }
    let shown = origin.script.header.shows.as_ref();
    let property =
        origin.model.properties().iter().position(|property| Some(&property.name) == shown);
    let kind = property.map(|index| origin.model.properties()[index].kind);
    let recurs = if kind == Some(PropertyKind::Temporal) { None } else { property };
    let recurs = recurs
        .map(|index| simulation.taken.iter().any(|taken| taken.step.flagged.contains(&index)));
    if args.json {
        let mut object = simulation.json();
        (object["shows"], object["still_happens"]) = (json!(shown), json!(recurs));
        object["stops"] = json!(stopped.as_ref().map(|stopped| {
            let span = &stopped.line.span;
            json!({"step": simulation.taken.len(), "line": span.line(), "event": span.text(), "reason": stopped.because})
        }));
        console::print_json(&object)?;
    } else {
        let mut ending =
            stopped.iter().map(|stopped| stopped.text(&simulation)).collect::<String>()
                + &simulation.summary();
        ending += &match (shown, kind, recurs) {
            (Some(name), None, _) => {
                format!("The trace is about {name}, but these nets have no such property.\n")
            }
            (Some(name), Some(PropertyKind::Temporal), _) => {
                temporal_remark(name, &origin.script, &simulation)
            }
            (Some(name), Some(kind), Some(recurs)) if !origin.is_as_proved || !recurs => {
                comparison(name, kind, recurs)
            }
            _ => String::new(),
        };
        show(&simulation, &ending)?;
    }
    Ok(simulation.verdict().map_or(0, Verdict::exit_code))
}

fn comparison(name: &str, kind: PropertyKind, recurs: bool) -> String {
    match (kind, recurs) {
        (PropertyKind::Reachable, true) => format!("{name} is still satisfied.\n"),
        (PropertyKind::Reachable, false) => format!("{name} is no longer satisfied this way.\n"),
        (PropertyKind::Safety, true) => format!("The accident still happens: {name} fails.\n"),
        (_, true) => format!("It still happens: {name} fails.\n"),
        (_, false) => format!(
            "It no longer happens: {name} does not fail this way. Only `railproof prove` shows that there is no other.\n"
        ),
    }
}

fn temporal_remark(name: &str, script: &Script, simulation: &Simulation<'_>) -> String {
    let returns = |steps: &usize| {
        simulation
            .taken
            .get(*steps)
            .is_some_and(|then| then.step.target == simulation.last().step.target)
    };
    let ring =
        script.header.loops_to.filter(|steps| returns(steps) && steps + 1 < simulation.taken.len());
    let ring = ring.map_or(String::new(), |steps| {
        format!(
            "The last step returns to the state after step {steps}, so this can go on for ever.\n"
        )
    });
    format!(
        "{ring}The trace is evidence about the temporal property {name}, which only `railproof prove` can judge.\n"
    )
}

/// The first line of a script that could not be followed.
pub struct Stopped<'a> {
    line: &'a Line,
    because: String,
}

impl Stopped<'_> {
    pub fn text(&self, simulation: &Simulation<'_>) -> String {
        let (number, span) = (simulation.taken.len(), &self.line.span);
        format!(
            "The trace stops being possible at step {number}, `{}` ({span}): {}.\n",
            span.text(),
            self.because
        )
    }

    pub fn error(&self, simulation: &Simulation<'_>) -> Diagnostic {
        let message = format!("step {} is not possible: {}", simulation.taken.len(), self.because);
        Diagnostic::error(message).at(&self.line.span)
    }
}

pub fn follow<'a>(
    simulation: &mut Simulation<'_>,
    script: &'a Script,
) -> Result<Option<Stopped<'a>>> {
    for line in &script.lines {
        match simulation.follow(line) {
            Ok(()) => {}
            Err(Refusal::Impossible { because }) => return Ok(Some(Stopped { line, because })),
            Err(Refusal::Faulty(fault)) => return Err(fault.into()),
        }
    }
    Ok(None)
}

fn show(simulation: &Simulation<'_>, ending: &str) -> Result<()> {
    let last = simulation.taken.len() - 1;
    if !std::io::stdout().is_terminal() || !std::io::stdin().is_terminal() {
        return console::stream(|out| {
            (0..=last).try_for_each(|number| write!(out, "{}", simulation.step_text(number)))?;
            write!(out, "\n{ending}")
        });
    }
    console::print(&format!("{ending}\n{KEYS}\n"))?;
    let (terminal, mut number, mut is_new) = (Term::stdout(), 0, true);
    loop {
        if is_new {
            let ending = if number == last { format!("\n{ending}") } else { String::new() };
            console::print(&format!(
                "\nStep {number} of {last}\n{}{ending}",
                simulation.step_text(number)
            ))?;
        }
        let next = match terminal.read_key_raw() {
            Ok(Key::ArrowRight | Key::ArrowDown | Key::Enter | Key::Char(' ' | 'n')) => {
                last.min(number + 1)
            }
            Ok(Key::ArrowLeft | Key::ArrowUp | Key::Backspace | Key::Char('b' | 'p')) => {
                number.saturating_sub(1)
            }
            Ok(Key::Home) => 0,
            Ok(Key::End) => last,
            Ok(Key::Char('q' | '\x04') | Key::Escape | Key::CtrlC) | Err(_) => {
                return Ok(());
            }
            Ok(key) => {
                let state = state_lines(simulation.model, &simulation.taken[number].step.target);
                console::print(
                    &(if key == Key::Char('s') { state.join("\n") } else { KEYS.to_owned() }
                        + "\n"),
                )?;
                number
            }
        };
        (is_new, number) = (next != number, next);
    }
}
