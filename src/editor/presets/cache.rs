//! The presets as last read. Reading runs on a thread of its own, as there may be thousands.

use std::time::Duration;

use crate::editor::task::Task;
use crate::product::preset::{Entry, Library};

/// A folder that is read within this shows whole at once.
const PATIENCE: Duration = Duration::from_millis(30);

pub struct PresetCache {
    pub library: Library,
    pub entries: Vec<Entry>,
    reading: Option<Task<Vec<Entry>>>,
    /// The folder may have changed since that reading began.
    is_stale: bool,
}

impl PresetCache {
    pub fn new(library: Library) -> Self {
        let mut cache =
            Self { entries: library.factory(), library, reading: None, is_stale: false };
        cache.read_again();
        cache
    }

    pub fn read_again(&mut self) {
        self.is_stale = true;
        self.poll();
    }

    /// Takes the new list if it has come, and starts the next reading if one is due. Returns
    /// whether one is under way.
    pub fn poll(&mut self) -> bool {
        self.take_list();
        if self.is_stale && self.reading.is_none() {
            self.is_stale = false;
            let library = self.library.clone();
            // Without a thread the list stays as it was.
            self.reading = Task::start("sliver-presets", move || library.entries()).ok();
            self.reading.iter().for_each(|task| task.wait(PATIENCE));
            self.take_list();
        }
        self.reading.is_some()
    }

    fn take_list(&mut self) {
        if let Some(entries) =
            self.reading.take_if(|task| task.is_finished()).and_then(Task::finish)
        {
            self.entries = entries;
        }
    }
}
