use std::collections::VecDeque;

use super::circuits::citation;
use super::*;
use crate::kernel::interpreter::{FunctionalInterpreter, Step};
use crate::kernel::model::{Choice, STABLE, System, Trigger};

const HEADER: &str = "(route \"Test\" #\\X 0 north)\n";

fn plant_of(files: &[(&str, &str)]) -> Result<Plant> {
    let files = files.iter().map(|(name, text)| (name.into(), text.as_bytes().to_vec()));
    Plant::read(&mut Files::in_memory(files), Path::new("root.trk"))
}

fn plant(text: &str) -> Plant {
    plant_of(&[("root.trk", &format!("{HEADER}{text}"))]).unwrap_or_else(|error| panic!("{error}"))
}

fn refusal(text: &str) -> String {
    let read = plant_of(&[("root.trk", &format!("{HEADER}{text}"))]);
    read.err().unwrap_or_else(|| panic!("accepted: {text}")).in_one_line()
}

fn reads(plant: &Plant, number: u64, suffix: &str) -> String {
    let relays =
        plant.circuits.coils[&plant.circuits.mentioned(number, suffix).unwrap()].contacts.relays();
    relays.iter().map(|&relay| plant.circuits.name(relay).to_string()).collect::<Vec<_>>().join(" ")
}

fn picked(plant: &Plant) -> String {
    let up = plant.circuits.relays().filter(|relay| plant.start[relay.0]);
    let mut names: Vec<_> = up.map(|relay| plant.circuits.name(relay).to_string()).collect();
    names.sort();
    names.join(" ")
}

#[test]
fn macros_renumber_relays_and_take_arguments_whole() {
    let plant = plant(
        "(defrmacro pick 2 (or 1nwc !(arg 2) 0GLOBAL))
         (defrmacro pick 1 nil) #| the first definition wins |#
         (DEFRMACRO pair 2 (forms (relay 1A (pick 2X 1B)) (timer 1U 1.5 (label shared 2Y t))))
         (pair 07 9V) (relay 8A shared (pick 5 2Z));75
         (comment (relay 7A)) (eval-when (load) (relay 7A)) (eval-when (eval) (relay 6A 1 0))",
    );
    assert_eq!(reads(&plant, 7, "A"), "9NWC 7B 0GLOBAL");
    assert_eq!(reads(&plant, 7, "UZ"), "9Y");
    assert_eq!(reads(&plant, 8, "A"), "9Y 5NWC 2Z 0GLOBAL");
    assert_eq!(reads(&plant, 6, "A"), "");
    assert_eq!(plant.circuits.timers[0].milliseconds, 1500);
    assert_eq!(citation(&plant.circuits.coils[0].span), "root.trk:5");
}

#[test]
fn malformed_input_is_refused_with_its_line_and_cause() {
    let doubling = |line: fn(usize) -> String| (1..40).map(line).collect::<String>();
    let macros = doubling(|n| format!("(defrmacro m{n} 1 (and (m{0} 1A) (m{0} 1A)))", n - 1));
    let labels = doubling(|n| format!("(relay {n}B (label l{n} l{0} l{0}))", n - 1));
    for (text, cause) in [
        ("(relay 1A (or 2B)", "never closed"),
        (")", "closes nothing"),
        ("(comment \"open", "no `\"`"),
        ("#| open", "no `|#`"),
        ("!", "nothing follows"),
        ("(relay 1A 2B$)", "not a number, a relay's name or a symbol"),
        ("(relay A)", "expected a relay's name"),
        ("(relay 1A 7)", "expected a relay, a label"),
        ("(relay 1A (not 1B 1C))", "expected (NOT"),
        ("(relay 1A) (relay 01a)", "1A is defined twice"),
        ("(relay 1UZ) (timer 1U 5)", "1UZ is defined twice"),
        ("(timer 1U -5)", "seconds"),
        ("(relay 1A later (label later 1B))", "no label `LATER`"),
        ("(relay 1A (label x) (label x))", "already a label"),
        ("(realy 1A)", "`REALY` is neither a macro"),
        ("(defrmacro m 2 1A) (relay 1B (m 1))", "takes 2 arguments"),
        ("(defrmacro m 1 2A) (relay 1B (m 1))", "no argument 2"),
        ("(defrmacro m 1 1A) (relay 1B (m (or)))", "a number or a relay"),
        ("(defrmacro m 1 (m 1A)) (m 1)", "nest more than"),
        ("(defrmacro m 1 (m (not (not (arg 1))))) (relay 1A (m 1B))", "nest more than"),
        (&"(".repeat(100_000), "nest more than"),
        (&"!".repeat(100_000), "nest more than"),
        (&format!("(defrmacro m0 1 1A) {macros} (relay 1B (m39 1))"), "grow to over"),
        (&format!("(relay 0B (label l0 1A)) {labels}"), "over"),
        ("(include \"root.trk\")", "include each other: root.trk, then root.trk"),
        ("(include \"none.trk\")", "no file none.trk"),
        ("(include \"../up.trk\")", "outside the root file's folder"),
        (HEADER, "a second ROUTE"),
        ("(layout (tunnel))", "holds no `TUNNEL`"),
        ("(layout (path (ij 1 0)))", "its x and y"),
        ("(layout (path (ij 1 0 0) (ij 1 5)))", "two joints 1"),
        ("(layout (signal 1 L (GYR) sometimes))", "NOSTOP"),
        ("(layout (path (ij 1 0 0) (tc 3) 9)) (relay 3T)", "the field drives 3T"),
        ("(relay 1AS !1AS)", "1AS never comes to rest"),
        ("(layout (path (switch stem 5 0 0 0) 9)) (relay 5RWZ 0RAS)", "calls points 5 reverse"),
    ] {
        let said = refusal(text);
        assert!(said.starts_with("root.trk:2: ") && said.contains(cause), "{cause}: {said}");
    }
}

