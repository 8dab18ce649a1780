//! The effects inside the loop.
//!
//! A new one is a file that implements [`Insert`], and a place in one of the two chains below.
//! Settings, tuning, the tail and the end of the sound then count it by themselves.

mod cuts;
mod insert;
mod limiter;

use cuts::Cuts;
use insert::Chain;
pub use insert::Insert;
use limiter::Limiter;

/// What the repeats pass on their way back, before they meet the input.
type OnReturn = Limiter;
/// What their sum passes as it enters the line, so that the first echo has it too.
type OnEntry = Cuts;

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
