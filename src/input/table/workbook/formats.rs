//! Number formats: whether a cell shows the value that it holds.

use crate::input::table::cell::Blemish;

/// The code of a format that a workbook gives only by its number.
pub(super) fn built_in(number: usize) -> &'static str {
    match number {
        0 => "",
        1 => "0",
        2 => "0.00",
        3 | 37 | 38 | 41 => "#,##0",
        4 | 39 | 40 | 43 => "#,##0.00",
        5..=8 | 42 | 44 => "$#,##0",
        9 | 10 => "0%",
        11 | 48 => "0.00E+00",
        12 | 13 => "# ?/?",
        49 => "@",
        _ => "d-mmm-yy",
    }
}

/// One of the parts of a format that `;` divides, without its padding and colours.
#[derive(Default)]
struct Section {
    pattern: String,
    /// It adds text, holds only under a condition, or is white on white.
    disguises: bool,
}

fn sections(code: &str) -> Vec<Section> {
    let (mut done, mut section, mut rest) = (Vec::new(), Section::default(), code.chars());
    while let Some(next) = rest.next() {
        let mut up_to = |end: char| rest.by_ref().take_while(|&c| c != end).collect::<String>();
        match next {
            ';' => done.push(std::mem::take(&mut section)),
            '"' => section.disguises |= !up_to('"').trim().is_empty(),
            '[' => section.disguises |= !is_harmless(&up_to(']').to_lowercase()),
            '\\' | '*' => section.disguises |= rest.next().is_some_and(|c| c != ' '),
            '_' => drop(rest.next()),
            ' ' => {}
            _ => section.pattern.extend(next.to_lowercase()),
        }
    }
    done.push(section);
    done
}

/// A language, or a colour that shows.
fn is_harmless(bracketed: &str) -> bool {
    bracketed.starts_with("$-")
        || ["black", "blue", "cyan", "green", "magenta", "red", "yellow"].contains(&bracketed)
}

/// Whether a text in this format is shown as it is.
pub(super) fn shows_text(code: &str) -> bool {
    let sections = sections(code);
    let own = sections.get(3).or(sections.iter().find(|section| section.pattern.contains('@')));
    own.is_none_or(|own| !own.disguises && matches!(own.pattern.as_str(), "@" | "general"))
}

/// A number as its cell shows it: with the zeros that a format such as `000` puts round it.
pub(super) fn shown(number: f64, code: &str) -> Result<String, Blemish> {
    let otherwise = || Blemish::Format(code.into());
    if code.is_empty() {
        return Ok(number.to_string());
    }
    let sections = sections(code);
    let own = if number == 0.0 && sections.len() > 2 { 2 } else { 0 };
    let Section { pattern, disguises } = &sections[own];
    let is_general = matches!(pattern.as_str(), "general" | "standard" | "@");
    if !is_general && pattern.contains(['d', 'm', 'y', 'h', 's']) {
        return Err(Blemish::Date);
    }
    let (whole, fraction) = pattern.split_once('.').unwrap_or((pattern, ""));
    let is_digits = !pattern.is_empty()
        && !pattern.ends_with([',', '.'])
        && whole.chars().all(|c| matches!(c, '0' | '#' | '?') || c == ',' && number.abs() < 1000.0)
        && fraction.chars().all(|c| c == '0');
    if *disguises || !is_general && !is_digits || number < 0.0 && sections.len() > 1 {
        return Err(otherwise());
    }
    if is_general {
        return Ok(number.to_string());
    }
    let (digits, decimals) = (whole.matches('0').count().min(30), fraction.len().min(30));
    let width = digits + decimals + usize::from(decimals > 0);
    let padded = format!("{number:0width$.decimals$}");
    let is_true = padded.parse() == Ok(number) && (digits > 0 || number.abs() >= 1.0);
    if is_true { Ok(padded) } else { Err(otherwise()) }
}
