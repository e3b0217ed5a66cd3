//! What the fuzz targets in `fuzz/` run: each reader on arbitrary bytes, and whatever follows from
//! an input that it accepts. Only a panic, a hang or a broken round trip is a finding.

mod workbook;

use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};

use sha2::{Digest, Sha256};

use crate::analysis::contest_formulas;
use crate::analysis::vocabulary::Vocabulary;
use crate::exchange::dot;
use crate::exchange::import;
use crate::explore::hosts;
use crate::explore::{Limits, NoCheckpoints, Scan, Settings};
use crate::input::Files;
use crate::kernel::certificate::{INDUCTION_FILE, MANIFEST_FILE, STATES_FILE};
use crate::kernel::check::Checking;
use crate::kernel::model::Model;
use crate::kernel::source::{Result, Source};
use crate::logic::load::{Request, load};
use crate::prove::checkpoint_file::Saved;
use crate::verifier::trace::{Order, Script};
use crate::verifier::{self, sha256};
use crate::{analysis, report};

/// Feeds an input to a reader, and says whether it was accepted.
type Run = fn(&[u8]) -> bool;

const NETS: &str = "tests/fixtures/language-1/nets.fpn";
const PROPERTIES: &str = "tests/fixtures/language-1/proof.props";
const CONTEST_NET: &str = "tests/fixtures/seeds/model.pnml";
const SHEET: &str = "xl/worksheets/sheet1.xml";
const STRINGS: &str = "xl/sharedStrings.xml";
const CERTIFICATE: &str = "tests/fixtures/certificate-2";
const FIRST_CERTIFICATE: &str = "tests/fixtures/certificate-1";

/// Each target: its name, the project's file or the part of a workbook that its input stands in
/// for, and what it runs.
const TARGETS: &[(&str, &str, Run)] = &[
    ("nets", NETS, |data| model(NETS, data, NETS, None)),
    ("properties", PROPERTIES, |data| model(PROPERTIES, data, NETS, Some(PROPERTIES))),
    ("pnml", CONTEST_NET, |data| model(CONTEST_NET, data, CONTEST_NET, None)),
    ("functional_pnml", "tests/fixtures/functional-1.pnml", |data| {
        model(CONTEST_NET, data, CONTEST_NET, None)
    }),
    ("formulas", "tests/fixtures/seeds/CTLCardinality.xml", formulas),
    ("ssi", "tests/fixtures/ssi-1/data.ssi", |data| {
        station("tests/fixtures/ssi-1", "data.ssi", data)
    }),
    ("relays", "nets/relay-junction/junction.trk", |data| relays("junction.trk", data)),
    ("relay_macros", "nets/relay-junction/standard.trk", |data| relays("standard.trk", data)),
    ("layout", "nets/passing-loop/layout.txt", layout),
    ("control_table", "nets/passing-loop/control-table.csv", |data| {
        station("nets/passing-loop", "control-table.csv", data)
    }),
    ("binding", "nets/bound-junction/binding.txt", |data| {
        station("nets/bound-junction", "binding.txt", data)
    }),
    ("release_table", "nets/double-junction/release-table.csv", |data| {
        station("nets/double-junction", "release-table.csv", data)
    }),
    ("table_settings", "tests/fixtures/seeds/settings/table-settings.txt", |data| {
        station("tests/fixtures/seeds/settings", "table-settings.txt", data)
    }),
    ("workbook", workbook::FILE, workbook::whole),
    ("workbook_index", "xl/workbook.xml", |data| workbook::with_part("xl/workbook.xml", data)),
    ("workbook_sheet", SHEET, |data| workbook::with_part(SHEET, data)),
    ("workbook_styles", "xl/styles.xml", |data| workbook::with_part("xl/styles.xml", data)),
    ("workbook_strings", STRINGS, |data| workbook::with_part(STRINGS, data)),
    ("sriram", "tests/fixtures/import/wayside.txt", |data| imported("", "wayside.txt", data)),
    ("railml2", "tests/fixtures/import/loop.railml", |data| imported("", "loop.railml", data)),
    ("railml2_routes", "tests/fixtures/import/routes.railml", |data| {
        imported("", "routes.railml", data)
    }),
    ("railml3", "tests/fixtures/import/fork.railml", |data| imported("", "fork.railml", data)),
    ("swtbahn_config", "tests/fixtures/import/oval/config.bahn", |data| {
        imported("oval", "config.bahn", data)
    }),
    ("swtbahn_table", "tests/fixtures/import/oval/interlocking_table.yml", |data| {
        imported("oval", "interlocking_table.yml", data)
    }),
    ("trace", "tests/fixtures/seeds/script.trace", script),
    ("hosts", "tests/fixtures/seeds/hosts.txt", |data| {
        source(data).and_then(|text| accepted(hosts::read(&text))).is_some()
    }),
    ("certificate", "tests/fixtures/certificate-2/certificate.json", |data| {
        certificate(CERTIFICATE, MANIFEST_FILE, data)
    }),
    ("first_certificate", "tests/fixtures/certificate-1/certificate.json", |data| {
        certificate(FIRST_CERTIFICATE, MANIFEST_FILE, data)
    }),
    ("states", "tests/fixtures/certificate-2/states.bin", |data| {
        certificate(CERTIFICATE, STATES_FILE, data)
    }),
    ("induction", "tests/fixtures/induction-1/induction.json.gz", |data| {
        certificate("tests/fixtures/induction-1", INDUCTION_FILE, &packed(data))
    }),
    ("signers", "tests/fixtures/allowed_signers", signers),
    ("first_checkpoint", "tests/fixtures/checkpoint-1/checkpoint.bin", resumed),
    ("checkpoint", "tests/fixtures/checkpoint-2/checkpoint.bin", resumed),
    ("vertical_checkpoint", "tests/fixtures/checkpoint-2-vertical/checkpoint.bin", resumed),
];

