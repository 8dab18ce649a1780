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
    shift_ratio: f64,
    band_pass: BandPass,
    /// How many of the last samples the histories hold. An empty loop has missed none.
    recorded: usize,
    /// The older and the newer. For a new stretch, or a shift that is crossfaded, the newer fades in before the
    /// older fades out, so that nothing passes unshifted.
    players: [Player; 2],
}

impl Insert for Shifter {
    fn new(simd_level: Level) -> Self {
        Self {
            wanted: Stretch::default(),
            rate_hz: 0.0,
            shift_ratio: 1.0,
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
        // The sound comes to the nearer one first. At the same stretch, the newer plays over the older.
        let [older, newer] = &mut self.players;
        for player in if newer.end() < older.end() { [newer, older] } else { [older, newer] } {
            player.play(lines, histories, piece.clone());
        }
    }

    fn set(&mut self, settings: &EchoSettings, rate_hz: f64, pace: Pace) {
        self.rate_hz = rate_hz;
        self.shift_ratio = settings.shift_ratio();
        for player in self.players.iter_mut().filter(|player| !player.is_outdated) {
            player.slope.set_target(1.0 - self.shift_ratio, pace);
        }
        self.band_pass.set_shift(self.highest_ratio(), pace);
    }

    fn controls(&mut self) -> impl Iterator<Item = &mut Control> {
        let slopes = self.players.iter_mut().map(|player| &mut player.slope);
        self.band_pass.cutoffs.iter_mut().chain(slopes)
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
    /// Has the shift in the settings that come next reached by a crossfade, and not through every pitch between.
    pub fn crossfade_to(&mut self, settings: &EchoSettings) {
        if settings.shift_ratio() != self.shift_ratio {
            self.players.iter_mut().for_each(|player| player.is_outdated = true);
        }
    }

    /// The highest shift that is wanted or still heard.
    fn highest_ratio(&self) -> f64 {
        let outdated = self.players.iter().filter(|player| player.is_outdated && player.end() > 0);
        outdated.map(|player| 1.0 - player.slope.target()).fold(self.shift_ratio, f64::max)
    }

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
        for (player, stretch) in self.players.iter_mut().zip([Stretch::default(), self.wanted]) {
            player.placement.jump_to(stretch);
            player.update(self.shift_ratio);
        }
        self.band_pass.set_shift(self.shift_ratio, Pace::Step);
        self.restart();
    }

    fn restart(&mut self) {
        self.players.iter_mut().for_each(|player| player.restart(self.rate_hz));
    }

    /// Takes the next step towards that stretch, once the last is done.
    pub fn try_to_move(&mut self, free: Stretch) {
        self.band_pass.set_shift(self.highest_ratio(), Pace::Step);
        let none = Stretch::default();
        let [older, newer] = &mut self.players;
        if !newer.placement.is_still() {
            return;
        }
        if !older.is_at(none) {
            older.placement.try_to_move(none, free);
        } else if self.wanted.is_none() {
            newer.placement.try_to_move(none, free);
        } else if !newer.is_at(self.wanted)
            && self.recorded >= grains::history_for(self.wanted.end)
            && older.placement.try_to_move(self.wanted, free)
        {
            older.update(self.shift_ratio);
            older.restart(self.rate_hz);
            std::mem::swap(older, newer);
        }
    }

    pub fn is_settled(&self) -> bool {
        let [older, newer] = &self.players;
        older.is_at(Stretch::default()) && newer.is_at(self.wanted)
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
