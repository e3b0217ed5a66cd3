//! Certificates after git, a zip file, a Mac or a PDF tool has handled them.

use std::io::Write;
use std::process::Command;

use super::{NETS, certified, crossing, faulty_junction, files_in, manifest};
use crate::support::{Scratch, finish};

fn append(scratch: &Scratch, file: &str, bytes: &str) {
    let mut file = std::fs::File::options().append(true).open(scratch.path(file)).unwrap();
    file.write_all(bytes.as_bytes()).unwrap();
}

#[test]
fn a_pdf_signed_by_appending_is_reported_and_never_overwritten() {
    let scratch = certified("safe.fpn");
    append(&scratch, "proof/report.pdf", "\n99 0 obj <</Type /Sig>> endobj\nstartxref\n9\n%%EOF\n");
    scratch.verify(&["proof"]).exits(0).says("with 50 bytes appended");
    let signed = files_in(&scratch.path("proof"));
    scratch
        .run(&["prove", "safe.fpn", "--certificate", "proof"])
        .exits(2)
        .says("signed certificate");
    assert!(files_in(&scratch.path("proof")) == signed);

    let mut edited = signed["report.pdf"].clone();
    edited[200] ^= 1;
    scratch.write("proof/report.pdf", edited).verify(&["proof"]).exits(1).says("pdf has changed");
    scratch.run(&["prove", "safe.fpn", "--certificate", "proof"]).exits(2);
}

#[test]
fn only_the_pdf_may_grow() {
    let scratch = certified("safe.fpn");
    append(&scratch, "proof/report.html", "<p>Approved</p>");
    scratch.verify(&["proof"]).exits(1).says("report.html has changed");
}

#[test]
fn git_with_autocrlf_leaves_it_alone_and_does_no_harm_where_it_does_not() {
    for keeps_attributes in [true, false] {
        let scratch = certified("unsafe.fpn");
        if !keeps_attributes {
            std::fs::remove_file(scratch.path("proof/.gitattributes")).unwrap();
        }
        for line in [
            "init -q",
            "-c core.autocrlf=false add proof",
            "-c user.name=test -c user.email=test@example.org commit -qm proof",
            "clone -q -c core.autocrlf=true . clone",
        ] {
            let mut git = Command::new("git");
            git.env_clear().env("PATH", std::env::var_os("PATH").unwrap());
            finish(git.current_dir(scratch.path("")).args(line.split(' '))).exits(0);
        }
        let ran = scratch.verify(&["clone/proof"]).exits(0);
        assert_eq!(scratch.read("clone/proof/inputs/unsafe.fpn").contains('\r'), !keeps_attributes);
        assert_eq!(ran.stdout.contains("Only the line ends have changed"), !keeps_attributes);
        scratch.run(&["replay", "clone/proof/traces/protected.trace"]).exits(1);
    }
}

#[test]
fn a_zip_file_from_a_mac_changes_nothing() {
    let scratch = crossing();
    scratch.write("Namêche.fpn", NETS);
    scratch.run(&["prove", "Namêche.fpn", "crossing.props", "--certificate", "proof"]).exits(0);
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, bytes) in files_in(&scratch.path("proof")) {
        let name = name.replace('ê', "e\u{302}");
        let (folder, file) = name.split_at(name.rfind('/').map_or(0, |slash| slash + 1));
        for name in
            [format!("{folder}._{file}"), format!("__MACOSX/{folder}._{file}"), name.clone()]
        {
            archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
            archive.write_all(&bytes).unwrap();
        }
    }
    archive.finish_into_readable().unwrap().extract(scratch.path("unpacked")).unwrap();
    let found = scratch.verify(&["unpacked", "--json"]).exits(0).json();
    assert_eq!(found["notes"], serde_json::json!([]));
}

#[test]
fn the_reports_are_drawn_again_from_sound_evidence_only() {
    let scratch = certified("unsafe.fpn");
    let written = files_in(&scratch.path("proof"));
    scratch.write("proof/report.html", "lost");
    scratch.run(&["report", "proof", "-o", "drawn"]).exits(0);
    let drawn = files_in(&scratch.path("drawn"));
    assert!(drawn.len() == 2 && drawn.iter().all(|(name, bytes)| written[name] == *bytes));
    scratch.run(&["report", "proof", "-o", "drawn"]).exits(2);
    scratch.write("proof/states.bin", "").run(&["report", "proof", "-o", "other"]).exits(2);
}

#[test]
fn what_was_read_is_in_the_result_the_certificate_and_the_report() {
    let scratch = faulty_junction();
    let prove = ["prove", "station", "--routes", "1A", "--certificate", "proof"];
    for how in [&[][..], &["--by-pairs"]] {
        let json = scratch.run(&[&prove[..], how, &["--json"]].concat()).exits(4).json();
        let first = json["reading"][0].as_str().unwrap();
        assert!(first.contains("10 routes"), "{first}");
        scratch.run(&[&prove[..], how].concat()).says(first);
        assert_eq!(manifest(&scratch)["reading"], json["reading"]);
        assert!(scratch.read("proof/report.html").contains(first));
    }
}
