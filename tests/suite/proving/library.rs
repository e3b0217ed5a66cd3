//! The public library's station options.

use railproof::{Options, Verdict};

use crate::support::{Scratch, project, railproof};

#[test]
fn each_station_option_gives_what_its_flag_gives() {
    let station = railproof::load(project("nets/double-junction"), None).unwrap();
    let some = Options::default().routes(["1A", "3A"]);
    let mut counts = std::collections::BTreeSet::new();
    for (options, flags) in [
        (some.clone(), &[][..]),
        (some.clone().trains(1), &["--trains", "1"]),
        (some.clone().overrun(true), &["--overrun"]),
        (some.clone().track_failure(true), &["--track-failure"]),
        (some.clone().detection_loss(true), &["--detection-loss"]),
        (some.clone().ignore_signals(true), &["--ignore-signals"]),
    ] {
        let proof = railproof::prove(&station, &options);
        let ours: serde_json::Value = serde_json::from_str(&proof.to_json()).unwrap();
        let command = ["prove", "nets/double-junction", "--routes", "1A,3A", "--json"];
        let theirs = railproof(&[&command, flags].concat()).json();
        for key in ["verdict", "states", "transitions", "postulates", "omissions", "reading"] {
            assert_eq!(ours[key], theirs[key], "{key} with {flags:?}");
        }
        assert!(counts.insert((proof.states(), proof.transitions())), "{flags:?} changes nothing");
        let scratch = Scratch::new();
        proof.write_certificate(scratch.path("proof")).unwrap();
        assert_eq!(
            railproof::verify(scratch.path("proof")).unwrap().verdict(),
            Some(proof.verdict())
        );
    }
}

#[test]
fn options_that_do_not_fit_are_never_passed_over() {
    for (model, options, cause) in [
        ("nets/passing-loop", Options::default().routes(["nowhere"]), "no route `nowhere`"),
        ("nets/passing-loop", Options::default().trains(0), "trains"),
        ("nets/examples/level-crossing.fpn", Options::default().trains(3), "not a station folder"),
    ] {
        let model = railproof::load(project(model), None).unwrap();
        let proof = railproof::prove(&model, &options);
        assert_eq!(proof.verdict(), Verdict::Inconclusive);
        assert!(proof.to_string().lines().next().unwrap().contains(cause), "{proof}");
    }
}
