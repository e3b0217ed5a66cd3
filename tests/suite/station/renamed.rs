//! No inner name decides a verdict: a table's own nets, renamed and held against the sound table, have
//! an accident exactly when the table has.

use std::collections::HashMap;

use fastrand::Rng;

use super::{Copy, FLANK, JUNCTION, LOOP};

/// A main route that runs past a shunting signal, and a calling-on route into its platform.
const SHUNTING: [(&str, &str); 2] = [
    (
        "s/layout.txt",
        "layout 1\nline In A B J\npoint P in J stem B normal Main reverse Siding\nentry In\nbuffer Main Siding
         signal H from In to A\nsignal C from In to A calling-on\nsignal D from B to J shunt\n",
    ),
    (
        "s/control-table.csv",
        "route,signal,destination,normal,reverse,clear,conflicts
H-Main,H,Main,P,,A B J Main,C-D D-Siding\nC-D,C,D,,,A,H-Main\nD-Siding,D,Siding,,P,J,H-Main\n",
    ),
];

/// The words of core nets, with what lies between them.
fn pieces(text: &str) -> Vec<&str> {
    let is_letter = |c: char| c.is_alphanumeric() || "_.".contains(c);
    let (mut rest, mut pieces) = (text, Vec::new());
    while let Some(first) = rest.chars().next() {
        let length = match first {
            '"' => rest[1..].find('"').unwrap() + 2,
            '#' => rest.find('\n').unwrap_or(rest.len()),
            _ if is_letter(first) => rest.find(|c| !is_letter(c)).unwrap_or(rest.len()),
            _ => first.len_utf8(),
        };
        pieces.push(&rest[..length]);
        rest = &rest[length..];
    }
    pieces
}

pub fn scrambled(nets: &str, random: &mut Rng) -> String {
    let pieces = pieces(nets);
    let words: Vec<&str> =
        pieces.iter().copied().filter(|piece| !piece.trim().is_empty()).collect();
    let declared =
        words.windows(2).filter(|pair| ["graph", "indicator", "event"].contains(&pair[0]));
    let names: HashMap<&str, String> =
        declared.map(|pair| (pair[1], format!("x{}", random.u64(..)))).collect();
    assert!(names.keys().any(|name| name.contains("Route.")));
    pieces.into_iter().map(|piece| names.get(piece).map_or(piece, String::as_str)).collect()
}

fn without_one_name(table: &str, random: &mut Rng) -> String {
    let mut rows: Vec<Vec<String>> =
        table.lines().map(|row| row.split(',').map(str::to_owned).collect()).collect();
    loop {
        let (row, column) = (random.usize(1..rows.len()), random.usize(3..7));
        let mut names: Vec<&str> = rows[row][column].split_whitespace().collect();
        if !names.is_empty() {
            names.remove(random.usize(..names.len()));
            rows[row][column] = names.join(" ");
            return rows.iter().map(|row| row.join(",") + "\n").collect();
        }
    }
}

#[test]
fn renamed_nets_have_an_accident_exactly_when_their_table_has() {
    let seeds = std::env::var("RAILPROOF_TEST_SEEDS").map_or(48, |seeds| seeds.parse().unwrap());
    let mut found = [0; 2];
    for seed in 0..seeds {
        let mut random = Rng::with_seed(seed);
        let station = match seed % 4 {
            0 => Copy::of(LOOP),
            1 => Copy::of(FLANK),
            2 => Copy::of(JUNCTION).without_exits(),
            _ => {
                let station = Copy(crate::support::Scratch::new());
                SHUNTING.iter().for_each(|(file, text)| _ = station.0.write(file, text));
                station
            }
        };
        let sound = station.0.read("s/control-table.csv");
        let table = if seed < 4 { sound.clone() } else { without_one_name(&sound, &mut random) };
        let options: &[&str] = match random.u8(..3) {
            _ if seed % 4 == 2 => &["--trains", "1"],
            0 => &["--overrun-sections", "2"],
            1 => &["--detection-loss"],
            _ => &[],
        };
        station.0.write("s/control-table.csv", &table);
        let of_table = station.run("prove", options).code;
        station.run("generate", &["-o", "nets"]).exits(0);
        let nets = scrambled(&station.0.read("nets/station.fpn"), &mut random);
        station.0.write("s/control-table.csv", sound).write("s/logic.fpn", nets);
        let of_nets = station.run("prove", options);
        assert!([0, 1, 4].contains(&of_nets.code), "seed {seed}: {}", of_nets.stderr);
        assert_eq!(
            of_table == 1,
            of_nets.code == 1,
            "seed {seed}, {options:?}:\n{table}{}",
            of_nets.stdout
        );
        assert!(seed >= 4 || of_table == of_nets.code, "seed {seed}: {}", of_nets.stdout);
        found[usize::from(of_table == 1)] += 1;
    }
    assert!(found.iter().all(|&count| count >= 8), "{found:?}");
}
