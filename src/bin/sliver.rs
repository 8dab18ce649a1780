//! The `sliver` command. Its code is in the library, beside the private parameter tables.

fn main() -> std::process::ExitCode {
    sliver::command_line()
}
