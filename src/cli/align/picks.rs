//! The candidates that `--pick` chooses.

use std::path::Path;

use anyhow::{Context, Result, ensure};

/// Candidates are counted from 1.
#[derive(Default)]
pub struct Picks {
    pub for_all: Option<usize>,
    by_name: Vec<(String, usize)>,
}

/// A file goes by its path, its name, or its name without the ending.
fn is_called(path: &Path, name: &str) -> bool {
    [Some(path.as_os_str()), path.file_name(), path.file_stem()].contains(&Some(name.as_ref()))
}

impl Picks {
    /// Each is a number, or a file's name, `=` and a number.
    pub fn parse<'a>(texts: impl Iterator<Item = &'a String>) -> Result<Self> {
        let mut picks = Self::default();
        for text in texts {
            let (name, number) =
                text.rsplit_once('=').map_or((None, &text[..]), |it| (Some(it.0), it.1));
            let number = number.trim().parse().ok().filter(|&number| number > 0);
            let number = number.with_context(|| {
                format!("--pick takes a candidate's number, as in 2 or snare.wav=2, not {text:?}")
            })?;
            match name {
                Some(name) => picks.by_name.push((name.into(), number)),
                None => picks.for_all = Some(number),
            }
        }
        Ok(picks)
    }

    pub fn check_names(&self, inputs: &[impl AsRef<Path>]) -> Result<()> {
        for (name, _) in &self.by_name {
            ensure!(
                inputs.iter().any(|it| is_called(it.as_ref(), name)),
                "--pick: {name:?} is not one of the inputs"
            );
        }
        Ok(())
    }

    pub fn named(&self, path: &Path) -> Option<usize> {
        self.by_name.iter().rfind(|pick| is_called(path, &pick.0)).map(|pick| pick.1)
    }
}
