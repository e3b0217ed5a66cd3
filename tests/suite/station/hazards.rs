//! Accidents that an empty proof or a silent postulate could hide.

use super::layouts::station;
use super::{Copy, LOOP};
use crate::support::Scratch;

const FORK: &str = "point W in J stem In normal Up reverse Down\nentry In\nexit Up Down\nsignal Home from In to J\n";
const SINGLE: &str = "line Near Far\nentry Near Far\nexit Near Far\nsignal Out from Near to Far\nsignal Back from Far to Near\n";

fn with_nets(layout: &str, tracks: &str, nets: &str) -> Copy {
    let scratch = Scratch::new();
    scratch.write("s/layout.txt", format!("layout 1\n{layout}"));
    scratch.write(
        "s/nets.fpn",
        format!("for T in [{tracks}] {{ input $T : free | occupied }}\n{nets}"),
    );
    Copy(scratch)
}

/// `on_setting` and `on_cancelling` are further actions.
fn fork_nets(on_setting: &str, on_cancelling: &str) -> Copy {
    let nets = format!(
        "output Home : closed | open\noutput W : normal | reverse\ninput W.detected : normal | reverse | none
        for [R, Lie, Other] in [[Up, normal, Down], [Down, reverse, Up]] {{
          message request.$R  message cancel.$R  timer release.$R 90 s
          graph Route.$R : idle | called | clear | waiting | used
            idle -> called on request.$R if Route.$Other at idle and J = free and $R = free do W := $Lie {on_setting}
            called -> clear if W.detected = $Lie do Home := open
            clear -> waiting on cancel.$R {on_cancelling}
            for From in [clear, waiting] {{ $From -> used on J = occupied do Home := closed, stop release.Up, stop release.Down }}
            waiting -> idle on release.$R expires
            used -> idle on J = free
          end
        }}"
    );
    with_nets(FORK, "In, J, Up, Down", &nets)
}

fn postulates(station: &Copy, options: &[&str]) -> String {
    station.run("prove", &[options, &["--json"]].concat()).json()["postulates"].to_string()
}

#[test]
fn signals_that_keep_every_train_out_prove_nothing() {
    let nets = "output Out : closed | open\noutput Back : closed | open\ngraph G : a | b\na -> b do Out := open, Back := open\nend";
    for trains in ["2", "any"] {
        let failures = with_nets(SINGLE, "Near, Far", nets).failures(&["--trains", trains], 4);
        for name in ["can_enter.Near", "can_enter.Far", "can_pass.Out", "can_leave"] {
            assert!(failures.contains(&name.to_owned()), "{name}: {failures:?}");
        }
    }
}

#[test]
fn a_signal_that_nothing_works_or_a_section_that_nothing_sees_is_a_finding() {
    let layout = "line A B C\nentry A\nexit C\nsignal S from A to B\n";
    let nets = |signal: &str| {
        format!(
            "output {signal} : closed | open\ngraph G : a | b\na -> b if A = occupied and B = free and C = free do {signal} := open\nb -> a on B = occupied do {signal} := closed\nend"
        )
    };
    with_nets(layout, "A, B, C", &nets("S")).run("prove", &[]).exits(0);
    with_nets(layout, "A, B, C", &nets("Z"))
        .run("prove", &[])
        .exits(4)
        .says("beyond signal S, which nothing opens");
    let longer = layout.replace("B C", "B C D").replace("exit C", "exit D");
    with_nets(&longer, "A, B, C", &nets("S"))
        .run("prove", &["--trains", "1"])
        .exits(4)
        .says("track circuit of D");
    let dropped_row = format!("{longer}signal T from C to D\n");
    station(&dropped_row, "R,S,T,,,B C,\n").run("prove", &[]).exits(4).says("beyond signal T");
}

#[test]
fn a_release_delay_counts_only_from_the_closing_of_the_signal() {
    let afresh = "do Home := closed, start release.$R, stop release.$Other";
    for trains in [["--trains", "2"], ["--trains", "any"]] {
        fork_nets("", afresh).run("prove", &trains).exits(0).says("The shortest is 90 s");
        fork_nets(", start release.$R", afresh).run("prove", &trains).exits(0);
        let early = fork_nets(", start release.$R", "if release.$R running do Home := closed");
        early.run("prove", &trains).exits(1);
    }
}

