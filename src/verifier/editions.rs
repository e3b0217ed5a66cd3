//! What the releases of each earlier edition could write. Their nets are not made again, so a
//! certificate is excused that check by the edition that it claims, and the claim must be credible.

use std::path::Path;

use super::Folder;
use crate::kernel::certificate::nets::FlatNets;
use crate::kernel::certificate::{EDITION, INDUCTION_FILE, Method};
use crate::kernel::induction::InductiveProof;
use crate::kernel::model::{Claim, Condition, Model, System};

/// Something that a certificate can hold, and the first edition that had it.
struct Novelty {
    since: u32,
    what: &'static str,
    is_in: fn(&Folder) -> bool,
}

/// Add to these with every new edition.
const NOVELTIES: [Novelty; 8] = [
    Novelty { since: 2, what: "a proof by induction", is_in: is_by_induction },
    Novelty { since: 2, what: "a proof for any number of trains", is_in: has_any_trains },
    Novelty { since: 3, what: "a binding file", is_in: has_binding },
    Novelty { since: 3, what: "logic beside a control table", is_in: has_logic_and_table },
    Novelty { since: 3, what: "`started` in its nets", is_in: has_started },
    Novelty { since: 3, what: "a result beyond its first accident", is_in: has_kept_going },
    Novelty { since: 3, what: "a proof by induction of version 2", is_in: has_second_encoding },
    Novelty { since: 3, what: "relay circuits", is_in: has_relays },
];

/// A station's options, each with the first edition that had it.
const OPTIONS: [(&str, u32); 7] = [
    ("trains", 1),
    ("overrun", 1),
    ("track_failure", 1),
    ("detection_loss", 1),
    ("ignore_signals", 1),
    ("routes", 1),
    ("overrun_sections", 2),
];

/// The releases that wrote no `tool_edition`: how they named themselves, and their last edition.
const UNSTAMPED_VERSION: &str = "0.1.0";
const LAST_UNSTAMPED_EDITION: u32 = 2;

/// Why no release could have written this certificate under its edition, if none could.
pub fn anachronism(folder: &Folder) -> Option<String> {
    let edition = folder.manifest.edition;
    let cause = of_its_maker(folder).or_else(|| of_its_content(folder))?;
    Some(format!("no release wrote this under edition {edition}: {cause}"))
}

fn of_its_maker(folder: &Folder) -> Option<String> {
    let manifest = &folder.manifest;
    let (edition, is_first_format) = (manifest.edition, manifest.format_version == 1);
    let is_stamped = manifest.tool_version != UNSTAMPED_VERSION || edition > LAST_UNSTAMPED_EDITION;
    // The format tells the two unstamped editions apart.
    let (makers_edition, has_resumed) = match manifest.tool_edition {
        Some(own) => (own, manifest.resumed_earlier_nets),
        None => (manifest.format_version, edition < manifest.format_version),
    };
    let cause = if edition == 0 {
        "editions count from 1"
    } else if is_first_format && edition > 1 {
        "format version 1 has only edition 1"
    } else if is_first_format && (is_stamped || !manifest.reading.is_empty()) {
        "it holds what format version 1 did not have"
    } else if is_stamped != manifest.tool_edition.is_some() {
        "`tool_edition` does not fit `tool_version`"
    } else if edition > makers_edition || has_resumed != (edition < makers_edition) {
        return Some(format!("the release that it names has edition {makers_edition}"));
    } else if has_resumed && (is_by_induction(folder) || manifest.scope.by_pairs) {
        "a later release writes that edition only from a checkpoint, and this kind of proof has none"
    } else {
        return None;
    };
    Some(cause.to_owned())
}

fn of_its_content(folder: &Folder) -> Option<String> {
    let edition = folder.manifest.edition;
    // Those of this edition are held against the inputs.
    if edition == EDITION {
        return None;
    }
    let is_known =
        |name: &str| OPTIONS.iter().any(|&(known, since)| known == name && since <= edition);
    let mut options = folder.manifest.scope.options.iter().flat_map(|options| options.keys());
    if let Some(option) = options.find(|name| !is_known(name)) {
        return Some(format!("that had no option `{option}`"));
    }
    let novelty =
        NOVELTIES.iter().find(|novelty| novelty.since > edition && (novelty.is_in)(folder))?;
    Some(format!("it holds {}, which came with edition {}", novelty.what, novelty.since))
}

