//! `cargo xtask`: builds, installs, measures and packages Sliver.

mod bench;
mod install;
mod package;

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use anyhow::{Context, Result, bail, ensure};

const USAGE: &str = "\
cargo xtask <task>

  bundle sliver --release   Build Sliver.vst3 and Sliver.clap in target/bundled
  install                   Build both and put them in your plugin folders
  package                   Make an archive of both, the command line and the licences
  bench [--check]           Time Sliver beside its peers; --check fails on a missed target
  screenshots               Make the pictures of the editors again
  plots                     Make the plots of the interpolators again";

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    task(&arguments).unwrap_or_else(|error| {
        eprintln!("xtask: {error:#}");
        ExitCode::FAILURE
    })
}

fn task(arguments: &[String]) -> Result<ExitCode> {
    std::env::set_current_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(".."))?;
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["bundle" | "bundle-universal", ..] => {
            nice_plug_xtask::main_with_args("cargo xtask", arguments.to_vec())?
        }
        ["install"] => install::install()?,
        ["package"] => package::package()?,
        ["bench"] => return bench::bench(false),
        ["bench", "--check"] => return bench::bench(true),
        ["screenshots"] => {
            run(&mut cargo("test --lib --features screenshots screenshots -- --ignored"))?
        }
        ["plots"] => run(&mut cargo("run --example plots"))?,
        [] | ["help" | "--help" | "-h"] => println!("{USAGE}"),
        _ => bail!("no such task: {}\n\n{USAGE}", arguments.join(" ")),
    }
    Ok(ExitCode::SUCCESS)
}

fn cargo(arguments: &str) -> Command {
    let mut command = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
    command.args(arguments.split(' '));
    command
}

fn run(command: &mut Command) -> Result<()> {
    let program = command.get_program().to_string_lossy().into_owned();
    let status = command.status().with_context(|| format!("could not run {program}"))?;
    ensure!(status.success(), "{program} failed");
    Ok(())
}

fn target_folder() -> Result<PathBuf> {
    Ok(cargo_metadata::MetadataCommand::new().no_deps().exec()?.target_directory.into())
}

/// Builds in release mode, and returns the paths of the VST3 and CLAP bundles.
fn bundle() -> Result<[PathBuf; 2]> {
    let (target, options) = (target_folder()?, ["--release".into(), "--locked".into()]);
    nice_plug_xtask::build(&["sliver".into()], &options)?;
    nice_plug_xtask::bundle(&target, "sliver", &options, false)?;
    Ok(["Sliver.vst3", "Sliver.clap"].map(|name| target.join("bundled").join(name)))
}

/// Copies a file, or a folder and all in it.
fn copy(from: &Path, to: &Path) -> Result<()> {
    if from.is_dir() {
        std::fs::create_dir_all(to)?;
        return from.read_dir()?.try_for_each(|entry| {
            let name = entry?.file_name();
            copy(&from.join(&name), &to.join(&name))
        });
    }
    std::fs::copy(from, to).with_context(|| format!("could not write {}", to.display()))?;
    Ok(())
}

/// Removes a file or a folder, if it is there.
fn remove(path: &Path) -> Result<()> {
    match path.symlink_metadata() {
        Ok(metadata) if metadata.is_dir() => std::fs::remove_dir_all(path),
        Ok(_) => std::fs::remove_file(path),
        Err(_) => Ok(()),
    }
    .with_context(|| format!("could not remove {}", path.display()))
}
