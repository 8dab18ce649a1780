//! Whether what has been built will load on other people's machines.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use goblin::Object;
use goblin::elf::Elf;
use goblin::mach::Mach;

/// The oldest that Rust supports, and the one that `docs/installing.md` promises.
const GLIBC: [u32; 2] = [2, 17];

/// Checks a program or a library, or each of those in a bundle.
pub fn check(path: &Path) -> Result<()> {
    if path.is_dir() {
        return path.read_dir()?.try_for_each(|entry| check(&entry?.path()));
    }
    check_bytes(&std::fs::read(path)?).with_context(|| path.display().to_string())
}

fn check_bytes(bytes: &[u8]) -> Result<()> {
    match Object::parse(bytes) {
        Ok(Object::Elf(elf)) => {
            let [major, minor] = newest_glibc(&elf).unwrap_or_default();
            ensure!([major, minor] <= GLIBC, "it needs glibc {major}.{minor} or later");
        }
        Ok(Object::PE(pe)) => {
            if let Some(runtime) = pe.libraries.iter().find(|name| is_visual_c_runtime(name)) {
                bail!(
                    "it needs {runtime}; RUSTFLAGS may have replaced those of .cargo/config.toml"
                );
            }
        }
        Ok(Object::Mach(Mach::Binary(_))) => bail!("it runs on only one kind of Mac"),
        // A bundle holds other files too.
        _ => {}
    }
    Ok(())
}

fn newest_glibc(elf: &Elf) -> Option<[u32; 2]> {
    let mut names = Vec::new();
    for library in elf.verneed.as_ref()? {
        names.extend(library.iter().filter_map(|need| elf.dynstrtab.get_at(need.vna_name)));
    }
    names.into_iter().filter_map(glibc_version).max()
}

fn glibc_version(name: &str) -> Option<[u32; 2]> {
    let mut numbers = name.strip_prefix("GLIBC_")?.split('.').map(str::parse);
    Some([numbers.next()?.ok()?, numbers.next()?.ok()?])
}

/// Windows itself has only the universal C runtime.
fn is_visual_c_runtime(library: &str) -> bool {
    ["vcruntime", "msvcp"].iter().any(|name| library.to_lowercase().starts_with(name))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn versions_and_runtimes_are_told_by_their_names() {
        let names = ["GLIBC_2.2.5", "GLIBC_2.34", "GLIBC_PRIVATE", "GCC_3.0"];
        assert_eq!(names.map(glibc_version), [Some([2, 2]), Some([2, 34]), None, None]);
        assert_eq!(["VCRUNTIME140.dll", "kernel32.dll"].map(is_visual_c_runtime), [true, false]);
    }

    /// Any glibc that is still kept up is newer than the promised one.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    #[test]
    fn this_program_is_refused_and_a_text_file_is_not() {
        let fault = check(&std::env::current_exe().unwrap()).unwrap_err();
        assert!(format!("{fault:#}").contains("it needs glibc 2."));
        assert!(check_bytes(b"<?xml version=\"1.0\"?><plist></plist>").is_ok());
    }
}
