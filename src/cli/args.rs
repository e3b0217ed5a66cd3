//! Arguments that several commands share.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use super::console;
use super::station_args::StationArgs;
use crate::explore::{Limits, Settings};
use crate::input::Files;
use crate::kernel::model::Verdict;
use crate::kernel::source::Result;
use crate::logic::load::{Loaded, Request, load};

#[derive(clap::Args)]
pub struct ModelArgs {
    /// A net file (.fpn), a PNML file or a station folder
    pub model: PathBuf,
    /// A property file (.props)
    pub properties: Option<PathBuf>,
    #[command(flatten)]
    pub station: StationArgs,
}

impl ModelArgs {
    pub fn request(&self) -> Request {
        let (model, properties) = (self.model.clone(), self.properties.clone());
        Request { model, properties, station: self.station.options() }
    }

    /// Loads the model and prints the readers' warnings.
    pub fn load(&self) -> Result<Loaded> {
        let loaded = load(Files::on_disk(), &self.request())?;
        console::warn(&loaded.warnings);
        Ok(loaded)
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Threads and limits")]
pub struct ExploreArgs {
    /// Threads to explore with [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Stop once more than this many states are stored
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    max_states: Option<u64>,
    /// Stop after this many seconds
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    max_time: Option<Duration>,
    /// Stay within this much memory, such as 500M or 4G [default: 80% of what is available]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    max_memory: Option<u64>,
}

impl ExploreArgs {
    /// Starts the clock of `--max-time`, and from here on turns Ctrl-C into an orderly stop.
    pub fn settings(&self) -> Settings {
        let default = Settings::default();
        let limits = Limits {
            states: self.max_states,
            deadline: self.max_time.and_then(|time| Instant::now().checked_add(time)),
            memory: self.max_memory.or(default.limits.memory),
            interrupt: interrupt(),
        };
        let threads = self.threads.map_or(default.threads, usize::from);
        Settings { threads, limits, progress: console::progress(), ..default }
    }
}

fn interrupt() -> Arc<AtomicBool> {
    static FLAG: OnceLock<Arc<AtomicBool>> = OnceLock::new();
    Arc::clone(FLAG.get_or_init(|| {
        let flag = Arc::new(AtomicBool::new(false));
        let raised = Arc::clone(&flag);
        // Without a handler the signal still ends the process, and gives no verdict.
        let _ = ctrlc::set_handler(move || {
            if raised.swap(true, Ordering::Relaxed) {
                std::process::exit(Verdict::Inconclusive.exit_code().into());
            }
        });
        flag
    }))
}

pub fn seconds(text: &str) -> std::result::Result<Duration, &'static str> {
    let time = text.parse().ok().and_then(|number| Duration::try_from_secs_f64(number).ok());
    time.ok_or("give a number of seconds, such as 60 or 0.5")
}

fn size(text: &str) -> std::result::Result<u64, &'static str> {
    const HOW: &str = "give a size such as 500M or 4G";
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let shift = match unit.to_ascii_lowercase().as_str() {
        "" | "b" => 0,
        "k" | "kb" | "kib" => 10,
        "m" | "mb" | "mib" => 20,
        "g" | "gb" | "gib" => 30,
        "t" | "tb" | "tib" => 40,
        _ => return Err(HOW),
    };
    let bytes = number.trim().parse::<f64>().map_err(|_| HOW)? * (1u64 << shift) as f64;
    if bytes.is_finite() && bytes >= 1.0 { Ok(bytes as u64) } else { Err(HOW) }
}
