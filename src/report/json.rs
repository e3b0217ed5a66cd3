//! Results as JSON. Users' scripts read these keys, so none is ever removed or renamed.

use serde_json::{Value, json};

use super::story::{Scene, tell};
use super::text;
use crate::explore::ScanCost;
use crate::kernel::model::{Model, Outcome, Stop, Trace};

/// What `prove --json` prints.
pub fn proof(model: &Model, outcome: &Outcome, scans: &[ScanCost]) -> Value {
    let properties = outcome.properties.iter().zip(model.properties()).map(|(result, property)| {
        let mut entry = json!({"name": result.name, "kind": result.kind, "result": result.result});
        if let Some(says) = &property.says {
            entry["says"] = json!(says);
        }
        if let Some(evidence) = &result.trace {
            entry["trace"] = trace(model, evidence);
            if let Some(start) = evidence.loops_to {
                entry["loops_to"] = json!(start);
            }
        }
        entry
    });
    let costs = scans.iter().map(|cost| {
        json!({"scan": cost.scan.name(), "states": cost.states, "transitions": cost.transitions,
               "seconds": cost.time.as_secs_f64(), "bytes": cost.bytes})
    });
    let counts = &outcome.counts;
    let mut object = json!({
        "verdict": outcome.verdict(),
        "states": counts.states,
        "transitions": counts.transitions,
        "deadlocks": counts.deadlocks,
        "depth": text::depth(outcome, scans),
        "expanded": counts.expanded,
        "stop": outcome.stop.name(),
        "reason": text::stop_reason(model, &outcome.stop),
        "properties": properties.collect::<Vec<_>>(),
        "postulates": model.system().map_or(&[][..], |system| &system.postulates),
        "omissions": outcome.omissions,
        "scans": costs.collect::<Vec<_>>(),
    });
    if let Some(unused) = &outcome.unused {
        let (transitions, places) = text::unused(model, unused);
        object["never_fired"] = json!(transitions);
        object["never_reached"] = json!(places);
    }
    if let Stop::Unbounded { place, prefix, pump } = &outcome.stop {
        let names = |steps: &[u32]| {
            steps.iter().map(|&step| model.event_text(step, None)).collect::<Vec<_>>()
        };
        object["unbounded"] = json!({"place": model.slot_text(*place, 0).0, "prefix": names(prefix), "pump": names(pump)});
    }
    object
}

/// One entry a step. The initial step is not among them.
pub fn trace(model: &Model, trace: &Trace) -> Value {
    tell(model, &trace.steps).iter().skip(1).map(scene).collect()
}

pub fn scene(scene: &Scene) -> Value {
    json!({"event": scene.event, "says": scene.says, "fired": scene.fired, "changes": scene.changes})
}
