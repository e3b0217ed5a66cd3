//! For any legal names, what `table` and `generate` write loads again and means the same.

use fastrand::Rng;
use serde_json::Value;

use crate::support::Scratch;

/// Each `{n}` is a name.
const LAYOUT: &str = "layout 1\nline {0} {1} {2}\npoint {3} in {2} stem {1} normal {4} reverse {5}\n\
    line {4} {6}\nentry {0}\nexit {6}\nbuffer {5}\nsignal {7} from {0} to {1}\nsignal {8} from {4} to {6}\n";
const NAMES: usize = 9;

/// What means something to a table, a layout or the net language.
const WORDS: [&str; 40] = [
    "Up Main", "Up", "Main", "nil", "N/A", "-", "do", "#", "# 1", "#REF!", "route", "signal",
    "normal", "clear", "N", "exit", "buffer", "to", "1/2", "1", "01", "1.0", "=1", "*", "A*", "A",
    "\"", "\"A\"", "'", "a,b", ";", "|", "sep=;", "$A", "if", "end", "free", "idle", "away",
    "Notes:",
];

fn names(random: &mut Rng) -> Vec<String> {
    let letters: Vec<char> = "Ab1 ,;/*\"'#=-|$.é{(\\".chars().collect();
    let mut names: Vec<String> = Vec::new();
    while names.len() < NAMES {
        let name = if random.bool() {
            (*random.choice(&WORDS).unwrap()).to_owned()
        } else {
            (0..random.usize(1..5)).map(|_| *random.choice(&letters).unwrap()).collect()
        };
        if !names.contains(&name) {
            names.push(name);
        }
    }
    names
}

fn tabulated(names: &[String]) -> Scratch {
    let layout =
        names.iter().enumerate().rev().fold(LAYOUT.replace('{', "\0"), |text, (n, name)| {
            text.replace(&format!("\0{n}}}"), &format!("\"{}\"", name.replace('"', "\"\"")))
        });
    let scratch = Scratch::new();
    scratch.write("s/layout.txt", layout);
    for table in ["s/control-table.csv", "s/release-table.csv"] {
        scratch.run(&["table", "s", "-o", table]).exits(0);
    }
    scratch
}

fn essence(scratch: &Scratch, model: &[&str]) -> [Value; 4] {
    let result =
        scratch.run(&[&["prove", "--json", "--threads", "1"], model].concat()).exits(0).json();
    let claims = result["properties"].as_array().unwrap().len().into();
    [result["states"].clone(), result["transitions"].clone(), result["depth"].clone(), claims]
}

#[test]
fn a_written_table_and_generated_nets_mean_the_same_under_any_names() {
    let seeds = std::env::var("RAILPROOF_TEST_SEEDS").map_or(60, |seeds| seeds.parse().unwrap());
    let plain: Vec<String> = (0..NAMES).map(|n| format!("X{n}")).collect();
    let wanted = essence(&tabulated(&plain), &["s"]);
    for seed in 0..seeds {
        let names = names(&mut Rng::with_seed(seed));
        println!("seed {seed}: {names:?}");
        let scratch = tabulated(&names);
        let checked = scratch.run(&["check", "s"]).exits(0).says("0 contradictions, 0 warnings");
        assert!(!checked.says("Read 3 routes").stdout.contains("Passed over"));
        assert_eq!(essence(&scratch, &["s"]), wanted);
        let form = if seed % 2 == 0 { &["--generic"][..] } else { &[] };
        scratch.run(&[&["generate", "s", "-o", "out"], form].concat()).exits(0);
        assert_eq!(essence(&scratch, &["out/station.fpn", "out/station.props"]), wanted);
    }
}

#[test]
fn a_name_with_a_space_may_be_typed_without_quotes() {
    let scratch = super::csv(&[
        super::HEADER,
        "1A (M),H,Up Main,7,,Neck Yard Up Main,1B (M)",
        "1B (M),H,Bay,,7,Neck Yard Bay,1A (M)",
    ]);
    scratch.write("s/layout.txt", super::LAYOUT.replace("Up", "\"Up Main\""));
    super::prove(&scratch).exits(0);
}
