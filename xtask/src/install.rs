//! Puts the bundles where hosts look for the user's plugins.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::{bundle, copy, remove};

/// The VST3 and CLAP folders that the two formats name for one user.
fn folders(os: &str, home: &Path, local_data: &Path) -> [PathBuf; 2] {
    ["VST3", "CLAP"].map(|format| match os {
        "macos" => home.join("Library/Audio/Plug-Ins").join(format),
        "windows" => local_data.join("Programs").join("Common").join(format),
        _ => home.join(format!(".{}", format.to_lowercase())),
    })
}

pub fn install() -> Result<()> {
    let (home, local_data) =
        dirs::home_dir().zip(dirs::data_local_dir()).context("this account has no home folder")?;
    for (bundle, folder) in bundle()?.iter().zip(folders(std::env::consts::OS, &home, &local_data))
    {
        std::fs::create_dir_all(&folder)
            .with_context(|| format!("could not make {}", folder.display()))?;
        let installed = folder.join(bundle.file_name().context("a bundle has no name")?);
        // Writing over a library would crash a host that has it loaded, so it is swapped instead.
        let draft = installed.with_extension("new");
        remove(&draft)?;
        copy(bundle, &draft)?;
        remove(&installed)?;
        std::fs::rename(&draft, &installed)?;
        println!("Installed {}", installed.display());
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_system_has_its_standard_folders() {
        for (os, expected) in [
            ("linux", ["home/.vst3", "home/.clap"]),
            ("macos", ["home/Library/Audio/Plug-Ins/VST3", "home/Library/Audio/Plug-Ins/CLAP"]),
            ("windows", ["local/Programs/Common/VST3", "local/Programs/Common/CLAP"]),
        ] {
            assert_eq!(
                folders(os, Path::new("home"), Path::new("local")),
                expected.map(PathBuf::from)
            );
        }
    }
}
