//! What the delay's plots and readout describe.

use crate::dsp::design::Filter;
use crate::dsp::{EchoAnalysis, EchoSettings, Stage};

pub struct Scene {
    pub rate_hz: f64,
    pub tempo_bpm: f64,
    /// How far the echoes are ducked at this moment.
    pub ducking_db: f64,
    /// The pitch of the note that is playing the comb, which the settings have.
    pub note_hz: Option<f64>,
    pub settings: EchoSettings,
    pub analysis: EchoAnalysis,
}

impl Scene {
    pub fn stage(&self) -> Stage {
        self.analysis.first[0]
    }

    pub fn filter(&self) -> Filter {
        self.stage().filter()
    }
}
