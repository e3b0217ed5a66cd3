//! Exports: PNML that reads back whole, and text that stays text.

use crate::support::{Scratch, project};

const NETS: &str = r#"input "a<&>*/ ""b\" : free | occupied
output lamp : off | lit
timer delay 8 s
graph Lamp : idle | waiting
  idle -> waiting on "a<&>*/ ""b\" = occupied do start delay says "it waits"
  waiting -> idle on delay expires if lamp = off do lamp := lit
end
"#;
const PROPERTIES: &str = "observer Seen : no | yes  no -> yes if lamp = lit end
safety dark : never Seen at yes and Lamp at waiting";

fn exported(with_properties: bool) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("n.fpn", NETS).write("n.props", PROPERTIES);
    let mut args = vec!["export", "--to", "pnml", "-o", "n.pnml", "n.fpn"];
    args.extend(with_properties.then_some("n.props"));
    scratch.run(&args).exits(0);
    scratch
}

fn result(scratch: &Scratch, model: &[&str]) -> (String, u64, u64) {
    let json = scratch.run(&[&["prove", "--json"], model].concat()).exits(1).json();
    let count = |key: &str| json[key].as_u64().unwrap();
    (json["properties"][1]["name"].to_string(), count("states"), count("transitions"))
}

#[test]
fn functional_nets_read_back_with_or_without_their_properties() {
    for with_properties in [true, false] {
        let scratch = exported(with_properties);
        let wanted = result(&scratch, &["n.fpn", "n.props"]);
        assert_eq!(result(&scratch, &["n.pnml", "n.props"]), wanted);
        if with_properties {
            assert_eq!(result(&scratch, &["n.pnml"]), wanted);
        }
        let again = scratch.run(&["export", "n.pnml", "--to", "pnml"]).exits(0);
        assert_eq!(again.stdout, scratch.read("n.pnml"));
    }
}

#[test]
fn a_drawing_cannot_differ_from_what_is_proved() {
    let scratch = exported(true);
    let text = scratch.read("n.pnml");
    let edited = |from: &str, to: &str| {
        assert!(text.contains(from), "{from}");
        scratch.write("edited.pnml", text.replacen(from, to, 1)).run(&["prove", "edited.pnml"])
    };
    edited(r#"x="100""#, r#"x="7""#).exits(1);
    let edits = [
        (
            "<text>2. on delay expires if lamp = off",
            "<text>2. on delay expires",
            "the text has `2.",
        ),
        ("if lamp = off", "if lamp = lit", "the text has `2."),
        ("<text>1</text>", "<text>0</text>", "other tokens"),
        (r#"target="railproof-graph1-p2""#, r#"target="railproof-graph1-p1""#, "other arcs"),
        ("</page>", "<place id='new'/></page>", "no `new`"),
        (r#"tool="railproof""#, r#"tool="other""#, "is gone"),
        (r#"version="1">"#, r#"version="2">"#, "version 2"),
    ];
    for (from, to, cause) in edits {
        edited(from, to).exits(2).says(cause);
    }
}

#[test]
fn an_error_in_the_text_is_shown_on_its_line_of_the_file() {
    let scratch = exported(false);
    let text = scratch.read("n.pnml").replacen("start delay", "start relay", 1);
    let line = text.lines().position(|line| line.contains("relay")).unwrap() + 1;
    scratch
        .write("n.pnml", text)
        .run(&["check", "n.pnml"])
        .exits(2)
        .says(&format!("n.pnml:{line}:"));
}

#[test]
fn the_first_version_still_opens() {
    let fixture = project("tests/fixtures/functional-1.pnml");
    let scratch = exported(false);
    assert_eq!(result(&scratch, &[&fixture]), result(&scratch, &["n.fpn", "n.props"]));
}

#[test]
fn a_place_transition_net_keeps_weights_capacities_and_inhibitors() {
    let scratch = Scratch::new();
    scratch.write(
        "n.xml",
        "<net><place id='_net' initialMarking='9'/><place id='q' capacity='2'/><place id='r'/>\
         <transition id='t'/><transition id='u'/><arc source='_net' target='t' weight='2'/>\
         <arc source='t' target='q'/><arc source='u' target='r'/>\
         <inhibitorArc source='r' target='u' weight='4'/></net>",
    );
    scratch.run(&["export", "n.xml", "--to", "pnml", "-o", "n.pnml"]).exits(0);
    assert_eq!(scratch.run(&["prove", "n.pnml", "--json"]).exits(0).json()["states"], 3 * 5);
    scratch.run(&["export", "n.xml", "--to", "dot"]).says("[arrowhead=odot] [label=4]");
    scratch.run(&["export", "n.xml", "--to", "promela"]).says("p1_q <= 2 - 1").says("p2_r < 4");
}

#[test]
fn names_stay_text() {
    let scratch = exported(true);
    let dot = scratch.run(&["export", "n.fpn", "--to", "dot"]).exits(0);
    dot.says(r#"\"a<&amp;>*/ \"\"b\\\""#);
    let promela = scratch.run(&["export", "n.fpn", "--to", "promela", "--json"]).exits(0).json();
    let text = promela["text"].as_str().unwrap();
    assert_eq!(text.matches("/*").count(), text.matches("*/").count());
}

#[test]
fn an_input_is_never_overwritten() {
    let scratch = exported(false);
    scratch.run(&["export", "n.fpn", "--to", "dot", "-o", "./n.fpn"]).exits(2).says("is an input");
    assert_eq!(scratch.read("n.fpn"), NETS);
}

#[test]
fn an_export_replaces_only_an_unedited_export_unless_forced() {
    let scratch = exported(false);
    let export = |to, more: &[&str]| {
        scratch.run(&[&["export", "n.fpn", "--to", to, "-o", "x"], more].concat())
    };
    scratch.write("x", "");
    for to in ["promela", "dot", "pnml"] {
        export(to, &[]).exits(0);
        let own = scratch.read("x");
        for mine in [own.replacen("Lamp", "Light", 1), format!("{own}more\n"), "mine".to_owned()] {
            scratch.write("x", &mine);
            export(to, &[]).exits(2).says("--force");
            assert_eq!(scratch.read("x"), mine);
        }
        export(to, &["--force"]).exits(0);
        assert_eq!(scratch.read("x"), own);
    }
    scratch.write("x", std::fs::read(project("tests/fixtures/functional-1.pnml")).unwrap());
    export("pnml", &[]).exits(0);
}

#[test]
fn promela_asserts_safety_properties_alone() {
    let scratch = exported(false);
    scratch.write("n.props", "safety dark : never lamp = lit\nrule tidy : never lamp = off");
    let text = scratch.run(&["export", "n.fpn", "n.props", "--to", "promela"]).exits(0).stdout;
    let asserted = |name| {
        text.split("assert(").skip(1).any(|rest| rest.split(')').next().unwrap().ends_with(name))
    };
    assert!(asserted("_dark") && !asserted("_tidy"), "{text}");
}
