//! The Scala files in use: kept as text in the state, and handed to the audio thread as pitches.

use std::path::Path;
use std::sync::Mutex;

use serde::{Deserialize, Serialize};

use crate::files::read_text;
use crate::product::lock;
use crate::tuning::{Error, Mapping, Scale, key_frequencies};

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

#[derive(Clone)]
pub struct Tuning {
    pub files: Files,
    pub key_hz: [f64; 128],
    /// What to call it, in a line.
    pub title: String,
    /// The first few lines of the scale that may not say what was meant.
    pub doubts: Vec<String>,
}

impl Default for Tuning {
    fn default() -> Self {
        Self {
            files: Files::default(),
            key_hz: key_frequencies(None, None),
            title: "Equal temperament".into(),
            doubts: Vec::new(),
        }
    }
}

impl Tuning {
    /// Whether it comes from a file.
    pub fn is_loaded(&self) -> bool {
        self.files.scl.is_some() || self.files.kbm.is_some()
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
            _ => Self::default().title,
        };
        title.extend(files.kbm.iter().map(|file| format!(", mapped by {}", file.name)));
        let name = files.scl.as_ref().map_or("", |file| &file.name);
        let doubts = scale
            .iter()
            .flat_map(Scale::doubts)
            .take(5)
            .map(|doubt| format!("{name}, {doubt}"))
            .collect();
        Ok(Self { key_hz: key_frequencies(scale.as_ref(), mapping.as_ref()), files, title, doubts })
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

/// The audio thread never takes this lock. It reads the other end of the triple buffer.
pub struct TuningSlot(Mutex<(Tuning, triple_buffer::Input<[f64; 128]>)>);

impl TuningSlot {
    pub fn new() -> (Self, triple_buffer::Output<[f64; 128]>) {
        let tuning = Tuning::default();
        let (input, output) = triple_buffer::triple_buffer(&tuning.key_hz);
        (Self(Mutex::new((tuning, input))), output)
    }

    pub fn with<R>(&self, read: impl FnOnce(&Tuning) -> R) -> R {
        read(&lock(&self.0).0)
    }

    /// Returns the one before.
    pub fn replace(&self, tuning: Tuning) -> Tuning {
        let mut slot = lock(&self.0);
        slot.1.write(tuning.key_hz);
        std::mem::replace(&mut slot.0, tuning)
    }

    /// Takes the files from a saved state, unless they are broken.
    pub fn restore(&self, files: Files) {
        if let Ok(tuning) = Tuning::new(files) {
            self.replace(tuning);
        }
    }
}
