//! The `railproof` command.

fn main() -> std::process::ExitCode {
    railproof::run_command_line()
}
