//! The Scala files in use. Their text is kept in the saved state, and their pitches are handed to
//! the audio thread.

use std::path::Path;
use std::sync::Mutex;

use serde::{Deserialize, Serialize};

use super::scales::NamedScale;
use crate::dsp::{KeyTuning, StringSettings};
use crate::files::read_text;
use crate::product::param::NOTE_NAMES;
use crate::sync::lock;
use crate::tuning::{Error, Mapping, Scale, key_tuning};

const EQUAL: &str = "Equal temperament";

#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    Scale,
    Mapping,
}

impl Format {
    pub fn of(path: &Path) -> Option<Self> {
        let extension = path.extension()?.to_str()?.to_lowercase();
        [("scl", Self::Scale), ("kbm", Self::Mapping)]
            .into_iter()
            .find(|(name, _)| *name == extension)
            .map(|(_, format)| format)
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub struct SavedFile {
    pub name: String,
    pub text: String,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Files {
    pub scl: Option<SavedFile>,
    pub kbm: Option<SavedFile>,
}

#[derive(Clone, Default)]
pub struct Tuning {
    pub files: Files,
    pub keys: KeyTuning,
    /// The number of steps in the scale file, if one is loaded.
    steps: Option<usize>,
    mapping: Option<Mapping>,
    /// A one-line description of the loaded files.
    title: String,
    /// The first few warnings about lines of the scale that may not say what was meant.
    pub doubts: Vec<String>,
}

impl Tuning {
    /// Whether a scale or a mapping has been loaded from a file.
    pub fn is_loaded(&self) -> bool {
        self.files.scl.is_some() || self.files.kbm.is_some()
    }

    /// A one-line description of the tuning at these settings.
    pub fn title(&self, settings: &StringSettings) -> String {
        let root = NOTE_NAMES[settings.temperament().root as usize];
        match (self.is_loaded(), settings.equal_steps) {
            (false, 12) => EQUAL.into(),
            (false, steps) => format!("{steps} equal steps from {root}"),
            (true, _) if self.mapping.is_none() && settings.root > 0 => {
                format!("{}, from {root}", self.title)
            }
            (true, _) => self.title.clone(),
        }
    }

    pub fn has_mapping(&self) -> bool {
        self.mapping.is_some()
    }

    /// The pitch of each key, before any transposition.
    pub fn key_hz(&self, settings: &StringSettings) -> [f64; 128] {
        std::array::from_fn(|key| self.keys.hz(key, settings.temperament()))
    }

    /// How many steps the scale has.
    pub fn steps(&self, settings: &StringSettings) -> usize {
        self.steps.unwrap_or(if self.has_mapping() { 12 } else { settings.equal_steps })
    }

    /// The degree of the scale that a key plays, counted from 0 at the root.
    pub fn degree(&self, settings: &StringSettings, key: u8) -> Option<usize> {
        let steps = self.steps(settings);
        if let Some(mapping) = &self.mapping {
            return mapping.degree(steps, key.into());
        }
        let from_root = i32::from(key) - self.keys.root_key(settings.temperament());
        Some(from_root.checked_rem_euclid(steps as i32)? as usize)
    }

    fn new(files: Files) -> Result<Self, String> {
        fn parse<T: std::str::FromStr<Err = Error>>(
            file: &Option<SavedFile>,
        ) -> Result<Option<T>, String> {
            file.as_ref()
                .map(|file| file.text.parse().map_err(|error| format!("{}, {error}", file.name)))
                .transpose()
        }
        let scale = parse::<Scale>(&files.scl)?;
        let mapping = parse::<Mapping>(&files.kbm)?;
        let mut title = match (&scale, &files.scl) {
            (Some(scale), Some(file)) => {
                let name =
                    if scale.description().is_empty() { &file.name } else { scale.description() };
                format!("{} ({} steps)", name.chars().take(200).collect::<String>(), scale.steps())
            }
            _ => EQUAL.into(),
        };
        title.extend(files.kbm.iter().map(|file| format!(", mapped by {}", file.name)));
        let name = files.scl.as_ref().map_or("", |file| &file.name);
        let doubts = scale
            .iter()
            .flat_map(Scale::doubts)
            .take(5)
            .map(|doubt| format!("{name}, {doubt}"))
            .collect();
        let keys = key_tuning(scale.as_ref(), mapping.as_ref());
        Ok(Self { files, keys, steps: scale.as_ref().map(Scale::steps), mapping, title, doubts })
    }

    /// A scale from the menu, with no mapping, so that it follows Root.
    pub fn named(scale: &NamedScale) -> Self {
        let scl = Some(SavedFile { name: format!("{}.scl", scale.id), text: scale.scala_text() });
        Self::new(Files { scl, kbm: None }).expect("a named scale is a valid Scala file")
    }

    /// Whether the scale is this one from the menu.
    pub fn is_named(&self, scale: &NamedScale) -> bool {
        self.files.scl.as_ref().is_some_and(|file| file.text == scale.scala_text())
    }

    /// This tuning with its scale or its mapping replaced by a file.
    pub fn with_file(&self, path: &Path, format: Format) -> Result<Self, String> {
        let name = path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned();
        let text = read_text(path).map_err(|cause| format!("{name}: {cause}"))?;
        let mut files = self.files.clone();
        *if format == Format::Scale { &mut files.scl } else { &mut files.kbm } =
            Some(SavedFile { name, text });
        Self::new(files)
    }
}

/// The present tuning, behind a lock. The audio thread never takes that lock, and reads the pitches
/// from the triple buffer.
pub struct TuningSlot(Mutex<(Tuning, triple_buffer::Input<KeyTuning>)>);

impl TuningSlot {
    pub fn new() -> (Self, triple_buffer::Output<KeyTuning>) {
        let tuning = Tuning::default();
        let (input, output) = triple_buffer::triple_buffer(&tuning.keys);
        (Self(Mutex::new((tuning, input))), output)
    }

    pub fn with<R>(&self, read: impl FnOnce(&Tuning) -> R) -> R {
        read(&lock(&self.0).0)
    }

    /// Sets a new tuning, and returns the old one.
    pub fn replace(&self, tuning: Tuning) -> Tuning {
        let mut slot = lock(&self.0);
        slot.1.write(tuning.keys);
        std::mem::replace(&mut slot.0, tuning)
    }

    /// Restores the tuning from a saved state's files. If they are broken, the present one is kept.
    pub fn restore(&self, files: Files) {
        if let Ok(tuning) = Tuning::new(files) {
            self.replace(tuning);
        }
    }
}
