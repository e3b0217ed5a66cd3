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
/// Begins the last line of the notes, which ends in a checksum of the three files.
const CHECKSUM: &str = "\nA later import replaces this folder only while it is unedited: ";

/// Make a station folder from another tool's files
#[derive(clap::Args)]
#[command(after_help = "\
The format is told by the content. What was assumed or left out is printed, and kept in the folder.

Examples:
  railproof import station.railml -o station
  railproof import swtbahn-lite -o lite
  railproof prove station")]
pub struct Args {
    /// A railML 2 or 3 file, a layout in Sriram's format, or a SWTbahn folder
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
    let summary = counts.map(|(noun, count)| counted(count as u64, noun)).join(", ");
    let name = args.source.file_name().unwrap_or(args.source.as_os_str()).to_string_lossy();
    let name = name.replace(char::is_control, " ");
    let notes = import_notes::text(&imported.notes);
    let account = format!("Imported from {name} ({}): {summary}.\n{notes}", imported.format);
    // The layout repeats the notes, so that they reach every certificate of the station.
    let (layout, table) = (imported.layout_text(&account), control_csv(&imported.tables));
    let kept_notes = format!("{account}{CHECKSUM}{}\n", checksum([&layout, &table, &account]));
    let files = [(LAYOUT_FILE, layout), (CONTROL_FILE, table), (NOTES_FILE, kept_notes)];
    for (name, _) in &files {
        replace::spare_inputs(&args.output.join(name), &inputs)?;
    }
    let draft =
        args.force.folder(&args.output, "an unedited import", |at| is_unedited(at, &imported))?;
    for (name, text) in &files {
        draft.write(name, |out| out.write_all(text.as_bytes()))?;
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
        let next = match (imported.layout.signals.is_empty(), imported.tables.control.is_empty()) {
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

fn checksum(texts: [&str; 3]) -> String {
    replace::short(&Sha256::digest(texts.join("\0")))
}

/// People edit an imported station, and a second import must not undo that.
fn is_unedited(folder: &Path, imported: &Imported) -> bool {
    let read = |name| Some(std::fs::read_to_string(folder.join(name)).ok()?.replace("\r\n", "\n"));
    let [Some(layout), Some(table), Some(notes)] =
        [LAYOUT_FILE, CONTROL_FILE, NOTES_FILE].map(read)
    else {
        return false;
    };
    let is_as_written = match notes.rsplit_once(CHECKSUM) {
        Some((account, sum)) => sum.trim() == checksum([&layout, &table, account]),
        // The first release wrote no checksum.
        None => layout == imported.layout_text(&notes) && table == control_csv(&imported.tables),
    };
    is_as_written && std::fs::read_dir(folder).is_ok_and(|all| all.count() == 3)
}
