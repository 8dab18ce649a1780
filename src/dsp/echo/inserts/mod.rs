//! The effects inside the loop.
//!
//! A new one is a file that implements [`Insert`], and a place in one of the three chains below.
//! Settings, tuning, the tail and the end of the sound then count it by themselves.

mod cuts;
mod diffuser;
mod drive;
mod governor;
mod in_line;
mod insert;
mod limiter;
mod placement;
mod shifter;

use super::EchoSettings;
use super::fit::Fit;
use cuts::Cuts;
use drive::Drive;
use governor::Governor;
use in_line::InLine;
use insert::Chain;
pub use insert::Insert;
use limiter::Limiter;

/// What the repeats pass on their way back, before they meet the input.
type OnReturn = Chain<Governor, Limiter>;
/// What their sum passes as it enters the line, so that the first echo has it too.
type OnEntry = Chain<Drive, Cuts>;

/// All that one trip round the loop passes. The third chain is [`InLine`].
pub type Inserts = Chain<Chain<OnReturn, OnEntry>, InLine>;

impl Inserts {
    #[inline(always)]
    pub fn on_return(&mut self, start: usize, sides: [&mut [f32]; 2]) {
        self.0.0.process(start, sides);
    }

    #[inline(always)]
    pub fn on_entry(&mut self, start: usize, sides: [&mut [f32]; 2]) {
        self.0.1.process(start, sides);
    }

    #[inline(always)]
    pub fn in_line(&mut self) -> &mut InLine {
        &mut self.1
    }
}

#[cfg_attr(not(feature = "plugin"), allow(dead_code, reason = "only the editor draws the echoes"))]
impl EchoSettings {
    /// How far each trip spreads a click, as a standard deviation in the host's samples.
    pub(crate) fn smear_samples(&self, fit: &Fit) -> f64 {
        diffuser::smear_samples(self, fit) / self.oversampling.factor() as f64
    }

    /// The peak of each echo in turn, of a low note that is sent with this one.
    pub(crate) fn echo_peaks(&self, sent: f64) -> impl Iterator<Item = f64> {
        let next = |peak: &f64| Some(Inserts::peak_after(self, self.loop_gain().abs() * peak));
        std::iter::successors(Some(OnEntry::peak_after(self, sent)), next)
    }
}
