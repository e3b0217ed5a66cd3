//! The files of a station folder that look like tables or rules, and were not read as such.
//!
//! Each that is listed is read through [`Files`], so a certificate holds it and gives the same
//! account again.

use std::path::{Path, PathBuf};

use super::{Account, Likeness};
use crate::input::table::{self, SETTINGS_FILE, SPREADSHEETS, Settings, Sheet};
use crate::input::{Files, tidy};
use crate::kernel::source::{Result, Span};
use crate::railway::layout::Layout;

/// Endings of text that may be a table or anything else.
const TEXT: [&str; 6] = ["", "txt", "text", "tab", "dat", "prn"];
/// Endings of prints, exports and signatures, which often keep their source's ending in front.
const DERIVED: [&str; 11] =
    ["pdf", "html", "png", "svg", "dot", "pnml", "pml", "sig", "asc", "p7s", "sha256"];

struct Strays<'a> {
    likeness: Likeness<'a>,
    settings: &'a Settings,
    has_releases: bool,
}

enum Finding {
    Harmless(&'static str),
    /// What it may hold, and where.
    Doubtful(String, Option<Span>),
}

pub fn account_for_strays<'a>(
    files: &mut Files,
    folder: &Path,
    (layout, settings): (&Layout, &Settings),
    (routes, has_releases): (impl Iterator<Item = &'a str>, bool),
    account: &mut Account,
) -> Result<()> {
    let likeness = Likeness { layout, routes: routes.map(str::to_owned).collect() };
    let strays = Strays { likeness, settings, has_releases };
    let used: Vec<PathBuf> = files.read_so_far().map(|(path, _)| path.to_owned()).collect();
    for path in
        files.list(folder)?.iter().filter(|path| used.iter().all(|own| tidy(own) != tidy(path)))
    {
        let name = table::file_name(path);
        let Some(finding) = strays.judge(&mut files.clone(), path, &used) else { continue };
        if settings.ignores_file(&name) {
            if files.is_file(path) {
                files.bytes(path)?;
                account.pass_over(&name, "the settings say to ignore it");
            }
            continue;
        }
        files.bytes(path)?;
        match finding {
            Finding::Harmless(why) => account.pass_over(&name, why),
            Finding::Doubtful(kind, at) => {
                let cure = format!(
                    "a station reads control-table and release-table as .csv or .xlsx, or else \
                     *.ssi or *.fpn. Rename the file, move it to another folder, or write \
                     `ignore file \"{name}\"` in {SETTINGS_FILE}"
                );
                account.doubt(&name, &format!("hold {kind}"), at.as_ref(), cure);
            }
        }
    }
    Ok(())
}

/// What editors leave of an earlier version.
pub fn is_backup(name: &str) -> bool {
    ["~", ".bak", ".orig", ".old"].iter().any(|ending| name.to_lowercase().ends_with(ending))
}

impl Strays<'_> {
    /// `None` for a file that is nothing like a table. `files` is a copy, which forgets this look.
    fn judge(&self, files: &mut Files, path: &Path, used: &[PathBuf]) -> Option<Finding> {
        let name = table::file_name(path).to_lowercase();
        // Locks, swap files and the like, of office programs, editors and file managers.
        let is_litter = ["._", "~$", ".~", ".#", "#"].iter().any(|start| name.starts_with(start))
            || name.starts_with('.') && name.ends_with(".swp");
        // Reading a pipe or a device might never end.
        if is_litter || !files.is_file(path) && files.link(path).is_none() {
            return None;
        }
        let endings: Vec<&str> = name.trim_end_matches('~').split('.').skip(1).collect();
        let has_ending = |known: &[&str]| endings.iter().any(|ending| known.contains(ending));
        let doubtful = |kind: &str| Some(Finding::Doubtful(kind.to_owned(), None));
        if table::key(&name).contains("releasetable") && !self.has_releases {
            return doubtful("releases");
        }
        if endings.last().is_some_and(|last| DERIVED.contains(last)) {
            return None;
        }
        let is_spreadsheet = has_ending(&SPREADSHEETS);
        let is_rules = has_ending(&["ssi", "fpn"]);
        if is_backup(&name) && (is_spreadsheet || is_rules) {
            return Some(Finding::Harmless("by its name it is a backup"));
        } else if is_rules {
            return doubtful("rules or nets");
        } else if !is_spreadsheet && !TEXT.contains(endings.last().unwrap_or(&"")) {
            return None;
        }
        let own = files.bytes(path).ok();
        if used.iter().any(|read| files.bytes(read).ok() == own) {
            return is_spreadsheet
                .then_some(Finding::Harmless("it is a copy of a file that was read"));
        }
        let (likeness, settings) = (&self.likeness, self.settings);
        match likeness.as_control(settings, |schema| table::sheets(files, path, schema)) {
            Ok(sheets) => sheets
                .iter()
                .find_map(|sheet| self.doubt_of(sheet, is_spreadsheet))
                .or(is_spreadsheet
                    .then_some(Finding::Harmless("no row is like a route or a release"))),
            Err(_) if is_spreadsheet || table::key(&name).contains("controltable") => {
                doubtful("routes or releases, in a form that cannot be read")
            }
            Err(_) => None,
        }
    }

    /// In free text, a line that is like a row is chance unless most are.
    fn doubt_of(&self, sheet: &Sheet, is_spreadsheet: bool) -> Option<Finding> {
        let (likeness, settings, rows) = (&self.likeness, self.settings, &sheet.records);
        let alike: Vec<_> =
            rows.iter().filter_map(|row| Some((likeness.kind_of(row)?, row))).collect();
        let headed = if likeness.as_control(settings, |schema| sheet.has_header(schema)) {
            Some("route")
        } else {
            likeness.as_release(settings, |schema| sheet.has_header(schema)).then_some("release")
        };
        let is_table = is_spreadsheet || headed.is_some() || 2 * alike.len() > rows.len();
        let is_listing = |_: &&str| rows.len() > 1;
        let by_header = headed.filter(is_listing).zip(rows.last());
        let (kind, row) = alike.first().copied().filter(|_| is_table).or(by_header)?;
        Some(Finding::Doubtful(format!("a {kind}"), Some(row.span.clone())))
    }
}
