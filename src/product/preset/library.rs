//! The factory presets, and the folder of the user's own.

use std::io::Write;
use std::path::PathBuf;

use super::Preset;
use crate::files::{describe, draft_of};
use crate::product::Product;
use crate::product::param::Values;

const LONGEST_NAME: usize = 200;

/// A preset, or a file that should have been one.
#[derive(Clone)]
pub struct Entry {
    pub name: String,
    /// Factory presets have none.
    pub path: Option<PathBuf>,
    pub values: Result<Values, String>,
    pub doubts: Vec<String>,
}

#[derive(Debug, PartialEq)]
pub enum SaveError {
    /// The user has a preset of this name, and has not agreed to replace it.
    Exists,
    Failed(String),
}

pub struct Library {
    product: &'static Product,
    folder: Option<PathBuf>,
}

impl Library {
    /// With the user's presets in the platform's folder for application data.
    pub fn new(product: &'static Product) -> Self {
        Self::in_folder(
            product,
            dirs::data_dir().map(|data| data.join("Sliver").join("Presets").join(product.name)),
        )
    }

    pub fn in_folder(product: &'static Product, folder: Option<PathBuf>) -> Self {
        Self { product, folder }
    }

    /// The factory presets, then the user's by name.
    pub fn entries(&self) -> Vec<Entry> {
        let factory = self.product.presets.iter().map(|&(name, texts)| {
            let values =
                texts.iter().try_fold(Values::defaults(self.product), |mut values, &(id, text)| {
                    values[id] = self.product.spec(id).parse_strictly(text)?;
                    Ok(values)
                });
            Entry { name: name.into(), path: None, values, doubts: Vec::new() }
        });
        factory.chain(self.user_entries()).collect()
    }

    fn user_entries(&self) -> Vec<Entry> {
        let files = self
            .folder
            .iter()
            .flat_map(std::fs::read_dir)
            .flatten()
            .flatten()
            .map(|file| file.path());
        let hidden = |path: &PathBuf| {
            path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
        };
        let presets = files.filter(|path| {
            path.extension().is_some_and(|end| end.eq_ignore_ascii_case("toml")) && !hidden(path)
        });
        let mut entries: Vec<Entry> = presets
            .map(|path| match Preset::from_file(self.product, &path) {
                Ok(Preset { name, values, doubts }) => {
                    Entry { name, path: Some(path), values: Ok(values), doubts }
                }
                Err(error) => {
                    let name = path.file_name().unwrap_or_default().to_string_lossy().into();
                    Entry { name, path: Some(path), values: Err(error), doubts: Vec::new() }
                }
            })
            .collect();
        entries.sort_by_key(|entry| (entry.name.to_lowercase(), entry.path.clone()));
        entries
    }

    /// Writes the whole file or none of it.
    pub fn save(&self, preset: &Preset, replace: bool) -> Result<(), SaveError> {
        let failed = |cause: &str| SaveError::Failed(format!("Not saved: {cause}"));
        if preset.name.is_empty() || preset.name.chars().count() > LONGEST_NAME {
            return Err(failed(&format!("a name needs 1 to {LONGEST_NAME} characters")));
        }
        let folder = self
            .folder
            .as_ref()
            .ok_or_else(|| failed("this account has no folder for application data"))?;
        let existing = self
            .user_entries()
            .into_iter()
            .find(|entry| entry.values.is_ok() && entry.name == preset.name);
        let existing = existing.and_then(|entry| entry.path);
        if existing.is_some() && !replace {
            return Err(SaveError::Exists);
        }
        let write = || {
            std::fs::create_dir_all(folder)?;
            let path = existing.clone().unwrap_or_else(|| self.free_path(folder, &preset.name));
            let mut draft = draft_of(&path)?;
            draft.write_all(preset.to_text(self.product).as_bytes())?;
            draft.as_file().sync_all()?;
            if existing.is_some() { draft.persist(path) } else { draft.persist_noclobber(path) }?;
            Ok(())
        };
        write().map_err(|error| failed(&format!("{} ({})", describe(error), folder.display())))
    }

    /// The name lives inside the file. Only its plain letters and digits reach the path, behind a
    /// prefix that keeps clear of the names that Windows reserves.
    fn free_path(&self, folder: &std::path::Path, name: &str) -> PathBuf {
        let words =
            name.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
        let mut stem = std::iter::once(self.product.slug)
            .chain(words)
            .collect::<Vec<_>>()
            .join("-")
            .to_lowercase();
        stem.truncate(60);
        let (mut path, mut number) = (folder.join(format!("{stem}.toml")), 1);
        while path.symlink_metadata().is_ok() {
            number += 1;
            path = folder.join(format!("{stem}-{number}.toml"));
        }
        path
    }
}
