//! Streams every format but WAV, through `symphonia`.

use std::ops::Range;
use std::panic::{self, AssertUnwindSafe};

use anyhow::{Context, Result, anyhow, bail, ensure};
use symphonia::core::audio::{Channels, GenericAudioBufferRef};
use symphonia::core::codecs::audio::well_known::{
    CODEC_ID_AAC, CODEC_ID_ALAC, CODEC_ID_MP1, CODEC_ID_MP2, CODEC_ID_MP3, CODEC_ID_OPUS,
    CODEC_ID_VORBIS,
};
use symphonia::core::codecs::audio::{AudioDecoder, AudioDecoderOptions};
use symphonia::core::errors::Error;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::{FormatOptions, FormatReader, TrackType};
use symphonia::core::io::{MediaSource, MediaSourceStream};
use symphonia::core::meta::{MetadataOptions, StandardTag, Tag};

use super::flac_writer::MASK_TAG;
use super::kind::READ;
use super::{Depth, Format, Metadata, Speakers, edit_list};
use crate::cli::{plain, warn};

pub struct Decoder {
    pub format: Format,
    pub frames: Option<u64>,
    reader: Box<dyn FormatReader>,
    codec: Box<dyn AudioDecoder>,
    track: u32,
    /// Decoded to learn the format, and not yet given out.
    first: Vec<f32>,
    /// The frames that are not padding, where the decoder leaves that in.
    pub music: Option<Range<u64>>,
    given_frames: u64,
    damaged_packets: u64,
}

/// A damaged file can make a decoder panic, which is then an error like any other.
fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    let hook = panic::take_hook();
    panic::set_hook(Box::new(|_| ()));
    let result = panic::catch_unwind(AssertUnwindSafe(work));
    panic::set_hook(hook);
    result.unwrap_or_else(|_| bail!("it is damaged"))
}

fn explain(error: Error) -> anyhow::Error {
    match error {
        Error::IoError(error) if error.kind() == std::io::ErrorKind::UnexpectedEof => {
            anyhow!("it ends before any audio")
        }
        Error::IoError(error) => plain(error),
        Error::Unsupported(what) if what.contains("probe") => {
            anyhow!("it is not audio in a format that is read: {READ}")
        }
        Error::Unsupported(what) => anyhow!("it is of a kind that is not read ({what})"),
        Error::DecodeError(what) => anyhow!("it is damaged ({what})"),
        error => error.into(),
    }
}

fn codec_of(reader: &dyn FormatReader) -> Result<(u32, Box<dyn AudioDecoder>)> {
    let track =
        reader.default_track(TrackType::Audio).context("it has no audio of a kind that is read")?;
    let codec = track
        .codec_params
        .as_ref()
        .and_then(|codec| codec.audio())
        .context("its audio is of a kind that is not read")?;
    ensure!(codec.codec != CODEC_ID_OPUS, "it is Opus, and only {READ} are read");
    let options = AudioDecoderOptions::default();
    Ok((
        track.id,
        symphonia::default::get_codecs().make_audio_decoder(codec, &options).map_err(explain)?,
    ))
}

impl Decoder {
    pub fn new(source: Box<dyn MediaSource>, metadata: &mut Metadata) -> Result<Self> {
        guarded(|| {
            let stream = MediaSourceStream::new(source, Default::default());
            let probe = symphonia::default::get_probe();
            let hint = Hint::new();
            let mut reader = probe
                .probe(&hint, stream, FormatOptions::default(), MetadataOptions::default())
                .map_err(explain)?;
            let (track, codec) = codec_of(&*reader)?;
            let mask = gather_tags(&mut *reader, metadata);
            let padding = metadata.tags.extract_if(.., |tag| tag.0.ends_with("ITUNSMPB")).last();
            let music = padding
                .filter(|_| codec.codec_params().codec == CODEC_ID_AAC)
                .and_then(|tag| edit_list::of_tag(&tag.1));
            let frames = reader.default_track(TrackType::Audio).and_then(|track| track.num_frames);
            let format =
                Format { rate_hz: 0, channels: 0, depth: None, speakers: Speakers::Unnamed };
            let mut decoder = Self {
                format,
                frames,
                reader,
                codec,
                track,
                first: Vec::new(),
                music,
                given_frames: 0,
                damaged_packets: 0,
            };
            let mut first = Vec::new();
            decoder.decode(&mut first)?;
            ensure!(!first.is_empty(), "it has no audio that can be decoded");
            decoder.format.speakers = mask.map_or(decoder.format.speakers, Speakers::Mask);
            Ok(Self { first, ..decoder })
        })
    }

    /// Fills `samples` with some interleaved frames: none at the end.
    pub fn read(&mut self, samples: &mut Vec<f32>) -> Result<()> {
        let music = self.music.clone().unwrap_or(0..u64::MAX);
        let channels = self.format.channels;
        while samples.is_empty() {
            *samples = std::mem::take(&mut self.first);
            guarded(|| self.decode(samples))?;
            let from = self.given_frames;
            let len = (samples.len() / channels) as u64;
            if len == 0 {
                break;
            }
            let [start, end] = [music.start, music.end]
                .map(|frame| frame.saturating_sub(from).min(len) as usize * channels);
            samples.truncate(end);
            samples.drain(..start);
            self.given_frames += len;
        }
        let missing = self.frames.unwrap_or(0).saturating_sub(self.given_frames);
        if samples.is_empty() && self.damaged_packets > 0 {
            warn(&format!(
                "{} damaged packets of the input are replaced with silence",
                self.damaged_packets
            ));
        } else if samples.is_empty() && missing > 0 && self.format.depth.is_some() {
            warn(&format!("the input is {missing} frames shorter than its header says"));
        }
        Ok(())
    }

