//! Every fuzz target. `src/fuzzing/mod.rs` says what each one runs.

#![no_main]

use std::sync::LazyLock;

static RUN: LazyLock<fn(&[u8]) -> bool> =
    LazyLock::new(|| railproof::fuzzing::prepare(env!("CARGO_BIN_NAME")));

libfuzzer_sys::fuzz_target!(init: { LazyLock::force(&RUN); }, |data: &[u8]| {
    RUN(data);
});
