//! Finds the header and the tracks, whatever the counts and lengths say.

use anyhow::{Context, Result, ensure};

/// The most that a header can count.
const MOST_TRACKS: usize = 65_535;

#[derive(Clone, Copy)]
pub enum Clock {
    TicksABeat(f64),
    TicksASecond(f64),
}

pub struct MidiFile<'a> {
    pub tracks: Vec<&'a [u8]>,
    pub(super) clock: Clock,
    /// In type 2, each track follows the one before.
    pub(super) in_turn: bool,
}

fn find(bytes: &[u8], name: &[u8]) -> Option<usize> {
    bytes.windows(name.len()).position(|window| window == name)
}

fn number(bytes: &[u8]) -> usize {
    bytes.iter().fold(0, |sum, &byte| sum << 8 | usize::from(byte))
}

impl<'a> MidiFile<'a> {
    pub fn new(bytes: &'a [u8]) -> Result<Self> {
        // RIFF and MacBinary put a wrapper in front.
        let start =
            find(&bytes[..bytes.len().min(4096)], b"MThd").context("it is not a MIDI file")?;
        let (header, mut rest) =
            bytes[start..].split_at_checked(14).context("it ends in its header")?;
        let (clock, ticks) = match [header[12], header[13]] {
            [0xe3, ticks] => (Clock::TicksASecond(f64::from(ticks) * 30.0 / 1.001), ticks.into()),
            [frames @ 128..=255, ticks] => {
                (Clock::TicksASecond(f64::from(ticks) * (256.0 - f64::from(frames))), ticks.into())
            }
            ticks => (Clock::TicksABeat(number(&ticks) as f64), number(&ticks)),
        };
        ensure!(ticks > 0, "it has no ticks to a beat");
        let mut tracks = Vec::new();
        while let Some((head, body)) =
            find(rest, b"MTrk").and_then(|at| rest[at..].split_at_checked(8))
        {
            // A length is believed if another track, or the file's end, stands where it leads.
            let stated = number(&head[4..]);
            let believed = body
                .get(stated..)
                .is_some_and(|after| after.is_empty() || after.starts_with(b"MTrk"));
            let next = || find(body, b"MTrk").unwrap_or(body.len());
            let track;
            (track, rest) = body.split_at(if believed { stated } else { next() });
            let ended = track.get(..stated).filter(|track| track.ends_with(b"\xff\x2f\0"));
            tracks.push(ended.unwrap_or(track));
            ensure!(tracks.len() <= MOST_TRACKS, "it has more than {MOST_TRACKS} tracks");
        }
        Ok(Self { tracks, clock, in_turn: header[9] == 2 })
    }
}
