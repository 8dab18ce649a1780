//! Older QuickTime files have no box that names their type, and `symphonia` insists on one.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};

use symphonia::core::io::MediaSource;

const FILE_TYPE_BOX: &[u8] = b"\0\0\0\x10ftypqt  \0\0\0\0";

/// A file that seems to have that box at its end, where it moves nothing that the index points to.
pub struct WithFileType {
    file: File,
    file_len: u64,
}

impl WithFileType {
    pub fn new(file: File, file_len: u64) -> Self {
        Self { file, file_len }
    }

    fn len(&self) -> u64 {
        self.file_len + FILE_TYPE_BOX.len() as u64
    }
}

impl Read for WithFileType {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Some(past_end) = self.file.stream_position()?.checked_sub(self.file_len) else {
            return self.file.read(buffer);
        };
        let len = FILE_TYPE_BOX.get(past_end as usize..).unwrap_or_default().read(buffer)?;
        self.file.seek_relative(len as i64)?;
        Ok(len)
    }
}

impl Seek for WithFileType {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.file.seek(match to {
            SeekFrom::End(offset) => SeekFrom::Start(self.len().saturating_add_signed(offset)),
            other => other,
        })
    }
}

impl MediaSource for WithFileType {
    fn is_seekable(&self) -> bool {
        true
    }

    fn byte_len(&self) -> Option<u64> {
        Some(self.len())
    }
}
