//! Who may sign: a file in the `allowed_signers` format of `ssh-keygen`.

use std::path::Path;

use ssh_key::PublicKey;

use super::signatures::NAMESPACE;
use crate::input::Files;
use crate::kernel::source::{Diagnostic, Error, Result};

pub struct Signers {
    file: String,
    entries: Vec<Entry>,
}

struct Entry {
    line: usize,
    principals: String,
    options: Vec<String>,
    key: PublicKey,
}

impl Signers {
    pub fn read(path: &Path) -> Result<Self> {
        let source = Files::on_disk().text(path)?;
        let (mut entries, mut start) = (Vec::new(), 0);
        for (text, line) in source.text.split('\n').zip(1..) {
            let span = source.span(start..start + text.len());
            start += text.len() + 1;
            if text.trim().is_empty() || text.trim_start().starts_with('#') {
                continue;
            }
            entries.push(Entry::read(text, line).ok_or_else(|| {
                Diagnostic::error("this line does not give a name and then a public key")
                    .at(&span)
                    .help("write NAME, a space, and the line of that person's .pub file")
            })?);
        }
        if entries.is_empty() {
            return Err(Error::new(format!("{} names no signer", source.name)));
        }
        Ok(Self { file: source.name.clone(), entries })
    }

    /// Who holds a key, or a clause that says why it does not count.
    pub fn name_of(&self, key: &PublicKey) -> std::result::Result<String, String> {
        let mut why = format!("which is unknown: {} does not list it", self.file);
        for entry in self.entries.iter().filter(|entry| entry.key.key_data() == key.key_data()) {
            match entry.options.iter().find_map(|option| objection(option)) {
                Some(cause) => why = format!("for which {}:{} {cause}", self.file, entry.line),
                None => return Ok(entry.principals.clone()),
            }
        }
        Err(why)
    }
}

impl Entry {
    fn read(text: &str, line: usize) -> Option<Self> {
        let fields = split(text, char::is_whitespace);
        let key_at = |at: usize| PublicKey::from_openssh(&fields.get(at..at + 2)?.join(" ")).ok();
        let (options, key) = match key_at(1) {
            Some(key) => (Vec::new(), key),
            None => (split(fields.get(1)?, |c| c == ','), key_at(2)?),
        };
        let options = options.into_iter().map(str::to_owned).collect();
        Some(Self { line, principals: fields[0].trim_matches('"').to_owned(), options, key })
    }
}

/// Cuts at each separator outside double quotes.
fn split(text: &str, is_separator: fn(char) -> bool) -> Vec<&str> {
    let mut is_quoted = false;
    let pieces = text.split(|c| {
        is_quoted ^= c == '"';
        !is_quoted && is_separator(c)
    });
    pieces.filter(|piece| !piece.is_empty()).collect()
}

/// A signature holds no date, so a limit in time cannot be judged, and is not passed over.
fn objection(option: &str) -> Option<String> {
    let (name, value) = option.split_once('=').unwrap_or((option, ""));
    if !name.eq_ignore_ascii_case("namespaces") {
        return Some(format!("sets `{name}`, an option that railproof cannot honour"));
    }
    let patterns = || value.trim_matches('"').split(',');
    let fits = |pattern: &str| matches(pattern.as_bytes(), NAMESPACE.as_bytes());
    let is_allowed =
        patterns().any(fits) && !patterns().filter_map(|p| p.strip_prefix('!')).any(fits);
    (!is_allowed).then(|| format!("does not allow the namespace `{NAMESPACE}`"))
}

/// `*` stands for any characters, and `?` for one.
fn matches(pattern: &[u8], text: &[u8]) -> bool {
    // For each length, whether the pattern so far matches that much of the text.
    let mut fits: Vec<bool> = (0..=text.len()).map(|length| length == 0).collect();
    for &sign in pattern {
        let fit = |length: usize| match sign {
            b'*' => fits[..=length].contains(&true),
            _ => length > 0 && fits[length - 1] && [b'?', text[length - 1]].contains(&sign),
        };
        fits = (0..=text.len()).map(fit).collect();
    }
    fits[text.len()]
}
