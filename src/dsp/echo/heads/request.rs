//! What the loop and its heads are asked for.

use crate::dsp::echo::zone::InsertZone;
use crate::dsp::echo::{EchoAnalysis, EchoSettings, EchoTap};
use crate::dsp::smoother::Pace;

/// How new settings are reached. Of two that are asked for together, the later in this list counts.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Transition {
    /// As Motion and Smoothing say.
    #[default]
    Smooth,
    /// By a quick crossfade, whatever they say.
    Crossfade,
    /// At once, as the line is silent.
    Jump,
}

pub struct Request<'a> {
    pub settings: &'a EchoSettings,
    pub analysis: &'a EchoAnalysis,
    /// The line's rate, oversampling included.
    pub rate_hz: f64,
    /// The modulation's rate, with what keeps it in step.
    pub mod_rate_hz: f64,
    /// A phase in turns, if the modulation is to go there.
    pub mod_phase: Option<f64>,
    pub transition: Transition,
    /// The change is a note, which should not be kept waiting.
    pub is_note: bool,
    pub pace: Pace,
    /// Where the inserts work at present.
    pub zone: InsertZone,
}

/// One of the user's taps, and the lines that it reads. A tap cannot glide from a line to its plain copy or back,
/// so it fades out in one slot while it fades in at another. There are only as many slots as taps, so
/// it may have to wait for one.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct TapSlot {
    /// Its place in the settings.
    pub index: usize,
    /// On each side, whether it lies among the inserts, and so reads the plain copy.
    pub is_early: [bool; 2],
    /// Set once it has been told to fade out and make way for the inserts. No two have the same number.
    pub dismissal: Option<u64>,
}

impl Request<'_> {
    /// The echo's delay on one side at the bottom of the modulation, in samples of the line.
    pub fn shortest_delay(&self, side: usize) -> f64 {
        let samples = self.analysis.delay_samples[side] - self.analysis.depth_samples[side];
        samples * self.settings.oversampling.factor() as f64
    }

    /// The slots of the taps that are to sound.
    pub fn tap_slots(&self) -> impl Iterator<Item = TapSlot> {
        let wanted = self.analysis.fit.zone();
        let zone = if self.transition == Transition::Jump { wanted } else { wanted.max(self.zone) };
        self.settings.sounding_taps().map(move |(index, tap)| {
            // A sample's margin keeps rounding from leaving a late tap in the inserts' way.
            let is_early = |side| zone.is_entered_by(tap.share() * self.shortest_delay(side) - 1.0);
            TapSlot { index, is_early: [0, 1].map(is_early), dismissal: None }
        })
    }

    /// The tap that is to sound in a slot, unless that is to fade out.
    pub fn tap_in(&self, slot: TapSlot) -> Option<&EchoTap> {
        self.tap_slots().any(|wanted| wanted == slot).then(|| &self.settings.taps[slot.index])
    }
}
