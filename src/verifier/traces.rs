//! The files under `traces/`.

use std::collections::BTreeSet;

use crate::kernel::certificate::{Certificate, Manifest, PropertyEntry, TRACES_FOLDER};
use crate::kernel::source::{Error, Source};
use crate::verifier::trace::{self, Header, Script};

const REMARK: &str = "One step a line. You may edit a copy, and replay it against corrected nets:\n  \
    railproof replay THIS-FILE [MODEL [PROPERTIES]]";

impl Manifest {
    /// Each failure that has a trace, under a file name that every file system can hold.
    pub fn trace_files(&self) -> Vec<(String, &PropertyEntry)> {
        let mut taken = BTreeSet::new();
        let mut files = Vec::new();
        for entry in self.results.failures().into_iter().filter(|entry| entry.trace.is_some()) {
            let plain =
                |c: char| if c.is_ascii_alphanumeric() || "._-".contains(c) { c } else { '_' };
            let stem: String = entry.name.chars().take(80).map(plain).collect();
            let first_word = stem.split('.').next().unwrap_or_default().to_ascii_lowercase();
            let reserved = ["", "con", "prn", "aux", "nul", "com", "lpt"];
            let is_reserved = reserved.contains(&first_word.trim_end_matches(char::is_numeric));
            let stem = if is_reserved { format!("_{stem}") } else { stem };
            let mut name = stem.clone();
            for copy in 2.. {
                if taken.insert(name.to_ascii_lowercase()) {
                    break;
                }
                name = format!("{stem}-{copy}");
            }
            files.push((format!("{TRACES_FOLDER}/{name}.trace"), entry));
        }
        files
    }
}

/// A result's trace as a file, with a comment for as many steps as `captions` has.
pub fn trace_file(manifest: &Manifest, entry: &PropertyEntry, captions: &[String]) -> String {
    let header = Header {
        certificate: Some("..".to_owned()),
        part: entry.part.clone(),
        options: manifest.scope.options.clone().unwrap_or_default(),
        shows: Some(entry.name.clone()),
        loops_to: entry.loops_to,
        ..Header::default()
    };
    let steps = entry.trace.iter().flatten().enumerate().map(|(index, step)| {
        let comment = captions.get(index).filter(|text| **text != step.event);
        (step.event.clone(), comment.cloned().unwrap_or_default())
    });
    trace::text(REMARK, &header, &steps.collect::<Vec<_>>())
}

/// Each trace file must name the steps that the kernel has replayed.
pub fn check(certificate: &Certificate) -> Result<(), String> {
    for (name, entry) in certificate.manifest.trace_files() {
        let read = |text: &str| {
            let Script { header, lines } = Script::read(&Source::new(&name, text))?;
            Ok::<_, Error>((header, lines.into_iter().map(|line| line.order).collect::<Vec<_>>()))
        };
        let written =
            certificate.file(&name).and_then(|bytes| read(&String::from_utf8_lossy(bytes)));
        let written = written.map_err(|error| error.in_one_line())?;
        if read(&trace_file(&certificate.manifest, entry, &[])).ok() != Some(written) {
            return Err(format!("{name} does not hold the trace of {}", entry.name));
        }
    }
    Ok(())
}
