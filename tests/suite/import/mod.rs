//! Generated control tables and imported stations.

mod generated;
mod nxsys;
mod railml;
mod railml_equipment;
mod railml_routes;
mod read_back;
mod spreadsheets;
mod sriram;
mod swtbahn;

use crate::support::{Ran, Scratch};

/// A folder that holds the small sources of `tests/fixtures/import` under `in`.
fn sources() -> Scratch {
    let scratch = Scratch::new();
    scratch.copy("tests/fixtures/import", "in");
    scratch
}

/// Imports `source` to `out`, after replacing some text in one file under `in`.
#[track_caller]
fn import_edited(source: &str, file: &str, old: &str, new: &str) -> (Scratch, Ran) {
    let (scratch, file) = (sources(), format!("in/{file}"));
    let text = scratch.read(&file);
    assert!(text.contains(old), "no `{old}` in {file}");
    scratch.write(&file, text.replace(old, new));
    let ran = scratch.run(&["import", &format!("in/{source}"), "-o", "out"]);
    (scratch, ran)
}

/// An imported station, in the folder `out`.
struct Station {
    scratch: Scratch,
    layout: String,
    table: String,
    /// What the import printed, with single spaces between its words.
    said: String,
}

/// Imports one of the sources, after each replacement in turn.
#[track_caller]
fn edited(file: &str, edits: &[(&str, &str)]) -> Station {
    let (scratch, file) = (sources(), format!("in/{file}"));
    for (old, new) in edits {
        let text = scratch.read(&file);
        assert!(text.contains(old), "no `{old}` in {file}");
        scratch.write(&file, text.replace(old, new));
    }
    let ran = scratch.run(&["import", &file, "-o", "out"]).exits(0);
    let said = ran.stdout.split_whitespace().collect::<Vec<_>>().join(" ");
    let (layout, table) = (scratch.read("out/layout.txt"), scratch.read("out/control-table.csv"));
    Station { scratch, layout, table, said }
}

impl Station {
    #[track_caller]
    fn has(&self, lines: &[&str]) -> &Self {
        assert_has_lines(&self.layout, lines);
        self
    }

    #[track_caller]
    fn notes(&self, text: &str) -> &Self {
        assert!(self.said.contains(text), "no `{text}` in:\n{}", self.said);
        self
    }
}

#[track_caller]
fn assert_has_lines(text: &str, lines: &[&str]) {
    for line in lines {
        assert!(text.lines().any(|found| found == *line), "no line `{line}` in:\n{text}");
    }
}

#[test]
fn a_second_import_keeps_a_folder_that_was_edited() {
    let scratch = sources();
    let import = || scratch.run(&["import", "in/loop.railml", "-o", "out"]);
    import().exits(0);
    import().exits(0);
    scratch.write("out/control-table.csv", "mine");
    import().exits(2).says("name a new or empty folder");
    assert_eq!(scratch.read("out/control-table.csv"), "mine");
    scratch.write("out/mine.props", "kept");
    scratch.run(&["import", "in/loop.railml", "-o", "out", "--force"]).exits(0);
    assert!(scratch.read("out/control-table.csv").starts_with("route,"));
    assert_eq!(scratch.read("out/mine.props"), "kept");
}

#[test]
fn an_unedited_import_gives_way_to_one_of_a_newer_source() {
    let scratch = sources();
    scratch.run(&["import", "in/loop.railml", "-o", "out"]).exits(0);
    scratch.run(&["import", "in/fork.railml", "-o", "out"]).exits(0);
    scratch.write("out/layout.txt", scratch.read("out/layout.txt") + "# mine\n");
    scratch.run(&["import", "in/fork.railml", "-o", "out"]).exits(2).says("--force");
    scratch.write("out/layout.txt", scratch.read("in/wayside.txt"));
    scratch.run(&["import", "out/layout.txt", "-o", "out", "--force"]).exits(2).says("is an input");
}

#[test]
fn the_format_is_told_by_content_and_any_other_is_refused() {
    let scratch = sources();
    for (file, format) in
        [("wayside.txt", "sriram"), ("loop.railml", "railml2"), ("fork.railml", "railml3")]
    {
        let saved: Vec<u8> =
            format!("\u{feff}{}", scratch.read(&format!("in/{file}")).replace('\n', "\r\n"))
                .encode_utf16()
                .flat_map(u16::to_le_bytes)
                .collect();
        scratch.write("saved.dat", saved);
        let result = scratch.run(&["import", "saved.dat", "-o", format, "--json"]).exits(0).json();
        assert_eq!(result["format"], format);
    }
    let refusals = [
        ("", "in no format"),
        ("<pnml/>", "root `pnml`, not railML"),
        ("layout 1\nline A B\nbuffer A B\n", "layout already"),
    ];
    for (text, cause) in refusals {
        scratch.write("other", text).run(&["import", "other", "-o", "out"]).exits(2).says(cause);
    }
    assert!(!scratch.path("out").exists());
}

#[test]
fn a_source_cut_short_or_missing_a_line_never_panics() {
    let scratch = sources();
    let mut random = fastrand::Rng::with_seed(7);
    for file in [
        "wayside.txt",
        "loop.railml",
        "fork.railml",
        "oval/config.bahn",
        "oval/interlocking_table.yml",
    ] {
        let path = format!("in/{file}");
        let whole = scratch.read(&path);
        let source = if file.starts_with("oval") { "in/oval" } else { &path };
        for round in 0..15 {
            let mut lines: Vec<&str> = whole.lines().collect();
            let at = random.usize(..lines.len());
            if round % 5 == 0 {
                lines.truncate(at)
            } else {
                lines.remove(at);
            }
            let ran = scratch.write(&path, lines.join("\n")).run(&["table", source]);
            assert!(matches!(ran.code, 0 | 2), "{file} without line {at}: {}", ran.stderr);
        }
        scratch.write(&path, whole);
    }
}
