//! Where the song is, and what keeps synced modulation in step with it.

use super::EchoSettings;

/// A place in the song.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct SongPosition {
    /// The time since the song's start.
    pub seconds: f64,
    /// The number of quarter notes since the song's start.
    pub beats: f64,
}

/// A song position that is further than this from the expected one counts as a jump. A host that
/// follows an external clock strays by less.
pub const JUMP_SECONDS: f64 = 0.01;
/// A position beyond this, in seconds or in beats, is a fault in the host, and is ignored.
const FURTHEST_POSITION: f64 = 1e9;

/// Modulation whose phase is wrong by less than this is left alone.
const IN_STEP_TURNS: f64 = 5e-8;
/// Modulation whose phase is wrong by this much or more jumps to the right phase.
const LOST_TURNS: f64 = 0.1;
/// For a phase error too small for a jump, the modulation's rate is trimmed so that it catches up
/// with this time constant.
const CATCH_UP_SECONDS: f64 = 0.5;

/// What has to change to keep the modulation in step.
pub enum Correction {
    None,
    Rate,
    Phase,
}

#[derive(Default)]
pub struct SongSync {
    /// The last song position, and the engine's own time in seconds when that was given. It is
    /// `None` while the song is stopped.
    last: Option<(SongPosition, f64)>,
    /// A correction to the modulation's rate, which brings it back into step.
    trim_hz: f64,
}

impl SongSync {
    /// Takes the host's song position. Returns whether the transport has started or jumped.
    pub fn set_position(&mut self, position: Option<SongPosition>, now_seconds: f64) -> bool {
        let is_usable = |at: &SongPosition| {
            at.seconds.abs() < FURTHEST_POSITION && at.beats.abs() < FURTHEST_POSITION
        };
        let Some(position) = position.filter(is_usable) else {
            self.last = None;
            return false;
        };
        // Some hosts report that they are playing while their position never moves. That is no
        // jump.
        if self.last.is_some_and(|(last, _)| last == position) {
            return false;
        }
        let expected = self.seconds_at(now_seconds);
        self.last = Some((position, now_seconds));
        expected.is_none_or(|expected| (position.seconds - expected).abs() > JUMP_SECONDS)
    }

    /// The song's position in seconds at the engine's time `now_seconds`, if it is playing.
    pub fn seconds_at(&self, now_seconds: f64) -> Option<f64> {
        let (position, then_seconds) = self.last?;
        Some(position.seconds + (now_seconds - then_seconds))
    }

    /// The song's position in beats at the engine's time `now_seconds`, if it is playing. The tempo
    /// is taken to be steady.
    pub fn beats_at(&self, now_seconds: f64, tempo_bpm: f64) -> Option<f64> {
        let (position, then_seconds) = self.last?;
        Some(position.beats + (now_seconds - then_seconds) * tempo_bpm / 60.0)
    }

    /// Drops the correction to the rate. Call this when the modulation jumps to its phase.
    pub fn reset_trim(&mut self) {
        self.trim_hz = 0.0;
    }

    /// The phase, in turns, of a modulation that has run since the song's start.
    pub fn song_phase(&self, settings: &EchoSettings, now_seconds: f64) -> Option<f64> {
        let rate = settings.mod_rate();
        Some(match rate.turns_per_beat {
            Some(turns) => self.beats_at(now_seconds, 60.0 * rate.hz / turns)? * turns,
            None => self.seconds_at(now_seconds)? * rate.hz,
        })
    }

    /// The modulation's rate, including any small correction that is bringing it back into step
    /// with the song.
    pub fn mod_rate_hz(&self, settings: &EchoSettings) -> f64 {
        (settings.mod_rate().hz + self.trim_hz).max(0.0)
    }

    /// Compares the `phase` of synced modulation with the song's, and trims the rate or asks for a
    /// jump.
    pub fn correct(
        &mut self,
        settings: &EchoSettings,
        phase: Option<f64>,
        now_seconds: f64,
    ) -> Correction {
        let behind = phase
            .filter(|_| settings.mod_sync_beats.is_some())
            .and_then(|phase| Some(self.song_phase(settings, now_seconds)? - phase))
            .unwrap_or(0.0);
        let can_catch_up = (IN_STEP_TURNS..LOST_TURNS).contains(&behind.abs());
        let old_trim_hz = self.trim_hz;
        self.trim_hz = if can_catch_up { behind / CATCH_UP_SECONDS } else { 0.0 };
        if behind.abs() >= LOST_TURNS {
            Correction::Phase
        } else if self.trim_hz != old_trim_hz {
            Correction::Rate
        } else {
            Correction::None
        }
    }
}