#[test]
fn a_property_file_that_holds_the_signaller_back_is_a_postulate() {
    let station = Copy::of(LOOP);
    assert!(postulates(&station, &[]).contains("may request or cancel any route at any time"));
    station.0.write("own.props", "environment Box : on_duty\non_duty -> on_duty if West = occupied do send \"request.HW-Main\"\nend");
    let said = postulates(&station, &["own.props"]);
    assert!(
        said.contains("restricts request.HW-Main") && !said.contains("any route at any time"),
        "{said}"
    );
}

#[test]
fn a_signal_that_no_train_overruns_is_named() {
    assert!(
        postulates(&Copy::of(LOOP), &["--overrun"]).contains("No overrun was tested at HW, HE.")
    );
    let layout = "line A B C\nentry A\nexit C\nsignal S from A to B\nsignal T from B to C\n";
    let nets = "output S : closed | open\noutput T : closed | open\ngraph G : a | b | c
        a -> b do T := open\nb -> c if B = free and C = free do S := open\nc -> b on B = occupied do S := closed\nend";
    assert!(
        postulates(&with_nets(layout, "A, B, C", nets), &["--overrun"])
            .contains("tested at T: in no run")
    );
}

#[test]
fn a_train_may_start_against_a_sidings_signal() {
    let layout = "point W in J stem Out normal In reverse Yard\nentry In\nentry Yard to J\nbuffer Yard\nexit Out\nsignal Main from In to J\nsignal Dwarf from Yard to J\n";
    let station = station(layout, "M,Main,Out,W,,J Out,\nY,Dwarf,Out,,W,J Out,\n");
    station.run("prove", &[]).exits(0);
    station.has_accident(&["--overrun", "--trains", "1"], "derailment.against.W");
}

#[test]
fn an_overrun_meets_a_level_crossing() {
    let layout = |approach: &str| {
        format!(
            "line A B X C\nentry A\nexit C\nsignal S from A to B\nsignal T from B to X\ncrossing Lane in X approach {approach}\n"
        )
    };
    let rows = "In,S,T,,,B X,\nOn,T,C,,,X C,\n";
    station(&layout("C"), rows).run("prove", &[]).exits(0);
    station(&layout("C"), rows).has_accident(&["--overrun"], "crossing_open.Lane");
    station(&layout("B"), rows).run("prove", &["--overrun"]).exits(0);
}

#[test]
fn a_longer_overrun_shows_flank_protection_to_be_needed() {
    let layout = "line M0 M1 X M2\nline B0 B1 T\ndiamond D in X joins M1 to M2 and T to B2\npoint Trap in T stem B1 normal X reverse Sand\nentry M0 B0\nexit M2 B2\nbuffer Sand\nsignal A from M0 to M1\nsignal B from B0 to B1\nsignal C from B1 to T\n";
    let rows = |flank: &str| {
        format!("A,A,M2,,{flank},M1 X M2,C\nB,B,C,,Trap,B1 T Sand,\nC,C,B2,Trap,,T X B2,A\n")
    };
    let guarded = station(layout, &rows("Trap*"));
    guarded.run("prove", &["--overrun-sections", "2"]).says("up to 2 sections");
    let bare = station(layout, &rows("").replace("B,B,C,,Trap,B1 T Sand", "B,B,C,Trap,,B1 T"));
    bare.run("prove", &["--overrun"]).exits(0);
    bare.has_accident(&["--overrun-sections", "2"], "collision.crossing.X");
    let collisions = guarded.run("prove", &["--overrun-sections", "2"]).stdout;
    assert!(collisions.starts_with("safe"), "{collisions}");
}

#[test]
fn a_train_that_appears_too_late_is_excused_and_no_other() {
    let nets = "output Out : closed | open\noutput Back : closed | open\nmessage go
        graph G : a | b | c\na -> b on go if Near = occupied do Out := open\nb -> c on Far = occupied do Out := closed\nc -> a on Far = free\nend";
    with_nets(SINGLE, "Near, Far", nets).has_accident(&["--overrun"], "collision.head_on");
}

#[test]
fn running_at_sight_excuses_only_a_standing_train() {
    let layout =
        "line A B C\nentry A C\nexit A C\nsignal S from A to B\nsignal Sh from C to B shunt\n";
    station(layout, "M,S,C,,,B C,N\nN,Sh,A,,,B,M\n").run("prove", &[]).exits(0);
    let both = station(layout, "M,S,C,,,B C,\nN,Sh,A,,,B,\n").failures(&[], 4);
    assert!(both.contains(&"rule.routes_apart.M.N".to_owned()), "{both:?}");
    let shunts = "line A B C D\nentry A D\nexit A D\nsignal S from A to B shunt\nsignal Sh from D to C shunt\n";
    station(shunts, "M,S,D,,,B,\nN,Sh,A,,,C,\n").has_accident(&[], "collision.head_on");
}

