//! The contest's examinations on nets small enough to answer by thought.

use crate::support::{Ran, Scratch};

/// `go` makes two tokens of one, and they then pass between `b` and `c`. `idle` never changes.
const NET: &str = "<place id='a' initialMarking='1'/><place id='b'/><place id='c'/><place id='idle'/>\
    <transition id='go'/><transition id='there'/><transition id='back'/>\
    <arc source='a' target='go'/><arc source='go' target='b' weight='2'/>\
    <arc source='b' target='there'/><arc source='there' target='c'/>\
    <arc source='c' target='back'/><arc source='back' target='b'/>";

const PUMP: &str = "<transition id='pump'/><arc source='pump' target='idle'/>";

fn examine(net: &str, examination: &str, formulas: &[&str]) -> Ran {
    let property =
        |(id, text)| format!("<property><id>f{id}</id><formula>{text}</formula></property>");
    let formulas: String = formulas.iter().enumerate().map(property).collect();
    let scratch = Scratch::new();
    scratch.write("m/model.pnml", format!("<net>{net}</net>"));
    scratch
        .write(&format!("m/{examination}.xml"), format!("<property-set>{formulas}</property-set>"));
    scratch.run(&["mcc", "m", examination])
}

fn values(ran: Ran) -> String {
    ran.stdout.lines().map(|line| line.split(' ').nth(2).unwrap()).collect::<Vec<_>>().join(" ")
}

fn nested(tags: &str, inner: &str) -> String {
    tags.split(' ').rev().fold(inner.to_owned(), |inner, tag| format!("<{tag}>{inner}</{tag}>"))
}

fn at_least(count: u32, place: &str) -> String {
    let place = nested("tokens-count place", place);
    format!("<integer-le><integer-constant>{count}</integer-constant>{place}</integer-le>")
}

#[test]
fn examinations_without_formulas() {
    let cycle = NET.replace("<transition id='go'/>", "").replace("target='go'", "target='there'");
    let cycle = cycle
        .replace("<arc source='go' target='b' weight='2'/>", "<arc source='back' target='a'/>");
    let cycle =
        cycle.replace("id='b'", "id='b' initialMarking='1'").replace("<place id='idle'/>", "");
    let blocked = format!("{NET}<arc source='idle' target='there'/>");
    for (examination, wanted) in [
        ("StateSpace", ["4 5 2 2", "2 2 1 2", "2 1 2 2"]),
        ("ReachabilityDeadlock", ["FALSE", "FALSE", "TRUE"]),
        ("OneSafe", ["FALSE", "TRUE", "FALSE"]),
        ("QuasiLiveness", ["TRUE", "TRUE", "FALSE"]),
        ("Liveness", ["FALSE", "TRUE", "FALSE"]),
        ("StableMarking", ["TRUE", "FALSE", "TRUE"]),
    ] {
        let got =
            [NET, &cycle, &blocked].map(|net| values(examine(net, examination, &[]).exits(0)));
        assert_eq!(got, wanted, "{examination}");
    }
    examine(NET, "OneSafe", &[]).says("FORMULA OneSafe FALSE TECHNIQUES EXPLICIT");
}

#[test]
fn formulas_are_answered_in_order() {
    let go = nested("is-fireable transition", "go");
    let formulas = [
        nested("exists-path finally", &at_least(2, "c")),
        nested("all-paths globally", &go),
        nested("all-paths next all-paths globally exists-path finally", &at_least(2, "b")),
        nested("all-paths finally", &at_least(2, "c")),
        "<place-bound><place>a</place><place>c</place></place-bound>".to_owned(),
    ];
    let ran = examine(NET, "CTLCardinality", &formulas.each_ref().map(String::as_str));
    assert_eq!(values(ran.exits(0).says("FORMULA f4 2 ")), "TRUE FALSE TRUE FALSE 2");
}

#[test]
fn an_unbounded_net_answers_only_what_a_marking_proves() {
    let net = format!("{NET}{PUMP}");
    let formulas = ["b", "a"].map(|place| nested("exists-path finally", &at_least(2, place)));
    let ran = examine(&net, "ReachabilityCardinality", &formulas.each_ref().map(String::as_str));
    assert_eq!(values(ran.exits(3).says("unbounded")), "TRUE CANNOT_COMPUTE");
    assert_eq!(values(examine(&net, "OneSafe", &[]).exits(0)), "FALSE");
    assert_eq!(values(examine(&net, "ReachabilityDeadlock", &[]).exits(3)), "CANNOT_COMPUTE");
}

#[test]
fn a_bad_formula_is_refused_with_its_cause() {
    for (formula, cause) in [
        (at_least(1, "idel"), "did you mean `idle`"),
        (nested("all-paths globally finally", "<true/>"), "not CTL"),
        (nested("negation", "<true/><true/>"), "holds 2 elements, not 1"),
        ("<impossibility/>".to_owned(), "<impossibility> is not read"),
    ] {
        examine(NET, "CTLFireability", &[&formula])
            .exits(2)
            .says(cause)
            .says("CTLFireability.xml:1");
    }
}
