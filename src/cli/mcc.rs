//! `railproof mcc`

use std::path::PathBuf;

use clap::ValueEnum;
use serde_json::{Value, json};

use super::args::ExploreArgs;
use super::console;
use crate::analysis::contest::{Answer, Task, examine};
use crate::analysis::contest_formulas;
use crate::input::Files;
use crate::kernel::model::{Model, Verdict};
use crate::kernel::source::{Error, Result};
use crate::logic::pnml;
use crate::report::text::stop_reason;

const EXAMPLES: &str = "\
Examples:
  railproof mcc Railroad-PT-005 StateSpace
  railproof mcc Railroad-PT-005 CTLFireability --max-time 60

Exit codes:
  0 everything is answered   2 bad input or usage   3 something is left unanswered";

const FIGURES: [&str; 4] = ["STATES", "TRANSITIONS", "MAX_TOKEN_IN_PLACE", "MAX_TOKEN_PER_MARKING"];

/// Answer an examination of the Model Checking Contest, in its line format
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A folder with model.pnml and, for formulas, EXAMINATION.xml
    folder: PathBuf,
    /// What to answer
    #[arg(ignore_case = true)]
    examination: Examination,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    explore: ExploreArgs,
}

#[derive(Clone, Copy, ValueEnum)]
#[value(rename_all = "verbatim")]
enum Examination {
    StateSpace,
    ReachabilityDeadlock,
    ReachabilityCardinality,
    ReachabilityFireability,
    UpperBounds,
    CTLCardinality,
    CTLFireability,
    OneSafe,
    QuasiLiveness,
    Liveness,
    StableMarking,
}

pub fn run(args: &Args) -> Result<u8> {
    let settings = args.explore.settings();
    let name = args.examination.to_possible_value().map(|value| value.get_name().to_owned());
    let name = name.unwrap_or_default();
    let (mut files, mut warnings) = (Files::on_disk(), Vec::new());
    if files.is_file(&args.folder) {
        let file = args.folder.display();
        return Err(Error::new(format!("{file} is a file; name the folder that holds model.pnml")));
    }
    let source = files.text(&args.folder.join("model.pnml"))?;
    let model = pnml::read(&source, None, &mut files, &mut warnings)?;
    console::warn(&warnings);
    let Model::PlaceTransition(net) = &model else {
        return Err(Error::new(format!("{} holds functional nets; use `prove`", source.name)));
    };
    let task = match args.examination {
        Examination::StateSpace => Task::StateSpace,
        Examination::ReachabilityDeadlock => Task::Deadlock,
        Examination::OneSafe => Task::OneSafe,
        Examination::QuasiLiveness => Task::QuasiLiveness,
        Examination::Liveness => Task::Liveness,
        Examination::StableMarking => Task::StableMarking,
        _ => Task::Formulas(contest_formulas::read(
            &files.text(&args.folder.join(format!("{name}.xml")))?,
            net,
        )?),
    };
    let (word, ids) = match &task {
        Task::StateSpace => ("STATE_SPACE", FIGURES.to_vec()),
        Task::Formulas(formulas) => ("FORMULA", formulas.iter().map(|f| f.id.as_str()).collect()),
        _ => ("FORMULA", vec![name.as_str()]),
    };

    let (answers, stop) = examine(net, &task, &settings);
    let values = ids.into_iter().zip(&answers).map(|(id, answer)| match *answer {
        Answer::Truth(truth) => (id, json!(truth)),
        Answer::Number(number) => (id, json!(number)),
        Answer::Unknown => (id, Value::Null),
    });
    if args.json {
        let answers: Vec<_> = values.map(|(id, value)| json!({"id": id, "value": value})).collect();
        console::print_json(&json!({"examination": name, "answers": answers}))?;
    } else {
        let techniques = if settings.threads > 1 { "PARALLEL" } else { "SEQUENTIAL" };
        let line = |(id, value): (&str, Value)| match value.to_string().to_uppercase() {
            _ if value.is_null() => format!("{word} {id} CANNOT_COMPUTE\n"),
            value => format!("{word} {id} {value} TECHNIQUES EXPLICIT {techniques}_PROCESSING\n"),
        };
        console::print(&values.map(line).collect::<String>())?;
    }
    if answers.contains(&Answer::Unknown) {
        console::note(&format!("not everything is answered: {}", stop_reason(&model, &stop)));
        return Ok(Verdict::Inconclusive.exit_code());
    }
    Ok(0)
}
