//! Whatever its source calls things, an imported station loads and means the same.

use super::sources;
use crate::support::Scratch;

/// Words that mean something to a layout, a table, a spreadsheet or the net language.
const WORDS: &[&str] = &[
    "buffer", "to", "as", "and", "exit", "route", "signal", "clear", "nil", "None", "n/a", "ditto",
    "idem", "do", "rigid", "end", "if", "free", "away", "Train1", "Route.1", "043", "43", "1e3",
    "1.0", "-", "--", "—", "\"", "''", "〃", "#", "#REF!", "Err:5", "sep=;", "=A1", "notes",
    "néant", "x", "0",
];
const LETTERS: &str = "AaZ019_-+=@'\"#/\\*,;:.|&<>()[]{}$?! éß東";

fn name(random: &mut fastrand::Rng) -> String {
    if random.bool() {
        return (*random.choice(WORDS).unwrap()).to_owned();
    }
    let letters: Vec<char> = LETTERS.chars().collect();
    (0..random.usize(1..5)).map(|_| *random.choice(&letters).unwrap()).collect()
}

/// The verdict and counts of the station that `source` gives, which no name can change.
fn meaning(scratch: &Scratch, source: &str, names: &[String]) -> [String; 4] {
    let ran = scratch.run(&["import", source, "-o", "out"]);
    assert_eq!(ran.code, 0, "{names:?}\n{}", ran.stderr);
    let ran = scratch.run(&["prove", "out", "--trains", "1", "--threads", "1", "--json"]);
    assert!(ran.code != 2, "{names:?}\n{}", ran.stderr);
    let proof = ran.json();
    let properties = proof["properties"].as_array().unwrap().len().into();
    [&proof["verdict"], &proof["states"], &proof["transitions"], &properties]
        .map(ToString::to_string)
}

fn rounds() -> u64 {
    std::env::var("RAILPROOF_TEST_SEEDS").map_or(12, |seeds| seeds.parse().unwrap())
}

#[test]
fn railml_reads_back_under_any_names() {
    let scratch = sources();
    let text = scratch.read("in/routes.railml");
    let wanted = meaning(&scratch, "in/routes.railml", &[]);
    for seed in 0..rounds() {
        let mut random = fastrand::Rng::with_seed(seed);
        let (mut pieces, mut names) = (text.split(" name=\""), Vec::new());
        let mut renamed = pieces.next().unwrap().to_owned();
        for piece in pieces {
            names.push(name(&mut random));
            let escaped = names[names.len() - 1]
                .replace('&', "&amp;")
                .replace('<', "&lt;")
                .replace('"', "&quot;");
            renamed += &format!(" name=\"{escaped}{}", &piece[piece.find('"').unwrap()..]);
        }
        scratch.write("renamed.railml", renamed);
        assert_eq!(meaning(&scratch, "renamed.railml", &names), wanted, "{names:?}");
    }
}

/// Gives the text with each of `words` replaced by a new name that `is_legal` in its format.
fn renamed(
    text: &str,
    words: &[&str],
    seed: u64,
    is_legal: fn(&str) -> bool,
) -> (String, Vec<String>) {
    let (mut random, mut names) = (fastrand::Rng::with_seed(seed), Vec::new());
    while names.len() < words.len() {
        let new = name(&mut random);
        if is_legal(&new)
            && !names.contains(&new)
            && !text.split_whitespace().any(|word| word == new)
        {
            names.push(new);
        }
    }
    let pieces = text.split_inclusive([' ', '\n']).map(|piece| {
        let word = piece.trim_end();
        let known = words.iter().position(|&known| known == word);
        known.map_or(piece.to_owned(), |index| piece.replacen(word, &names[index], 1))
    });
    (pieces.collect(), names)
}

#[test]
fn srirams_format_reads_back_under_any_track_names() {
    let scratch = sources();
    let text = scratch.read("in/wayside.txt");
    let wanted = meaning(&scratch, "in/wayside.txt", &[]);
    for seed in 0..rounds() / 3 {
        let is_legal =
            |name: &str| !name.contains([' ', '#', '(', ')', '*', ',', ';', '"']) && name != "end";
        let (text, names) = renamed(&text, &["MAIN", "LOOP", "WS", "7BT"], seed, is_legal);
        scratch.write("renamed.txt", text);
        assert_eq!(meaning(&scratch, "renamed.txt", &names), wanted, "{names:?}");
    }
}

#[test]
fn swtbahn_reads_back_under_any_route_ids() {
    let scratch = sources();
    let file = "in/oval/interlocking_table.yml";
    let text = scratch.read(file);
    let wanted = meaning(&scratch, "in/oval", &[]);
    for seed in 0..rounds() / 3 {
        let (_, names) = renamed(&text, &["0", "1", "2"], seed, |_| true);
        let edit = |text: String, (id, name): (usize, &String)| {
            let quoted = format!("id: '{}'", name.replace('\'', "''"));
            let renamed = |text: String, end| {
                text.replace(&format!("id: {id}{end}"), &format!("{quoted}{end}"))
            };
            ['\n', '}'].into_iter().fold(text, renamed)
        };
        let edited = names.iter().enumerate().fold(text.clone(), edit);
        assert_ne!(edited, text);
        scratch.write(file, edited);
        assert_eq!(meaning(&scratch, "in/oval", &names), wanted, "{names:?}");
    }
}
