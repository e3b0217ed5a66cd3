//! `railproof run`.

use std::io::{BufRead, IsTerminal, Read};
use std::path::{Component, Path, PathBuf};

use super::args::ModelArgs;
use super::{console, replay};
use crate::analysis::simulation::{Simulation, seconds};
use crate::input::normalize;
use crate::kernel::model::Verdict;
use crate::kernel::source::{Error, Result, Source};
use crate::logic::load::Loaded;
use crate::output::{would_replace, write_file};
use crate::report::playback::{caption, state_lines};
use crate::report::story;
use crate::verifier::options_to;
use crate::verifier::trace::{self, Header, Script};

const EXAMPLES: &str = "\
Examples:
  railproof run nets.fpn hazards.props --save mine.trace
  railproof run station --script morning.txt

A script has one step a line, as a trace has, and lets time pass:
  approach = occupied
  wait 10 s
  at 45 s: approach = free

Exit codes:
  0 no property failed   1 a safety property failed   2 bad input or usage   4 another kind failed";

const HELP: &str = "Type a step or its number, `wait 5 s`, `back`, `state` or `quit`.";
const REMARK: &str = "One step a line. See it with: railproof replay THIS-FILE";
const MAX_LINE_BYTES: u64 = 1 << 16;

/// Drive the nets by hand or from a timed script
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Follow this script, with real timer durations [default: read from standard input]
    #[arg(long, value_name = "FILE")]
    script: Option<PathBuf>,
    /// Save the steps taken as a trace file
    #[arg(long, short = 'o', value_name = "FILE")]
    save: Option<PathBuf>,
    /// Replace that file even if it is not one that --save wrote
    #[arg(long, requires = "save")]
    force: bool,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    model: ModelArgs,
}

pub fn run(args: &Args) -> Result<u8> {
    let mut loaded = args.model.load()?;
    let script =
        args.script.as_ref().map(|path| Script::read(&loaded.files.text(path)?)).transpose()?;
    let header = args.save.as_ref().map(|path| header(&loaded, path)).transpose()?;
    if let Some(path) = args.save.as_ref().filter(|path| !args.force && holds_other_work(path)) {
        let cause = "it holds something other than a saved run; name another file, or give --force";
        return Err(Error::io("write", path, &cause));
    }
    let mut session =
        Session { simulation: Simulation::new(&loaded.model), shown: 0, is_quiet: args.json };
    match &script {
        Some(script) => session.follow(script)?,
        None => session.by_hand()?,
    }
    let simulation = &session.simulation;
    if let Some((path, header)) = args.save.as_ref().zip(header) {
        save(simulation, path, header)?;
    }
    if args.json {
        let mut object = simulation.json();
        let names = simulation.possible().into_iter().map(|(id, _)| simulation.vocabulary.name(id));
        object["possible"] = names.collect();
        console::print_json(&object)?;
    } else {
        console::print(&format!("\n{}{}", simulation.summary(), session.clock()))?;
    }
    Ok(simulation.verdict().map_or(0, Verdict::exit_code))
}

struct Session<'a> {
    simulation: Simulation<'a>,
    /// How many steps have been printed.
    shown: usize,
    is_quiet: bool,
}

