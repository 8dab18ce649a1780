//! The archive for people who do not build Sliver themselves.

use std::collections::{BTreeMap, BTreeSet};
use std::env::consts::{ARCH, EXE_SUFFIX, OS};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use cargo_metadata::{Metadata, MetadataCommand, Package};

use crate::bundle::{self, APPLE};
use crate::portable;
use crate::shell::{cargo, copy, remove, run, target_folder};

const OPTIONS: [&str; 2] = ["--release", "--locked"];
const COMMAND_LINE: &str = "rustc --bin sliver --no-default-features --features cli";

/// Builds the two bundles and the command line for this machine.
fn build(rustc_options: &[String]) -> Result<Vec<PathBuf>> {
    let bundles = bundle::bundle_with(&OPTIONS, rustc_options)?;
    run(cargo(COMMAND_LINE).args(OPTIONS).arg("--").args(rustc_options))?;
    let program = target_folder()?.join("release").join(format!("sliver{EXE_SUFFIX}"));
    Ok([&bundles[..], &[program]].concat())
}

/// The same for both kinds of Mac at once.
fn build_universal() -> Result<Vec<PathBuf>> {
    let bundles = bundle::universal(&OPTIONS)
        .with_context(|| format!("this needs `rustup target add {}`", APPLE.join(" ")))?;
    let program = target_folder()?.join("packages/sliver");
    fs::create_dir_all(target_folder()?.join("packages"))?;
    let mut lipo = Command::new("lipo");
    for target in APPLE {
        run(cargo(COMMAND_LINE).args(OPTIONS).args(["--target", target]))?;
        lipo.arg(target_folder()?.join(target).join("release/sliver"));
    }
    run(lipo.args(["-create", "-output"]).arg(&program))?;
    Ok([&bundles[..], &[program]].concat())
}

/// What makes the linker take the C library from `sysroot`, and not from this machine.
fn link_against(sysroot: &Path) -> Result<Vec<String>> {
    ensure!(OS == "linux", "--sysroot is for Linux");
    let libraries = sysroot.join("usr/lib64");
    ensure!(libraries.join("libc.so").exists(), "{} holds no libc.so", libraries.display());
    Ok(vec![
        format!("-Clink-arg=--sysroot={}", sysroot.display()),
        format!("-Clink-arg=-B{}", libraries.display()),
        format!("-Lnative={}", libraries.display()),
        // This machine's libgcc_s names its own glibc, but the user's is the one that is loaded.
        "-Clink-arg=-Wl,--allow-shlib-undefined".into(),
    ])
}

pub fn package(sysroot: Option<&Path>) -> Result<()> {
    let rustc_options = sysroot.map(link_against).transpose()?.unwrap_or_default();
    let (built, machine) = match OS {
        "macos" => (build_universal()?, "universal"),
        _ => (build(&rustc_options)?, ARCH),
    };
    match built.iter().try_for_each(|path| portable::check(path)) {
        // No one can be expected to have an old Linux at hand.
        Err(fault) if OS == "linux" && sysroot.is_none() => {
            eprintln!("warning: {fault:#}. For older systems, see --sysroot in docs/installing.md")
        }
        outcome => outcome?,
    }

    let metadata = MetadataCommand::new().exec()?;
    let version = &metadata.root_package().context("no root package")?.version;
    let target = metadata.target_directory.as_std_path();
    let name = format!("sliver-{version}-{OS}-{machine}");
    let shelf = target.join("packages");
    let folder = shelf.join(&name);
    remove(&folder)?;
    fs::create_dir_all(&folder)?;
    for from in built.into_iter().chain(["LICENSE".into()]) {
        copy(&from, &folder.join(from.file_name().context("a file has no name")?))?;
    }
    copy("docs/installing.md".as_ref(), &folder.join("INSTALL.md"))?;
    fs::write(folder.join("THIRD-PARTY-LICENSES.txt"), licences(&metadata)?)?;

    // Every system has a tar, and that of Windows writes zip files.
    let archive = format!("{name}.{}", if OS == "windows" { "zip" } else { "tar.gz" });
    run(Command::new("tar").args(["-caf", &archive, &name]).current_dir(&shelf))?;
    println!("Made {}", shelf.join(archive).display());
    Ok(())
}

/// Every crate that is linked in, with its licence, and then each different licence text once.
fn licences(metadata: &Metadata) -> Result<String> {
    let tree = cargo("tree --locked --package sliver --edges normal,no-proc-macro --prefix none")
        .output()?;
    ensure!(tree.status.success(), "cargo tree failed");
    let tree = String::from_utf8(tree.stdout)?;
    let linked: BTreeSet<_> = tree.lines().map(|line| line.split(" (").next()).collect();
    let title = |package: &Package| format!("{} v{}", package.name, package.version);
    let mut list = String::from("Sliver is built with these crates.\n\n");
    let mut texts: BTreeMap<String, Vec<String>> = BTreeMap::new();
    for package in metadata
        .packages
        .iter()
        .filter(|package| package.source.is_some() && linked.contains(&Some(&title(package))))
    {
        let [licence, source] =
            [&package.license, &package.repository].map(|text| text.as_deref().unwrap_or_default());
        list +=
            &format!("{}: {licence}; {} {source}\n", title(package), package.authors.join(", "));
        let root = package.manifest_path.parent().context("a manifest has no folder")?;
        let is_licence = |file: &fs::DirEntry| {
            let name = file.file_name().to_string_lossy().to_lowercase();
            ["licen", "copying", "notice"].iter().any(|word| name.contains(word))
        };
        // Fonts carry their own licences, as the text files beside them.
        let fonts = root.join("fonts").read_dir().into_iter().flatten().flatten();
        let fonts = fonts.filter(|file| file.path().extension().is_some_and(|end| end == "txt"));
        for file in root.read_dir()?.flatten().filter(is_licence).chain(fonts) {
            if let Ok(text) = fs::read_to_string(file.path()) {
                texts.entry(text).or_default().push(title(package));
            }
        }
    }
    Ok(texts.iter().fold(list, |all, (text, crates)| {
        format!("{all}\n\n===== {} =====\n\n{text}", crates.join(", "))
    }))
}
