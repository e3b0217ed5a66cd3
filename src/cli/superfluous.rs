//! `railproof superfluous`

use super::args::{ExploreArgs, ModelArgs};
use super::console;
use crate::analysis::needless::station as conditions;
use crate::analysis::needless::{Need, NetConditions, Subject, prove_whole, study};
use crate::kernel::model::{Model, PropertyKind, STABLE, Stop, Verdict};
use crate::kernel::source::{Diagnostic, Error, Result};
use crate::report::needless::Report;
use crate::report::{json, text};

const EXAMPLES: &str = "\
Examples:
  railproof superfluous nets.fpn hazards.props
  railproof superfluous nets/passing-loop
  railproof superfluous nets/double-junction --as-given --max-time 600

Exit codes:
  0 every condition is needed   1 unsafe even with every condition   2 bad input or usage
  3 some condition is undecided   4 some condition is not needed";

/// Find the conditions that safety does not need, by proving again without each
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    model: ModelArgs,
    /// Do not also try overrun, detection loss and track failure
    #[arg(long)]
    as_given: bool,
    #[command(flatten)]
    explore: ExploreArgs,
}

pub fn run(args: &Args) -> Result<u8> {
    let settings = args.explore.settings();
    let loaded = args.model.load()?;
    let subject: Box<dyn Subject> = match (&loaded.station, loaded.model) {
        (Some(station), _) => {
            console::warn(&station.contradictions);
            conditions::of(station, &loaded.request.station, !args.as_given)?
        }
        (None, Model::Functional(system)) => {
            if !system.properties[STABLE + 1..].iter().any(|p| p.kind == PropertyKind::Safety) {
                let error = Diagnostic::error(
                    "there is no safety property, so no condition could be needed",
                );
                return Err(error.help("name a property file that has one").into());
            }
            Box::new(NetConditions::new(vec![("as given".to_owned(), system)]))
        }
        (None, Model::PlaceTransition(_)) => {
            return Err(Error::new(
                "a place/transition net has no conditions and no safety property",
            ));
        }
    };

    let (model, whole) = prove_whole(&*subject, &settings)?;
    if whole.stop != Stop::Complete {
        if args.json {
            console::print_json(&json::proof(&model, &whole, &[]))?;
        } else {
            console::print(&text::proof(&model, &whole, &[]))?;
        }
        console::note(
            "no condition was judged: the interlocking is not proved even with all of them",
        );
        return Ok(whole.verdict().exit_code());
    }
    let study = study(&*subject, &whole, &settings)?;
    let report = Report { subject: &*subject, study: &study, model: &model };
    if args.json { console::print_json(&report.json()) } else { console::print(&report.text()) }?;

    let any = |test: fn(&Need) -> bool| study.needs.iter().any(test);
    Ok(if any(|need| matches!(need, Need::Undecided { .. })) {
        Verdict::Inconclusive.exit_code()
    } else if any(|need| matches!(need, Need::NotNeeded { .. })) || !whole.omissions.is_empty() {
        Verdict::Findings.exit_code()
    } else {
        0
    })
}
