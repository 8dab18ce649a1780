//! What the delay's pictures and readout describe.

use std::sync::atomic::Ordering::Relaxed;

use crate::dsp::{EchoAnalysis, EchoSettings};
use crate::editor::session::Session;
use crate::product::delay::{self, params::PITCH};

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
    /// What is being heard.
    pub fn of(session: &Session) -> Self {
        let readings = &session.instance.readings;
        let tempo_bpm = readings.tempo_bpm.load(Relaxed);
        let mut values = session.heard;
        let note_hz = session.note_hz();
        values[PITCH] = note_hz.unwrap_or(values[PITCH]);
        Self {
            tempo_bpm,
            note_hz,
            ducking_db: readings.ducking_db.load(Relaxed),
            ..Self::new(delay::settings(&values, tempo_bpm), readings.rate_hz.load(Relaxed))
        }
    }

    pub fn new(settings: EchoSettings, rate_hz: f64) -> Self {
        let analysis = settings.analyse(rate_hz);
        Self {
            rate_hz,
            tempo_bpm: settings.mod_tempo_bpm,
            ducking_db: 0.0,
            note_hz: None,
            settings: settings.as_heard(&analysis),
            analysis,
        }
    }

    /// All that a slow picture depends on.
    pub fn key(&self) -> SceneKey {
        (self.settings, self.rate_hz)
    }

    /// The part of the audible band that this rate holds.
    pub fn band_hz(&self) -> [f64; 2] {
        [20.0, (0.46 * self.rate_hz).min(20e3)]
    }

    /// Whether nothing is echoed until Send is raised.
    pub fn waits_for_send(&self) -> bool {
        self.settings.send == 0.0 && !self.settings.freeze
    }

    /// Whether there is neither a main echo nor a tap.
    pub fn has_no_echo(&self) -> bool {
        self.settings.echo_level == 0.0 && self.settings.sounding_taps().next().is_none()
    }

    /// Whether any of what is in the line can reach the output.
    pub fn is_echo_heard(&self) -> bool {
        !self.has_no_echo() && (!self.settings.bypass || self.settings.trails)
    }

    pub fn is_modulated(&self) -> bool {
        self.analysis.depth_samples != [0.0; 2]
    }

    /// How many of the loop's samples there are to one of the host's.
    pub fn factor(&self) -> f64 {
        self.settings.oversampling.factor() as f64
    }

    /// The least and the most that the modulation, a tape's wow and the envelope add to one side's
    /// delay, in samples.
    pub fn swing_samples(&self, side: usize) -> [f64; 2] {
        self.analysis.reaches[side].swing().map(|samples| samples / self.factor())
    }

    /// The gain at the peak of the cuts, by which the repeats are turned down.
    pub fn resonant_peak(&self) -> f64 {
        self.settings.resonant_peak(self.rate_hz * self.factor())
    }

    /// The heads that feed the loop, each with its share of the feedback and its position as a share
    /// of the delay. The main echo is the first.
    pub fn feeding_heads(&self) -> Vec<(f64, f64)> {
        let taps =
            self.settings.taps.iter().map(|tap| (self.settings.feedback_share(tap), tap.position));
        let mut heads: Vec<_> = taps.filter(|(share, _)| *share > 0.0).collect();
        heads.insert(0, (1.0 - heads.iter().map(|head| head.0).sum::<f64>(), 1.0));
        heads
    }
}

pub type SceneKey = (EchoSettings, f64);
