//! `railproof table`.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use super::console;
use super::replace::{Force, spare_inputs};
use crate::exchange::import::{Planned, plan};
use crate::exchange::planning::{control_csv, release_csv};
use crate::explore::Settings;
use crate::input::Files;
use crate::kernel::source::{Diagnostic, Error, Result};
use crate::output::write_file;
use crate::report::document::{html, pdf};
use crate::report::{control_table, import_notes};

/// Find the routes of a layout and write its control table
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  railproof table nets/double-junction
  railproof table my-station -o my-station/control-table.csv
  railproof table station.railml --format csv
  railproof table my-station -o table.pdf")]
pub struct Args {
    /// A station folder, a layout file, or anything that `import` reads
    layout: PathBuf,
    /// [default: as the output's name ends, else text]
    #[arg(long, value_enum, ignore_case = true)]
    format: Option<Format>,
    /// Write to this file, not to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    force: Force,
    /// The same as `--format json`
    #[arg(long, conflicts_with = "format")]
    json: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    /// Each route's conditions, with the reason for each conflict
    Text,
    /// A station's control-table.csv
    Csv,
    /// A station's release-table.csv
    Release,
    Json,
    Html,
    Pdf,
}

impl Format {
    fn for_file(path: &Path) -> Result<Self> {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        Ok(match name.rsplit_once('.').map_or("", |(_, extension)| extension) {
            "csv" if name.starts_with("release") => Self::Release,
            "csv" => Self::Csv,
            "json" => Self::Json,
            "html" | "htm" => Self::Html,
            "pdf" => Self::Pdf,
            "txt" | "" => Self::Text,
            other => {
                let unknown = Diagnostic::error(format!("no format of table is saved as .{other}"));
                return Err(unknown
                    .help("end the name in .csv, .txt, .json, .html or .pdf, or give --format")
                    .into());
            }
        })
    }
}

pub fn run(args: &Args) -> Result<u8> {
    let format = match (args.format, &args.output) {
        _ if args.json => Format::Json,
        (Some(format), _) => format,
        (None, Some(path)) => Format::for_file(path)?,
        (None, None) => Format::Text,
    };
    if format == Format::Pdf && args.output.is_none() && std::io::stdout().is_terminal() {
        return Err(Error::new("a PDF cannot be shown here; name a file with -o"));
    }
    let mut files = Files::on_disk();
    let settings = Settings { progress: console::progress(), ..Settings::default() };
    let planned = plan(&mut files, &args.layout, &settings)?;
    if !planned.notes.is_empty() && format != Format::Json {
        console::note(import_notes::text(&planned.notes).trim_start());
    }
    if planned.table.routes.is_empty() {
        console::warn(&[Diagnostic::warning(
            "no signal of this layout leads anywhere, so it has no routes",
        )]);
    }
    console::warn(&planned.table.warnings.iter().map(Diagnostic::warning).collect::<Vec<_>>());
    let bytes = render(&planned, format)?;
    match &args.output {
        None => console::stream(|out| out.write_all(&bytes))?,
        Some(path) => {
            spare_inputs(path, &files)?;
            // A table is edited and signed, so it carries no mark of ours. Only its equal is known.
            args.force.check(path, |old| old == bytes)?;
            write_file(path, |out| out.write_all(&bytes))?;
            console::note(&format!(
                "Wrote {}: {}.",
                path.display(),
                control_table::summary(&planned.table)
            ));
        }
    }
    Ok(0)
}

fn render(planned: &Planned, format: Format) -> Result<Vec<u8>> {
    let table = &planned.table;
    let text = match format {
        Format::Text => control_table::text(table),
        Format::Csv => control_csv(&table.tables()),
        Format::Release => release_csv(&table.tables()),
        Format::Json => {
            let mut result = serde_json::json!(table);
            result["notes"] = serde_json::json!(planned.notes);
            format!("{result:#}\n")
        }
        Format::Html => html::page(&control_table::document(planned)),
        Format::Pdf => return pdf::bytes(&control_table::document(planned)),
    };
    Ok(text.into_bytes())
}
