//! Certificates, their reports, and the commands that read them.

mod architecture;
mod editions;
mod forgeries;
mod keep_going;
mod keeping;
mod lemmas;
mod queries;
mod replay;
mod reports;
mod run;
mod samples;
mod signing;
mod writing;

use std::collections::BTreeMap;
use std::path::Path;

use serde_json::Value;

use crate::support::Scratch;

const NETS: &str = "\
input approach : free | occupied
output barrier : up | down
message reset
message idle
timer delay 8 s
graph Crossing : open | warned | closed | broken
  open -> warned on approach = occupied do start delay
  warned -> closed on delay expires do barrier := down
  closed -> open on reset if approach = free do barrier := up
  broken -> open on reset
end
";

const PROPERTIES: &str = "\
postulate \"Trains wait for the barrier\"
environment Train : away | near | passing
  away -> near do approach := occupied says \"a train comes\"
  near -> passing if barrier = down
  passing -> away do approach := free
end
safety protected : never Train at passing and barrier = up says \"a train meets the road\"
reachable passes : Train at passing
";

/// A folder with `safe.fpn`, `unsafe.fpn` and their `crossing.props`.
fn crossing() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("safe.fpn", NETS).write("crossing.props", PROPERTIES);
    scratch.write("unsafe.fpn", NETS.replace(" if approach = free", ""));
    scratch
}

/// The same, with the certificate of one of the two in `proof`.
fn certified(nets: &str) -> Scratch {
    let scratch = crossing();
    let code = i32::from(nets == "unsafe.fpn");
    scratch.run(&["prove", nets, "crossing.props", "--certificate", "proof"]).exits(code);
    scratch
}

/// The double junction in `station`, where route 3A does not ask for AC to be clear.
fn faulty_junction() -> Scratch {
    let scratch = Scratch::new();
    scratch.copy("certificates/unsafe/inputs/double-junction", "station");
    scratch
}

fn manifest(scratch: &Scratch) -> Value {
    serde_json::from_str(&scratch.read("proof/certificate.json")).unwrap()
}

/// Every file under a folder, by its path from there.
fn files_in(folder: &Path) -> BTreeMap<String, Vec<u8>> {
    let mut files = BTreeMap::new();
    for entry in std::fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let name = entry.file_name().into_string().unwrap();
        if entry.path().is_dir() {
            let inner = files_in(&entry.path()).into_iter();
            files.extend(inner.map(|(inner, bytes)| (format!("{name}/{inner}"), bytes)));
        } else {
            files.insert(name, std::fs::read(entry.path()).unwrap());
        }
    }
    files
}

fn sha256(bytes: &[u8]) -> String {
    use sha2::Digest;
    sha2::Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}
