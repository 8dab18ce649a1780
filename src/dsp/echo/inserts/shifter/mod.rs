//! Shifts the pitch of each trip, by playing the sound at another speed in grains.
//!
//! ```text
//! line ─┬──────── stretch ─────────┬─ line
//!       └─ band-pass ─ history ─ grains
//! ```
//!
//! The grains take the place of the sound at the stretch's end. Their delay swings evenly about its
//! length, so the shifted sound is on time.

mod attacks;
mod band_pass;
mod grains;
mod player;
mod search;

use std::ops::Range;

use fearless_simd::Level;

use super::insert::Insert;
use super::placement::{Placement, Stretch};
use crate::dsp::echo::EchoSettings;
use crate::dsp::echo::control::Control;
use crate::dsp::echo::fit::Fit;
use crate::dsp::line::Line;
use crate::dsp::smoother::Pace;
use band_pass::BandPass;
use player::Player;

pub struct Shifter {
    wanted: Stretch,
    rate_hz: f64,
    /// How much the grains' delay grows in a sample: 1 less the ratio of the pitches.
    slope: Control,
    band_pass: BandPass,
    /// How many of the last samples the histories hold. An empty loop has missed none.
    recorded: usize,
    /// At a new stretch the second fades in before the first fades out, so that nothing passes unshifted.
    players: [Player; 2],
}

impl Insert for Shifter {
    fn new(simd_level: Level) -> Self {
        Self {
            wanted: Stretch::default(),
            rate_hz: 0.0,
            slope: Control::default(),
            band_pass: BandPass::new(simd_level),
            recorded: usize::MAX,
            players: [(); 2].map(|()| Player::new(simd_level)),
        }
    }

    #[inline(always)]
    fn process_lines(&mut self, lines: &mut [Line], histories: &mut [Line], piece: Range<usize>) {
        if self.end() == 0 && self.wanted.is_none() {
            self.recorded = 0;
            return;
        }
        let piece = self.record(lines, histories, piece);
        // The sound comes to the nearer one first.
        let [one, other] = &mut self.players;
        for player in if one.end() < other.end() { [one, other] } else { [other, one] } {
            player.play(lines, histories, self.slope.values(), piece.clone());
        }
    }

    fn set(&mut self, settings: &EchoSettings, rate_hz: f64, pace: Pace) {
        self.rate_hz = rate_hz;
        self.slope.set_target(1.0 - settings.shift_ratio(), pace);
        self.band_pass.set_shift(settings.shift_ratio(), pace);
    }

    fn controls(&mut self) -> impl Iterator<Item = &mut Control> {
        self.band_pass.cutoffs.iter_mut().chain([&mut self.slope])
    }

    fn clear(&mut self) {
        self.band_pass.clear();
        self.recorded = usize::MAX;
        self.restart();
    }

    fn longest_delay(_: &EchoSettings, fit: &Fit, _: f64) -> f64 {
        fit.shifter_samples as f64
    }
}

impl Shifter {
    /// Sets out for a stretch of this length, or of none.
    pub fn set_stretch(&mut self, samples: usize) {
        self.wanted = Stretch::new(0, samples);
        if samples > 0 {
            self.band_pass.set_stretch(samples);
        }
    }

    /// How far down the line it works at present.
    #[inline(always)]
    pub fn end(&self) -> usize {
        self.players[0].end().max(self.players[1].end())
    }

    pub fn placements(&mut self) -> [&mut Placement; 2] {
        self.players.each_mut().map(|player| &mut player.placement)
    }

    /// Goes straight to the stretch that is wanted.
    pub fn jump(&mut self) {
        self.players[0].placement.jump_to(self.wanted);
        self.players[1].placement.jump_to(Stretch::default());
        self.restart();
    }

    fn restart(&mut self) {
        self.players.iter_mut().for_each(|player| player.restart(self.rate_hz));
    }

    /// Takes the next step towards that stretch, once the last is done.
    pub fn try_to_move(&mut self, free: Stretch) {
        let (wanted, none) = (self.wanted, Stretch::default());
        if self.players.iter().any(|player| !player.placement.is_still()) {
            return;
        }
        let has_to_start = !wanted.is_none() && !self.players.iter().any(|it| it.is_at(wanted));
        match self.players.iter_mut().find(|player| has_to_start && player.is_at(none)) {
            Some(idle) => {
                let has_history = self.recorded >= grains::history_for(wanted.end);
                if has_history && idle.placement.try_to_move(wanted, free) {
                    idle.restart(self.rate_hz);
                }
            }
            None => {
                let is_stale = |player: &&mut Player| !player.is_at(wanted) && !player.is_at(none);
                if let Some(stale) = self.players.iter_mut().find(is_stale) {
                    stale.placement.try_to_move(none, free);
                }
            }
        }
    }

    pub fn is_settled(&self) -> bool {
        let is_either = |stretch| self.players.iter().any(|player| player.is_at(stretch));
        is_either(self.wanted) && is_either(Stretch::default()) && self.end() == self.wanted.end
    }

    /// Adds the piece to the histories. They begin with the first sound and not with the block that
    /// it came in, so this returns the part of the piece from there on.
    #[inline(always)]
    fn record(
        &mut self,
        lines: &[Line],
        histories: &mut [Line],
        mut piece: Range<usize>,
    ) -> Range<usize> {
        self.recorded = self.recorded.saturating_add(piece.len());
        if histories[0].now() == 0 {
            let len = piece.len();
            let zeros = |line: &Line| line.latest(len).iter().take_while(|&&x| x == 0.0).count();
            piece.start += lines.iter().map(zeros).min().unwrap_or(len);
        }
        self.band_pass.process(lines, histories, piece.clone());
        piece
    }
}
