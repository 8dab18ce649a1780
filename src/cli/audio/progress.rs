//! How far a render has come.

use std::io::IsTerminal;
use std::time::{Duration, Instant};

/// Shows once the work has taken a second: in place on a terminal, and in rare lines in a log.
pub struct Progress {
    expected_frames: Option<u64>,
    next: Instant,
    line_open: bool,
}

impl Progress {
    pub fn new(expected_frames: Option<u64>) -> Self {
        Self { expected_frames, next: Instant::now() + Duration::from_secs(1), line_open: false }
    }

    pub fn show(&mut self, frames: u64, rate: u32) {
        if Instant::now() < self.next {
            return;
        }
        let seconds = frames / u64::from(rate);
        let percent = self
            .expected_frames
            .map(|expected| format!(" ({} %)", (100 * frames / expected.max(1)).min(100)));
        let text =
            format!("rendered {}:{:02}{}", seconds / 60, seconds % 60, percent.unwrap_or_default());
        self.line_open = std::io::stderr().is_terminal();
        if self.line_open {
            eprint!("\r{text}")
        } else {
            eprintln!("{text}")
        }
        self.next = Instant::now() + Duration::from_millis(if self.line_open { 200 } else { 5000 });
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if self.line_open {
            eprint!("\r{:32}\r", "");
        }
    }
}
