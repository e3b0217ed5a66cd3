//! `railproof import`.

use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use super::console;
use super::replace::{self, Force};
use crate::exchange::import::{Imported, import};
use crate::exchange::planning::control_csv;
use crate::explore::Settings;
use crate::input::Files;
use crate::kernel::source::Result;
use crate::logic::station::{CONTROL_FILE, LAYOUT_FILE};
use crate::report::import_notes;
use crate::report::text::counted;

const NOTES_FILE: &str = "import-notes.txt";
/// Begins the last line of the notes, which ends in a checksum of the folder's files.
const CHECKSUM: &str = "\nA later import replaces this folder only while it is unedited: ";

/// Make a station folder from another tool's files
#[derive(clap::Args)]
#[command(after_help = "\
The format is told by the content. What was assumed or left out is printed, and kept in the folder.

Examples:
  railproof import station.railml -o station
  railproof import swtbahn-lite -o lite
  railproof import junction.trk -o junction
  railproof prove station")]
pub struct Args {
    /// A railML 2 or 3 file, a layout in Sriram's format, a SWTbahn folder, or an NXSYS .trk file
    source: PathBuf,
    /// The station folder to make
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    force: Force,
}

pub fn run(args: &Args) -> Result<u8> {
    let settings = Settings { progress: console::progress(), ..Settings::default() };
    let mut inputs = Files::on_disk();
    let imported = import(&mut inputs, &args.source, &settings)?;
    let counts = counts(&imported);
    // Relay circuits list no routes.
    let shown = counts.iter().filter(|(noun, _)| *noun != "route" || imported.logic.is_empty());
    let summary: Vec<_> = shown.map(|&(noun, count)| counted(count as u64, noun)).collect();
    let summary = summary.join(", ");
    let name = args.source.file_name().unwrap_or(args.source.as_os_str()).to_string_lossy();
    let name = name.replace(char::is_control, " ");
    let notes = import_notes::text(&imported.notes);
    let account = format!("Imported from {name} ({}): {summary}.\n{notes}", imported.format);
    // The layout repeats the notes, so that they reach every certificate of the station.
    let mut files = imported.logic.clone();
    if files.is_empty() {
        files.push((CONTROL_FILE.into(), control_csv(&imported.tables).into_bytes()));
    }
    files.push((LAYOUT_FILE.into(), imported.layout_text(&account).into_bytes()));
    let kept_notes = format!("{account}{CHECKSUM}{}\n", checksum(&files, &account));
    files.push((NOTES_FILE.into(), kept_notes.into_bytes()));
    for (name, _) in &files {
        replace::spare_inputs(&args.output.join(name), &inputs)?;
    }
    let draft =
        args.force.folder(&args.output, "an unedited import", |at| is_unedited(at, &imported))?;
    for (name, bytes) in &files {
        draft.write(name, |out| out.write_all(bytes))?;
    }
    draft.publish()?;
    let folder = args.output.display().to_string();
    if args.json {
        let mut result = serde_json::json!({ "format": imported.format, "folder": folder });
        counts.iter().for_each(|(noun, count)| result[format!("{noun}s")] = (*count).into());
        result["notes"] = serde_json::json!(imported.notes);
        console::print_json(&result)?;
    } else {
        let table = format!("railproof table {folder} -o {folder}/{CONTROL_FILE} --force");
        let lacks_routes = imported.tables.control.is_empty() && imported.logic.is_empty();
        let next = match (imported.layout.signals.is_empty(), lacks_routes) {
            (true, _) => format!(
                "There is nothing to prove yet. Add signals to {folder}/{LAYOUT_FILE}, then: {table}"
            ),
            (_, true) => format!("It has no route, so nothing to prove yet. To find them: {table}"),
            _ => format!("Next: railproof check {folder}"),
        };
        console::print(&format!("{account}\nWrote {folder}. {next}\n"))?;
    }
    Ok(0)
}

fn counts(Imported { layout, tables, .. }: &Imported) -> [(&'static str, usize); 4] {
    [
        ("section", layout.sections.len()),
        ("point", layout.machines.len()),
        ("signal", layout.signals.len()),
        ("route", tables.control.len()),
    ]
}

/// Of the layout, the other files in the order of their names, and the notes, with any line ends.
fn checksum(files: &[(PathBuf, Vec<u8>)], account: &str) -> String {
    let mut files: Vec<_> = files.iter().collect();
    files.sort_by_key(|(name, _)| (name != Path::new(LAYOUT_FILE), name));
    let texts = files.iter().map(|(_, bytes)| text_of(bytes)).chain([account.to_owned()]);
    replace::short(&Sha256::digest(texts.collect::<Vec<_>>().join("\0")))
}

fn text_of(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).replace("\r\n", "\n")
}

/// The files in a folder and below it, by their paths from there. None if it holds anything else.
fn content(folder: &Path) -> Option<Vec<(PathBuf, Vec<u8>)>> {
    let mut files = Vec::new();
    for entry in std::fs::read_dir(folder).ok()? {
        let entry = entry.ok()?;
        let (name, kind) = (PathBuf::from(entry.file_name()), entry.file_type().ok()?);
        if kind.is_file() {
            files.push((name, std::fs::read(entry.path()).ok()?));
        } else if kind.is_dir() {
            let inside = content(&entry.path()).filter(|inside| !inside.is_empty())?;
            files.extend(inside.into_iter().map(|(path, bytes)| (name.join(path), bytes)));
        } else {
            return None;
        }
    }
    Some(files)
}

/// People edit an imported station, and a second import must not undo that.
fn is_unedited(folder: &Path, imported: &Imported) -> bool {
    let Ok(notes) = std::fs::read(folder.join(NOTES_FILE)) else { return false };
    let Some(mut files) = content(folder) else { return false };
    files.retain(|(name, _)| name != Path::new(NOTES_FILE));
    let notes = text_of(&notes);
    match notes.rsplit_once(CHECKSUM) {
        Some((account, sum)) => sum.trim() == checksum(&files, account),
        // The first release wrote no checksum.
        None => {
            let (layout, table) = (imported.layout_text(&notes), control_csv(&imported.tables));
            let fresh = [(LAYOUT_FILE.into(), layout.into()), (CONTROL_FILE.into(), table.into())];
            checksum(&files, "") == checksum(&fresh, "")
        }
    }
}
