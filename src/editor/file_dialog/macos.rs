//! The dialog is modal on macOS, so there is nothing to close.

use std::time::Duration;

pub struct Closer;

impl Closer {
    pub fn on_this_thread(_kind: &str) -> Self {
        Self
    }

    pub fn close(&self) -> Duration {
        Duration::ZERO
    }
}