fn target(name: &str) -> (Vec<u8>, Run) {
    let found = TARGETS.iter().find(|target| target.0 == name);
    let &(_, seed, run) = found.unwrap_or_else(|| panic!("there is no target {name}"));
    let bytes = std::fs::read(project(seed)).ok().or_else(|| workbook::part(seed)).expect(seed);
    (if seed.ends_with(".gz") { unpacked(&bytes) } else { bytes }, run)
}

fn packed(data: &[u8]) -> Vec<u8> {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(data).and_then(|()| packer.finish()).expect("memory")
}

fn unpacked(data: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::new();
    flate2::read::GzDecoder::new(data).read_to_end(&mut bytes).expect("a seed");
    bytes
}

/// The name of each target.
pub fn names() -> impl Iterator<Item = &'static str> {
    TARGETS.iter().map(|target| target.0)
}

/// Puts a valid input into a target's corpus, and gives the function that runs the target.
pub fn prepare(name: &str) -> Run {
    let (corpus, (seed, run)) = (project("fuzz/corpus").join(name), target(name));
    std::fs::create_dir_all(&corpus)
        .and_then(|()| std::fs::write(corpus.join("seed"), seed))
        .expect("a corpus");
    run
}

fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn files_under(folder: &Path) -> Vec<(PathBuf, Vec<u8>)> {
    let entries =
        std::fs::read_dir(folder).unwrap_or_else(|cause| panic!("{}: {cause}", folder.display()));
    let paths = entries.map(|entry| entry.expect("a folder's entry").path());
    let own = |path: PathBuf| match std::fs::read(&path) {
        Ok(bytes) => vec![(path, bytes)],
        Err(_) => files_under(&path),
    };
    paths.flat_map(own).collect()
}

static ORIGINALS: LazyLock<Vec<(PathBuf, Vec<u8>)>> = LazyLock::new(|| {
    ["nets", "tests/fixtures"].map(|folder| files_under(&project(folder))).concat()
});

/// The files beside one of the project's, in memory, with `data` in its place.
fn files_with(file: &str, data: &[u8]) -> Files {
    let file = project(file);
    let beside =
        ORIGINALS.iter().filter(|(path, _)| path.parent() == file.parent() && *path != file);
    Files::in_memory(beside.cloned().chain([(file.clone(), data.to_vec())]))
}

fn settings() -> Settings {
    static SETTINGS: LazyLock<Settings> = LazyLock::new(|| Settings {
        threads: 1,
        limits: Limits { states: Some(40), ..Limits::default() },
        ..Settings::default()
    });
    SETTINGS.clone()
}

/// An error must be fit to print, too.
fn accepted<T>(result: Result<T>) -> Option<T> {
    result.inspect_err(|error| assert!(!error.to_string().is_empty())).ok()
}

fn source(data: &[u8]) -> Option<Arc<Source>> {
    accepted(Files::in_memory([("input".into(), data.to_vec())]).text(Path::new("input")))
}

