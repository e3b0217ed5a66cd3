//! SWTbahn folders.

use super::{assert_has_lines, import_edited, sources};

#[test]
fn the_table_is_taken_as_it_stands() {
    let scratch = sources();
    scratch.run(&["import", "in/oval", "-o", "out"]).exits(0).says("spare").says("warning");
    let rows =
        ["0,sigW,sigS,point1,,p1 n1 s1,1 2", "1,sigW,sigD,,point1,p1 d1,0", "3,sigS,sigW,,,w1 w2,"];
    assert_has_lines(&scratch.read("out/control-table.csv"), &rows);
    let track = [
        "point point1 in p1 stem w2 normal n1 reverse d1",
        "signal sigS from s1 to w1",
        "signal sigD from d1",
    ];
    assert_has_lines(&scratch.read("out/layout.txt"), &track);
    scratch.run(&["check", "out"]).exits(0);
    scratch.run(&["prove", "out"]).exits(0);
}

#[test]
fn a_missing_conflict_is_kept_for_check_to_find() {
    let (scratch, ran) =
        import_edited("oval", "oval/interlocking_table.yml", "[{id: 1}, {id: 2}]", "[{id: 1}]");
    ran.exits(0);
    scratch.run(&["check", "out"]).exits(4).says("but 0 does not list 2");
}

#[test]
fn what_cannot_be_read_is_refused_by_name() {
    let cases = [
        ("config.bahn", "point1.side", "point1.sied", "did you mean `point1.side`?"),
        ("config.bahn", "dock.down", "north.down", "joined to two places"),
        ("config.bahn", "main n1", "main n2", "no segment `n2`"),
        ("config.bahn", "platforms", "turntables", "no `turntables` list"),
        ("interlocking_table.yml", "id: d1", "id: d2", "no segment `d2`"),
        ("interlocking_table.yml", "reverse", "side", "normal or reverse, not `side`"),
        ("interlocking_table.yml", "- id: 3", "- id: 2", "two routes have the id 2"),
        ("interlocking_table.yml", "[{id: s1}]", "[&a {id: s1}, *a]", "aliases are not read"),
    ];
    for (file, old, new, cause) in cases {
        import_edited("oval", &format!("oval/{file}"), old, new).1.exits(2).says(cause);
    }
}

#[test]
fn a_failed_export_is_not_taken_for_a_missing_table() {
    for (file, text, cause) in [
        ("interlocking_table.yml", "", "interlocking_table.yml is empty"),
        ("interlocking_table.yml", "routes: []", "does not hold what its name says"),
        (
            "interlocking_table.yml",
            "interlocking-table:\n- id: 0\n  source:\n",
            "`source` has no value",
        ),
        ("config.bahn", "\n", "config.bahn is empty"),
    ] {
        let scratch = super::sources();
        scratch.write(&format!("in/oval/{file}"), text);
        scratch.run(&["import", "in/oval", "-o", "out"]).exits(2).says(cause);
    }
}
