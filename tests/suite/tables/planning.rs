//! `table` writes routes that can be run and left, and replaces no table unasked.

use std::fmt::Write;

use super::{ASTRAY, HEADER, csv};
use crate::support::{Ran, Scratch};

fn tabulate(layout: &str) -> (Scratch, Ran) {
    let scratch = Scratch::new();
    scratch.write("s/layout.txt", format!("layout 1\n{layout}"));
    let ran = scratch.run(&["table", "s", "-o", "s/control-table.csv"]).exits(0);
    scratch.run(&["check", "s"]).exits(0);
    (scratch, ran)
}

const RING: &str = "point 1 in Join stem East normal Part reverse In\n\
    point 2 in Part stem West normal Join reverse Out\nentry In\nexit Out\nsignal H from In to Join\n";

#[test]
fn a_way_back_to_its_own_signal_is_left_out() {
    let (scratch, ran) =
        tabulate(&format!("{RING}line East Top West\nsignal T from Top to West\n"));
    ran.says("route T-T is left out: it needs Top");
    scratch.run(&["prove", "s"]).exits(0);
    let parts = scratch.run(&["prove", "s", "--by-pairs"]).exits(4);
    parts.says("every property holds");
}

#[test]
fn an_overlap_is_never_the_track_of_its_own_train() {
    let signals = "line East Top West\nsignal T from East to Top\nsignal U from Join to East\n";
    let (scratch, ran) = tabulate(&format!("{RING}{signals}"));
    ran.says("route T-U has no overlap");
    scratch.run(&["prove", "s", "--trains", "1"]).exits(0);
}

#[test]
fn a_train_on_a_platform_with_a_point_can_leave() {
    let (scratch, _) = tabulate(
        "point 1 in Quay stem In normal Throat reverse Dock\n\
         point 2 in Throat stem Quay normal buffer reverse Out\nentry In\nexit Out\nbuffer Dock\n\
         signal H from In to Quay\nsignal G from Quay to Throat\n",
    );
    scratch.run(&["prove", "s"]).exits(0);
    scratch.run(&["prove", "s", "--overrun"]).exits(0);
}

#[test]
fn no_route_leads_to_a_signal_that_no_train_can_leave() {
    let (scratch, ran) = tabulate(
        "point 1 in Fork stem In normal Out reverse Spur\nline Spur Feed\nentry In Feed\nexit Out\n\
         signal H from In to Fork\nsignal D from Spur to Feed\n",
    );
    ran.says("route H-D is left out: its train could not leave the station from D");
    assert!(!scratch.read("s/control-table.csv").contains("H-D"));
}

#[test]
fn no_route_puts_a_train_on_a_point_that_it_then_needs_moved() {
    let (scratch, ran) = tabulate(
        "point 1 in Fork stem In normal Left reverse Right\n\
         point 2 in Quay stem Throat normal Left reverse Right\n\
         point 3 in Throat stem Quay normal Out reverse buffer\ncouple 2 3\nentry In\nexit Out\n\
         signal H from In to Fork\nsignal G from Quay to Throat\n",
    );
    ran.says("route H-G_2 is left out");
    scratch.run(&["prove", "s"]).exits(0);
}

#[test]
fn a_route_that_no_train_comes_to_is_left_out_with_a_warning() {
    let line = "line In Mid End\noutside In\nbuffer End\nsignal H from In to Mid\nsignal B from End to Mid\n";
    let (scratch, ran) = tabulate(line);
    assert!(!ran.says("route B-In is left out: no train").stderr.contains("H-End"));
    scratch.run(&["prove", "s"]).exits(0);
    assert!(
        !tabulate(&format!("{line}entry End\n").replace("buffer", "exit"))
            .1
            .stderr
            .contains("no train")
    );
}

/// A line that trains run one way, with sidings, trap points and signals at random, and perhaps a
/// way back from its end to its start.
fn random_line(random: &mut fastrand::Rng) -> String {
    let (length, is_ring) = (random.usize(3..7), random.bool());
    let mut text = format!("entry T0\nexit T{}\nsignal S0 from T0 to T1\n", length + 1);
    for n in 1..=length {
        let (here, before, next) = (format!("T{n}"), format!("T{}", n - 1), format!("T{}", n + 1));
        let side = match random.usize(..4) {
            _ if is_ring && (n == 1 || n == length) => "Back".to_owned(),
            0 => "buffer".to_owned(),
            1 => format!("Side{n}"),
            _ => String::new(),
        };
        let (stem, on) = if is_ring && n == 1 { (&next, &before) } else { (&before, &next) };
        let [normal, reverse] = if random.bool() { [on, &side] } else { [&side, on] };
        let _ = match side.as_str() {
            "" => writeln!(text, "line {before} {here} {next}"),
            _ => {
                writeln!(text, "point P{n} in {here} stem {stem} normal {normal} reverse {reverse}")
            }
        };
        if side.starts_with("Side") {
            let _ = writeln!(text, "buffer {side}");
        }
        if random.bool() && !(is_ring && n == length) {
            let _ = writeln!(text, "signal S{n} from {here} to {next}");
        }
    }
    if is_ring && random.bool() {
        text += "signal SB from Back to T1\n";
    }
    text
}

#[test]
fn every_route_of_a_random_line_can_be_run_and_left() {
    let seeds = std::env::var("RAILPROOF_TEST_SEEDS").map_or(40, |seeds| seeds.parse().unwrap());
    for seed in 0..seeds {
        let layout = random_line(&mut fastrand::Rng::with_seed(seed));
        println!("seed {seed}:\n{layout}");
        let (scratch, _) = tabulate(&layout);
        let proof = scratch.run(&["prove", "s", "--json", "--max-states", "20000"]).json();
        let failing =
            proof["properties"].as_array().unwrap().iter().filter(|p| p["result"] == "fails");
        let failing: Vec<_> = failing.map(|property| &property["name"]).collect();
        assert!(failing.is_empty(), "{failing:?}\n{}", scratch.read("s/control-table.csv"));
    }
}

#[test]
fn a_table_that_differs_is_replaced_only_by_force() {
    let station = csv(&[HEADER, ASTRAY]);
    let (write, own) =
        (["table", "s", "-o", "s/control-table.csv"], station.read("s/control-table.csv"));
    station.run(&write).exits(2).says("--force");
    assert_eq!(station.read("s/control-table.csv"), own);
    station.run(&[&write[..], &["--force"]].concat()).exits(0);
    station.run(&write).exits(0);
    station.run(&["prove", "s"]).exits(0);
    station.run(&["table", "s", "-o", "s/layout.txt", "--force"]).exits(2).says("is an input");
}
