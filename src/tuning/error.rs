//! What is wrong with a Scala file.

use std::fmt;

/// What is wrong with a scale or a mapping, and where.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    pub(super) line: usize,
    pub(super) cause: String,
}

impl Error {
    /// The line at fault, counted from 1.
    pub fn line(&self) -> usize {
        self.line
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "line {}: {}", self.line, self.cause)
    }
}

impl std::error::Error for Error {}