#[test]
fn a_calling_on_aspect_lasts_when_a_failure_puts_it_back() {
    let layout = "line A B P C\nentry A\nexit C\nsignal H from A to B\nsignal Call from A to B calling-on\nsignal S from P to C\n";
    let station = station(layout, "M,H,S,,,B P,K\nK,Call,S,,,B,M\nO,S,C,,,C,\n");
    for trains in ["2", "any"] {
        station.run("prove", &["--track-failure", "--trains", trains]).exits(0);
    }
}

#[test]
fn parts_keep_unsignalled_trains_and_invent_no_stuck_one() {
    let crossing =
        "diamond D in X joins A to B and C to E\nentry A C\nexit B E\nsignal S from A to X\n";
    station(crossing, "R,S,B,,,X B,\n")
        .run("prove", &["--by-pairs"])
        .exits(1)
        .says("collision.crossing.X");
    let twice = "line In L\nline R Out\npoint P in L stem In normal R/a reverse R/b\npoint Q in R stem Out normal L/a reverse L/b\nentry In\nexit Out\nsignal H from In to L\nsignal X from L to R/b\n";
    let rows = "Through,H,Out,P Q,,L R Out,Stop Go\nStop,H,X,,P Q,L R,Through\nGo,X,Out,,Q P*,R Out,Through\n";
    let said = station(twice, rows).run("prove", &["--by-pairs"]).exits(4).stdout;
    assert!(!said.contains("never_stuck"), "{said}");
}

/// A single line with a siding and a loop of random lengths, and a table with a cell or two damaged.
fn damaged_station(random: &mut fastrand::Rng) -> Copy {
    let far = if random.bool() { "entry E\nsignal Back from E to K\n" } else { "" };
    let yard = if random.bool() { "entry Y to J\nsignal Dwarf from Y to J\n" } else { "" };
    let kind = ["", "shunt"][usize::from(random.u8(..4) == 0)];
    let layout = format!(
        "line W A J\nline K E\npoint P in J stem K normal A reverse Y\nbuffer Y\nentry W\nexit W E\nsignal In from W to A\nsignal On from A to J {kind}\n{far}{yard}"
    );
    let copy = station(&layout, "");
    copy.0.run(&["table", "s", "-o", "s/control-table.csv", "--force"]).exits(0);
    let mut rows: Vec<Vec<String>> = copy
        .0
        .read("s/control-table.csv")
        .lines()
        .map(|row| row.split(',').map(str::to_owned).collect())
        .collect();
    for _ in 0..random.usize(0..6) {
        let (row, column) = (random.usize(1..rows.len()), random.usize(3..7));
        let kept = rows[row][column].split(' ').filter(|_| random.bool());
        rows[row][column] = kept.collect::<Vec<_>>().join(" ");
    }
    copy.0.write(
        "s/control-table.csv",
        rows.iter().map(|row| row.join(",") + "\n").collect::<String>(),
    );
    copy
}

#[test]
fn an_option_only_adds_runs() {
    let faults: [&[&str]; 5] = [
        &["--overrun"],
        &["--overrun-sections", "2"],
        &["--track-failure"],
        &["--detection-loss"],
        &["--ignore-signals"],
    ];
    let mut unsafe_ones = 0;
    for seed in 0..16 {
        let station = damaged_station(&mut fastrand::Rng::with_seed(seed));
        let is_unsafe = |options: &[&str]| {
            let verdict =
                station.run("prove", &[options, &["--json"]].concat()).json()["verdict"].clone();
            assert_ne!(verdict, "inconclusive", "seed {seed}, {options:?}");
            verdict == "unsafe"
        };
        let by_trains = ["1", "2", "3", "any"].map(|trains| is_unsafe(&["--trains", trains]));
        assert!(by_trains.is_sorted(), "seed {seed}: {by_trains:?}");
        unsafe_ones += usize::from(by_trains[1]);
        for fault in faults.iter().filter(|_| by_trains[1]) {
            assert!(is_unsafe(fault), "seed {seed}, {fault:?}");
        }
        let fault = faults[seed as usize % 4];
        if is_unsafe(fault) {
            assert!(is_unsafe(&[fault, &["--trains", "any"]].concat()), "seed {seed}, {fault:?}");
            assert!(
                is_unsafe(&[fault, faults[3 - seed as usize % 4]].concat()),
                "seed {seed}, {fault:?}"
            );
        }
    }
    assert!((3..14).contains(&unsafe_ones), "{unsafe_ones}");
}