    fn decode(&mut self, samples: &mut Vec<f32>) -> Result<()> {
        while samples.is_empty() {
            let packet = match self.reader.next_packet() {
                Ok(Some(packet)) if packet.track_id == self.track => packet,
                Ok(Some(_)) => continue,
                Ok(None) => break,
                Err(Error::IoError(error)) if error.kind() == std::io::ErrorKind::UnexpectedEof => {
                    break;
                }
                // One stream of an Ogg file follows another.
                Err(Error::ResetRequired) => {
                    (self.track, self.codec) = codec_of(&*self.reader)?;
                    continue;
                }
                Err(error) => return Err(explain(error)),
            };
            let about = self.codec.codec_params();
            // Apple Lossless gives its depth only in the sixth byte of its own header.
            let own_bits = about
                .extra_data
                .as_ref()
                .and_then(|header| header.get(5))
                .filter(|_| about.codec == CODEC_ID_ALAC);
            let codec = about.codec;
            let bits = about.bits_per_sample.or(own_bits.map(|&bits| bits.into()));
            match self.codec.decode(&packet) {
                Ok(audio) if audio.is_empty() => {}
                Ok(audio) => {
                    let lossy =
                        [CODEC_ID_MP1, CODEC_ID_MP2, CODEC_ID_MP3, CODEC_ID_AAC, CODEC_ID_VORBIS]
                            .contains(&codec);
                    let format = format_of(&audio, lossy, bits).checked()?;
                    if self.format.channels == 0 {
                        self.format = format;
                    }
                    let same = (format.rate_hz, format.channels)
                        == (self.format.rate_hz, self.format.channels);
                    ensure!(same, "its rate or its channels change part of the way through");
                    audio.copy_to_vec_interleaved(samples);
                }
                Err(Error::DecodeError(_) | Error::IoError(_)) => {
                    self.damaged_packets += 1;
                    samples
                        .resize(packet.dur.get().min(1 << 16) as usize * self.format.channels, 0.0);
                }
                Err(error) => return Err(explain(error)),
            }
        }
        Ok(())
    }
}

fn format_of(audio: &GenericAudioBufferRef, lossy: bool, bits: Option<u32>) -> Format {
    let depth = match audio {
        GenericAudioBufferRef::F32(_) | GenericAudioBufferRef::F64(_) => Depth::Float,
        GenericAudioBufferRef::S16(_) => Depth::Int(2),
        _ => Depth::Int(bits.unwrap_or(24).div_ceil(8).clamp(1, 4) as usize),
    };
    let channels = audio.spec().channels();
    let speakers = match channels {
        Channels::Positioned(speakers) if channels.count() > 2 => {
            Speakers::Mask(speakers.bits() as u32)
        }
        _ => Speakers::Unnamed,
    };
    Format {
        rate_hz: audio.spec().rate(),
        channels: channels.count(),
        depth: (!lossy).then_some(depth),
        speakers,
    }
}

/// Returns the speaker mask, if a tag gives one.
fn gather_tags(reader: &mut dyn FormatReader, metadata: &mut Metadata) -> Option<u32> {
    let mut log = reader.metadata();
    let mut mask = None;
    let older: Vec<_> = std::iter::from_fn(|| log.pop()).collect();
    for revision in older.iter().chain(log.current()) {
        let known = metadata.tags.len();
        for part in std::iter::once(&revision.media)
            .chain(revision.per_track.iter().map(|track| &track.metadata))
        {
            if !part.visuals.is_empty() {
                metadata.lost.insert("the pictures".into());
            }
            for (key, value) in part.tags.iter().map(named) {
                if key == MASK_TAG {
                    mask =
                        u32::from_str_radix(value.to_lowercase().trim_start_matches("0x"), 16).ok();
                } else if key.contains("REPLAYGAIN") || key.starts_with("R128") {
                    metadata.outdated.insert("the loudness figures".into());
                } else if !matches!(&key[..], "ENCODER" | "")
                    && metadata.tags[..known].iter().take(100).all(|tag| tag.0 != key)
                {
                    metadata.tags.push((key, value));
                }
            }
        }
    }
    mask
}

/// A tag under its name in FLAC.
fn named(tag: &Tag) -> (String, String) {
    let (key, value): (&str, &dyn ToString) = match &tag.std {
        Some(StandardTag::TrackTitle(text)) => ("TITLE", text),
        Some(StandardTag::Artist(text)) => ("ARTIST", text),
        Some(StandardTag::Album(text)) => ("ALBUM", text),
        Some(StandardTag::Comment(text)) => ("COMMENT", text),
        Some(StandardTag::Copyright(text)) => ("COPYRIGHT", text),
        Some(StandardTag::Genre(text)) => ("GENRE", text),
        Some(StandardTag::RecordingDate(text) | StandardTag::ReleaseDate(text)) => ("DATE", text),
        Some(StandardTag::RecordingYear(year)) => ("DATE", year),
        Some(StandardTag::TrackNumber(number)) => ("TRACKNUMBER", number),
        Some(StandardTag::Encoder(text) | StandardTag::EncoderSettings(text)) => ("ENCODER", text),
        Some(
            StandardTag::ReplayGainTrackGain(text)
            | StandardTag::ReplayGainTrackPeak(text)
            | StandardTag::ReplayGainAlbumGain(text)
            | StandardTag::ReplayGainAlbumPeak(text),
        ) => ("REPLAYGAIN", text),
        _ => (&tag.raw.key, &tag.raw.value),
    };
    (key.to_uppercase().replace(|c| !matches!(c, ' '..='}') || c == '=', ""), value.to_string())
}
