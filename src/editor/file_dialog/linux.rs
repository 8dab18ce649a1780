//! Closing the dialog on Linux. Without a desktop portal it is `zenity`, a child of this process.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

/// Each dialog's ends in another number of spaces, which do not show, but tell it from the others.
pub fn filter_name(kind: &str) -> String {
    static OPENED: AtomicUsize = AtomicUsize::new(0);
    kind.to_owned() + &" ".repeat(OPENED.fetch_add(1, Relaxed) % 16)
}

#[derive(Clone)]
pub struct Closer {
    /// The name of its filter, which is among its arguments.
    filter: String,
}

impl Closer {
    pub fn on_this_thread(filter: String) -> Self {
        Self { filter }
    }

    /// Returns how long the dialog's thread may be waited for.
    pub fn close(&self) -> Duration {
        let entries = std::fs::read_dir("/proc").into_iter().flatten().flatten();
        let processes = entries.filter_map(|entry| entry.file_name().to_str()?.parse().ok());
        let mut patience = Duration::ZERO;
        for process in processes.filter(|&process| self.is_the_dialog(process)) {
            // SAFETY: this call takes no pointers.
            unsafe { libc::kill(process, libc::SIGTERM) };
            patience = Duration::from_millis(500);
        }
        patience
    }

    fn is_the_dialog(&self, process: libc::pid_t) -> bool {
        let holds = |file: &str, text: String| {
            std::fs::read_to_string(format!("/proc/{process}/{file}"))
                .is_ok_and(|all| all.contains(&text))
        };
        holds("status", format!("\nPPid:\t{}\n", std::process::id()))
            && holds("cmdline", format!("--file-filter\0{} |", self.filter))
    }
}