fn loaded(files: Files, model: &str, properties: Option<&str>) -> Option<Model> {
    let request = Request {
        model: project(model),
        properties: properties.map(project),
        ..Request::default()
    };
    let loaded = accepted(load(files, &request))?;
    assert!(loaded.warnings.iter().all(|warning| !warning.to_string().is_empty()));
    Some(loaded.model)
}

static FIXTURE: LazyLock<Model> =
    LazyLock::new(|| loaded(Files::on_disk(), NETS, Some(PROPERTIES)).expect("the fixture"));

fn model(file: &str, data: &[u8], nets: &str, properties: Option<&str>) -> bool {
    let Some(model) = loaded(files_with(file, data), nets, properties) else { return false };
    model.system().map(analysis::lint::lint);
    let proof = analysis::prove(&model, &settings());
    report::text::proof(&model, &proof.outcome, &proof.scans);
    dot::write(&model, &mut std::io::sink()).expect("a sink");

    let export = |model: &Model| {
        let mut text = Vec::new();
        crate::exchange::pnml::write(model, &mut text).expect("memory");
        text
    };
    let first = export(&model);
    let again = loaded(files_with(CONTEST_NET, &first), CONTEST_NET, None);
    let again = again.unwrap_or_else(|| panic!("unreadable: {}", String::from_utf8_lossy(&first)));
    let sizes = |model: &Model| {
        (crate::kernel::interpreter::Interpreter::new(model).declared(), model.properties().len())
    };
    assert_eq!(sizes(&again), sizes(&model));
    true
}

fn formulas(data: &[u8]) -> bool {
    static NET: LazyLock<Option<Model>> =
        LazyLock::new(|| loaded(Files::on_disk(), CONTEST_NET, None));
    let Some(Model::PlaceTransition(net)) = &*NET else { panic!("the seed net") };
    let formulas = source(data).and_then(|source| accepted(contest_formulas::read(&source, net)));
    formulas
        .map(|all| {
            analysis::contest::examine(net, &analysis::contest::Task::Formulas(all), &settings())
        })
        .is_some()
}

fn station(folder: &str, file: &str, data: &[u8]) -> bool {
    loaded(files_with(&format!("{folder}/{file}"), data), folder, None).is_some()
}

fn layout(data: &[u8]) -> bool {
    const FILE: &str = "nets/passing-loop/layout.txt";
    let planned = import::plan(&mut files_with(FILE, data), &project(FILE), &settings());
    accepted(planned).is_some() && station("nets/passing-loop", "layout.txt", data)
}

/// With no folder, the file itself is imported.
fn imported(folder: &str, file: &str, data: &[u8]) -> bool {
    let folder = Path::new("tests/fixtures/import").join(folder);
    let file = folder.join(file);
    let source =
        project(&if folder.ends_with("import") { &file } else { &folder }.to_string_lossy());
    let settings =
        Settings { limits: Limits { states: Some(20_000), ..Limits::default() }, ..settings() };
    accepted(import::import(&mut files_with(&file.to_string_lossy(), data), &source, &settings))
        .is_some()
}

/// The folder that the import would write is loaded too.
fn relays(file: &str, data: &[u8]) -> bool {
    const FOLDER: &str = "nets/relay-junction";
    let (folder, mut files) = (project(FOLDER), files_with(&format!("{FOLDER}/{file}"), data));
    let imported = import::import(&mut files, &folder.join("junction.trk"), &settings());
    let Some(imported) = accepted(imported) else { return false };
    let layout = ("layout.txt".into(), imported.layout_text("").into_bytes());
    let written = imported.logic.into_iter().chain([layout]);
    let written = Files::in_memory(written.map(|(name, bytes)| (folder.join(name), bytes)));
    loaded(written, FOLDER, None).is_some()
}

/// Traces and timed scripts have one reader.
fn script(data: &[u8]) -> bool {
    let Some(script) = source(data).and_then(|source| accepted(Script::read(&source))) else {
        return false;
    };
    let vocabulary = Vocabulary::new(&FIXTURE);
    script.lines.iter().all(|line| match &line.order {
        Order::Step(words) => !vocabulary.meanings(words).is_empty(),
        Order::Wait(_) | Order::At(_) => true,
    })
}

