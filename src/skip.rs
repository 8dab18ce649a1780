//! Lets a test step aside on a machine that lacks what it needs. The hosts' tests use this file too.

use std::io::Write;

/// Notes that the calling test is not run, for `cargo xtask test` to report at its end.
pub fn skip(reason: &str) {
    let thread = std::thread::current();
    let line = format!("{}: {reason}\n", thread.name().unwrap_or("a test"));
    match std::env::var_os("SLIVER_SKIP_LOG") {
        Some(path) => {
            let mut log = std::fs::OpenOptions::new().create(true).append(true).open(path).unwrap();
            log.write_all(line.as_bytes()).unwrap();
        }
        // The test harness would hide what `eprint!` writes.
        None => std::io::stderr().write_all(format!("skipped {line}").as_bytes()).unwrap(),
    }
}
