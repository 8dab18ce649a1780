//! The presets as last read. Reading runs on a thread of its own, as there may be thousands.

use std::sync::mpsc::{self, Receiver, TryRecvError};
use std::time::Duration;

use crate::product::preset::{Entry, Library};

/// A folder that is read within this shows whole at once.
const PATIENCE: Duration = Duration::from_millis(30);

pub struct PresetCache {
    pub library: Library,
    pub entries: Vec<Entry>,
    coming: Option<Receiver<Vec<Entry>>>,
}

impl PresetCache {
    pub fn new(library: Library) -> Self {
        let mut cache = Self { entries: library.factory(), library, coming: None };
        cache.read_again();
        cache
    }

    pub fn read_again(&mut self) {
        let (sender, receiver) = mpsc::channel();
        let library = self.library.clone();
        // Without a thread the sender is dropped, and the list stays as it was.
        let _ = std::thread::Builder::new()
            .name("sliver-presets".into())
            .spawn(move || sender.send(library.entries()));
        match receiver.recv_timeout(PATIENCE) {
            Ok(entries) => {
                self.entries = entries;
                self.coming = None;
            }
            Err(_) => self.coming = Some(receiver),
        }
    }

    /// Takes the new list if it has come.
    pub fn is_reading(&mut self) -> bool {
        match self.coming.as_ref().map(Receiver::try_recv) {
            Some(Err(TryRecvError::Empty)) => return true,
            Some(Ok(entries)) => self.entries = entries,
            _ => {}
        }
        self.coming = None;
        false
    }
}

impl Drop for PresetCache {
    /// The host may unload this code next.
    fn drop(&mut self) {
        self.coming.iter().for_each(|coming| drop(coming.recv()));
    }
}
