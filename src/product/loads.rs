//! Lets the audio thread take a loaded state as a whole, although another thread sets it one value
//! at a time.
//!
//! This is a sequence lock. The audio thread never waits: it keeps its old values for another block.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU32, fence};

/// A counter that is odd while a state is being loaded, and rises by two with each load.
#[derive(Default)]
pub struct LoadCounter(AtomicU32);

impl LoadCounter {
    /// Marks the start of a load. Call this before the first value is set.
    pub fn begin(&self) {
        self.0.fetch_or(1, Relaxed);
        fence(Release);
    }

    /// Marks the end of a load. Call this after the last value is set.
    pub fn end(&self) {
        self.0.store((self.0.load(Relaxed) | 1).wrapping_add(1), Release);
    }

    /// Runs `read`, and returns its result with the number of loads so far. Returns `None` if a
    /// load was under way at any time during it.
    pub fn between<T>(&self, read: impl FnOnce() -> T) -> Option<(T, u32)> {
        let before = self.0.load(Acquire);
        let values = read();
        fence(Acquire);
        (before.is_multiple_of(2) && self.0.load(Relaxed) == before).then_some((values, before / 2))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nothing_is_read_during_a_load_or_across_one() {
        let loads = LoadCounter::default();
        assert_eq!(loads.between(|| 7), Some((7, 0)));
        assert_eq!(loads.between(|| loads.begin()), None);
        assert_eq!(loads.between(|| ()), None);
        assert_eq!(loads.between(|| loads.end()), None);
        assert_eq!(loads.between(|| 7), Some((7, 1)));
        assert_eq!(loads.between(|| (loads.begin(), loads.end())), None);
        assert_eq!(loads.between(|| 7), Some((7, 2)));
    }
}
