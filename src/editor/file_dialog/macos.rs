//! The dialog is modal on macOS, so there is nothing to close.

use std::time::Duration;

pub fn filter_name(kind: &str) -> String {
    kind.into()
}

#[derive(Clone)]
pub struct Closer;

impl Closer {
    pub fn on_this_thread(_filter: String) -> Self {
        Self
    }

    pub fn close(&self) -> Duration {
        Duration::ZERO
    }
}
