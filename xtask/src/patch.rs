//! Applies `patches/*.patch` to copies of the registry's crates, and has cargo build with those.
//!
//! Each patch is a header in prose and then a unified diff, with paths from `name-version`. They are applied
//! in the order of their names.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, bail};
use cargo_metadata::MetadataCommand;
use diffy::patch_set::{FileOperation, ParseOptions, PatchSet};

use crate::shell::{cargo, copy, output, remove};

/// The texts of the files that have been patched: by crate, as `name-version`, and by path within it.
type Patched = BTreeMap<String, BTreeMap<String, String>>;

/// Applies one patch. `original` reads a crate's file as it was published.
fn apply(
    patch: &str,
    patched: &mut Patched,
    original: impl Fn(&str, &str) -> Result<String>,
) -> Result<()> {
    for diff in PatchSet::parse(&patch.replace("\r\n", "\n"), ParseOptions::unidiff()) {
        let diff = diff?;
        let FileOperation::Modify { original: path, .. } = diff.operation().strip_prefix(1) else {
            bail!("a patch may only change files");
        };
        let (krate, file) = path.split_once('/').context("a path names no crate")?;
        let files = patched.entry(krate.into()).or_default();
        let text = files.remove(file).map_or_else(|| original(krate, file), Ok)?;
        let hunks = diff.patch().as_text().context("a patch may only change text")?;
        files.insert(file.into(), diffy::apply(&text, hunks).context(path.to_string())?);
    }
    Ok(())
}

fn patch_paths() -> Result<Vec<PathBuf>> {
    let mut paths: Vec<_> = fs::read_dir("patches")?.flatten().map(|file| file.path()).collect();
    paths.retain(|path| path.extension().is_some_and(|end| end == "patch"));
    paths.sort();
    Ok(paths)
}

/// Makes the patched copy, unless it is there already, so that cargo has nothing to rebuild.
fn prepare(source: &Path, folder: &Path, mut texts: BTreeMap<String, String>) -> Result<()> {
    // Cargo hides the warnings of a registry's crates, but not those of a copy.
    let root = fs::read_to_string(source.join("src/lib.rs"))?;
    texts.entry("src/lib.rs".into()).or_insert(root).insert_str(0, "#![allow(warnings)] ");

    let stamp = folder.join(".patched");
    let contents = format!("{texts:?}");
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
    let source = |krate: &str| {
        let mut packages = metadata.packages.iter();
        let package = packages.find(|it| format!("{}-{}", it.name, it.version) == krate);
        let package = package.with_context(|| format!("{krate} is not in use"))?;
        let folder = package.manifest_path.parent().context("a manifest has no folder")?;
        anyhow::Ok(folder.as_std_path())
    };
    let mut patched = Patched::new();
    for path in patch_paths()? {
        let original = |krate: &str, file: &str| Ok(fs::read_to_string(source(krate)?.join(file))?);
        apply(&fs::read_to_string(&path)?, &mut patched, original)
            .with_context(|| format!("{} does not apply", path.display()))?;
    }
    let mut paths = Vec::new();
    for (krate, texts) in patched {
        let folder = metadata.target_directory.join("patched").join(&krate);
        prepare(source(&krate)?, folder.as_std_path(), texts).context(krate)?;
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

    fn patched(source: &str, hunks: &[&str]) -> Result<String> {
        let mut patched = Patched::new();
        for hunk in hunks {
            let patch = format!("Why.\n\n--- a/c-1/f\n+++ b/c-1/f\n{hunk}");
            apply(&patch, &mut patched, |_, _| Ok(source.into()))?;
        }
        Ok(patched["c-1"]["f"].clone())
    }

    #[test]
    fn patches_build_on_each_other_and_what_does_not_fit_is_refused() {
        let insert = "@@ -1,2 +1,3 @@\n a\n+x\n b\n";
        let replace = "@@ -2,3 +2,3 @@\n x\n b\n-c\n+z\n";
        assert_eq!(patched("a\nb\nc\n", &[insert, replace]).unwrap(), "a\nx\nb\nz\n");
        let windows = insert.replace('\n', "\r\n");
        assert_eq!(patched("new\na\nb\n", &[&windows]).unwrap(), "new\na\nx\nb\n");
        assert!(patched("a\nb\nc\n", &[replace]).is_err());
        assert!(patched("a\nb\nd\n", &[insert, replace]).is_err());
    }

    #[test]
    fn every_patch_names_tests_that_exist() {
        fn sources(folder: &Path) -> String {
            let paths = fs::read_dir(folder).unwrap().map(|file| file.unwrap().path());
            let read = |path: &Path| fs::read_to_string(path).unwrap_or_default();
            paths.map(|path| if path.is_dir() { sources(&path) } else { read(&path) }).collect()
        }
        let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
        let tests = sources(&root.join("tests")) + &sources(&root.join("src/plugin"));
        for patch in fs::read_dir(root.join("patches")).unwrap().flatten() {
            let text = fs::read_to_string(patch.path()).unwrap();
            let named: Vec<_> = text.lines().filter_map(|it| it.strip_prefix("Test: ")).collect();
            assert!(!named.is_empty(), "{patch:?}");
            named.iter().for_each(|name| assert!(tests.contains(&format!("fn {name}(")), "{name}"));
        }
    }
}
