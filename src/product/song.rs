//! The song position, from a host that may give it only in seconds or only in beats.
//!
//! Once the tempo has changed, neither can be worked out from the other. So the missing one is
//! counted on from block to block, and is worked out afresh only when the song jumps.

use crate::dsp::{JUMP_SECONDS, SongPosition};
use crate::product::readings::DEFAULT_TEMPO_BPM;

/// What a playing host reports at the start of a block.
#[derive(Clone, Copy)]
pub struct HostPosition {
    pub seconds: Option<f64>,
    pub beats: Option<f64>,
    pub bpm: Option<f64>,
}

#[derive(Clone, Copy)]
struct Block {
    start: SongPosition,
    beats_per_second: f64,
    seconds: f64,
}

#[derive(Default)]
pub struct SongClock {
    last: Option<Block>,
    before_last: Option<Block>,
}

impl SongClock {
    /// The song position at the start of a block that lasts `block_seconds`, or `None` while the
    /// song is stopped.
    pub fn position(
        &mut self,
        host: Option<HostPosition>,
        block_seconds: f64,
    ) -> Option<SongPosition> {
        let last = self.last.take();
        self.before_last = last;
        let host = host?;
        let bpm = host.bpm.filter(|bpm| bpm.is_finite() && *bpm > 0.0);
        let beats_per_second = bpm.unwrap_or(DEFAULT_TEMPO_BPM) / 60.0;
        let start = match (host.seconds, host.beats) {
            (Some(seconds), Some(beats)) => SongPosition { seconds, beats },
            (Some(seconds), None) => {
                let counted = last.and_then(|last| last.beats_at(seconds));
                SongPosition { seconds, beats: counted.unwrap_or(seconds * beats_per_second) }
            }
            (None, Some(beats)) if bpm.is_some() => {
                let counted = last.and_then(|last| last.seconds_at(beats, beats_per_second));
                SongPosition { seconds: counted.unwrap_or(beats / beats_per_second), beats }
            }
            (None, _) => return None,
        };
        self.last = Some(Block { start, beats_per_second, seconds: block_seconds });
        Some(start)
    }

    /// Whether the song started, stopped or jumped at the last block.
    pub fn has_jumped(&self) -> bool {
        match (self.before_last, self.last) {
            (Some(before), Some(last)) => before.beats_at(last.start.seconds).is_none(),
            (before, last) => before.is_some() || last.is_some(),
        }
    }
}

impl Block {
    /// The position in beats of the next block, given its position in `seconds`. Returns `None` if
    /// that is a jump.
    fn beats_at(&self, seconds: f64) -> Option<f64> {
        let passed = seconds - self.start.seconds;
        let runs_on = passed == 0.0 || (passed - self.seconds).abs() <= JUMP_SECONDS;
        runs_on.then_some(self.start.beats + passed * self.beats_per_second)
    }

    /// The position in seconds of the next block, given its position in `beats`. Returns `None` if
    /// that is a jump.
    fn seconds_at(&self, beats: f64, new_beats_per_second: f64) -> Option<f64> {
        let passed = beats - self.start.beats;
        // Some hosts report that they are playing while their position never moves.
        if passed == 0.0 {
            return Some(self.start.seconds);
        }
        // The tempo may have changed anywhere in this block, so the number of beats that passed can
        // be anything between what the old tempo and the new one would give.
        let least = self.beats_per_second.min(new_beats_per_second) * (self.seconds - JUMP_SECONDS);
        let most = self.beats_per_second.max(new_beats_per_second) * (self.seconds + JUMP_SECONDS);
        (least..=most).contains(&passed).then_some(self.start.seconds + self.seconds)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_missing_half_runs_on_through_a_new_tempo_and_starts_afresh_at_a_jump() {
        // Each row is (seconds, beats, BPM) at the start of a 1 s block. The tempo doubles after
        // the first block. Later the host repeats a position, and then jumps back in the song.
        let song = [(100.0, 100.0, 60.0), (101.0, 101.0, 120.0), (102.0, 103.0, 120.0)];
        let song = [&song[..], &[song[2], (10.0, 10.0, 60.0)]].concat();
        for gives_seconds in [false, true] {
            let mut clock = SongClock::default();
            for (index, &(seconds, beats, bpm)) in song.iter().enumerate() {
                let host = HostPosition {
                    seconds: gives_seconds.then_some(seconds),
                    beats: (!gives_seconds).then_some(beats),
                    bpm: Some(bpm),
                };
                assert_eq!(clock.position(Some(host), 1.0), Some(SongPosition { seconds, beats }));
                assert_eq!(clock.has_jumped(), index == 0 || index == 4);
            }
            for has_just_stopped in [true, false] {
                assert_eq!(clock.position(None, 1.0), None);
                assert_eq!(clock.has_jumped(), has_just_stopped);
            }
        }
    }
}
