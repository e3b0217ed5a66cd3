use std::path::PathBuf;

use super::*;

const NETS: &str = "input a : x | y  output o : x | y  message m  event e  timer t 8 s\n";

/// The flat text of nets, on one line.
fn flat(nets: &str) -> String {
    let system = read_text(nets, "").unwrap_or_else(|error| panic!("{error}"));
    nets_text(&system).split_whitespace().skip(2).collect::<Vec<_>>().join(" ")
}

#[track_caller]
fn refuses(nets: &str, properties: &str, phrases: &[&str]) {
    let error = read_text(nets, properties).expect_err(nets).to_string();
    phrases.iter().for_each(|phrase| assert!(error.contains(phrase), "no `{phrase}` in:\n{error}"));
}

#[test]
fn operators_bind_as_the_language_says() {
    let text = flat(
        "input a : x | y graph G : p p -> p if not a = x and true or false implies a != y implies false end",
    );
    assert!(
        text.ends_with("if not ((a != x and true) or false) or not a != y or false end"),
        "{text}"
    );
}

#[test]
fn the_words_of_extensions_are_still_names() {
    let nets = r#"input use : for | all input AG : in | s timer generic 8s message language
        graph include : says | include | "b c" says -> include "b c" -> says says -> says if use = for end"#;
    let system =
        read_text(nets, "temporal temporal : AG (AG = in implies E [use = for U use = all])")
            .unwrap();
    assert_eq!(system.graphs[0].transitions.len(), 3);
    assert_eq!(
        system.claim_text(&system.properties[1].claim),
        "AG ((AG != in) or (E [(use = for) U (use = all)]))"
    );
}

#[test]
fn durations_are_exact() {
    assert_eq!(
        flat("timer a 1.5 s timer b 20ms timer c 3000 ms"),
        "timer a 1500 ms timer b 20 ms timer c 3 s"
    );
    for wrong in ["8", "8 min", "0.5 ms", "s", "99999999999999999999 s"] {
        refuses(&format!("timer a {wrong}"), "", &["expected a duration"]);
    }
}

#[test]
fn faults_in_nets_give_line_cause_and_suggestion() {
    let cases: [(&str, &[&str]); 12] = [
        (
            "graph G : idle | set\nidle -> sett end",
            &["test.fpn:3", "no place `sett`", "did you mean `set`?"],
        ),
        ("graph G : p p -> p if A = x end", &["unknown variable `A`", "did you mean `a`?"]),
        ("graph G : p p -> p do a := y end", &["cannot write to the input `a`"]),
        ("graph G : p p -> p do send m end", &["`send` cannot be used here"]),
        ("graph G : p p -> p on t end", &["`t` is no message or event", "`NAME expires`"]),
        ("graph G : p p -> p if event m end", &["`event` cannot stand in a net"]),
        ("graph G : p p -> p", &["the file ends"]),
        ("message a", &["`a` is declared twice"]),
        ("input b : x | x", &["listed twice"]),
        ("input on : x", &["is a keyword"]),
        ("safety s : always true", &["belongs in a property file"]),
        ("language 2", &["not language 2"]),
    ];
    for (nets, phrases) in cases {
        refuses(&format!("{NETS}{nets}"), "", phrases);
    }
    refuses("# nothing", "", &["holds no net"]);
    refuses(
        "graph G : p p -> p if E at q end",
        "environment E : q end",
        &["a net cannot read `E`"],
    );
}

#[test]
fn faults_in_property_files_are_refused() {
    let cases = [
        ("environment E : p end", "holds no property"),
        ("environment E : p p -> p do o := y end", "not an input"),
        ("environment E : p p -> p do a := y, send m end", "at most one action"),
        ("environment E : p p -> p on m end", "an environment has no `on`"),
        ("environment E : p p -> p if before(true) end", "cannot stand in an environment"),
        ("observer E : p p -> p do a := y end", "an observer has no `do`"),
        ("safety s : never before(event m)", "inside `before`"),
        ("safety s : nevr true", "did you mean `never`?"),
        ("safety s : never a = x adn a = y", "did you mean `and`?"),
        ("safety stable : never false", "built-in"),
        ("safety s : never false reachable s : true", "declared twice"),
        ("graph G : p end", "belongs in a net file"),
    ];
    cases.iter().for_each(|(properties, phrase)| refuses(NETS, properties, &[phrase]));
}

