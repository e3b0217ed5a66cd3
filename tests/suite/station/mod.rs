//! Station folders.

mod any_trains;
mod binding;
mod blind;
mod check;
mod folders;
mod given;
mod hazards;
mod junction;
mod layouts;
mod library;
mod pairs;
mod renamed;
mod replacing;
#[cfg(unix)]
mod tutorial;

use crate::support::{Ran, Scratch};

const JUNCTION: &str = "nets/double-junction";
const LOOP: &str = "nets/passing-loop";
const BOUND: &str = "nets/bound-junction";
const FLANK: &str = "tests/fixtures/flank";

const BOTH_METHODS: [&[&str]; 2] = [&[], &["--trains", "any"]];

/// A copy of a station, in the folder `s`, to be edited and proved.
struct Copy(Scratch);

impl Copy {
    fn of(station: &str) -> Self {
        let scratch = Scratch::new();
        scratch.copy(station, "s");
        Self(scratch)
    }

    #[track_caller]
    fn edit(self, file: &str, old: &str, new: &str) -> Self {
        let (file, text) = (format!("s/{file}"), self.0.read(&format!("s/{file}")));
        assert!(text.contains(old), "no `{old}` in {file}");
        self.0.write(&file, text.replacen(old, new, 1));
        self
    }

    #[track_caller]
    fn table(self, old: &str, new: &str) -> Self {
        self.edit("control-table.csv", old, new)
    }

    /// Gives the station its own version of a library file.
    #[track_caller]
    fn library(self, file: &str, old: &str, new: &str) -> Self {
        let own = format!("library/{file}");
        if !self.0.path(&format!("s/{own}")).exists() {
            let built_in = std::fs::read(crate::support::project(&format!("nets/{own}"))).unwrap();
            self.0.write(&format!("s/{own}"), built_in);
        }
        self.edit(&own, old, new)
    }

    /// Takes one name out of a route's points and tracks.
    #[track_caller]
    fn without(self, route: &str, name: &str) -> Self {
        let table = self.0.read("s/control-table.csv");
        let row = table.lines().find(|row| row.starts_with(&format!("{route},"))).unwrap();
        let cut = |(column, cell): (usize, &str)| {
            cell.split(' ').filter(|&own| column < 3 || own != name).collect::<Vec<_>>().join(" ")
        };
        let cells: Vec<_> = row.split(',').enumerate().map(cut).collect();
        assert_ne!(cells.join(","), row);
        self.table(&format!("\n{row}"), &format!("\n{}", cells.join(",")))
    }

    /// The junction less its three last routes. That only takes runs away, so an accident here is one
    /// of the whole junction, and is found among far fewer states.
    fn without_exits(self) -> Self {
        let rows = ["2A,S2,BZ,,,BZ,\n", "5A,S5,AE,,,AE,\n", "17A,S17,CL,,,CL,\n"];
        rows.into_iter().fold(self, |station, row| station.table(row, ""))
    }

    fn run(&self, command: &str, options: &[&str]) -> Ran {
        self.0.run(&[&[command, "s"], options].concat())
    }

    /// The names of the properties that fail, given the exit code that the proof must end with.
    #[track_caller]
    fn failures(&self, options: &[&str], code: i32) -> Vec<String> {
        let result = self.run("prove", &[options, &["--json"]].concat()).exits(code).json();
        let failing =
            result["properties"].as_array().unwrap().iter().filter(|p| p["result"] == "fails");
        failing.map(|property| property["name"].as_str().unwrap().to_owned()).collect()
    }

    #[track_caller]
    fn has_accident(&self, options: &[&str], hazard: &str) {
        let failures = self.failures(options, 1);
        assert!(
            failures.iter().any(|name| name.starts_with(hazard)),
            "no {hazard} in {failures:?}"
        );
    }
}
