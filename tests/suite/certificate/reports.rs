//! The HTML report as text. `.ci/checks/browser.py` runs it in a browser and reads the PDF.

use super::{NETS, PROPERTIES, certified, faulty_junction, files_in};
use crate::support::Scratch;

#[test]
fn the_verdict_and_its_limits_come_first_and_nothing_is_loaded() {
    let page = certified("safe.fpn").read("proof/report.html");
    let order = [
        "SAFE: ",
        "Trains wait for the barrier",
        "id=\"viewer\"",
        "Inputs and hashes",
        "Crossing: broken",
    ];
    let places = order.map(|text| page.rfind(text).unwrap_or_else(|| panic!("no {text}")));
    assert!(places.is_sorted(), "{places:?}");
    assert!(
        page.contains("the whole tree of")
            && !page.contains(" src=")
            && !page.contains("href=")
            && !page.contains("url(")
    );
}

#[test]
fn a_large_tree_is_said_to_be_cut_short() {
    let scratch = Scratch::new();
    scratch.write(
        "wide.fpn",
        (0..12).map(|bit| format!("input b{bit} : no | yes\n")).collect::<String>(),
    );
    scratch.run(&["prove", "wide.fpn", "--certificate", "proof"]).exits(0);
    assert!(
        scratch
            .read("proof/report.html")
            .contains("The tree has 4,096 states. This page holds only the first 200")
    );
}

#[test]
fn names_stay_text() {
    const NAME: &str = "</script><script>x='&";
    let scratch = faulty_junction();
    let hostile = |text: &str| {
        let names = ["Crossing", "closed", "barrier", "reset", "protected"];
        let text = text.replace("Trains wait for the barrier", NAME).replace("a train comes", NAME);
        names.iter().fold(text, |text, name| text.replace(name, &format!("\"{NAME}../{name}\"")))
    };
    scratch
        .write("nets.fpn", hostile(&NETS.replace(" if approach = free", "")))
        .write("p.props", hostile(PROPERTIES));
    let layout = scratch
        .read("station/layout.txt")
        .replace("Double junction", NAME)
        .replace("AA", "\"<script>\"");
    scratch.write("station/layout.txt", layout);
    let table = scratch.read("station/control-table.csv").replace("AA", "<script>");
    scratch.write("station/control-table.csv", table);
    for model in [&["nets.fpn", "p.props"][..], &["station", "--routes", "1A,3A"]] {
        scratch.run(&[&["prove", "--certificate", "proof"], model].concat()).exits(1);
        let page = scratch.read("proof/report.html");
        assert!(page.contains("&lt;script&gt;") && page.contains("\\u003cscript>"));
        assert_eq!((page.matches("<script").count(), page.matches("</script").count()), (2, 2));
        let traces = files_in(&scratch.path("proof/traces"));
        assert!(!traces.is_empty() && !traces.keys().any(|name| name.contains(['<', '/'])));
        scratch.run(&["verify", "proof"]).exits(0);
        scratch.run(&["replay", "proof"]).exits(1).says("<script>");
    }
}