#[test]
fn includes_are_found_beside_the_file_that_names_them() {
    let root = format!("{HEADER}(include \"sub/one.trk\")");
    let files = |last| {
        [("root.trk", &*root), ("sub/one.trk", "(include \"two.trk\")"), ("sub/two.trk", last)]
    };
    let paths = plant_of(&files("(relay 1A)")).unwrap().paths;
    assert_eq!(paths, ["root.trk", "sub/one.trk", "sub/two.trk"].map(PathBuf::from));
    let circle = plant_of(&files("(include \"../sub/one.trk\")")).err().unwrap().in_one_line();
    assert!(circle.ends_with("sub/one.trk, then sub/two.trk, then sub/one.trk"), "{circle}");
}

#[test]
fn the_start_up_looks_only_at_relays_whose_contacts_change() {
    let plant = plant(
        "(layout (path (ij 1 0 0) (tc 3) (switch stem 5 0 9) 20) (signal 1 2 (GYR)) (trafficlever 1 7 0 0 0))
         (relay 2V 3T) (relay 2DR 5NWC) (relay 2RGP !2H) (relay 9K !2H) (relay 2S (or 2S 0RAS))
         (timer 2U 5 3T) (relay 7F 7NL)",
    );
    assert_eq!(picked(&plant), "2RGP 2RVP 2S 2UZ 2V 3T 5NWC 5NWP 5NWZ 7F 7NL");
    let undriven: Vec<_> =
        plant.undriven().map(|relay| plant.circuits.name(relay).to_string()).collect();
    assert_eq!(undriven, ["2H"]);
}

const TRACKS: usize = 4;
const COILS: usize = 9;

fn random_contacts(random: &mut fastrand::Rng, depth: usize) -> String {
    let back = if random.u8(..4) == 0 { "!" } else { "" };
    match random.u8(..3) {
        _ if depth > 0 && random.bool() => {
            let parts = [(); 2].map(|()| random_contacts(random, depth - 1)).join(" ");
            format!("{back}({} {parts})", ["and", "or"][random.usize(..2)])
        }
        0 => format!("{back}{}T", random.usize(1..=TRACKS)),
        _ => format!("{back}{}R", random.usize(1..=COILS + 1)),
    }
}

/// The simulator's rule, apart from the nets. None if the relays race.
fn changes_after(plant: &Plant, is_up: &mut [bool], first: Relay) -> Option<Vec<String>> {
    is_up[first.0] ^= true;
    let (mut queue, mut changes) = (VecDeque::from([first]), Vec::new());
    while let Some(changed) = queue.pop_front() {
        for (&relay, circuit) in
            plant.circuits.coils.iter().filter(|own| own.1.reads.contains(&changed))
        {
            if circuit.contacts.conduct(is_up) != is_up[relay.0] {
                is_up[relay.0] ^= true;
                queue.push_back(relay);
                changes.push(format!("Relay.{}", plant.circuits.name(relay)));
            }
        }
        if changes.len() > limits::RACE {
            return None;
        }
    }
    Some(changes)
}

fn flip(system: &System, state: &[u32], name: &str) -> Step {
    let variable = system.variables.iter().position(|own| own.name == name).unwrap();
    let choice = Choice::Free(Trigger::Becomes { variable, value: 1 - state[variable] });
    let mut step = Step::default();
    assert!(FunctionalInterpreter::new(system).take(state, choice, &mut step));
    step
}

#[test]
fn the_nets_change_the_same_relays_in_the_same_order_as_the_queue() {
    let (mut random, mut compared, mut races) = (fastrand::Rng::with_seed(20), 0, 0);
    let track: String = (1..=TRACKS).map(|n| format!("(tc {n}) (ij {n} {n})")).collect();
    for _ in 0..150 {
        let coil = |n| format!("(relay {n}R {})\n", random_contacts(&mut random, 3));
        let text = format!(
            "{HEADER}(layout (path (0 0) {track})) {}",
            (1..=COILS).map(coil).collect::<String>()
        );
        let Ok(plant) = plant_of(&[("root.trk", &text)]) else { continue };
        let system = crate::logic::nets::read_text(&plant.nets().text, "").unwrap();
        let initial =
            FunctionalInterpreter::new(&system).initial_step(&vec![0; system.slot_sizes().len()]);
        assert!(initial.fired.is_empty(), "{text}");
        let (mut state, mut is_up) = (initial.target, plant.start.clone());
        for _ in 0..30 {
            let track = plant.outside.tracks[random.usize(..TRACKS)];
            let step = flip(&system, &state, &plant.circuits.name(track).to_string());
            let Some(changes) = changes_after(&plant, &mut is_up, track) else {
                assert_eq!(step.flagged, [STABLE], "{text}");
                races += 1;
                break;
            };
            let fired: Vec<_> =
                step.fired.iter().map(|id| system.graphs[id.graph].name.clone()).collect();
            assert_eq!(fired, changes, "{text}");
            (state, compared) = (step.target, compared + changes.len());
        }
    }
    assert!(compared > 1000 && races > 0, "{compared} changes, {races} races");
}
