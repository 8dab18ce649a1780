//! Builds the library, and lays it out as each format wants it on each system.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::patch::patched_cargo;
use crate::shell::{copy, output, remove, run, target_folder, version};

/// Builds the plugins and nothing else.
pub const BUILD: &str = "build --lib --no-default-features --features plugin";

/// The value of a cargo option, written either way.
fn option<'a>(options: &[&'a str], name: &str) -> Option<&'a str> {
    let joined = options.iter().find_map(|option| option.strip_prefix(name)?.strip_prefix('='));
    joined.or_else(|| options.windows(2).find(|pair| pair[0] == name).map(|pair| pair[1]))
}

/// Returns the library, and the target that it is for.
fn build(options: &[&str]) -> Result<(PathBuf, String)> {
    run(patched_cargo(BUILD)?.args(options))?;
    let release = options.iter().any(|option| ["--release", "-r"].contains(option));
    let profile = option(options, "--profile").filter(|&profile| profile != "dev");
    let profile = profile.unwrap_or(if release { "release" } else { "debug" });
    let given = option(options, "--target");
    let host = || output(Command::new("rustc").args(["--print", "host-tuple"]));
    let target = given.map(String::from).or_else(host).context("no rustc")?;
    let name = match &target {
        target if target.contains("windows") => "sliver.dll",
        target if target.contains("apple") => "libsliver.dylib",
        _ => "libsliver.so",
    };
    Ok((target_folder()?.join(given.unwrap_or("")).join(profile).join(name), target))
}

/// Returns the paths of the VST3 and CLAP bundles.
pub fn bundle(options: &[&str]) -> Result<[PathBuf; 2]> {
    let (library, target) = build(options)?;
    lay_out(&library, &target, &target_folder()?.join("bundled"))
}

/// For both kinds of Mac at once.
pub fn universal(options: &[&str]) -> Result<()> {
    let (folder, mut lipo) = (target_folder()?, Command::new("lipo"));
    for target in ["x86_64-apple-darwin", "aarch64-apple-darwin"] {
        lipo.arg(build(&[options, &["--target", target]].concat())?.0);
    }
    let library = folder.join("libsliver-universal.dylib");
    run(lipo.args(["-create", "-output"]).arg(&library))?;
    lay_out(&library, "universal-apple-darwin", &folder.join("bundled")).map(drop)
}

/// Where the library goes, for VST3 and for CLAP.
fn places(target: &str) -> [String; 2] {
    let (windows, processor) = (target.contains("windows"), target.split('-').next());
    let processor = match (processor.unwrap_or_default(), windows) {
        ("i686", true) => "x86",
        ("i686", false) => "i386",
        ("aarch64", true) => "arm64",
        (other, _) => other,
    };
    if target.contains("apple") {
        ["vst3", "clap"].map(|format| format!("Sliver.{format}/Contents/MacOS/Sliver"))
    } else {
        let file = if windows { "win/Sliver.vst3" } else { "linux/Sliver.so" };
        [format!("Sliver.vst3/Contents/{processor}-{file}"), "Sliver.clap".into()]
    }
}

/// macOS keeps one bundle for each identifier, so the two formats need their own.
fn info_plist(format: &str, version: &str) -> String {
    let entries = [
        ("CFBundleExecutable", "Sliver"),
        ("CFBundleIdentifier", &format!("audio.sliver.{format}")),
        ("CFBundleName", "Sliver"),
        ("CFBundlePackageType", "BNDL"),
        ("CFBundleShortVersionString", version),
        ("CFBundleVersion", version),
    ]
    .map(|(key, value)| format!("  <key>{key}</key><string>{value}</string>\n"));
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<plist version=\"1.0\">\n<dict>\n{}  \
         <key>NSHighResolutionCapable</key><true/>\n</dict>\n</plist>\n",
        entries.concat()
    )
}

pub fn lay_out(library: &Path, target: &str, folder: &Path) -> Result<[PathBuf; 2]> {
    for (format, place) in ["vst3", "clap"].into_iter().zip(places(target)) {
        let bundle = folder.join(format!("Sliver.{format}"));
        // Writing over a library would crash a host that has it loaded.
        remove(&bundle)?;
        copy(library, &folder.join(place))?;
        if target.contains("apple") {
            std::fs::write(bundle.join("Contents/Info.plist"), info_plist(format, &version()?))?;
            std::fs::write(bundle.join("Contents/PkgInfo"), "BNDL????")?;
            if cfg!(target_os = "macos") {
                run(Command::new("codesign").args(["--force", "--sign", "-"]).arg(&bundle))?;
            }
        }
        println!("Made {}", bundle.display());
    }
    Ok(["Sliver.vst3", "Sliver.clap"].map(|name| folder.join(name)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_library_lies_where_each_system_s_hosts_look() {
        for (target, vst3) in [
            ("x86_64-unknown-linux-gnu", "x86_64-linux/Sliver.so"),
            ("aarch64-unknown-linux-gnu", "aarch64-linux/Sliver.so"),
            ("x86_64-pc-windows-msvc", "x86_64-win/Sliver.vst3"),
            ("aarch64-pc-windows-msvc", "arm64-win/Sliver.vst3"),
            ("aarch64-apple-darwin", "MacOS/Sliver"),
        ] {
            assert_eq!(places(target)[0], format!("Sliver.vst3/Contents/{vst3}"));
        }
    }

    #[test]
    fn each_macos_bundle_has_its_own_identifier_and_the_version() {
        let plist = info_plist("clap", "2.3.4");
        assert!(plist.contains("<key>CFBundleIdentifier</key><string>audio.sliver.clap</string>"));
        assert!(plist.contains("<key>CFBundleVersion</key><string>2.3.4</string>"));
        assert!(info_plist("vst3", "2.3.4").contains("audio.sliver.vst3"));
    }
}
