//! Excel workbooks. They are read from their XML, because what a sheet shows depends on more than
//! its values: on hidden rows, merged cells, strokes, colours and number formats.

mod formats;
mod grid;
mod style;
mod value;

use std::io::{Cursor, Read};
use std::path::Path;

use zip::ZipArchive;

use self::style::Styles;
use self::value::{Book, Text};
use super::{Sheet, file_name};
use crate::input::xml::{Document, Element};
use crate::input::{Files, tidy};
use crate::kernel::source::{Diagnostic, Error, Result};

/// The most bytes that the parts of a workbook may unpack to.
const MAX_BYTES: u64 = 1 << 28;

/// A fault of the file as a whole: the rest of "cannot read ... as an .xlsx workbook: ".
type Unpacked<T> = std::result::Result<T, String>;

struct Package<'a> {
    archive: ZipArchive<Cursor<&'a [u8]>>,
    bytes_left: u64,
}

/// A part that another refers to.
struct Link {
    id: String,
    kind: String,
    part: String,
}

pub(super) fn sheets(bytes: &[u8], path: &Path) -> Result<Vec<Sheet>> {
    unpack(bytes, path).map_err(|cause| {
        Diagnostic::error(format!("cannot read {} as an .xlsx workbook: {cause}", path.display()))
            .help("save the table as .xlsx or as CSV")
            .into()
    })
}

fn unpack(bytes: &[u8], path: &Path) -> Unpacked<Vec<Sheet>> {
    let archive = ZipArchive::new(Cursor::new(bytes)).map_err(|cause| cause.to_string())?;
    let mut package = Package { archive, bytes_left: MAX_BYTES };
    let main = package.links("")?.into_iter().find(|link| link.kind == "officeDocument");
    let main = main.ok_or("it holds no workbook")?.part;
    let (book, links) = (package.part(&main)?, package.links(&main)?);
    let mut linked = |kind: &str| {
        let link = links.iter().find(|link| link.kind == kind);
        link.map(|link| package.part(&link.part)).transpose()
    };
    let styles = linked("styles")?.map(|part| Styles::read(part.root())).unwrap_or_default();
    let texts = |part: Document| part.root().children_named("si").map(Text::read).collect();
    let strings: Vec<Text> = linked("sharedStrings")?.map(texts).unwrap_or_default();
    let calculation = book.root().child("calcPr");
    let is_stale = calculation.is_some_and(|own| own.attribute("calcMode") == Some("manual"));
    let is_uncalculated = is_stale || calculation.is_some_and(|own| flag(own, "fullCalcOnLoad"));
    let shared = Book { strings, is_uncalculated };

    let (mut sheets, mut room) = (Vec::new(), grid::Room::default());
    for entry in book.root().child("sheets").ok_or("it holds no workbook")?.children() {
        let name = entry.attribute("name").unwrap_or_default();
        let id = entry.all_attributes().find(|(name, _)| name.ends_with(":id")).map(|(_, id)| id);
        let link = links.iter().find(|link| Some(link.id.as_str()) == id);
        let part = package.part(&link.ok_or_else(|| format!("sheet {name} is missing"))?.part)?;
        let source = format!("{}[{name}]", path.display());
        sheets.push(Sheet {
            title: format!("{}, sheet \"{name}\"", file_name(path)),
            name: Some(name.to_owned()),
            is_hidden: entry.attribute("state").is_some_and(|state| state != "visible"),
            records: grid::records(part.root(), &shared, &styles, source, &mut room)?,
            has_drawings: ["drawing", "legacyDrawing"]
                .iter()
                .any(|d| part.root().child(d).is_some()),
            is_stale,
        });
    }
    Ok(sheets)
}

impl Package<'_> {
    fn index_of(&self, name: &str) -> Option<usize> {
        let is_it = |own: &str| own.replace('\\', "/").eq_ignore_ascii_case(name);
        self.archive.file_names().position(|own| own.is_ok_and(|own| is_it(&own)))
    }

    fn part(&mut self, name: &str) -> Unpacked<Document> {
        let index = self.index_of(name).ok_or_else(|| format!("{name} is missing"))?;
        let file = self.archive.by_index(index).map_err(|cause| format!("{name}: {cause}"))?;
        let mut bytes = Vec::new();
        let read = file.take(self.bytes_left + 1).read_to_end(&mut bytes);
        let length = read.map_err(|cause| format!("{name}: {cause}"))?;
        self.bytes_left =
            self.bytes_left.checked_sub(length as u64).ok_or("it unpacks to over 256 MiB")?;
        let source = Files::in_memory([(name.into(), bytes)]).text(Path::new(name));
        let first = |Error(faults)| faults.into_iter().next().map(|fault| fault.message);
        let parsed = source.and_then(|source| Document::parse(&source));
        parsed.map_err(|error| format!("{name}: {}", first(error).unwrap_or_default()))
    }

    /// The parts that a part refers to. The package as a whole is the part with no name.
    fn links(&mut self, part: &str) -> Unpacked<Vec<Link>> {
        let (folder, file) = part.split_at(part.rfind('/').map_or(0, |slash| slash + 1));
        let name = format!("{folder}_rels/{file}.rels");
        if self.index_of(&name).is_none() {
            return Ok(Vec::new());
        }
        let link = |element: Element| {
            let target = element.attribute("Target")?;
            let whole = target.strip_prefix('/').map_or(format!("{folder}{target}"), str::to_owned);
            Some(Link {
                id: element.attribute("Id")?.to_owned(),
                kind: element.attribute("Type")?.rsplit('/').next()?.to_owned(),
                part: tidy(Path::new(&whole)).to_string_lossy().replace('\\', "/"),
            })
        };
        Ok(self.part(&name)?.root().children().filter_map(link).collect())
    }
}

/// An attribute that says yes.
fn flag(element: Element, name: &str) -> bool {
    matches!(element.attribute(name), Some("1" | "true"))
}

fn number<T: std::str::FromStr>(element: Element, name: &str) -> Option<T> {
    element.attribute(name)?.trim().parse().ok()
}
