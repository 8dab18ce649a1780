//! The command line: the plugins' engines and parameters, on files.

mod automation;
mod delay;
mod design;
mod flags;
mod input;
#[cfg(feature = "standalone")]
mod live;
mod output;
mod score;
mod string;

use std::process::ExitCode;

use clap::Command;
use clap::error::ErrorKind;

/// Frames read, processed and written at a time.
const BLOCK: usize = 4096;

fn command() -> Command {
    let command = Command::new("sliver")
        .version(env!("CARGO_PKG_VERSION"))
        .about(env!("CARGO_PKG_DESCRIPTION"))
        .subcommand_required(true)
        .arg_required_else_help(true)
        .subcommands([delay::command(), string::command(), design::command()]);
    #[cfg(feature = "standalone")]
    let command = command.subcommand(live::command());
    command
}

/// Runs the `sliver` command on this process's arguments.
pub fn main() -> ExitCode {
    let matches = match command().try_get_matches() {
        Ok(matches) => matches,
        Err(error)
            if !error.use_stderr()
                || error.kind() == ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand =>
        {
            error.exit()
        }
        Err(error) => {
            let text = error.to_string();
            let cause = text
                .split("\nUsage:")
                .next()
                .and_then(|text| text.split("\nFor more").next())
                .unwrap_or_default();
            report(
                &cause
                    .trim_start_matches("error: ")
                    .replace("\n\n  tip:", ";")
                    .split_whitespace()
                    .collect::<Vec<_>>()
                    .join(" "),
            );
            return ExitCode::from(2);
        }
    };
    let result = match matches.subcommand() {
        Some(("delay", matches)) => delay::run(matches),
        Some(("string", matches)) => string::run(matches),
        Some(("design", matches)) => design::run(matches),
        #[cfg(feature = "standalone")]
        Some(("live", matches)) => live::run(matches),
        _ => unreachable!("a subcommand is required"),
    };
    result.map_or_else(
        |error| {
            report(&format!("{error:#}"));
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

/// One line on standard error, whatever the names in it hold.
fn report(message: &str) {
    eprintln!("sliver: {}", message.replace(char::is_control, " "));
}

fn warn(message: &str) {
    report(&format!("warning: {message}"));
}

/// An I/O error in plain words.
fn plain(error: std::io::Error) -> anyhow::Error {
    anyhow::Error::msg(crate::files::describe(error))
}
