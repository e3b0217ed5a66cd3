//! Which conditions safety needs, as text and JSON.

use serde_json::{Value, json};

use super::story::tell;
use super::text::{counted, stop_reason};
use crate::analysis::needless::{Candidate, Need, Study, Subject};
use crate::kernel::model::{Judgement, Model, Outcome, PropertyKind, PropertyResult, Stop};

const CAUTION: &str = "Conditions are judged one at a time. Two that are each not needed may cover \
    for each other: prove again after taking one out.";

/// `model` is the whole interlocking under the postulates as given.
pub struct Report<'a> {
    pub subject: &'a dyn Subject,
    pub study: &'a Study,
    pub model: &'a Model,
}

fn accident<'a>(
    model: &'a Model,
    outcome: &'a Outcome,
) -> Option<(&'a PropertyResult, Option<&'a str>)> {
    let mut results = outcome.properties.iter().zip(model.properties());
    let found = results.find(|(result, _)| {
        result.kind == PropertyKind::Safety && result.result == Judgement::Fails
    });
    found.map(|(result, property)| (result, property.says.as_deref()))
}

impl Report<'_> {
    fn judged(&self) -> impl Iterator<Item = (&Candidate, &Need)> {
        self.subject.candidates().iter().zip(&self.study.needs)
    }

    pub fn text(&self) -> String {
        let names = self.subject.postulates();
        let under = |postulates: usize| {
            if postulates == 0 { String::new() } else { format!(" {}", names[postulates]) }
        };
        let [mut needless, mut undecided, mut needed] = [const { Vec::new() }; 3];
        for (Candidate { owner, text, span }, need) in self.judged() {
            let at = span.as_ref().map(|span| format!(" ({span})")).unwrap_or_default();
            let condition = format!("  {owner}: {text}{at}\n");
            match need {
                Need::NotNeeded { only_searched } if only_searched.is_empty() => {
                    needless.push(condition)
                }
                Need::NotNeeded { only_searched } => {
                    let open: Vec<_> =
                        only_searched.iter().map(|&set| names[set].as_str()).collect();
                    needless.push(format!("{condition}      undecided {}\n", open.join(", ")));
                }
                Need::Undecided { postulates, stop } => {
                    let reason = stop_reason(self.model, stop);
                    let so_far = if *postulates == 0 { "" } else { "not needed as given; " };
                    undecided.push(format!(
                        "{condition}      {so_far}undecided{}: {reason}\n",
                        under(*postulates)
                    ));
                }
                Need::Needed { postulates, model, outcome } => {
                    let mut entry = condition;
                    if let Some((result, says)) = accident(model, outcome) {
                        let says = says.map(|says| format!(": {says}")).unwrap_or_default();
                        entry += &format!(
                            "      needed{}, or {} fails{says}\n",
                            under(*postulates),
                            result.name
                        );
                        let scenes =
                            result.trace.iter().flat_map(|trace| tell(model, &trace.steps));
                        for (number, scene) in scenes.enumerate().skip(1) {
                            entry += &format!(
                                "      {number:>3}. {}\n",
                                scene.says.first().unwrap_or(&scene.event)
                            );
                        }
                    }
                    needed.push(entry);
                }
            }
        }
        let mut text = format!(
            "{}: {} needed, {} not needed under these postulates, {} undecided\n{CAUTION}\n",
            counted(self.study.needs.len() as u64, "condition"),
            needed.len(),
            needless.len(),
            undecided.len()
        );
        let indented = |lines: &[String]| lines.iter().map(|line| format!("  {line}\n")).collect();
        let system = self.model.system();
        for (title, entries) in [
            ("Postulates, as given", indented(system.map_or(&[], |system| &system.postulates))),
            ("Also tried", indented(&self.also_tried())),
            ("Not covered", indented(system.map_or(&[], |system| &system.omissions))),
            ("Not needed under these postulates", needless),
            ("Undecided", undecided),
            ("Needed, each with an accident that it prevents", needed),
        ] {
            text.extend((!entries.is_empty()).then(|| format!("\n{title}:\n{}", entries.concat())));
        }
        text
    }

    fn also_tried(&self) -> Vec<String> {
        let tried = self.subject.postulates().into_iter().zip(&self.study.baselines).skip(1);
        let words = tried.map(|(name, baseline)| {
            let mut words = match baseline.stop {
                Stop::Complete => format!("{name}: every state of the whole interlocking was explored."),
                Stop::StateLimit => format!(
                    "{name}: there are too many states, so only the nearest were searched; a high --max-states searches further."
                ),
                ref stop => format!("{name}: {}.", stop_reason(self.model, stop)),
            };
            let accidents = baseline.accidents().join(", ");
            if !accidents.is_empty() {
                words += &format!(
                    " It is unsafe even with every condition ({accidents}), so only other accidents show a need."
                );
            }
            words
        });
        words.collect()
    }

    pub fn json(&self) -> Value {
        let names = self.subject.postulates();
        let conditions = self.judged().map(|(Candidate { owner, text, span }, need)| {
            let at = span.as_ref().map(ToString::to_string);
            let mut entry =
                json!({"owner": owner, "condition": text, "at": at, "result": "not needed"});
            match need {
                Need::NotNeeded { only_searched } => {
                    entry["undecided_under"] =
                        only_searched.iter().map(|&set| names[set].as_str()).collect();
                }
                Need::Undecided { postulates, stop } => {
                    entry["result"] = json!("undecided");
                    entry["under"] = json!(names[*postulates]);
                    entry["reason"] = json!(stop_reason(self.model, stop));
                }
                Need::Needed { postulates, model, outcome } => {
                    entry["result"] = json!("needed");
                    entry["under"] = json!(names[*postulates]);
                    if let Some((result, _)) = accident(model, outcome) {
                        entry["fails"] = json!(result.name);
                        entry["trace"] = json!(
                            result.trace.as_ref().map(|trace| super::json::trace(model, trace))
                        );
                    }
                }
            }
            entry
        });
        let tried = names.iter().zip(&self.study.baselines).map(|(name, baseline)| {
            json!({"name": name, "complete": baseline.stop == Stop::Complete, "fails_anyway": baseline.accidents()})
        });
        let system = self.model.system();
        json!({
            "caution": CAUTION,
            "postulates": system.map(|system| &system.postulates),
            "omissions": system.map(|system| &system.omissions),
            "tried": tried.collect::<Vec<_>>(),
            "conditions": conditions.collect::<Vec<_>>(),
        })
    }
}
