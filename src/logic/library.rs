//! The generic nets that the binary embeds, and how a station's own versions of library files count.

use sha2::{Digest, Sha256};

use crate::railway::library as railway;

macro_rules! embedded {
    ($($file:literal),* $(,)?) => {
        [$((concat!("library/", $file), include_str!(concat!("../../nets/library/", $file)))),*]
    };
}

/// Each file under the name that `include` gives it.
pub const NETS: &[(&str, &str)] = &embedded![
    "tracks.fpn",
    "points.fpn",
    "signals.fpn",
    "routes.fpn",
    "transit.fpn",
    "crossings.fpn"
];

/// The [`digest`] of each property file that an earlier release had built in, and this one has not.
const SUPERSEDED: &[&str] = &[
    "dea6fe8d017d0a4592219851c1cc0bb21307b870450d82eb4b92ff37cdfd2c5d", // equipment.props, edition 1
    "cba8d3c470b94e74e2d58fb18312387a167386ea002d0f413174ddd5d1ee96c5", // hazards.props, edition 1
    "e7a10587ba10b1caaf610f17e194c01dcbb28e89e16e037b26e42d691b042d65", // rules.props, edition 1
    "10e7fc411758849642c5e2c0308a21ef77460e93db977b829ad24f1c74098074", // trains.props, edition 1
    "cd4ee0fe9b07b131d02480b7b6f4276d6f0b8b067133a35b25dd82e190a5c7bd", // drivers.props, edition 2
    "298567ac5e12183d617d7727a5cc03c7f9e2930d9c0cf87fb6582cac14be9c36", // running.props, edition 2
    "b425bd9fc94c68dbb1ce5c8b4ac1fb25a3d37754d79d9bf89ad18b951a15e8ba", // trains.props, edition 2
    "a0c8559e7f5d62f434b47a53c15158749f144d06e0a366c3231904aba8bd0dbe", // unnamed.props, edition 2
];

/// The nets, and then the railway's property files.
pub fn files() -> impl Iterator<Item = (&'static str, &'static str)> + Clone {
    NETS.iter().chain(railway::FILES).copied()
}

/// Whether a station's file is only a copy of what some release had built in. It then gives way to
/// this release's, which may find accidents that the other could not.
pub fn is_a_copy(name: &str, text: &str) -> bool {
    let own = digest(text);
    SUPERSEDED.contains(&&*own) || files().any(|(known, text)| known == name && digest(text) == own)
}

/// Of a file's words, without its lines of comment.
fn digest(text: &str) -> String {
    let lines = text.lines().filter(|line| !line.trim_start().starts_with('#'));
    let words: Vec<&str> = lines.flat_map(str::split_whitespace).collect();
    Sha256::digest(words.join(" ")).iter().map(|byte| format!("{byte:02x}")).collect()
}
