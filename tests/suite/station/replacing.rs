//! What `init` and `generate` replace, and what they leave alone.

use crate::support::Scratch;

#[test]
fn edited_files_are_replaced_only_by_force_and_others_stay() {
    let scratch = Scratch::new();
    let generate = ["generate", "st", "-o", "nets", "--generic"];
    let commands: [(&[&str], _); 2] =
        [(&["init", "st"], "st/layout.txt"), (&generate, "nets/station.fpn")];
    for (command, file) in commands {
        scratch.run(command).exits(0);
        let (written, other) = (scratch.read(file), format!("{file}.bak"));
        let edited = format!("{written}# mine\n");
        scratch.write(file, &edited).run(command).exits(2).says("--force");
        assert_eq!(scratch.read(file), edited);
        scratch.write(&other, "kept").run(&[command, &["--force"]].concat()).exits(0);
        assert_eq!([scratch.read(file), scratch.read(&other)], [written, "kept".to_owned()]);
        std::fs::remove_file(scratch.path(&other)).unwrap();
    }
    scratch.run(&generate).exits(0);
}
