//! Each file of a station's folder that is like a table, and links.

use super::{ASTRAY, HEADER, TO_BAY, TO_UP, csv, prove, settle};
use crate::support::Scratch;

const RELEASES: &str = "route,point,track\nH-Up,7,Neck\n";

fn beside(name: &str, content: impl AsRef<[u8]>) -> Scratch {
    let station = csv(&[HEADER, TO_UP, TO_BAY]);
    station.write(&format!("s/{name}"), content);
    station
}

#[test]
fn a_file_that_may_hold_routes_or_releases_stops_safe() {
    let routes = format!("{HEADER}\n{ASTRAY}\n");
    let files = [
        ("release-table.csv.csv", RELEASES),
        ("releases.txt", RELEASES),
        ("Release table.pdf", "%PDF"),
        ("control-table (2).csv", &routes),
        ("control-table.txt", &routes),
        ("page2", ASTRAY),
        ("locks.ods", "PK\x03\x04"),
        ("more.ssi.txt", ""),
        ("library/Routes.fpn.txt", ""),
    ];
    for (name, content) in files {
        let station = beside(name, content);
        prove(&station).exits(4).says(&format!("{name}, which was not read"));
        station.run(&["check", "s"]).exits(4).says(name);
    }
    let station = beside("old.csv", routes);
    settle(&station, "ignore file \"old.csv\"");
    prove(&station).exits(0).says("Passed over old.csv: the settings say to ignore it");
}

#[test]
fn other_files_leave_safe_alone_and_the_certificate_gives_the_same_account() {
    let station = beside("costs.csv", "item,price\ncable,12\n");
    station.write("s/control-table.csv~", format!("{HEADER}\n{ASTRAY}\n"));
    station.write("s/notes.txt", "Signal H is new.\n").write("s/~$control-table.xlsx", "lock");
    station.write("s/control-table.csv.pdf", "%PDF\0");
    let result = station.run(&["prove", "s", "--json", "--certificate", "c"]).exits(0).json();
    let wanted = serde_json::json!([
        "Read 2 routes from control-table.csv.",
        "Passed over control-table.csv~: by its name it is a backup.",
        "Passed over costs.csv: no row is like a route or a release.",
    ]);
    assert_eq!(result["reading"], wanted);
    let manifest: serde_json::Value =
        serde_json::from_str(&station.read("c/certificate.json")).unwrap();
    assert_eq!(manifest["reading"], wanted);
    assert!(station.read("c/report.html").contains("Read 2 routes from control-table.csv."));
    station.run(&["verify", "c"]).exits(0);
}

#[test]
fn a_certificate_keeps_the_file_that_stopped_safe() {
    let station = beside("releases.csv", RELEASES);
    station.run(&["prove", "s", "--certificate", "c"]).exits(4);
    station.run(&["verify", "c"]).exits(0).says("releases.csv");
}

#[test]
fn one_table_in_two_forms_is_refused() {
    for ending in ["ods", "xls", "xlsb", "numbers"] {
        prove(&beside(&format!("control-table.{ending}"), ""))
            .exits(2)
            .says("the same table twice");
    }
}

#[cfg(unix)]
mod links {
    use super::*;

    fn link(scratch: &Scratch, name: &str, target: &str) {
        std::os::unix::fs::symlink(target, scratch.path(name)).unwrap();
    }

    #[test]
    fn a_library_that_cannot_be_opened_is_refused() {
        let station = csv(&[HEADER, TO_UP, TO_BAY]);
        link(&station, "s/library", "principles");
        prove(&station).exits(2).says("s/library").says("does not exist");
        prove(&beside("library", "../principles")).exits(2).says("it is a file");
    }

    fn releases() -> Scratch {
        let scratch = Scratch::new();
        let logic = |values| {
            format!("output lamp : {values}\nmessage go\ngraph G : a\n a -> a on go\nend\n")
        };
        scratch
            .write("logic.fpn", logic("unlit | lit"))
            .write("all/logic.fpn", logic("lit | unlit"));
        scratch.write("all/v2/main.fpn", "include \"../logic.fpn\"\n");
        scratch.write("p.props", "safety dark : never lamp = lit\n");
        scratch
    }

    #[test]
    fn an_include_goes_where_the_file_system_leads() {
        let scratch = releases();
        link(&scratch, "current", "all/v2");
        scratch.run(&["prove", "logic.fpn", "p.props"]).exits(0);
        scratch.run(&["prove", "current/main.fpn", "p.props", "--certificate", "c"]).exits(1);
        scratch.run(&["verify", "c"]).exits(0);
        scratch.write("both.fpn", "include \"logic.fpn\"\ninclude \"current/main.fpn\"\n");
        scratch.run(&["check", "both.fpn"]).exits(2).says("only a symbolic link tells");
    }

    #[test]
    fn an_include_with_two_meanings_or_a_broken_link_is_refused() {
        let scratch = releases();
        scratch.write("here/keep", "");
        link(&scratch, "here/main.fpn", "../all/v2/main.fpn");
        scratch.run(&["prove", "here/main.fpn", "p.props"]).exits(2).says("is a link");
        link(&scratch, "library", "gone");
        scratch.write("own.fpn", "include \"library/tracks.fpn\"\n");
        scratch.run(&["check", "own.fpn"]).exits(2).says("cannot read library/tracks.fpn");
    }
}
