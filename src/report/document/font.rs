//! The embedded typefaces, and how much room text takes in them.

use std::sync::LazyLock;

use ttf_parser::Face;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Typeface {
    Regular,
    Bold,
    Mono,
}

impl Typeface {
    pub const ALL: [Self; 3] = [Self::Regular, Self::Bold, Self::Mono];

    pub fn sans(bold: bool) -> Self {
        if bold { Self::Bold } else { Self::Regular }
    }

    pub fn bytes(self) -> &'static [u8] {
        match self {
            Self::Regular => dejavu::sans::regular(),
            Self::Bold => dejavu::sans::bold(),
            Self::Mono => dejavu::sans_mono::regular(),
        }
    }

    /// A character's width as a share of the size, if the typeface has that character.
    fn advance(self, character: char) -> Option<f32> {
        static FACES: LazyLock<[Option<Face<'static>>; 3]> =
            LazyLock::new(|| Typeface::ALL.map(|face| Face::parse(face.bytes(), 0).ok()));
        let face = FACES[self as usize].as_ref()?;
        let units = face.glyph_hor_advance(face.glyph_index(character)?)?;
        Some(f32::from(units) / f32::from(face.units_per_em()))
    }

    pub fn width(self, text: &str, size: f32) -> f32 {
        size * text.chars().map(|character| self.advance(character).unwrap_or(1.0)).sum::<f32>()
    }

    /// The text with each character that cannot be printed spelt out, so that no two names look
    /// the same.
    pub fn printable(self, text: &str) -> String {
        let mut printed = String::with_capacity(text.len());
        for character in text.chars() {
            match character {
                '\n' => printed.push('\n'),
                '\t' => printed.push(' '),
                _ if self.advance(character).is_some() => printed.push(character),
                _ => printed += &format!("[U+{:04X}]", u32::from(character)),
            }
        }
        printed
    }

    /// Breaks text into lines no wider than `room`: at spaces, and inside a word only if it must.
    pub fn wrap(self, text: &str, size: f32, room: f32) -> Vec<String> {
        let mut lines = Vec::new();
        for paragraph in self.printable(text).split('\n') {
            let (mut line, mut used) = (String::new(), 0.0);
            for word in paragraph.split_inclusive(' ') {
                let needed = self.width(word.trim_end(), size);
                for (position, character) in word.chars().enumerate() {
                    let own = size * self.advance(character).unwrap_or(1.0);
                    let next = if position == 0 { needed } else { own };
                    if used + next > room + 0.01 && character != ' ' && !line.is_empty() {
                        lines.push(std::mem::take(&mut line).trim_end().to_owned());
                        used = 0.0;
                    }
                    line.push(character);
                    used += own;
                }
            }
            lines.push(line);
        }
        lines
    }
}

#[cfg(test)]
mod tests {
    use super::Typeface::{Mono, Regular};

    #[test]
    fn lines_break_at_spaces_and_then_inside_words() {
        let room = Mono.width("12345", 10.0);
        assert_eq!(Mono.wrap("ab cd efghijkl\nm", 10.0, room), ["ab cd", "efghi", "jkl", "m"]);
    }

    #[test]
    fn a_missing_character_is_spelt_out() {
        assert_eq!(Regular.printable("Namêche 駅"), "Namêche [U+99C5]");
    }
}
