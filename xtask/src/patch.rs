//! Applies `patches/*.patch` to copies of the registry's crates, and has cargo build with those.
//!
//! A patch is a unified diff without context, against the crate as published. None depends on
//! another's line numbers, so any can be deleted once a release mends its fault.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use cargo_metadata::MetadataCommand;

use crate::shell::{cargo, copy, output, remove};

struct Hunk {
    patch: String,
    /// Counted from 0.
    line: usize,
    old: Vec<String>,
    new: Vec<String>,
}

/// Hunks by crate, as `name-version`, and by file within it.
type Hunks = BTreeMap<String, BTreeMap<String, Vec<Hunk>>>;

fn parse(patch: &str, text: &str, hunks: &mut Hunks) -> Option<()> {
    for section in text.replace("\r\n", "\n").split("\n--- a/").skip(1) {
        let mut lines = section.lines();
        let (krate, file) = lines.next()?.split_once('/')?;
        let hunks = hunks.entry(krate.into()).or_default().entry(file.into()).or_default();
        for line in lines.skip(1) {
            match line.split_at_checked(1)? {
                ("-", old) => hunks.last_mut()?.old.push(old.into()),
                ("+", new) => hunks.last_mut()?.new.push(new.into()),
                _ => {
                    let (first, count) =
                        line.strip_prefix("@@ -")?.split(' ').next()?.split_once(',')?;
                    // A hunk that removes nothing names the line before it.
                    let line = first.parse::<usize>().ok()?.checked_sub((count != "0").into())?;
                    hunks.push(Hunk { patch: patch.into(), line, old: vec![], new: vec![] });
                }
            }
        }
    }
    Some(())
}

fn apply(source: &str, hunks: &mut [Hunk]) -> Result<String> {
    let (lines, mut patched, mut done) = (source.lines().collect::<Vec<_>>(), Vec::new(), 0);
    hunks.sort_by_key(|hunk| (hunk.line, hunk.old.len()));
    for Hunk { patch, line, old, new } in &*hunks {
        let fits = *line >= done && lines.get(*line..line + old.len()).is_some_and(|it| it == old);
        ensure!(fits, "{patch} does not fit at line {}", line + 1);
        patched.extend(lines[done..*line].iter().copied().chain(new.iter().map(String::as_str)));
        done = line + old.len();
    }
    patched.extend(&lines[done..]);
    Ok(patched.join("\n") + "\n")
}

fn read_patches() -> Result<Hunks> {
    let mut paths: Vec<_> = fs::read_dir("patches")?.flatten().map(|file| file.path()).collect();
    paths.retain(|path| path.extension().is_some_and(|end| end == "patch"));
    paths.sort();
    let mut hunks = Hunks::new();
    for path in paths {
        let name = path.display().to_string();
        parse(&name, &fs::read_to_string(&path)?, &mut hunks)
            .with_context(|| format!("{name} is not a diff without context"))?;
    }
    Ok(hunks)
}

/// Makes the patched copy, unless it is there already, so that cargo has nothing to rebuild.
fn prepare(source: &Path, folder: &Path, files: BTreeMap<String, Vec<Hunk>>) -> Result<()> {
    let mut texts = BTreeMap::new();
    for (file, mut hunks) in files {
        let text = apply(&fs::read_to_string(source.join(&file))?, &mut hunks);
        texts.insert(file.clone(), text.context(file)?);
    }
    // Cargo hides the warnings of a registry's crates, but not those of a copy.
    let root = fs::read_to_string(source.join("src/lib.rs"))?;
    texts.entry("src/lib.rs".into()).or_insert(root).insert_str(0, "#![allow(warnings)] ");

    let (stamp, contents) = (folder.join(".patched"), format!("{texts:?}"));
    if fs::read_to_string(&stamp).is_ok_and(|old| old == contents) {
        return Ok(());
    }
    remove(folder)?;
    copy(source, folder)?;
    texts.iter().try_for_each(|(file, text)| fs::write(folder.join(file), text))?;
    Ok(fs::write(stamp, contents)?)
}

/// The options that make cargo build with the patched crates. `Cargo.lock` is left alone.
pub fn options() -> Result<[String; 2]> {
    let host = output(Command::new("rustc").args(["--print", "host-tuple"])).context("no rustc")?;
    let options = ["--locked".into(), format!("--filter-platform={host}")];
    let metadata = MetadataCommand::new().other_options(options).exec()?;
    let mut paths = Vec::new();
    for (krate, files) in read_patches()? {
        let mut packages = metadata.packages.iter();
        let package = packages
            .find(|package| format!("{}-{}", package.name, package.version) == krate)
            .with_context(|| format!("there are patches for {krate}, which is not in use"))?;
        let source = package.manifest_path.parent().context("a manifest has no folder")?;
        let folder = metadata.target_directory.join("patched").join(&krate);
        prepare(source.as_std_path(), folder.as_std_path(), files).context(krate)?;
        paths.push(format!("\"{}\"", folder.as_str().replace('\\', "\\\\").replace('"', "\\\"")));
    }
    Ok(["--config".into(), format!("paths=[{}]", paths.join(","))])
}

/// Cargo, with the patched crates.
pub fn patched_cargo(arguments: &str) -> Result<Command> {
    let mut command = cargo(arguments);
    command.args(options()?);
    Ok(command)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn patched(source: &str, patches: &[&str]) -> Result<String> {
        let mut hunks = Hunks::new();
        for patch in patches {
            parse("p", &format!("Why.\n\n--- a/c-1/f\n+++ b/c-1/f\n{patch}"), &mut hunks).unwrap();
        }
        apply(source, hunks.get_mut("c-1").unwrap().get_mut("f").unwrap())
    }

    #[test]
    fn patches_count_lines_in_the_original_and_refuse_what_does_not_fit() {
        let (insert, replace) = ("@@ -1,0 +2,2 @@\n+x\n+y\n", "@@ -3,1 +3,1 @@\n-c\n+z\n");
        assert_eq!(patched("a\nb\nc\n", &[replace, insert]).unwrap(), "a\nx\ny\nb\nz\n");
        assert!(patched("a\nb\nd\n", &[replace]).is_err());
        assert!(patched("a\nb\nc\n", &[replace, replace]).is_err());
    }

    #[test]
    fn every_patch_names_tests_that_exist() {
        fn sources(folder: &Path) -> String {
            let paths = fs::read_dir(folder).unwrap().map(|file| file.unwrap().path());
            let read = |path: &Path| fs::read_to_string(path).unwrap_or_default();
            paths.map(|path| if path.is_dir() { sources(&path) } else { read(&path) }).collect()
        }
        let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
        let tests = sources(&root.join("tests")) + &sources(&root.join("benches/speed"));
        for patch in fs::read_dir(root.join("patches")).unwrap().flatten() {
            let text = fs::read_to_string(patch.path()).unwrap();
            let named: Vec<_> = text.lines().filter_map(|it| it.strip_prefix("Test: ")).collect();
            assert!(!named.is_empty(), "{patch:?}");
            named.iter().for_each(|name| assert!(tests.contains(&format!("fn {name}(")), "{name}"));
        }
    }
}
