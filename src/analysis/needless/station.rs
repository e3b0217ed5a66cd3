//! A station's conditions as its engineer wrote them, each of which can be taken out: the entries
//! of the control table, or the tests of the SSI rules.

use super::{Candidate, NetConditions, Subject};
use crate::kernel::model::System;
use crate::kernel::source::Result;
use crate::logic::station::{Interlocking, Nets, Station, generate};
use crate::railway::intent::tables::{ControlRow, Item};
use crate::railway::legend::Legend;
use crate::railway::options::Options;

type Column = fn(&mut ControlRow) -> &mut Vec<Item>;

const COLUMNS: [(&str, Column); 4] = [
    ("normal", |row| &mut row.normal),
    ("reverse", |row| &mut row.reverse),
    ("clear", |row| &mut row.clear),
    ("conflicts", |row| &mut row.conflicts),
];

struct StationConditions {
    station: Station,
    postulates: Vec<(String, Options)>,
    candidates: Vec<Candidate>,
    /// The row or rule, the column, and the position there.
    positions: Vec<(usize, usize, usize)>,
}

/// With `faults`, also under each fault that the options do not already have.
pub fn of(station: &Station, options: &Options, faults: bool) -> Result<Box<dyn Subject>> {
    let mut postulates = vec![("as given".to_owned(), options.clone())];
    let added = [
        ("with overrun", Options { overrun: !options.ignore_signals, ..options.clone() }),
        ("with detection loss", Options { detection_loss: true, ..options.clone() }),
        ("with track failure", Options { track_failure: true, ..options.clone() }),
    ];
    let added = added.into_iter().filter(|(_, added)| faults && added != options);
    postulates.extend(added.map(|(name, added)| (name.to_owned(), added)));

    let is_chosen =
        |route: &str| options.routes.is_empty() || options.routes.iter().any(|r| r == route);
    let mut found = Vec::new();
    match &*station.interlocking {
        Interlocking::Tables(tables) => {
            for (index, mut row) in tables.control.iter().cloned().enumerate() {
                let route = row.route.name.clone();
                for (column, (heading, cell)) in
                    COLUMNS.iter().enumerate().filter(|_| is_chosen(&route))
                {
                    for (at, item) in cell(&mut row).iter().enumerate() {
                        let (owner, text) =
                            (format!("route {route}"), format!("{heading} {}", item.name));
                        found.push((
                            Candidate { owner, text, span: item.span.clone() },
                            (index, column, at),
                        ));
                    }
                }
            }
        }
        Interlocking::Nets(Nets { ssi: Some(data), .. }) => {
            for (index, rule) in data.rules().iter().enumerate() {
                for (at, test) in
                    rule.tests.iter().enumerate().filter(|_| rule.route().is_none_or(is_chosen))
                {
                    let (owner, text) = (rule.heading(), test.to_string());
                    found.push((
                        Candidate { owner, text, span: Some(test.span.clone()) },
                        (index, 0, at),
                    ));
                }
            }
        }
        Interlocking::Nets(_) => {
            let system = |(name, options)| Ok((name, accidents_only(station, &options)?));
            let systems = postulates.into_iter().map(system).collect::<Result<_>>()?;
            return Ok(Box::new(NetConditions::new(systems)));
        }
    }
    let (candidates, positions) = found.into_iter().unzip();
    Ok(Box::new(StationConditions { station: station.clone(), postulates, candidates, positions }))
}

/// A condition is needed only if an accident shows it, so the rules are left out.
fn accidents_only(station: &Station, options: &Options) -> Result<System> {
    let mut system = generate(station, options)?.system;
    let rules = Legend::of(&system).map(|legend| legend.rules.clone()).unwrap_or_default();
    system.properties.retain(|property| !rules.contains(&property.name));
    Ok(system)
}

impl Subject for StationConditions {
    fn candidates(&self) -> &[Candidate] {
        &self.candidates
    }

    fn postulates(&self) -> Vec<String> {
        self.postulates.iter().map(|(name, _)| name.clone()).collect()
    }

    fn system(&self, postulates: usize, without: Option<usize>) -> Result<System> {
        let (station, options) = (&self.station, &self.postulates[postulates].1);
        let changed = match (without.map(|index| self.positions[index]), &*station.interlocking) {
            (Some((row, column, at)), Interlocking::Tables(tables)) => {
                let mut tables = tables.clone();
                COLUMNS[column].1(&mut tables.control[row]).remove(at);
                station.with_tables(tables)
            }
            (Some((rule, _, at)), Interlocking::Nets(Nets { ssi: Some(data), .. })) => {
                station.with_nets(data.without(rule, at).into_nets(&station.layout))
            }
            _ => station.clone(),
        };
        accidents_only(&changed, options)
    }
}
