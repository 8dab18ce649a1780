//! A file that takes its name only once it is whole, and is removed if the run is interrupted.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, Once};

use tempfile::TempPath;

use crate::files::draft_of;
use crate::product::lock;

/// What a shell reports of a program that Ctrl-C has ended.
const INTERRUPTED: i32 = 130;

static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

pub struct Draft(TempPath);

impl Draft {
    pub fn new(path: &Path) -> io::Result<(File, Self)> {
        static HANDLER: Once = Once::new();
        HANDLER.call_once(|| sparing_ignored_signals(clean_up_on_signals));
        // Held, so that no signal comes between making the file and listing it.
        let mut unfinished = lock(&UNFINISHED);
        let (file, draft) = draft_of(path)?.into_parts();
        unfinished.retain(|earlier| earlier.exists());
        unfinished.push(draft.to_path_buf());
        Ok((file, Self(draft)))
    }

    pub fn finish(self, path: &Path) -> io::Result<()> {
        self.0.persist(path).map_err(|error| error.error)
    }
}

fn clean_up_on_signals() {
    // A program that has its own handler keeps it.
    let _ = ctrlc::set_handler(|| {
        let unfinished = lock(&UNFINISHED);
        unfinished.iter().for_each(|path| _ = std::fs::remove_file(path));
        std::process::exit(INTERRUPTED);
    });
}

/// `nohup`, and a shell for its background jobs, start a program with a signal ignored. It stays so.
#[cfg(unix)]
fn sparing_ignored_signals(set_handlers: fn()) {
    // SAFETY: with no new action, this only fills in `action`, which is plain data.
    let is_ignored = |&signal: &i32| unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action);
        action.sa_sigaction == libc::SIG_IGN
    };
    let ignored: Vec<_> =
        [libc::SIGHUP, libc::SIGINT, libc::SIGTERM].into_iter().filter(is_ignored).collect();
    set_handlers();
    for signal in ignored {
        // SAFETY: ignoring a signal runs no code.
        unsafe { libc::signal(signal, libc::SIG_IGN) };
    }
}

#[cfg(not(unix))]
fn sparing_ignored_signals(set_handlers: fn()) {
    set_handlers();
}
