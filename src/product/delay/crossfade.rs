//! Decides which changes of delay are crossfaded, whatever Motion says.
//!
//! A preset should not glide, nor should a synced delay when the song jumps to a place with another
//! tempo. Hosts mark neither kind of change, so each is recognised by how soon it follows its
//! cause.

/// When the editor sends a preset's values to the host, this is how long the host may take to pass
/// them on to the audio thread.
const PRESET_SECONDS: f64 = 0.25;
/// How long after a jump in the song a host may take to report the tempo there.
const TEMPO_SECONDS: f64 = 0.05;
/// The tempo must change by more than this fraction to count as a step. A smaller change is taken
/// as part of a ramp, or as jitter.
const LEAST_TEMPO_STEP: f64 = 0.005;

pub struct CrossfadeRule {
    since_preset_seconds: f64,
    since_jump_seconds: f64,
}

impl Default for CrossfadeRule {
    fn default() -> Self {
        Self { since_preset_seconds: f64::INFINITY, since_jump_seconds: f64::INFINITY }
    }
}

impl CrossfadeRule {
    /// Notes that the editor has begun to send a preset to the host.
    pub fn start_preset(&mut self) {
        self.since_preset_seconds = 0.0;
    }

    /// Notes that the song has started or jumped.
    pub fn start_jump(&mut self) {
        self.since_jump_seconds = 0.0;
    }

    /// Adds `seconds` to the times since the last preset and since the last jump in the song. Call
    /// this after every block.
    pub fn advance(&mut self, seconds: f64) {
        self.since_preset_seconds += seconds;
        self.since_jump_seconds += seconds;
    }

    /// Whether a parameter that changes now is a part of a preset.
    pub fn is_preset(&self) -> bool {
        self.since_preset_seconds < PRESET_SECONDS
    }

    /// Whether this change of tempo is the host's late report of the last jump in the song.
    pub fn is_late_tempo(&self, old_bpm: f64, new_bpm: f64) -> bool {
        self.since_jump_seconds < TEMPO_SECONDS
            && (new_bpm / old_bpm - 1.0).abs() > LEAST_TEMPO_STEP
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn edits_are_a_preset_for_a_quarter_of_a_second_after_one_starts() {
        let mut rule = CrossfadeRule::default();
        rule.start_jump();
        assert!(!rule.is_preset());
        rule.start_preset();
        rule.advance(0.24);
        assert!(rule.is_preset());
        rule.advance(0.02);
        assert!(!rule.is_preset());
    }

    #[test]
    fn only_a_step_of_tempo_within_50_ms_of_a_jump_is_late() {
        let mut rule = CrossfadeRule::default();
        rule.start_preset();
        assert!(!rule.is_late_tempo(120.0, 90.0));
        rule.start_jump();
        rule.advance(0.045);
        let are_late = [90.0, 119.5, 120.5, 121.0].map(|bpm| rule.is_late_tempo(120.0, bpm));
        assert_eq!(are_late, [true, false, false, true]);
        rule.advance(0.01);
        assert!(!rule.is_late_tempo(120.0, 90.0));
    }
}