/// The file's hash is mended, as a forger would. What is accepted must have the true verdict.
fn certificate(original: &str, file: &str, data: &[u8]) -> bool {
    let (original, folder) = (project(original), tempfile::tempdir().expect("a folder"));
    let own = ORIGINALS
        .iter()
        .filter_map(|(path, bytes)| Some((path.strip_prefix(&original).ok()?, bytes)))
        // A signature would give the forgery away before the checker saw it.
        .filter(|(path, _)| !path.starts_with("signatures"));
    let content =
        |name: &str| own.clone().find(|(path, _)| *path == Path::new(name)).expect(name).1;
    let manifest = String::from_utf8_lossy(content(MANIFEST_FILE));
    let mended = manifest.replace(&sha256(&[content(file)]), &sha256(&[data]));
    let changed = [(MANIFEST_FILE, mended.as_bytes()), (file, data)]
        .map(|(name, bytes)| (Path::new(name), bytes));
    for (name, bytes) in own.clone().map(|(name, bytes)| (name, &bytes[..])).chain(changed) {
        let path = folder.path().join(name);
        path.parent()
            .map_or(Ok(()), std::fs::create_dir_all)
            .and_then(|()| std::fs::write(&path, bytes))
            .expect("a file");
    }
    let found = accepted(verifier::verify(
        folder.path(),
        None,
        &Checking { threads: 1, progress: &|_| {} },
    ));
    // The reports print the evidence's digest, so they give away even a harmless change.
    if !found.is_some_and(|found| found.has_sound_evidence()) {
        return false;
    }
    let Ok(claimed) = verifier::Folder::open(folder.path()) else { panic!("it has opened") };
    let truth: serde_json::Value = serde_json::from_str(&manifest).expect("the fixture");
    assert_eq!(claimed.manifest.results.verdict.to_string(), truth["verdict"]);
    true
}

fn signers(data: &[u8]) -> bool {
    let file = tempfile::NamedTempFile::new().expect("a file");
    std::fs::write(&file, data).expect("a file");
    accepted(verifier::Signers::read(file.path())).is_some()
}

/// The checksum is mended, so that the input gets past it.
fn resumed(data: &[u8]) -> bool {
    static LOADED: std::sync::LazyLock<crate::logic::load::Loaded> =
        std::sync::LazyLock::new(|| {
            let (model, properties) = (project(NETS), Some(project(PROPERTIES)));
            load(Files::on_disk(), &Request { model, properties, ..Request::default() })
                .expect(NETS)
        });
    let body = &data[..data.len().saturating_sub(32)];
    let saved = Saved::read(&[body, &Sha256::digest(body)].concat(), &LOADED);
    let go_on = |Saved { work, earlier }| {
        let model = earlier.as_ref().map_or(&LOADED.model, |earlier| &earlier.model);
        let scan = if work.descent.is_some() { Scan::Vertical } else { Scan::Horizontal };
        analysis::prove_from(
            model,
            &Settings { scan, ..settings() },
            Some(work),
            &mut NoCheckpoints,
        )
    };
    saved.map(go_on).is_ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_target_accepts_its_seed_and_survives_damage_to_it() {
        let mut random = fastrand::Rng::with_seed(8);
        let rounds =
            std::env::var("RAILPROOF_TEST_SEEDS").map_or(20, |seeds| seeds.parse().unwrap());
        for (name, ..) in TARGETS {
            let (seed, run) = target(name);
            assert!(run(&seed), "{name} refuses its seed");
            assert!(!run(b"\xff\x00<[{"), "{name} accepts nonsense");
            for _ in 0..rounds {
                let (mut damaged, at) = (seed.clone(), random.usize(..seed.len()));
                let from = random.usize(..seed.len());
                let piece = &seed[from..seed.len().min(from + random.usize(..12))];
                damaged.splice(at..seed.len().min(at + random.usize(..12)), piece.iter().copied());
                run(&damaged);
            }
        }
    }

    #[test]
    fn what_fuzzing_has_found_stays_mended() {
        let findings = files_under(&project("tests/fixtures/findings"));
        assert!(!findings.is_empty());
        for (path, input) in findings {
            let name = path.parent().and_then(Path::file_name).unwrap().to_string_lossy();
            let is_wanted = path.extension().is_some_and(|word| word == "accepted");
            assert_eq!(target(&name).1(&input), is_wanted, "{}", path.display());
        }
    }

    /// `cargo install --git` refuses a repository in which two packages have binaries.
    #[test]
    fn the_fuzz_crate_has_no_binary() {
        // A published package leaves the crate out.
        let manifest = std::fs::read_to_string(project("fuzz/Cargo.toml")).unwrap_or_default();
        assert!(!manifest.contains("[[bin]]") && !project("fuzz/src").exists());
    }
}
