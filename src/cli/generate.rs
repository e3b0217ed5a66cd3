//! `railproof generate`.

use std::io::Write;
use std::path::{Path, PathBuf};

use serde_json::json;

use super::console;
use super::replace::{self, Force};
use super::station_args::StationArgs;
use crate::input::Files;
use crate::kernel::source::{Error, Result};
use crate::logic::station::{self, Generated, Station};
use crate::logic::{library, nets};

const NETS: &str = "station.fpn";
const PROPERTIES: &str = "station.props";
/// Each file begins with this, so that a later run knows what it may replace.
const MARK: &str = "# Written by `railproof generate`, which overwrites this file.\n";

/// Write a station's nets and properties as readable files
#[derive(clap::Args)]
#[command(after_help = "Examples:
  railproof generate nets/double-junction -o junction-nets
  railproof prove junction-nets/station.fpn junction-nets/station.props
  railproof generate nets/passing-loop --overrun --generic -o loop-nets")]
pub struct Args {
    /// A station folder
    station: PathBuf,
    /// The folder to write
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// Keep the nets as uses of generic nets, and write the library beside them
    #[arg(long)]
    generic: bool,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    force: Force,
    #[command(flatten)]
    options: StationArgs,
}

pub fn run(args: &Args) -> Result<u8> {
    let (mut files, mut warnings) = (Files::on_disk(), Vec::new());
    let station = Station::read(&mut files, &args.station, &mut warnings)?;
    let generated = station::generate(&station, &args.options.options())?;
    console::warn(&[&warnings[..], &station.contradictions].concat());
    let texts = if args.generic { generic(&station, &generated)? } else { flat(&generated) };
    let draft = args.force.folder(&args.output, "generated nets, unedited", is_ours)?;
    for (name, text) in &texts {
        let mark = if text.starts_with(MARK) { "" } else { MARK };
        replace::spare_inputs(&args.output.join(name), &files)?;
        let fill = |out: &mut dyn Write| writeln!(out, "{mark}{}", text.trim_end());
        draft.write(name, |out| replace::sealed(out, ["# ", ""], fill))?;
    }
    draft.publish()?;
    let [nets, properties] = [NETS, PROPERTIES].map(|name| args.output.join(name));
    let next = format!("railproof prove {} {}", nets.display(), properties.display());
    let names: Vec<&str> = texts.iter().map(|(name, _)| name.as_str()).collect();
    report_written(&args.output, &names, &next, args.json)
}

fn flat(Generated { system, .. }: &Generated) -> Vec<(String, String)> {
    vec![
        (NETS.to_owned(), nets::nets_text(system)),
        (PROPERTIES.to_owned(), nets::properties_text(system)),
    ]
}

fn generic(station: &Station, generated: &Generated) -> Result<Vec<(String, String)>> {
    if station.tables().is_none() {
        return Err(Error::new("--generic is for a station given as tables"));
    }
    let main = [(NETS, &generated.nets), (PROPERTIES, &generated.properties)];
    let main =
        main.map(|(name, sources)| (name.to_owned(), sources.iter().map(|s| &*s.text).collect()));
    let own = generated.library.iter().map(|(name, source)| (name.clone(), source.text.clone()));
    let mut texts: Vec<(String, String)> = main.into_iter().chain(own).collect();
    for (name, text) in library::files() {
        if texts.iter().all(|(taken, _)| taken != name) {
            texts.push((name.to_owned(), text.to_owned()));
        }
    }
    Ok(texts)
}

/// The folder holds nothing but what an earlier run wrote. The first release set no seal.
fn is_ours(folder: &Path) -> bool {
    let is_marked = |path: PathBuf| match Files::on_disk().bytes(&path) {
        Ok(bytes) => {
            bytes.starts_with(MARK.as_bytes()) && replace::is_unedited(&bytes) != Some(false)
        }
        Err(_) => path.ends_with("library") && !path.is_symlink() && is_ours(&path),
    };
    let mut entries = std::fs::read_dir(folder).into_iter().flatten().peekable();
    entries.peek().is_some()
        && entries.all(|entry| entry.is_ok_and(|entry| is_marked(entry.path())))
}

/// Lists the files that a command wrote, and the command to go on with.
pub fn report_written(folder: &Path, names: &[&str], next: &str, as_json: bool) -> Result<u8> {
    let paths: Vec<String> =
        names.iter().map(|name| folder.join(name).display().to_string()).collect();
    if as_json {
        console::print_json(&json!({ "files": paths }))?;
    } else {
        let lines: String = paths.iter().map(|path| format!("wrote {path}\n")).collect();
        console::print(&format!("{lines}next: {next}\n"))?;
    }
    Ok(0)
}
