//! What goes to standard error.

/// One line on standard error, whatever the names in it hold.
pub fn report(message: &str) {
    eprintln!("sliver: {}", message.replace(char::is_control, " "));
}

pub fn warn(message: &str) {
    report(&format!("warning: {message}"));
}

/// An I/O error in plain words.
pub fn plain(error: std::io::Error) -> anyhow::Error {
    anyhow::Error::msg(crate::files::describe(error))
}
