//! `sliver live`: the plugins as applications.

use anyhow::{Result, ensure};
use clap::{Arg, ArgMatches, Command};

/// Runs the product with this slug as an application, and says whether it started.
pub type Application = fn(&str, Vec<String>) -> bool;

pub fn command() -> Command {
    let options =
        Arg::new("options").num_args(0..).trailing_var_arg(true).allow_hyphen_values(true);
    let plugin = |name| Command::new(name).disable_help_flag(true).arg(options.clone());
    Command::new("live")
        .about("Run a plugin as an application; add --help after its name for the audio options")
        .subcommand_required(true)
        .subcommands([
            plugin("delay").about("Sliver Delay"),
            plugin("string").about("Sliver String"),
        ])
}

pub fn run(matches: &ArgMatches, application: Application) -> Result<()> {
    let (name, matches) = matches.subcommand().expect("required");
    let options = matches.get_many::<String>("options").into_iter().flatten().cloned();
    let arguments = std::iter::once(format!("sliver live {name}")).chain(options);
    // The framework's own handler swallows Ctrl-C while a window is open, so this one goes first.
    ctrlc::set_handler(|| std::process::exit(130))?;
    let started = application(name, arguments.collect());
    ensure!(started, "the audio system could not be started");
    Ok(())
}
