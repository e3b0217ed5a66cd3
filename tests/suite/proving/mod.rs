//! Nets proved end to end, limits, checkpoints and clusters.

mod checkpoints;
mod cluster;
mod examples;
mod library;
mod limits;
mod outputs;

const JUNCTION: [&str; 2] = ["nets/examples/junction.fpn", "properties/examples/junction.props"];
const FAULTY_JUNCTION: [&str; 2] = ["nets/examples/junction-wrong-point.fpn", JUNCTION[1]];
const CROSSING: [&str; 2] =
    ["nets/examples/level-crossing.fpn", "properties/examples/level-crossing.props"];

/// `prove --json` of some files of the project, with more options.
fn proving(files: &[&str], options: &[&str]) -> std::process::Command {
    let mut command =
        crate::support::command(crate::support::project("").as_ref(), &["prove", "--json"]);
    command.args(files).args(options);
    command
}

fn prove(files: &[&str], options: &[&str]) -> crate::support::Ran {
    crate::support::finish(&mut proving(files, options))
}

/// What must not depend on how a proof was run.
fn result(ran: &crate::support::Ran) -> serde_json::Value {
    let json = ran.json();
    ["verdict", "states", "transitions", "deadlocks", "depth", "properties", "never_fired"]
        .map(|key| json[key].clone())
        .into_iter()
        .collect()
}

/// Nets of 2^40 states, which only a limit ends.
fn endless_nets() -> String {
    (0..40).map(|index| format!("input x{index} : a | b\n")).collect()
}
