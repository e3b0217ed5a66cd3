//! `railproof import`.

use std::path::{Path, PathBuf};

use super::console;
use crate::explore::Settings;
use crate::import::{Imported, import};
use crate::output::FolderDraft;
use crate::report::import_notes;
use crate::report::text::counted;
use crate::source::{Files, Result};
use crate::station::planning::control_csv;
use crate::station::{CONTROL_FILE, LAYOUT_FILE};

const NOTES_FILE: &str = "import-notes.txt";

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
}

pub fn run(args: &Args) -> Result<u8> {
    let settings = Settings { progress: console::progress(), ..Settings::default() };
    let imported = import(&mut Files::on_disk(), &args.source, &settings)?;
    let counts = counts(&imported);
    let summary = counts.map(|(noun, count)| counted(count as u64, noun)).join(", ");
    let name = args.source.file_name().unwrap_or(args.source.as_os_str()).to_string_lossy();
    let notes = import_notes::text(&imported.notes);
    let account = format!("Imported from {name} ({}): {summary}.\n{notes}", imported.format);
    // The layout repeats the notes, so that they reach every certificate of the station.
    let files = [
        (LAYOUT_FILE, imported.layout_text(&account)),
        (CONTROL_FILE, control_csv(&imported.tables)),
        (NOTES_FILE, account.clone()),
    ];
    let draft = FolderDraft::new(&args.output, "this import, unedited", |folder| {
        holds_only(folder, &files)
    })?;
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
        console::print(&format!("{account}\nWrote {folder}. Next: railproof check {folder}\n"))?;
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

/// People edit an imported station, and a second import must not undo that.
fn holds_only(folder: &Path, files: &[(&str, String)]) -> bool {
    let is_same = |(name, text): &(&str, String)| {
        Files::on_disk().bytes(&folder.join(name)).is_ok_and(|bytes| *bytes == text.as_bytes())
    };
    std::fs::read_dir(folder).is_ok_and(|all| all.count() == files.len())
        && files.iter().all(is_same)
}
