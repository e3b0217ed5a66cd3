//! One row of an unsafe table is deleted, hidden or damaged at random. The result is then not
//! `safe`, or it states fewer rows than the signed table has.

use fastrand::Rng;
use rust_xlsxwriter::{Color, Format, Workbook};

use super::{ASTRAY, HEADER, TO_BAY, TO_UP, station};

type Rows = Vec<Vec<String>>;

fn rows(lines: &[&str]) -> Rows {
    lines.iter().map(|line| line.split(',').map(str::to_owned).collect()).collect()
}

/// The row at `at` stays in the file in some form, unless this says that it was deleted.
fn damage_text(rows: &mut Rows, at: usize, random: &mut Rng) -> bool {
    let column = random.usize(..rows[at].len() - 1);
    let mark =
        *random.choice(&["# ", "#", "\"", "'", "; ", "// ", "Note: ", "- ", "(", "\t"]).unwrap();
    match random.usize(..12) {
        0 => {
            rows.remove(at);
            return true;
        }
        1 => rows[at][0].insert_str(0, mark),
        2 => rows[at][column].insert_str(0, mark),
        3 => rows[at][column].clear(),
        4 => {
            rows[at][column] =
                (*random.choice(&["nil", "?", "see note 3", "#REF!"]).unwrap()).into()
        }
        5 => rows[at].splice(..0, vec![String::new(); random.usize(1..9)]).for_each(drop),
        6 => rows[at] = vec![rows[at].join(random.choice(&[";", " ", "\t", "|"]).unwrap())],
        7 => rows[at].truncate(column + 1),
        8 => rows[..=at].rotate_right(1),
        9 => rows[at].iter_mut().for_each(|cell| *cell = cell.to_lowercase()),
        10 => {
            let row = rows.remove(at);
            rows[at - 1].extend(row);
        }
        _ => (at - 1..=at).for_each(|row| *rows[row].last_mut().unwrap() = "\"".to_owned()),
    }
    false
}

fn workbook(rows: &Rows, hidden: Option<usize>, random: &mut Rng) -> Vec<u8> {
    let (mut book, how) = (Workbook::new(), random.usize(..7));
    book.add_worksheet().set_formula_result_default("");
    book.add_worksheet().set_hidden(random.bool());
    for (row, cells) in rows.iter().enumerate() {
        let how = (Some(row) == hidden).then_some(how);
        let (sheet, row) =
            (book.worksheet_from_index(usize::from(how == Some(0))).unwrap(), row as u32);
        let format = match how {
            Some(1) => Format::new().set_font_strikethrough(),
            Some(2) => Format::new().set_font_color(Color::White),
            Some(3) => Format::new().set_num_format(";;;"),
            _ => Format::new(),
        };
        match how {
            Some(4) => sheet.set_row_hidden(row).unwrap(),
            Some(5) => sheet.merge_range(row, 0, row, 7, "", &format).unwrap(),
            _ => &mut *sheet,
        };
        for (column, cell) in (0..).zip(cells) {
            match how {
                Some(6) => sheet.write_formula(row, column, "=Elsewhere!A1").unwrap(),
                Some(5) if column == 0 => sheet.write(row, 0, "withdrawn").unwrap(),
                _ => sheet.write_with_format(row, column, cell, &format).unwrap(),
            };
        }
    }
    book.save_to_buffer().unwrap()
}

#[test]
fn an_unsafe_table_never_gives_an_unchanged_safe() {
    let seeds = std::env::var("RAILPROOF_TEST_SEEDS").map_or(300, |seeds| seeds.parse().unwrap());
    // Without its dangerous row each table is complete and safe, so a row that is lost goes unseen.
    let astray = format!("{},", ASTRAY.replace("H-Bay", "H-Bay2"));
    let [header, up, bay] = [HEADER, TO_UP, TO_BAY].map(|line| format!("{line},"));
    let header = header + "remarks";
    let mut seen = [0; 5];
    for seed in 0..seeds {
        let random = &mut Rng::with_seed(seed);
        let is_release = seed % 4 == 0;
        let (stem, noun, mut rows) = if is_release {
            ("release-table", "release", rows(&["route,point,track,remarks", "H-Bay,7,Neck,"]))
        } else {
            ("control-table", "route", rows(&[&header, &up, &bay, &astray]))
        };
        let (signed, mut at) = (rows.len() - 1, rows.len() - 1);
        if random.bool() {
            rows.swap(1, at);
            at = 1;
        }
        let form = random.usize(..4);
        let is_deleted = form < 3 && damage_text(&mut rows, at, random);
        let station = if form < 2 {
            let text: String = rows.iter().map(|row| row.join(",") + "\n").collect();
            station(&format!("{stem}.csv"), text)
        } else {
            station(&format!("{stem}.xlsx"), workbook(&rows, (form == 3).then_some(at), random))
        };
        if is_release {
            station.write("s/control-table.csv", [HEADER, TO_UP, TO_BAY].join("\n"));
        }
        // The early release is an accident only once a track circuit fails.
        let fault = if is_release { &["--track-failure"][..] } else { &[] };
        let ran = station.run(&[&["prove", "s", "--threads", "1"], fault].concat());
        let context = format!("seed {seed}: {rows:?}\n{}{}", ran.stdout, ran.stderr);
        assert_eq!(ran.code == 0, is_deleted, "{context}");
        seen[ran.code as usize] += 1;
        if is_deleted {
            ran.says(&format!("Read {} {noun}", signed - 1));
        }
    }
    assert!([0, 1, 2, 4].iter().all(|&code| seen[code] > 0), "{seen:?}");
}
