//! The lists of notes that are held, and of those that have ended. Neither ever allocates.

use crate::dsp::midi::{Note, NoteFilter};

pub const MOST_NOTES: usize = 256;

/// Each note-on that has had no note-off yet, the latest last.
pub struct HeldNotes(Vec<Note>);

impl HeldNotes {
    pub fn new() -> Self {
        Self(Vec::with_capacity(MOST_NOTES))
    }

    /// Adds a note-on. If the list is full, its oldest is forgotten.
    pub fn push(&mut self, note: Note) {
        if self.0.len() == MOST_NOTES {
            self.0.remove(0);
        }
        self.0.push(note);
    }

    /// Makes a note-on of `note` the latest in the list. It must have one there.
    pub fn make_latest(&mut self, note: Note) {
        self.remove_one_of_each(|held| *held == note);
        self.push(note);
    }

    pub fn contains(&self, note: &Note) -> bool {
        self.0.contains(note)
    }

    pub fn latest(&self, test: impl Fn(&Note) -> bool) -> Option<Note> {
        self.0.iter().rfind(|note| test(note)).copied()
    }

    pub fn remove_all(&mut self, test: impl Fn(&Note) -> bool) {
        self.0.retain(|note| !test(note));
    }

    /// Removes the latest note-on of each note that passes `test`.
    pub fn remove_one_of_each(&mut self, test: impl Fn(&Note) -> bool) {
        let mut index = 0;
        while let Some(note) = self.0.get(index) {
            if test(note) && !self.0[index + 1..].contains(note) {
                self.0.remove(index);
            } else {
                index += 1;
            }
        }
    }

    /// Removes all but the latest note-on of `note`.
    pub fn keep_only_latest(&mut self, note: Note) {
        if let Some(latest) = self.0.iter().rposition(|&held| held == note) {
            self.0.extract_if(..latest, |held| *held == note).for_each(drop);
        }
    }
}

/// The notes that have ended, and have not yet been reported to the host.
pub struct EndedNotes(Vec<Note>);

impl EndedNotes {
    pub fn new() -> Self {
        Self(Vec::with_capacity(2 * MOST_NOTES))
    }

    /// Adds a note, unless it is listed already or the list is full.
    pub fn push(&mut self, note: Note) {
        if self.0.len() < self.0.capacity() && !self.0.contains(&note) {
            self.0.push(note);
        }
    }

    /// Removes and returns the notes whose end can be reported now.
    ///
    /// The host ends every note that matches a report, so no report may match a note in `playing`:
    ///
    /// - If an identical note is playing, the ended note is dropped without a report.
    /// - If a note on the same key and channel is playing, and either of the two has no id, the
    ///   ended note stays in the list for a later call.
    pub fn take(
        &mut self,
        playing: impl Iterator<Item = Note> + Clone,
    ) -> impl Iterator<Item = Note> {
        self.0.retain(|&ended| playing.clone().all(|note| note != ended));
        self.0.extract_if(.., move |&mut ended| {
            !playing.clone().any(|note| NoteFilter::from(ended).matches(&note))
        })
    }
}
