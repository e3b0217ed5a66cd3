//! The fuzz target that `FUZZ_TARGET` names. `src/fuzzing/mod.rs` says what each one runs.

#![no_main]

use std::sync::LazyLock;

use railproof::fuzzing;

static RUN: LazyLock<fn(&[u8]) -> bool> = LazyLock::new(|| match std::env::var("FUZZ_TARGET") {
    Ok(name) => fuzzing::prepare(&name),
    Err(_) => {
        fuzzing::names().for_each(|name| println!("{name}"));
        std::process::exit(0)
    }
});

libfuzzer_sys::fuzz_target!(init: { LazyLock::force(&RUN); }, |data: &[u8]| {
    RUN(data);
});
