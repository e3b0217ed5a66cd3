//! Given logic under the default names: what it is held to, how its points move, and which of its timers count.

use super::{BOTH_METHODS, Copy};

const FORK: &str = "layout 1\npoint P in J stem In normal Up reverse Down\nentry In\nexit Up Down\nsignal S from In to J\n";
const FORK_TABLE: &str = "route,signal,destination,normal,reverse,clear,conflicts\nUp,S,Up,P,,J Up,\nDown,S,Down,,P,J Down,\n";

/// Sound. A cancelled route is held until its timer has run.
const FORK_NETS: &str = "
for T in [In, J, Up, Down] { input $T : free | occupied }
output S : closed | open
output P : normal | reverse
input P.detected : normal | reverse | none
for [R, Lie, Rival] in [[Up, normal, Down], [Down, reverse, Up]] {
  message request.$R
  message cancel.$R
  timer release.$R 120 s
  graph Way.$R : idle | set | open | timing | entered
    idle -> set on request.$R if Way.$Rival at idle and J = free and Up = free and Down = free do P := $Lie
    set -> open if P.detected = $Lie do S := open
    open -> entered on J = occupied do S := closed
    open -> timing on cancel.$R do S := closed, start release.$R
    timing -> entered on J = occupied do stop release.$R
    timing -> idle on release.$R expires
    entered -> idle on J = free
  end
}";

fn station(layout: &str, nets: &str) -> Copy {
    let station = Copy(crate::support::Scratch::new());
    station.0.write("s/layout.txt", layout).write("s/nets.fpn", nets);
    station
}

impl Copy {
    #[track_caller]
    fn nets(self, old: &str, new: &str) -> Self {
        let text = self.0.read("s/nets.fpn");
        assert!(text.contains(old), "no `{old}`");
        self.0.write("s/nets.fpn", text.replace(old, new));
        self
    }

    fn signed(self, table: &str) -> Self {
        self.0.write("s/control-table.csv", table);
        self
    }

    #[track_caller]
    fn ends_in(self, code: i32, words: &str) -> Self {
        BOTH_METHODS.into_iter().for_each(|how| _ = self.run("prove", how).exits(code).says(words));
        self
    }
}

fn fork() -> Copy {
    station(FORK, FORK_NETS)
}

#[test]
fn with_no_table_a_train_is_held_to_the_lie_of_the_points_and_the_result_says_so() {
    for graph in ["Way.", "Route."] {
        let station = fork().nets("Way.", graph).ends_in(0, "held to the way that the points lay");
        let result = station.run("prove", &["--json"]).json().to_string();
        assert!(result.contains("off_route.S-Down") && !result.contains("off_route.Down"));
    }
}

#[test]
fn a_point_that_swings_before_an_open_signal_is_unsafe_under_any_name() {
    let key =
        "}\nmessage key\ngraph Key : ready  ready -> ready on key if J = free do P := reverse end";
    for graph in ["Way.", "Route."] {
        fork()
            .nets("  end\n}", &format!("  end\n{key}"))
            .nets("Way.", graph)
            .ends_in(1, "derailment.moving.P");
    }
}

#[test]
fn a_wrong_point_does_not_redefine_a_route_of_the_table() {
    fork().signed(FORK_TABLE).ends_in(0, "held to the table");
    for graph in ["Way.", "Route."] {
        let swapped = fork().nets("Way.", graph).nets(
            "[[Up, normal, Down], [Down, reverse, Up]]",
            "[[Up, reverse, Down], [Down, normal, Up]]",
        );
        swapped.signed(FORK_TABLE).ends_in(1, "is sent off route");
    }
}

#[test]
fn a_way_or_a_signal_that_the_table_lacks_is_not_safe() {
    let one_row = FORK_TABLE.replace("Down,S,Down,,P,J Down,\n", "");
    fork().signed(&one_row).ends_in(1, "off_route.Up");
    let layout =
        FORK.replace("exit Up Down", "line Up Far\nexit Far Down\nsignal Z from Up to Far");
    let starter = "input Far : free | occupied\noutput Z : closed | open
        graph Starter : off | lit
          off -> lit if Far = free do Z := open
          lit -> off if Far = occupied do Z := closed
        end";
    station(&layout, &format!("{FORK_NETS}\n{starter}"))
        .signed(FORK_TABLE)
        .ends_in(4, "rule.no_route.Z");
}

#[test]
fn given_logic_is_held_to_each_cell_of_the_table() {
    let blind = || fork().nets("and Up = free and Down = free", "and $R = free");
    blind().signed(FORK_TABLE).ends_in(0, "safe");
    blind()
        .signed(&FORK_TABLE.replace("J Up,", "J Up Down*,"))
        .ends_in(4, "rule.track_proved.Up.Down");
}

#[test]
fn ssi_data_is_held_to_a_table_under_other_route_names() {
    let data = Copy::of("tests/fixtures/ssi-1");
    data.run("table", &["-o", "s/control-table.csv"]).exits(0);
    data.run("prove", &[]).exits(0).says("held to the table");
}

#[test]
fn a_point_that_is_never_detected_is_not_safe() {
    let undetected = || {
        fork()
            .nets("input P.detected : normal | reverse | none", "")
            .nets(" if P.detected = $Lie", "")
    };
    undetected().ends_in(1, "derailment.moving.P");
    let never_called = undetected().nets(" do P := $Lie", "");
    never_called.ends_in(4, "the blades of P, which the nets never detect");
}