impl Session<'_> {
    fn say(&self, text: &str) -> Result<()> {
        if self.is_quiet { Ok(()) } else { console::print(text) }
    }

    fn follow(&mut self, script: &Script) -> Result<()> {
        let followed = replay::follow(&mut self.simulation, script);
        let taken = self.simulation.taken.len();
        for number in std::mem::replace(&mut self.shown, taken)..taken {
            self.say(&self.simulation.step_text(number))?;
        }
        match followed? {
            Some(stopped) if self.simulation.has_ended() => {
                self.say(&stopped.text(&self.simulation))
            }
            Some(stopped) => Err(stopped.error(&self.simulation).into()),
            None => Ok(()),
        }
    }

    /// A mistake at a terminal can be typed again. In piped input it ends the run.
    fn by_hand(&mut self) -> Result<()> {
        let (mut input, is_typed) = (std::io::stdin().lock(), std::io::stdin().is_terminal());
        self.say(&format!("{HELP}\n"))?;
        self.follow(&Script::default())?;
        self.say(&self.menu())?;
        for number in 0.. {
            self.say(if is_typed { "> " } else { "" })?;
            let mut bytes = Vec::new();
            let read = input.by_ref().take(MAX_LINE_BYTES).read_until(b'\n', &mut bytes);
            if read.map_err(|cause| Error::io("read", Path::new("standard input"), &cause))? == 0 {
                break;
            }
            match self.obey(normalize(&String::from_utf8_lossy(&bytes)).trim(), number) {
                Ok(true) => {}
                Ok(false) => break,
                Err(error) if is_typed => console::note(&error.to_string()),
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    /// False once the user has finished. `number` counts the lines before this one.
    fn obey(&mut self, line: &str, number: usize) -> Result<bool> {
        let simulation = &mut self.simulation;
        let is_a_step = !simulation.vocabulary.meanings(&[line.to_owned()]).is_empty();
        match (line, line.parse::<usize>()) {
            (_, Ok(chosen)) => {
                let step = chosen
                    .checked_sub(1)
                    .and_then(|index| simulation.possible().into_iter().nth(index));
                let (id, step) =
                    step.ok_or_else(|| Error::new(format!("no step has the number {chosen}")))?;
                simulation.record(Some(id), step);
                self.follow(&Script::default())?;
            }
            ("quit" | "exit" | "q", _) if !is_a_step => return Ok(false),
            ("help" | "?", _) if !is_a_step => {
                return self.say(&format!("{HELP}\n")).map(|()| true);
            }
            ("state", _) if !is_a_step => {
                let lines = state_lines(simulation.model, &simulation.last().step.target);
                return self.say(&(lines.join("\n") + "\n")).map(|()| true);
            }
            ("back", _) if !is_a_step => {
                simulation.back();
                self.shown = simulation.taken.len();
                self.say(&format!("Back after step {}.\n", self.shown - 1))?;
            }
            _ => self.follow(&Script::read(&Source::new("input", "\n".repeat(number) + line))?)?,
        }
        self.say(&self.menu()).map(|()| true)
    }

    fn menu(&self) -> String {
        let simulation = &self.simulation;
        let entry = |(index, (id, step)): (usize, _)| {
            let says =
                story::scene(simulation.model, &simulation.last().step.target, Some(id), step).says;
            let says =
                if says.is_empty() { String::new() } else { format!("# {}", says.join("; ")) };
            format!("{:>4}  {:<40} {says}", index + 1, simulation.vocabulary.name(id))
                .trim_end()
                .to_owned()
                + "\n"
        };
        let entries: String = simulation.possible().into_iter().enumerate().map(entry).collect();
        let title = if entries.is_empty() {
            "No step is possible. Type `back` or `quit`."
        } else {
            "Possible steps:"
        };
        format!("\n{}{title}\n{entries}", self.clock())
    }

    /// The time and the running timers, once either matters.
    fn clock(&self) -> String {
        let simulation = &self.simulation;
        let timers = simulation
            .model
            .system()
            .iter()
            .flat_map(|system| &system.timers)
            .zip(&simulation.last().deadlines)
            .collect::<Vec<_>>();
        let due = timers.iter().filter_map(|(timer, due)| {
            Some(format!(" {} expires at {}.", timer.name, seconds((**due)?)))
        });
        let due: String = due.collect();
        if due.is_empty() && simulation.clock == 0 {
            due
        } else {
            format!("The clock is at {}.{due}\n", seconds(simulation.clock))
        }
    }
}

fn holds_other_work(path: &Path) -> bool {
    let is_ours = |bytes: Vec<u8>| bytes.starts_with(format!("# {REMARK}").as_bytes());
    would_replace(path) && !std::fs::read(path).is_ok_and(is_ours)
}

/// Made before the run, so that a wrong file name loses no work.
fn header(loaded: &Loaded, path: &Path) -> Result<Header> {
    let folder = path.parent().unwrap_or(path).join(".");
    let folder = folder.canonicalize().map_err(|cause| Error::io("write", path, &cause))?;
    let target = path.canonicalize().ok();
    if path.is_dir()
        || loaded
            .files
            .read_so_far()
            .any(|(input, _)| target.is_some() && input.canonicalize().ok() == target)
    {
        return Err(Error::new(format!(
            "{} is a folder or an input of this run; name another file",
            path.display()
        )));
    }
    let relative = |file: &PathBuf| {
        let file = file.canonicalize().unwrap_or_else(|_| file.clone());
        let shared = folder
            .components()
            .zip(file.components())
            .take_while(|(one, other)| one == other)
            .count();
        let up = folder.components().skip(shared).map(|_| Component::ParentDir);
        let way: Vec<_> = up
            .chain(file.components().skip(shared))
            .map(|part| part.as_os_str().to_string_lossy())
            .collect();
        if way.is_empty() { ".".to_owned() } else { way.join("/") }
    };
    let request = &loaded.request;
    Ok(Header {
        model: Some(relative(&request.model)),
        properties: request.properties.as_ref().map(relative),
        options: loaded.station.as_ref().map(|_| options_to(&request.station)).unwrap_or_default(),
        ..Header::default()
    })
}

fn save(simulation: &Simulation<'_>, path: &Path, header: Header) -> Result<()> {
    let header = Header {
        shows: simulation.failures().last().map(|(_, property)| property.name.clone()),
        ..header
    };
    let steps = simulation.steps().into_iter().zip(1..).map(|(id, number)| {
        let name = simulation.vocabulary.name(id).to_owned();
        let time = (simulation.clock > 0).then(|| seconds(simulation.taken[number].at));
        let comment: Vec<String> = time
            .into_iter()
            .chain(Some(caption(&simulation.scene(number))).filter(|text| *text != name))
            .collect();
        (name, comment.join(": "))
    });
    let text = trace::text(REMARK, &header, &steps.collect::<Vec<_>>());
    write_file(path, |out| out.write_all(text.as_bytes()))?;
    console::note(&format!("Saved the trace as {}.", path.display()));
    Ok(())
}
