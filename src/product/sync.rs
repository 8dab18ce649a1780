//! Locks, for every thread but the audio thread.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// Locks state that is whole between any two statements, so a panic elsewhere cannot spoil it.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
