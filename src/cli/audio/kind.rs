//! Tells formats apart: an input by its first bytes, and an output by its name.

use std::path::Path;

use anyhow::{Result, bail};

pub const READ: &str = "WAV, FLAC, AIFF, CAF, MP3, Ogg Vorbis and M4A";

/// How many bytes tell the formats apart.
pub const HEAD_BYTES: u64 = 64;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Wav,
    Aiff,
    Flac,
}

/// Where a mark stands, and the format that it names.
const NOT_READ: [(usize, &[u8], &str); 19] = [
    (28, b"OpusHead", "Opus"),
    (28, b"Speex", "Speex"),
    (0, b"riff\x2e\x91", "Wave64"),
    (0, b"wvpk", "WavPack"),
    (0, b"MAC ", "Monkey's Audio"),
    (0, b"TTA1", "True Audio"),
    (0, b"\x30\x26\xb2\x75", "WMA"),
    (0, b"\x1a\x45\xdf\xa3", "Matroska or WebM"),
    (0, b".snd", "Sun AU"),
    (0, b"DSD ", "DSD"),
    (0, b"FRM8", "DSD"),
    (0, b"#!AMR", "AMR"),
    (0, b"\x0b\x77", "AC-3"),
    (0, b"MThd", "MIDI"),
    (0, b"NIST_1A", "NIST SPHERE"),
    (0, b"Creative Voice", "Creative Voice"),
    (8, b"AVI ", "AVI"),
    (8, b"8SVX", "Amiga 8SVX"),
    (0, b"PK\x03\x04", "a ZIP archive"),
];

impl Kind {
    /// None if it is for the decoder to tell.
    pub fn of_contents(head: &[u8]) -> Result<Option<Self>> {
        let has =
            |at: usize, mark: &[u8]| head.get(at..).is_some_and(|rest| rest.starts_with(mark));
        if let Some((.., name)) = NOT_READ.iter().find(|(at, mark, _)| has(*at, mark)) {
            bail!("it is {name}, and only {READ} are read");
        }
        Ok(match head.get(..4) {
            Some(b"RIFF" | b"RIFX" | b"RF64" | b"BW64") if head.len() < 12 || has(8, b"WAVE") => {
                Some(Self::Wav)
            }
            Some(b"FORM") => Some(Self::Aiff),
            Some(b"fLaC") => Some(Self::Flac),
            None => bail!("it ends before any audio"),
            _ => None,
        })
    }

    /// A name that is no other format's gets WAV.
    pub fn of_name(path: &Path) -> Result<Self> {
        const NOT_WRITTEN: &str = "mp3 mp2 ogg oga opus spx m4a m4b m4r mp4 mov aac alac caf wma wv ape tta \
            w64 au snd ac3 eac3 dts amr gsm voc mka mkv webm dsf dff raw pcm mid midi";
        let end = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        Ok(match end.as_str() {
            "flac" => Self::Flac,
            "aif" | "aiff" | "aifc" => Self::Aiff,
            _ if NOT_WRITTEN.split(' ').any(|known| known == end) => {
                bail!("{} is not written; name it .wav, .flac or .aiff", end.to_uppercase())
            }
            _ => Self::Wav,
        })
    }
}
