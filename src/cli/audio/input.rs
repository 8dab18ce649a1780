//! Opens an audio file by its contents, and gives its frames a block at a time.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read, Seek, SeekFrom};
use std::path::Path;

use anyhow::Result;
use symphonia::core::io::{MediaSource, ReadOnlySource};

use super::chunks::{Order, Walker};
use super::decoder::Decoder;
use super::kind::{HEAD_BYTES, Kind};
use super::wav_reader::WavReader;
use super::{Format, Metadata, Speakers, aiff_writer, edit_list};
use crate::cli::{plain, warn};

enum Reader {
    Wav(WavReader<Box<dyn BufRead>>),
    Other(Decoder),
    Ended,
}

pub struct Input {
    pub format: Format,
    /// How many frames there are, if that can be known.
    pub frames: Option<u64>,
    /// What has been found so far. A pipe shows what follows its audio only at the end.
    pub metadata: Metadata,
    reader: Reader,
    is_pipe: bool,
    /// Interleaved, and how many have been given out.
    samples: Vec<f32>,
    given: usize,
}

impl Input {
    /// `-` is standard input.
    pub fn open(path: &Path) -> Result<Self> {
        let mut stream: Box<dyn Read + Send + Sync> = if path == Path::new("-") {
            Box::new(io::stdin())
        } else {
            Box::new(File::open(path).map_err(plain)?)
        };
        let size = path
            .metadata()
            .ok()
            .filter(|it| it.is_file() && path != Path::new("-"))
            .map(|it| it.len());
        let mut head = Vec::new();
        let mut metadata = Metadata::default();
        stream.by_ref().take(HEAD_BYTES).read_to_end(&mut head).map_err(plain)?;
        let is_m4a = head.get(4..8) == Some(b"ftyp");
        let must_seek = is_m4a || head.starts_with(b"caff") || head.starts_with(b"FORM");
        let kind = Kind::of_contents(&head)?;
        let mut stream = Cursor::new(head).chain(stream);
        if must_seek && size.is_none() {
            let mut copy = tempfile::NamedTempFile::new().map_err(plain)?;
            io::copy(&mut stream, &mut copy).map_err(plain)?;
            return Self::open(copy.path());
        }
        let from = |position: u64| {
            let mut file = File::open(path).map_err(plain)?;
            file.seek(SeekFrom::Start(position)).map_err(plain)?;
            anyhow::Ok(BufReader::new(file))
        };

        let (mut format, frames, reader) = if kind == Some(Kind::Wav) {
            let wav = WavReader::<Box<dyn BufRead>>::new(
                Box::new(BufReader::new(stream)),
                size,
                &mut metadata,
            )?;
            if let Some(end) = wav.end().filter(|&end| Some(end) < size) {
                wav.gather_after(from(end)?, &mut metadata)?;
            }
            if wav.is_double() {
                warn("64-bit float is processed as 32-bit float");
            }
            (wav.format, wav.frames, Reader::Wav(wav))
        } else {
            let source: Box<dyn MediaSource> = if size.is_some() {
                Box::new(from(0)?.into_inner())
            } else {
                Box::new(ReadOnlySource::new(stream))
            };
            let mut decoder = Decoder::new(source, &mut metadata)?;
            if is_m4a && decoder.music.is_none() {
                decoder.music = edit_list::of_file(from(0)?, decoder.format.rate_hz);
            }
            (decoder.format, decoder.frames, Reader::Other(decoder))
        };
        if kind == Some(Kind::Aiff) {
            metadata
                .gather_rest(
                    &mut Walker { reader: from(12)?, order: Order::Big, position: 0 },
                    Kind::Aiff,
                )
                .map_err(plain)?;
            format.speakers = metadata
                .chunk(b"CHAN")
                .and_then(aiff_writer::mask_of)
                .map_or(Speakers::Unnamed, Speakers::Mask);
        }
        Ok(Self {
            format,
            frames,
            metadata,
            reader,
            is_pipe: size.is_none(),
            samples: Vec::new(),
            given: 0,
        })
    }

    /// Fills the start of each channel, and says with how many frames: none at the end.
    pub fn read(&mut self, channels: &mut [Vec<f32>]) -> Result<usize> {
        let room = channels[0].len();
        let count = self.format.channels;
        let mut filled = 0;
        while filled < room {
            if self.given == self.samples.len() && !self.refill()? {
                break;
            }
            let len = ((self.samples.len() - self.given) / count).min(room - filled);
            for (index, channel) in channels.iter_mut().enumerate().take(count) {
                let samples = self.samples[self.given + index..].iter().step_by(count);
                channel[filled..][..len].iter_mut().zip(samples).for_each(|(to, from)| *to = *from);
            }
            filled += len;
            self.given += len * count;
        }
        Ok(filled)
    }

    fn refill(&mut self) -> Result<bool> {
        self.samples.clear();
        self.given = 0;
        match &mut self.reader {
            Reader::Wav(wav) => wav.read(&mut self.samples)?,
            Reader::Other(decoder) => decoder.read(&mut self.samples)?,
            Reader::Ended => {}
        }
        if self.samples.is_empty()
            && let Reader::Wav(mut wav) = std::mem::replace(&mut self.reader, Reader::Ended)
            && self.is_pipe
        {
            wav.gather_rest(&mut self.metadata)?;
        }
        Ok(!self.samples.is_empty())
    }
}
