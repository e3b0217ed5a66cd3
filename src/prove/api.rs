//! Loading a model and proving it.

use std::fmt;
use std::path::Path;
use std::time::{Duration, Instant};

use crate::analysis;
use crate::explore::{self, Settings};
use crate::input::{Files, normalize};
use crate::kernel::model::{Stop, Verdict};
use crate::kernel::source::Error;
use crate::logic::load::{Loaded, Request};
use crate::railway::options as station;

/// Nets and properties that have been read and cross-checked.
pub struct Model(Loaded);

/// Reads a net file, a PNML file or a station folder, with a property file if there is one. A
/// station's postulates are among the [`Options`] of each proof.
pub fn load(model: impl AsRef<Path>, properties: Option<&Path>) -> Result<Model, Error> {
    let request = Request {
        model: model.as_ref().to_owned(),
        properties: properties.map(Path::to_owned),
        ..Request::default()
    };
    crate::logic::load::load(Files::on_disk(), &request).map(Model)
}

/// How a proof is run, and what a station's proof assumes. The default takes every core, on Linux up
/// to 80% of the free memory, and two trains on faultless equipment.
#[derive(Clone, Debug, Default)]
pub struct Options {
    threads: Option<usize>,
    max_states: Option<u64>,
    max_time: Option<Duration>,
    keep_going: bool,
    station: station::Options,
}

impl Options {
    /// Uses this many threads, from 1 to 1024.
    #[must_use]
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads.clamp(1, 1024)), ..self }
    }

    /// Ends as [`Verdict::Inconclusive`] rather than store more states than this.
    #[must_use]
    pub fn max_states(self, states: u64) -> Self {
        Self { max_states: Some(states), ..self }
    }

    /// Ends as [`Verdict::Inconclusive`] after this time.
    #[must_use]
    pub fn max_time(self, time: Duration) -> Self {
        Self { max_time: Some(time), ..self }
    }

    /// Whether to judge every property. An accident then ends only its own run, not the proof.
    #[must_use]
    pub fn keep_going(self, keep_going: bool) -> Self {
        Self { keep_going, ..self }
    }

    /// For a station: the most trains in it at one time, from 1 to 16.
    #[must_use]
    pub fn trains(mut self, trains: usize) -> Self {
        self.station.trains = station::Trains::AtMost(trains);
        self
    }

    /// For a station: any number of trains of any length. The proof is then by induction.
    #[must_use]
    pub fn any_trains(mut self) -> Self {
        self.station.trains = station::Trains::Any;
        self
    }

    /// For a station: a train may overrun a closed signal by up to this many sections, from 1 to 16.
    #[must_use]
    pub fn overrun_sections(mut self, sections: usize) -> Self {
        (self.station.overrun, self.station.overrun_sections) = (true, sections);
        self
    }

    /// For a station: whether a train may overrun a closed signal.
    #[must_use]
    pub fn overrun(mut self, may_occur: bool) -> Self {
        self.station.overrun = may_occur;
        self
    }

    /// For a station: whether a track circuit may fail, showing occupied.
    #[must_use]
    pub fn track_failure(mut self, may_occur: bool) -> Self {
        self.station.track_failure = may_occur;
        self
    }

    /// For a station: whether a point may lose its detection.
    #[must_use]
    pub fn detection_loss(mut self, may_occur: bool) -> Self {
        self.station.detection_loss = may_occur;
        self
    }

    /// For a station: whether trains run past every signal.
    #[must_use]
    pub fn ignore_signals(mut self, may_occur: bool) -> Self {
        self.station.ignore_signals = may_occur;
        self
    }

    /// For a station: takes only these routes. A proof of part of a station is never safe.
    #[must_use]
    pub fn routes(mut self, routes: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let name = |route: &str| normalize(route.trim()).into_owned();
        self.station.routes = routes.into_iter().map(|route| name(route.as_ref())).collect();
        self
    }
}

/// Explores every reachable state and judges the properties.
///
/// Station options that do not fit the model, such as an unknown route, explore nothing: the verdict
/// is [`Verdict::Inconclusive`], and the proof's text and JSON give the cause.
pub fn prove<'a>(model: &'a Model, options: &Options) -> Proof<'a> {
    let mut settings = Settings { keep_going: options.keep_going, ..Settings::default() };
    settings.threads = options.threads.unwrap_or(settings.threads);
    settings.limits.states = options.max_states;
    settings.limits.deadline = options.max_time.and_then(|time| Instant::now().checked_add(time));
    let given = &model.0;
    let differs = options.station != given.request.station;
    let proved =
        differs.then(|| given.with_options(&options.station)).transpose().and_then(|own| {
            let loaded = own.as_ref().unwrap_or(given);
            let found = match options.station.trains {
                station::Trains::Any => super::by_induction(loaded, &settings)?,
                station::Trains::AtMost(_) => analysis::prove(&loaded.model, &settings).into(),
            };
            Ok((own, found))
        });
    let (regenerated, found) = proved.unwrap_or_else(|error| {
        (None, explore::never_begun(&given.model, Stop::Fault(error.in_one_line())).into())
    });
    Proof { given, regenerated, found }
}

/// What [`prove`] found. It displays as a text for people, with the traces.
pub struct Proof<'a> {
    given: &'a Loaded,
    /// The station's nets under other options than those that it was loaded with.
    regenerated: Option<Loaded>,
    found: super::Proof,
}

impl Proof<'_> {
    fn loaded(&self) -> &Loaded {
        self.regenerated.as_ref().unwrap_or(self.given)
    }

    /// The answer.
    pub fn verdict(&self) -> Verdict {
        self.found.outcome.verdict()
    }

    /// The distinct states that were stored.
    pub fn states(&self) -> u64 {
        self.found.outcome.counts.states
    }

    /// The steps that were taken out of them.
    pub fn transitions(&self) -> u64 {
        self.found.outcome.counts.transitions
    }

    /// The whole result, with the keys of `railproof prove --json`.
    pub fn to_json(&self) -> String {
        self.found.json(self.loaded()).to_string()
    }

    /// Writes a certificate, whole or not at all. The folder must be new, empty or a certificate.
    pub fn write_certificate(&self, folder: impl AsRef<Path>) -> Result<(), Error> {
        super::certificate::write_whole(folder.as_ref(), self.loaded(), &self.found)
    }
}

impl fmt::Display for Proof<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.found.text(self.loaded()))
    }
}
