//! Text as people save it, brought to one form: UTF-8, `\n`, composed accents, plain spaces.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use unicode_normalization::UnicodeNormalization;

/// Decodes a file, or says why it is not text.
pub fn decode(bytes: &[u8]) -> Result<String, String> {
    if bytes.starts_with(&[0xFF, 0xFE, 0, 0]) || bytes.starts_with(&[0, 0, 0xFE, 0xFF]) {
        return Err("it is UTF-32; save it as UTF-8".to_owned());
    }
    let (encoding, mark) = match Encoding::for_bom(bytes) {
        Some(marked) => marked,
        None => (unmarked_encoding(bytes)?, 0),
    };
    let (text, damaged) = encoding.decode_without_bom_handling(&bytes[mark..]);
    let line_of = |fault: char| text.split(fault).next().map_or(0, |s| s.matches('\n').count()) + 1;
    if damaged {
        let line = line_of(char::REPLACEMENT_CHARACTER);
        return Err(format!("line {line} is not valid {}", encoding.name()));
    }
    if text.contains('\0') {
        return Err(format!("line {} holds a zero byte, so it is a binary file", line_of('\0')));
    }
    // DOS tools end a file with Ctrl-Z.
    Ok(normalize(text.trim_end_matches('\x1a')).into_owned())
}

fn unmarked_encoding(bytes: &[u8]) -> Result<&'static Encoding, String> {
    let head = &bytes[..bytes.len().min(400)];
    let zeros = |side: usize| head.chunks_exact(2).filter(|pair| pair[side] == 0).count();
    for (encoding, high_byte) in [(UTF_16LE, 1), (UTF_16BE, 0)] {
        if zeros(high_byte) > head.len() / 4 && zeros(1 - high_byte) <= head.len() / 16 {
            return Ok(encoding);
        }
    }
    // Editors re-save XML as UTF-8 and leave its declaration as it was, so content comes first.
    if std::str::from_utf8(bytes).is_ok() {
        return Ok(UTF_8);
    }
    if let Some(declared) = declared_encoding(head).filter(|&e| e.output_encoding() != UTF_8) {
        return Ok(declared);
    }
    // Read as Windows-1252, the UTF-8 half of a mixed file would silently become other names.
    let mut chunks = bytes.utf8_chunks();
    if chunks.clone().any(|chunk| !chunk.valid().is_ascii()) {
        let line = chunks.next().map_or(0, |chunk| chunk.valid().matches('\n').count()) + 1;
        return Err(format!(
            "it mixes UTF-8 with another encoding on line {line}; save it as UTF-8"
        ));
    }
    Ok(WINDOWS_1252)
}

fn declared_encoding(head: &[u8]) -> Option<&'static Encoding> {
    let head = String::from_utf8_lossy(head);
    let declaration = head.trim_start().strip_prefix("<?xml")?.split("?>").next()?;
    let label = declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    Encoding::for_label_no_replacement(label.as_bytes())
}

/// Removes differences that a reader cannot see: line ends, kinds of space, decomposed accents.
pub fn normalize(text: &str) -> Cow<'_, str> {
    let text: Cow<'_, str> = if text.contains('\r') {
        // A file converted twice ends its lines with CR CR LF.
        text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n").into()
    } else {
        text.into()
    };
    if text.is_ascii() {
        return text;
    }
    let visible = text.chars().filter_map(|c| match c {
        '\u{feff}' | '\u{200b}' | '\u{2060}' | '\u{ad}' | '\u{200e}' | '\u{200f}' => None,
        '\u{85}' | '\u{2028}' | '\u{2029}' => Some('\n'),
        _ if c.is_whitespace() && !c.is_ascii() => Some(' '),
        _ => Some(c),
    });
    visible.nfc().collect::<String>().into()
}

#[cfg(test)]
mod tests {
    use super::decode;

    const CLEAN: &str = "input Namêche : a | b\nend\n";

    #[test]
    fn every_saved_form_gives_the_clean_text() {
        let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| -> Vec<u8> {
            text.encode_utf16().flat_map(bytes).collect()
        };
        let marked = format!("\u{feff}{CLEAN}");
        let forms = [
            marked.clone().into_bytes(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(CLEAN, u16::to_le_bytes),
            utf16(CLEAN, u16::to_be_bytes),
            b"input\xa0Nam\xeache : a | b\r\nend\r\n\x1a".to_vec(),
            CLEAN.replace('\n', "\r").into_bytes(),
            CLEAN.replace('ê', "e\u{302}").replace(' ', "\u{a0}").into_bytes(),
        ];
        for form in forms {
            assert_eq!(decode(&form).as_deref(), Ok(CLEAN), "{form:?}");
        }
    }

    #[test]
    fn an_xml_declaration_names_its_code_page() {
        let text = decode(b"<?xml version='1.0' encoding='ISO-8859-2'?><a>\xb3</a>").unwrap();
        assert!(text.ends_with("<a>ł</a>"));
    }

    #[test]
    fn what_is_not_text_is_refused_with_its_line() {
        assert!(decode(b"\xc3\xaa\n\xea").unwrap_err().contains("another encoding on line 2"));
        assert!(decode(b"\xef\xbb\xbfa\nb\n\xff").unwrap_err().contains("line 3 is not valid"));
        assert!(decode(b"some text\n\0").unwrap_err().contains("line 2 holds a zero byte"));
    }
}