#[test]
fn generics_expand_lists_blocks_and_names() {
    let nets = r#"
        use route(R = "1-A", points = [[P, normal], [Q, reverse]], extra = { x := b, x := a })
        use route(R = 2)
        for P in [P, Q] { output $P : normal | reverse }
        output x : a | for V in [b, c] { $V } | for V in [] { $V }
        generic route(R, points = [], extra = {}) {
          graph Route.$R : idle
            idle -> idle if all [P, side] in $points { $P = $side or false }
              do for [P, side] in $points { for N in [] { $N }, $P := $side }, $extra says "$R costs $5"
          end
        }"#;
    let expected = r#"output P : normal | reverse output Q : normal | reverse output x : a | b | c
        graph "Route.1-A" : idle idle -> idle if (P = normal or false) and (Q = reverse or false)
        do P := normal, Q := reverse, x := b, x := a says "1-A costs $5" end
        graph Route.2 : idle idle -> idle says "2 costs $5" end"#;
    assert_eq!(flat(nets), flat(expected));
}

#[test]
fn a_fault_in_an_instance_shows_both_places() {
    let nets =
        "input a : x\ngeneric g(V) { graph G : p p -> p if $V = x end }\n\n\n\n\nuse g(V = b)";
    refuses(nets, "", &["unknown variable `b`", "test.fpn:2", "test.fpn:7", "in this instance"]);
    refuses("generic g(V) {} use g()", "", &["needs a value for `V`"]);
    refuses("generic g(point) {} use g(piont = 1)", "", &["did you mean `point`?"]);
    refuses("message $M", "", &["unknown parameter `$M`"]);
}

#[test]
fn endless_nesting_and_expansion_are_refused() {
    for opening in ["(", "not "] {
        refuses(
            &format!("graph G : p p -> p if {}", opening.repeat(100_000)),
            "",
            &["nests more than"],
        );
    }
    refuses("generic g() { use g() } use g()", "", &["does one use itself?"]);
    refuses(r#"generic g(T) { use g(T = "$T$T") } use g(T = a)"#, "", &["longer than the limit"]);
    let loops = "for X in [1,2,3,4,5,6,7,8,9,10] {".repeat(30) + &"}".repeat(30);
    refuses(&loops, "", &["expand to more than the limit"]);
}

#[test]
fn a_file_is_included_once_and_a_cycle_is_refused() {
    let read_top = |library: &str| {
        let texts = [
            ("n/top.fpn", r#"include "lib/a.fpn" include "./lib/../lib/a.fpn""#),
            ("n/lib/a.fpn", library),
        ];
        let mut files =
            Files::in_memory(texts.map(|(name, text)| (PathBuf::from(name), text.into())));
        let top = files.text("n/top.fpn".as_ref())?;
        read(&mut files, &[top], &[])
    };
    assert_eq!(read_top("message m").unwrap().messages.len(), 1);
    assert!(
        read_top(r#"include "../top.fpn""#)
            .unwrap_err()
            .to_string()
            .contains("n/top.fpn -> n/lib/a.fpn -> n/top.fpn")
    );
    assert!(
        read_top(r#"include "gone.fpn""#)
            .unwrap_err()
            .to_string()
            .contains("no file n/lib/gone.fpn")
    );
}

#[test]
fn lint_finds_unused_names_dead_places_and_shadows() {
    let nets = format!(
        "{NETS}graph G : p | q | r  p -> q on m if a = x  p -> p on m if o = y and a = x  p -> p on m, e  r -> p do o := y end"
    );
    let system = read_text(&nets, "safety s : never event e").unwrap();
    let warnings: Vec<String> =
        crate::analysis::lint::lint(&system).into_iter().map(|warning| warning.message).collect();
    let expected = [
        "event `e` is never emitted",
        "timer `t` is unused",
        "nothing leads to place `r` of `G`",
        "this transition never fires: an earlier one always shadows it",
        "`event e` is never true",
    ];
    assert_eq!(warnings, expected);
}
