//! Builds for Windows and ARM on Linux, and runs the result under Wine and QEMU. For macOS and for
//! Microsoft's compiler it only checks the code.
//!
//! A target that `rustup` has installed is used as it is. Otherwise Debian's compiler builds the
//! standard library for it from source.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

use crate::bundle::APPLE;
use crate::shell::{cargo, copy, output, require, run, target_folder};
use crate::{bundle, patch, test};

const WINDOWS: &str = "x86_64-pc-windows-gnu";
const MINGW: &str = "x86_64-w64-mingw32-gcc";
const MSVC: &str = "x86_64-pc-windows-msvc";
const ARM: &str = "aarch64-unknown-linux-gnu";
const DEBIAN_RUSTC: &str = "/usr/bin/rustc";
const DEBIAN_SOURCE: &str = "/usr/lib/rustlib/src/rust/library";

fn is_installed(target: &str) -> bool {
    let folder =
        output(Command::new("rustc").args(["--print", "target-libdir", "--target", target]));
    folder.is_some_and(|folder| Path::new(&folder).exists())
}

struct Toolchain {
    target: &'static str,
    from_source: bool,
    folder: PathBuf,
}

impl Toolchain {
    fn new(target: &'static str, needs: &[(&str, &str)]) -> Result<Self> {
        let from_source = !is_installed(target);
        let debian = [
            ("rustc-web", DEBIAN_RUSTC),
            ("cargo-web", "/usr/bin/cargo"),
            ("rust-web-src", DEBIAN_SOURCE),
        ];
        if from_source {
            require(&[needs, &debian].concat()).with_context(|| {
                format!("`rustup target add {target}` can stand in for Debian's Rust")
            })?;
        }
        require(needs)?;
        Ok(Self { target, from_source, folder: target_folder()?.join("cross") })
    }

    /// The name of one of cargo's variables for this target.
    fn variable(&self, name: &str) -> String {
        format!("CARGO_TARGET_{}_{name}", self.target.to_uppercase().replace('-', "_"))
    }

    fn cargo(&self, arguments: &str) -> Result<Command> {
        let mut command = cargo(arguments);
        if self.from_source {
            command = Command::new("/usr/bin/cargo");
            command.args(arguments.split(' ')).arg("-Zbuild-std");
            command.env("RUSTC", DEBIAN_RUSTC).env("RUSTC_BOOTSTRAP", "1");
            // The linker finds the start-up objects there.
            command.env(self.variable("RUSTFLAGS"), self.startup_flags());
        }
        command.args(["--locked", "--target", self.target]).args(patch::options()?);
        command.arg("--target-dir").arg(&self.folder);
        Ok(command)
    }

    fn startup_flags(&self) -> String {
        format!("-L{}", self.folder.join("startup").display())
    }

    /// Windows programs begin and end with two objects that `-Zbuild-std` does not make.
    fn make_startup_objects(&self) -> Result<()> {
        let folder = self.folder.join("startup");
        std::fs::create_dir_all(&folder)?;
        for name in ["rsbegin", "rsend"].into_iter().filter(|_| self.from_source) {
            let mut rustc = Command::new(DEBIAN_RUSTC);
            rustc.env("RUSTC_BOOTSTRAP", "1").args(["--target", self.target, "--emit=obj", "-o"]);
            rustc.arg(folder.join(format!("{name}.o")));
            run(rustc.arg(format!("{DEBIAN_SOURCE}/rtstartup/{name}.rs")))?;
        }
        Ok(())
    }
}

/// A Wine prefix of our own, which can run programs made by Rust.
fn wine_prefix(folder: &Path) -> Result<PathBuf> {
    let prefix = folder.join("wine");
    let system = prefix.join("drive_c/windows/system32");
    if !system.exists() {
        let mut boot = Command::new("sh");
        boot.args(["-c", "wineboot --init && wineserver --wait"]).env("WINEPREFIX", &prefix);
        run(&mut test::on_screen(boot.env("WINEDLLOVERRIDES", "mscoree,mshtml=")))?;
        ensure!(system.exists(), "Wine made no prefix");
    }
    // Wine 8 lacks the library that Rust takes random numbers from.
    let library = system.join("bcryptprimitives.dll");
    if !library.exists() {
        let mut gcc = Command::new(MINGW);
        run(gcc.args(["-shared", "xtask/wine/process_prng.c", "-ladvapi32", "-o"]).arg(library))?;
    }
    Ok(prefix)
}

