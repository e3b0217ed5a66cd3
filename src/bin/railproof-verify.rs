//! The `railproof-verify` command: the checker alone.

fn main() -> std::process::ExitCode {
    railproof::run_verifier()
}
