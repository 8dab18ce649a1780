//! The archive for people who do not build Sliver themselves.

use std::collections::{BTreeMap, BTreeSet};
use std::env::consts::{ARCH, EXE_SUFFIX, OS};
use std::fs;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use cargo_metadata::{Metadata, MetadataCommand, Package};

use crate::bundle::bundle;
use crate::shell::{cargo, copy, remove, run};

pub fn package() -> Result<()> {
    let bundles = bundle(&["--release", "--locked"])?;
    let metadata = MetadataCommand::new().exec()?;
    run(&mut cargo("build --release --locked --bin sliver --no-default-features --features cli"))?;
    let version = &metadata.root_package().context("no root package")?.version;
    let target = metadata.target_directory.as_std_path();
    let name = format!("sliver-{version}-{OS}-{ARCH}");
    let shelf = target.join("packages");
    let program = format!("sliver{EXE_SUFFIX}");
    let folder = shelf.join(&name);
    remove(&folder)?;
    fs::create_dir_all(&folder)?;
    for from in bundles.into_iter().chain([target.join("release").join(program), "LICENSE".into()])
    {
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