#[test]
fn a_point_in_mid_travel_is_detected_neither_way_and_can_be_called_back() {
    let gives_up =
        || fork().nets("    open -> entered", "    set -> idle on cancel.$R\n    open -> entered");
    gives_up().ends_in(0, "may be called back half way");
    let memory = "graph Last : normal | reverse
        normal -> reverse on P.detected = reverse  reverse -> normal on P.detected = normal end\nfor T in";
    gives_up()
        .nets("if P.detected = $Lie", "if Last at $Lie")
        .nets("for T in", memory)
        .ends_in(1, "derailment.moving.P");
}

#[test]
fn the_ends_of_a_crossover_move_one_by_one() {
    let layout = "layout 1\npoint P in J stem In normal Up reverse K\npoint Q in K stem Down normal buffer reverse J
        couple P Q\nentry In\nexit Up Down\nsignal S from In to J\n";
    let crossover = || {
        let nets = station(layout, FORK_NETS)
            .nets("[In, J,", "[In, J, K,")
            .nets("and J = free", "and J = free and K = free");
        nets.nets("entered -> idle on J = free", "entered -> idle if J = free and K = free")
    };
    crossover().ends_in(0, "made only when every end lies right: P.");
    let each_end =
        || crossover().nets("output S", "input Q.detected : normal | reverse | none\noutput S");
    each_end().ends_in(1, "derailment.moving.Q");
    each_end()
        .nets("if P.detected = $Lie", "if P.detected = $Lie and Q.detected = $Lie")
        .ends_in(0, "safe");
    crossover()
        .nets("output S", "input Q_lies : normal | reverse | none\noutput S")
        .ends_in(4, "may detect one end");
}

#[test]
fn a_timer_counts_by_its_length_once_the_stopping_time_is_stated() {
    let renamed = |time: &str| {
        fork().nets("release.", "T.").edit("layout.txt", "entry", &format!("{time}\nentry"))
    };
    renamed("").ends_in(1, "one of these timers has run: T.Up, T.Down. To count them");
    renamed("stopping-time 120 s").ends_in(0, "within 120 s");
    renamed("stopping-time 121 s").ends_in(1, "shorter than the stopping time");
    fork()
        .edit("layout.txt", "entry", "stopping-time 121 s\nentry")
        .ends_in(1, "derailment.moving.P");
    let bound = renamed("");
    bound.0.write("s/binding.txt", "binding 1\nsignal S release: T.Up, T.Down\n");
    bound.ends_in(0, "The shortest is 120 s");
    for bad in [
        "stopping-time 0 s",
        "stopping-time 90",
        "stopping-time soon",
        "stopping-time 9 s\nstopping-time 9 s",
    ] {
        renamed(bad).run("check", &[]).exits(2).says("layout.txt:");
    }
}

/// Here the timer already runs while the signal is open.
#[test]
fn a_timer_that_is_started_again_in_the_closing_reaction_has_restarted() {
    let early = || {
        let nets = fork()
            .nets("do S := open", "do S := open, start release.$R")
            .nets("S := closed, start release.$R", "S := closed");
        nets.nets(
            "    entered -> idle",
            "    open -> open on release.$R expires do start release.$R\n    entered -> idle",
        )
    };
    early().ends_in(1, "derailment.moving.P");
    for restart in ["stop release.$R, start release.$R", "start release.$R"] {
        let elsewhere = format!(
            "  end\n  graph Clock.$R : ready  ready -> ready on S = closed if Way.$R at timing do {restart} end\n}}"
        );
        early().nets("  end\n}", &elsewhere).ends_in(0, "safe");
    }
}

#[test]
fn each_principle_names_its_signal_and_its_track_or_point() {
    let one_train = |station: Copy, options: &[&str], rule: &str| {
        let ran = station.run("prove", &[options, &["--trains", "1", "--json"]].concat()).json();
        let mut properties = ran["properties"].as_array().unwrap().iter();
        assert!(
            properties.any(|own| own["name"] == rule && own["result"] == "fails"),
            "{rule} holds"
        );
    };
    one_train(fork(), &["--track-failure"], "rule.track_proved.S.Down");
    one_train(fork(), &["--detection-loss"], "rule.point_proved.S.P");
    one_train(
        fork().nets("on J = occupied do S := closed", "on In = free do S := closed"),
        &[],
        "rule.signal_replaced.S.J",
    );
    let key = "  end\n}\nmessage key\ngraph Key : ready  ready -> ready on key if In = free and J = free do P := reverse end";
    one_train(fork().nets("  end\n}", key), &[], "rule.point_locked.S.P");
    let layout =
        "layout 1\nline A B C\nentry A\nexit A C\nsignal S from A to B\nsignal Z from C to B\n";
    let both = "for T in [A, B, C] { input $T : free | occupied }
        for X in [S, Z] { output $X : closed | open  message go.$X
          graph Lamp.$X : ready  ready -> ready on go.$X if B = free and C = free do $X := open
            ready -> ready on B = occupied do $X := closed end }";
    one_train(station(layout, both), &[], "rule.signals_apart.S.Z");
}

#[test]
fn a_copy_of_an_earlier_library_gives_way_to_the_present_one() {
    let earlier = std::fs::read_to_string(crate::support::project(
        "src/prove/first_edition/library/equipment.props",
    ))
    .unwrap();
    let station = fork();
    station.0.write("s/library/equipment.props", format!("# Ours.\n{earlier}"));
    let station = station.ends_in(0, "may be called back half way");
    station.0.write("s/library/equipment.props", earlier.replace("without fault", "well"));
    station.ends_in(0, "The station's own library/equipment.props takes the place");
}
