//! The effects inside the loop.
//!
//! A new one is a file that implements [`Insert`], and a place in one of the two chains below.
//! Settings, tuning, the tail and the end of the sound then count it by themselves.

mod cuts;
mod drive;
mod governor;
mod insert;
mod limiter;

use super::EchoSettings;
use cuts::Cuts;
use drive::Drive;
use governor::Governor;
use insert::Chain;
pub use insert::Insert;
use limiter::Limiter;

/// What the repeats pass on their way back, before they meet the input.
type OnReturn = Chain<Governor, Limiter>;
/// What their sum passes as it enters the line, so that the first echo has it too.
type OnEntry = Chain<Drive, Cuts>;

/// All that one trip round the loop passes.
pub type Inserts = Chain<OnReturn, OnEntry>;

impl Inserts {
    #[inline(always)]
    pub fn on_return(&mut self, start: usize, sides: [&mut [f32]; 2]) {
        self.0.process(start, sides);
    }

    #[inline(always)]
    pub fn on_entry(&mut self, start: usize, sides: [&mut [f32]; 2]) {
        self.1.process(start, sides);
    }
}

impl EchoSettings {
    /// The peak of each echo in turn, of a low note that is sent with this one.
    #[cfg_attr(not(feature = "plugin"), allow(dead_code, reason = "only the editor draws them"))]
    pub(crate) fn echo_peaks(&self, sent: f64) -> impl Iterator<Item = f64> {
        let next = |peak: &f64| Some(Inserts::peak_after(self, self.loop_gain().abs() * peak));
        std::iter::successors(Some(OnEntry::peak_after(self, sent)), next)
    }
}
