//! A workbook, damaged inside its archive, since damage to the archive itself seldom unpacks.

use std::io::{Cursor, Read, Write};
use std::sync::LazyLock;

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use super::{project, station};

pub const FILE: &str = "tests/fixtures/seeds/workbook/control-table.xlsx";

static PARTS: LazyLock<Vec<(String, Vec<u8>)>> = LazyLock::new(|| {
    let bytes = std::fs::read(project(FILE)).expect(FILE);
    let mut archive = ZipArchive::new(Cursor::new(bytes)).expect(FILE);
    let names: Vec<String> = archive.file_names().map(|name| name.expect(FILE).into()).collect();
    let part = |name: String| {
        let mut bytes = Vec::new();
        archive.by_name(&name).expect(FILE).read_to_end(&mut bytes).expect(FILE);
        (name, bytes)
    };
    names.into_iter().map(part).collect()
});

/// The part of the seed workbook with this name, if there is one.
pub fn part(name: &str) -> Option<Vec<u8>> {
    PARTS.iter().find(|part| part.0 == name).map(|part| part.1.clone())
}

pub fn whole(data: &[u8]) -> bool {
    let (folder, file) = FILE.rsplit_once('/').expect("a folder");
    station(folder, file, data)
}

pub fn with_part(name: &str, data: &[u8]) -> bool {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    let stored = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
    for (own, bytes) in PARTS.iter() {
        archive.start_file(own, stored).expect("memory");
        archive.write_all(if own == name { data } else { bytes }).expect("memory");
    }
    whole(archive.finish().expect("memory").get_ref())
}
