//! Where the song is, and whether it has jumped there.

/// A place in the song.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct SongPosition {
    /// The time since its start.
    pub seconds: f64,
    /// The quarter notes since its start.
    pub beats: f64,
}

/// A host that follows an outside clock strays by less than this.
const JUMP_SECONDS: f64 = 0.01;

#[derive(Default)]
pub struct Song {
    /// The last position, and the engine's time then in seconds.
    last: Option<(SongPosition, f64)>,
}

impl Song {
    /// Returns whether the transport has started or jumped.
    #[inline]
    pub fn follow(&mut self, position: Option<SongPosition>, now_seconds: f64) -> bool {
        let usable = |at: &SongPosition| at.seconds.abs() < 1e9 && at.beats.abs() < 1e9;
        let (Some(position), expected) = (position.filter(usable), self.at(now_seconds, 0.0))
        else {
            self.last = None;
            return false;
        };
        // Some hosts say that they play, and never move.
        if self.last.is_some_and(|last| last.0 == position) {
            return false;
        }
        self.last = Some((position, now_seconds));
        expected.is_none_or(|expected| (position.seconds - expected.seconds).abs() > JUMP_SECONDS)
    }

    /// Where the song has got to, if it is playing.
    pub fn at(&self, now_seconds: f64, tempo_bpm: f64) -> Option<SongPosition> {
        let (SongPosition { seconds, beats }, then) = self.last?;
        let since = now_seconds - then;
        Some(SongPosition { seconds: seconds + since, beats: beats + since * tempo_bpm / 60.0 })
    }
}
