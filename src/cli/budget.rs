//! Shares the limit on memory among the files that are rendered at once.

use std::sync::{Condvar, Mutex, PoisonError};

use super::audio::{Format, Metadata};
use crate::product::lock;

/// What the delay lines may take, so that a whole run fits in 1 GB.
pub const MOST_LINE_BYTES: usize = 600_000_000;
/// Beside its lines, about what each channel takes for its engine and blocks, and each file for its
/// decoder and its thread.
const CHANNEL_BYTES: usize = 250_000;
const FILE_BYTES: usize = 20_000_000;

#[derive(Default)]
pub struct Budget {
    used_bytes: Mutex<usize>,
    freed: Condvar,
}

/// Its bytes are given back when it is dropped.
pub struct Share<'a> {
    budget: &'a Budget,
    bytes: usize,
}

impl Budget {
    /// Waits until there is room for a file. One that is alone always has room.
    pub fn reserve(&self, line_bytes: usize, format: &Format, metadata: &Metadata) -> Share<'_> {
        self.take(line_bytes + format.channels * CHANNEL_BYTES + FILE_BYTES + 2 * metadata.bytes())
    }

    fn take(&self, bytes: usize) -> Share<'_> {
        let is_full = |used: &mut usize| *used > 0 && *used + bytes > MOST_LINE_BYTES;
        let used = self.freed.wait_while(lock(&self.used_bytes), is_full);
        *used.unwrap_or_else(PoisonError::into_inner) += bytes;
        Share { budget: self, bytes }
    }
}

impl Drop for Share<'_> {
    fn drop(&mut self) {
        *lock(&self.budget.used_bytes) -= self.bytes;
        self.budget.freed.notify_all();
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn small_files_run_together_and_a_large_one_waits_for_them() {
        let budget = Budget::default();
        let small = [(); 2].map(|()| budget.take(MOST_LINE_BYTES / 2));
        std::thread::scope(|scope| {
            let large = scope.spawn(|| drop(budget.take(2 * MOST_LINE_BYTES)));
            std::thread::sleep(Duration::from_millis(50));
            assert!(!large.is_finished());
            drop(small);
        });
        assert_eq!(*lock(&budget.used_bytes), 0);
    }
}
