//! What outlives an open editor.

use std::collections::BTreeMap;

use super::param::Id;
use super::string::tuning::Tuning;

const MOST_STEPS: usize = 200;

/// Which preset was last loaded or saved.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Chosen {
    pub name: Option<String>,
    /// Its folder among the user's presets, which may be the empty one. The factory's have none.
    pub folder: Option<String>,
}

/// Things to set. Setting them gives the change that sets them back.
#[derive(Clone, Default)]
pub struct Change {
    pub values: Vec<(Id, f64)>,
    pub preset: Option<Chosen>,
    pub tuning: Option<Box<Tuning>>,
}

#[derive(Default)]
pub struct History {
    pub undo: Vec<Change>,
    pub redo: Vec<Change>,
}

impl History {
    /// Takes the change that undoes a new edit.
    pub fn record(&mut self, back: Change) {
        if !back.values.is_empty() || back.preset.is_some() || back.tuning.is_some() {
            self.redo.clear();
            self.undo.drain(..self.undo.len().saturating_sub(MOST_STEPS - 1));
            self.undo.push(back);
        }
    }
}

#[derive(Default)]
pub struct EditorMemory {
    /// In logical pixels, once the window has been resized.
    pub size: Option<[f32; 2]>,
    pub preset: Chosen,
    /// By parameter id: the controls that have been locked or unlocked.
    pub locks: BTreeMap<String, bool>,
    /// This and what follows are not saved.
    pub history: History,
    /// The side of the A/B comparison that is not heard, once there is one.
    pub other_side: Option<(Change, History)>,
    pub is_side_b: bool,
}
