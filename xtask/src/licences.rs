//! The licences of all that is linked into Sliver, for the archive.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use cargo_metadata::{MetadataCommand, Package};

use crate::shell::cargo;

/// Whose work something is, and the SPDX name of the licence that we take it under.
struct Notice {
    subject: &'static str,
    licence: &'static str,
    copyright: &'static str,
}

const fn notice(subject: &'static str, licence: &'static str, copyright: &'static str) -> Notice {
    Notice { subject, licence, copyright }
}

/// The projects that publish crates without their licence's text, by the ends of their repositories'
/// addresses. The years and the holders are those that each project gives.
const TEXTS_LEFT_OUT: [Notice; 7] = [
    notice("AccessKit/accesskit", "MIT", "2021 The AccessKit Authors"),
    notice("aclysma/profiling", "MIT", "2020 Philip Degarmo and other contributors"),
    notice("coupler-rs/vst3-rs", "MIT", "Micah Johnston"),
    notice("DoumanAsh/clipboard-win", "BSL-1.0", "Douman"),
    notice("emilk/egui", "MIT", "2018-2021 Emil Ernerfeldt <emil.ernerfeldt@gmail.com>"),
    notice("madsmtm/objc2", "MIT", "2026 Mads Marquart, and Steven Sheldon"),
    notice("RustAudio/nice-plug", "ISC", "2022-2024 Robbert van der Helm, and Billy Messenger"),
];

/// The crates `vst3` and `clap-sys` are translations of these interfaces.
const INTERFACES: [Notice; 2] = [
    notice("The VST 3 SDK", "MIT", "2025, Steinberg Media Technologies GmbH"),
    notice("CLAP", "MIT", "2021 Alexandre BIQUE"),
];
const TRADEMARK: &str = "VST is a registered trademark of Steinberg Media Technologies GmbH.";

impl Notice {
    /// The licence's standard text, with this copyright in place of the blank one.
    fn text(&self) -> Result<String> {
        let licence = spdx::license_id(self.licence).context("there is no such licence")?;
        let terms = licence.text().lines().filter(|line| !line.contains("<year>"));
        Ok(format!(
            "Copyright (c) {}\n\n{}\n",
            self.copyright,
            terms.collect::<Vec<_>>().join("\n")
        ))
    }
}

/// The files directly in a folder that have one of these words in their names.
fn files_named(folder: &Path, words: &[&str]) -> Vec<PathBuf> {
    let is_named = |path: &PathBuf| {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        words.iter().any(|word| name.contains(word))
    };
    let paths = folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
    paths.filter(is_named).filter(|path| path.is_file()).collect()
}

/// The texts that go with the crate in `root`. `licence` and `repository` are from its manifest.
fn texts_of(root: &Path, licence: &str, repository: &str) -> Result<Vec<String>> {
    let read = |path: &PathBuf| {
        let bytes = fs::read(path).with_context(|| format!("could not read {}", path.display()))?;
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    };
    let own = files_named(root, &["licen", "copying"]);
    let mut texts: Vec<String> = own.iter().map(read).collect::<Result<_>>()?;
    if texts.is_empty() {
        let is_its = |it: &&Notice| repository.contains(it.subject) && licence.contains(it.licence);
        let notice = TEXTS_LEFT_OUT.iter().find(is_its);
        let advice = "it comes with no licence text; give it a row in xtask/src/licences.rs";
        texts.push(notice.context(advice)?.text()?);
    }
    // Fonts carry their own licences, as the text files beside them.
    let further = [files_named(root, &["notice"]), files_named(&root.join("fonts"), &[".txt"])];
    for path in further.concat() {
        texts.push(read(&path)?);
    }
    Ok(texts)
}

fn title(package: &Package) -> String {
    format!("{} v{}", package.name, package.version)
}

/// The crates that are linked in for these targets, or for this machine if there are none.
fn linked_crates(targets: &[&str]) -> Result<Vec<Package>> {
    let mut tree =
        cargo("tree --locked --package sliver --edges normal,no-proc-macro --prefix none");
    let tree = tree.args(targets.iter().map(|target| format!("--target={target}"))).output()?;
    ensure!(tree.status.success(), "cargo tree failed: {}", String::from_utf8_lossy(&tree.stderr));
    let tree = String::from_utf8(tree.stdout)?;
    let linked: BTreeSet<_> = tree.lines().filter_map(|line| line.split(" (").next()).collect();
    let mut packages = MetadataCommand::new().exec()?.packages;
    packages.retain(|package| package.source.is_some() && linked.contains(&title(package)[..]));
    Ok(packages)
}

/// Lists every crate that is linked in for these targets, and then each different licence text once.
/// It fails if a crate's text cannot be found.
pub fn of_linked_crates(targets: &[&str]) -> Result<String> {
    let mut page = format!("{TRADEMARK}\n\nSliver is built with these crates.\n\n");
    let mut users: BTreeMap<String, Vec<String>> = BTreeMap::new();
    for package in linked_crates(targets)? {
        let title = title(&package);
        let licence = package.license.as_deref().unwrap_or_default();
        let repository = package.repository.as_deref().unwrap_or_default();
        page += &format!("{title}: {licence}; {} {repository}\n", package.authors.join(", "));
        let root = package.manifest_path.parent().context("a manifest has no folder")?;
        for text in texts_of(root.as_std_path(), licence, repository).context(title.clone())? {
            users.entry(text).or_default().push(title.clone());
        }
    }
    for interface in INTERFACES {
        users.entry(interface.text()?).or_default().push(interface.subject.into());
    }
    for (text, users) in users {
        page += &format!("\n\n===== {} =====\n\n{text}", users.join(", "));
    }
    Ok(page)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bundle::APPLE;

    #[test]
    fn every_crate_of_every_system_has_its_text() {
        let others = ["x86_64-unknown-linux-gnu", "x86_64-pc-windows-msvc"];
        let page = of_linked_crates(&[APPLE, others].concat()).unwrap();
        for (user, words) in [
            ("nice-plug v", "Permission to use, copy, modify"),
            (" egui v", "Emil Ernerfeldt"),
            ("clipboard-win v", "Boost Software License"),
            ("The VST 3 SDK", "Steinberg Media Technologies"),
        ] {
            let mut parts = page.split("\n=====").filter_map(|part| part.split_once("=====\n"));
            assert!(
                parts.any(|(users, text)| users.contains(user) && text.contains(words)),
                "{user}"
            );
        }
    }

    #[test]
    fn a_crate_with_no_text_is_refused_unless_its_project_and_licence_are_known() {
        let root = tempfile::tempdir().unwrap();
        let texts = |licence, repository| texts_of(root.path(), licence, repository);
        assert!(texts("MIT", "unknown").is_err());
        assert!(texts("GPL-3.0", "emilk/egui").is_err());
        assert!(texts("MIT", "emilk/egui").unwrap()[0].contains("Permission is hereby granted"));
        fs::write(root.path().join("LICENSE"), "Its own terms").unwrap();
        assert_eq!(texts("MIT", "unknown").unwrap(), ["Its own terms"]);
    }
}