/// Whether the edition has any bearing on the nets that the inputs give. Only the generators and the
/// built-in library change with it.
pub fn shapes_the_nets(folder: &Folder) -> bool {
    folder.manifest.scope.options.is_some()
        || input_texts(folder).any(|text| text.contains("\"library/"))
}

fn input_texts(folder: &Folder) -> impl Iterator<Item = String> {
    let mut files = folder.inputs();
    let names = folder.manifest.inputs();
    names.filter_map(move |(name, _)| Some(files.text(Path::new(name)).ok()?.text.clone()))
}

fn is_by_induction(folder: &Folder) -> bool {
    folder.manifest.method == Method::Induction
}

fn has_second_encoding(folder: &Folder) -> bool {
    let file = folder.file(INDUCTION_FILE).ok();
    file.and_then(|file| InductiveProof::unpacked(file).ok()).is_some_and(|proof| proof.version > 1)
}

fn has_relays(folder: &Folder) -> bool {
    let is_circuits = |name: &str| name.to_ascii_lowercase().ends_with(".trk");
    folder.manifest.scope.options.is_some()
        && folder.manifest.inputs().any(|(name, _)| is_circuits(name))
}

fn has_any_trains(folder: &Folder) -> bool {
    let trains = folder.manifest.scope.options.as_ref().and_then(|options| options.get("trains"));
    trains.is_some_and(|trains| !trains.is_u64())
}

fn has_binding(folder: &Folder) -> bool {
    let is_binding = |text: String| {
        let mut words =
            text.lines().flat_map(|line| line.split('#').take(1)).flat_map(str::split_whitespace);
        words.next() == Some("binding")
            && words.next().is_some_and(|word| word.parse::<u32>().is_ok())
    };
    input_texts(folder).any(is_binding)
}

fn has_logic_and_table(folder: &Folder) -> bool {
    let manifest = &folder.manifest;
    let has = |is_it: fn(&str) -> bool| {
        let mut own =
            manifest.inputs().filter_map(|(name, _)| name.strip_prefix(&manifest.scope.model));
        own.any(|name| {
            name.strip_prefix('/').is_some_and(|name| !name.contains('/') && is_it(name))
        })
    };
    has(|name| name.ends_with(".fpn") || name.ends_with(".ssi"))
        && has(|name| ["control-table.csv", "control-table.xlsx"].contains(&name))
}

fn has_kept_going(folder: &Folder) -> bool {
    let manifest = &folder.manifest;
    let is_unsafe_and_whole = |results: &&crate::kernel::certificate::Results| {
        results.verdict == crate::kernel::model::Verdict::Unsafe
            && results.stop == crate::kernel::model::Stop::Complete
    };
    // A later release may keep going from an earlier one's checkpoint.
    manifest.tool_edition.is_none()
        && !is_by_induction(folder)
        && manifest.proofs().iter().any(is_unsafe_and_whole)
}

fn has_started(folder: &Folder) -> bool {
    (0..folder.manifest.proofs().len()).any(|proof| {
        let Ok(Some(nets)) = FlatNets::stored(folder, proof) else { return false };
        nets.0.iter().any(|text| text.contains(" started"))
            && matches!(nets.read(), Ok(Model::Functional(system)) if reads_a_start(&system))
    })
}

fn reads_a_start(system: &System) -> bool {
    let claims = system.properties.iter().filter_map(|property| match &property.claim {
        Claim::Always(condition) | Claim::Never(condition) | Claim::Sometimes(condition) => {
            Some(condition)
        }
        Claim::Stable | Claim::Temporal(_) => None,
    });
    let mut is_found = false;
    for condition in system.transitions().map(|(_, transition)| &transition.condition).chain(claims)
    {
        condition.walk(&mut |part| is_found |= matches!(part, Condition::Started(_)));
    }
    is_found
}
