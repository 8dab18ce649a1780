//! Work on a thread of its own, which ends before its editor does.

use std::io;
use std::thread::{Builder, JoinHandle};
use std::time::{Duration, Instant};

/// Dropping it waits for the thread.
pub struct Task<T>(Option<JoinHandle<T>>);

impl<T: Send + 'static> Task<T> {
    pub fn start(name: &str, work: impl FnOnce() -> T + Send + 'static) -> io::Result<Self> {
        Builder::new().name(name.into()).spawn(work).map(|thread| Self(Some(thread)))
    }
}

impl<T> Task<T> {
    pub fn is_finished(&self) -> bool {
        self.0.as_ref().is_none_or(JoinHandle::is_finished)
    }

    /// Returns when it has finished, or after `patience`.
    pub fn wait(&self, patience: Duration) {
        let start = Instant::now();
        while !self.is_finished() && start.elapsed() < patience {
            std::thread::sleep(Duration::from_micros(200));
        }
    }

    /// Waits for the result. There is none if the work panicked.
    pub fn finish(mut self) -> Option<T> {
        self.0.take()?.join().ok()
    }

    /// Lets the thread run on, for work that waits on something else for as long as that likes.
    pub fn abandon(mut self) -> Option<JoinHandle<T>> {
        self.0.take()
    }
}

impl<T> Drop for Task<T> {
    fn drop(&mut self) {
        self.0.take().map(JoinHandle::join);
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;

    #[test]
    fn a_dropped_task_has_ended_and_let_go_of_what_it_held() {
        let shared = Arc::new(());
        let held = shared.clone();
        let work = move || {
            std::thread::sleep(Duration::from_millis(50));
            held
        };
        drop(Task::start("test", work).unwrap());
        assert_eq!(Arc::strong_count(&shared), 1);
    }
}