/// A library that makes Wine 8 show what a child window draws with OpenGL.
fn child_frames(folder: &Path) -> Result<PathBuf> {
    let library = folder.join("child_frames.so");
    let mut cc = Command::new("cc");
    run(cc.args(["-shared", "-fPIC", "xtask/wine/child_frames.c", "-lX11", "-o"]).arg(&library))?;
    Ok(library)
}

/// Sets the resolution of Wine's desktop, in dots to the inch.
fn set_resolution(prefix: &Path, dpi: u32) -> Result<()> {
    let set = |name, value| {
        format!(r"wine reg add 'HKCU\Control Panel\Desktop' /v {name} /t REG_DWORD /d {value} /f")
    };
    // Without this, Wine gives every program the same DPI awareness.
    let awareness = set("DpiScalingVer", 1);
    let script = format!("{} && {awareness} && wineserver --wait", set("LogPixels", dpi));
    let mut sh = Command::new("sh");
    sh.args(["-c", &script]).env("WINEPREFIX", prefix).env("WINEDEBUG", "-all");
    run(test::on_screen(&sh).stdout(Stdio::null()))
}

pub fn windows(test_options: &[&str]) -> Result<()> {
    let needs = [
        ("gcc-mingw-w64-x86-64-posix", MINGW),
        ("wine wine64", "wine"),
        ("libx11-dev", "/usr/include/X11/Xlib.h"),
    ];
    let toolchain = Toolchain::new(WINDOWS, &[&needs[..], &test::SCREEN].concat())?;
    toolchain.make_startup_objects()?;
    let prefix = wine_prefix(&toolchain.folder)?;
    let child_frames = child_frames(&toolchain.folder)?;
    let tests = |targets: &str| {
        let mut command = toolchain.cargo(&format!("test --release --no-fail-fast {targets}"))?;
        command.env(toolchain.variable("LINKER"), MINGW).env(toolchain.variable("RUNNER"), "wine");
        anyhow::Ok(command)
    };
    run(tests("--test host --test cli")?.arg("--no-run"))?;

    let built = toolchain.folder.join(WINDOWS).join("release");
    // A build for tests leaves the library among its dependencies.
    copy(&built.join("deps/sliver.dll"), &built.join("sliver.dll"))?;
    let bundles = bundle::lay_out(&toolchain.folder, &["--release", "--target", WINDOWS], false)?;
    copy(&built.join("sliver.exe"), &bundles.join("sliver.exe")).context("no command line")?;

    let run_on = |dpi, variables: &[(&str, &str)], options: &[&str]| {
        set_resolution(&prefix, dpi)?;
        let mut command = tests("--test host --test cli")?;
        command.args(["--", "--include-ignored"]).args(options).envs(variables.iter().copied());
        command.env("SLIVER_BUNDLES", &bundles).env("LD_PRELOAD", &child_frames);
        run(&mut test::on_screen(command.env("WINEPREFIX", &prefix).env("WINEDEBUG", "-all")))
    };
    // Two groups of tests need another desktop than the rest.
    let rest = [&["--skip", "without_opengl::", "--skip", "scaled::"], test_options].concat();
    let outcomes = [
        run_on(96, &[], &rest),
        run_on(96, &[("MESA_GL_VERSION_OVERRIDE", "1.4")], &["without_opengl::"]),
        run_on(144, &[], &["scaled::"]),
    ];
    outcomes.into_iter().collect()
}

/// Type-checks all the code for the systems that cannot be built for here.
pub fn check_others() -> Result<()> {
    let toolchains: Result<Vec<_>> =
        APPLE.into_iter().chain([MSVC]).map(|target| Toolchain::new(target, &[])).collect();
    for toolchain in toolchains? {
        run(&mut toolchain.cargo("check --workspace --all-targets --features standalone")?)
            .with_context(|| format!("the code does not build for {}", toolchain.target))?;
    }
    Ok(())
}

pub fn arm() -> Result<()> {
    let linker = "aarch64-linux-gnu-gcc";
    let root = "/usr/aarch64-linux-gnu";
    let needs = [
        ("gcc-aarch64-linux-gnu", linker),
        ("libc6-dev-arm64-cross", "/usr/aarch64-linux-gnu/lib/crt1.o"),
        ("qemu-user", "qemu-aarch64"),
    ];
    let toolchain = Toolchain::new(ARM, &needs)?;
    let mut tests = toolchain.cargo("test --release --lib --no-default-features")?;
    tests.env(toolchain.variable("LINKER"), linker);
    run(tests.env(toolchain.variable("RUNNER"), format!("qemu-aarch64 -L {root}")))
}
