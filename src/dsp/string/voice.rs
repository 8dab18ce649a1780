//! One note: a string that follows its contour, until it has died away.

use fearless_simd::{Level, Simd, dispatch};

use super::contour::Contour;
use super::controllers::Context;
use super::drive::Drive;
use super::loop_design::{LOWEST_HZ, LoopSpec};
use super::notes::{Expressed, Strike};
use super::pluck::{self, Pluck};
use super::waveguide::Waveguide;
use super::{Note, StringSettings};
use crate::dsp::lanes::{fused, peak, vectorised};
use crate::dsp::{CHUNK, bound};

/// A voice under this (−140 dBFS) has ended.
const SILENT: f64 = 1e-7;

/// At full Beating, the two planes of A4 are this far apart, and the second lasts this much longer.
const BEATING_CENTS: f64 = 5.0;
const BEATING_STRETCH: f64 = 2.0;
/// The second plane's line is short, to save memory. A note under this has only the first.
const LOWEST_BEATING_HZ: f64 = 8.0;

/// The channels that voices are added to, and what drives them.
pub struct Block<'a> {
    pub channels: [&'a mut [f32]; 2],
    pub sidechain: Option<[&'a [f32]; 2]>,
}

pub struct Voice {
    level: Level,
    rate_hz: f64,
    /// The key that it plays, while it sounds.
    pub strike: Option<Strike>,
    /// Which of all plucks this was, and which of its player's.
    pub count: u64,
    seed: u32,
    pub key_down: bool,
    /// The sostenuto pedal holds it.
    pub latched: bool,
    /// Its string has been plucked again, in another voice.
    pub superseded: bool,
    released: bool,
    started: bool,
    pub has_died: bool,
    /// How much of the block it has played.
    played: usize,
    own: Expressed,
    contour: Contour,
    /// The gains at the end of this tick, and their slopes on the way there.
    gains: [(f32, f32); 2],
    changing: bool,
    until_tick: usize,
    /// The peak of the string since the last check for silence.
    peak: f32,
    until_check: usize,
    /// What [`Self::loudness`] last measured, until more is played.
    measured: Option<f64>,
    /// The loop that the planes are centred on.
    spec: LoopSpec,
    beating: f64,
    drive: Drive,
    planes: [Waveguide; 2],
}

impl Voice {
    pub fn new(level: Level, rate_hz: f64) -> Self {
        let spec = StringSettings::default().loop_spec(rate_hz, 100.0);
        Self {
            level,
            rate_hz,
            strike: None,
            count: 0,
            seed: 0,
            key_down: false,
            latched: false,
            superseded: false,
            released: false,
            started: false,
            has_died: false,
            played: 0,
            own: Expressed::PLAIN,
            contour: Contour::new(rate_hz, 440.0),
            gains: Default::default(),
            changing: false,
            until_tick: 0,
            peak: 0.0,
            until_check: 0,
            measured: None,
            spec,
            beating: 0.0,
            drive: Drive::default(),
            planes: [LOWEST_HZ, LOWEST_BEATING_HZ]
                .map(|lowest_hz| Waveguide::new(level, spec, lowest_hz)),
        }
    }

    pub fn note(&self) -> Option<Note> {
        self.strike.map(|strike| strike.note)
    }

    /// The note slides in from `from_hz`, if that is given.
    pub fn pluck(
        &mut self,
        strike: Strike,
        from_hz: Option<f64>,
        (count, seed): (u64, u32),
        context: &Context,
    ) {
        (self.count, self.seed, self.started, self.measured) = (count, seed, false, None);
        (self.latched, self.superseded, self.drive) = (false, false, Drive::default());
        self.contour = Contour::new(self.rate_hz, from_hz.unwrap_or(strike.hz));
        (self.until_tick, self.peak, self.has_died) = (0, 0.0, false);
        self.slide_to(strike, context);
    }

    /// Plucks at the first sample, so that a bend or expression sent with the note counts from it.
    #[inline(never)]
    fn start(&mut self, velocity: f64) {
        (self.spec, self.started) = (self.contour.start(), true);
        let (settings, period) = (&self.contour.settings, self.spec.period_samples);
        let pluck = Pluck::new(settings, self.rate_hz, period, velocity, self.seed);
        self.beating = if period * LOWEST_BEATING_HZ < self.rate_hz {
            bound(settings.beating, 0.0, 1.0)
        } else {
            0.0
        };
        self.gains = self.plane_gains().map(|gain| (gain, 0.0));
        self.part_planes();
        for plane in 0..self.plane_count() {
            self.planes[plane].pluck(pluck.clone());
        }
        // Even the shortest note rings for long enough that its pitch can be measured.
        self.until_check = ((32.0 * period + 0.2 * self.rate_hz) as usize).next_multiple_of(CHUNK);
    }

    fn plane_count(&self) -> usize {
        1 + usize::from(self.beating > 0.0)
    }

    /// The planes share the pluck equally.
    fn plane_gains(&self) -> [f32; 2] {
        self.contour.gains().map(|gain| gain / self.plane_count() as f32)
    }

    /// One plane lies as far above the note as the other below it.
    fn part_planes(&mut self) {
        let mut specs = [self.spec; 2];
        if self.beating > 0.0 {
            // Low strings beat almost as fast as high ones, so they lie further apart.
            let by_key = (440.0 * self.spec.period_samples / self.rate_hz).min(8.0).sqrt();
            let ratio = (BEATING_CENTS * by_key * self.beating * self.beating / 2400.0).exp2();
            let longest = self.rate_hz / LOWEST_BEATING_HZ;
            specs[0].period_samples =
                LoopSpec::playable(self.spec.period_samples / ratio, self.rate_hz);
            specs[1].period_samples = (self.spec.period_samples * ratio).min(longest);
            specs[1].stretch = 1.0 + BEATING_STRETCH * self.beating;
        }
        let count = self.plane_count();
        self.planes.iter_mut().zip(specs).take(count).for_each(|(plane, spec)| plane.aim_at(spec));
    }

    /// Whether any of the note has been heard.
    pub fn has_started(&self) -> bool {
        self.started
    }

    /// Carries the string on to another note without plucking it.
    pub fn slide_to(&mut self, strike: Strike, context: &Context) {
        self.contour.slide_to(strike.hz, context.settings.slide_seconds);
        (self.strike, self.key_down) = (Some(strike), true);
        self.follow(context);
    }

    /// Gives the note's key another pitch. Call [`Self::follow`] next.
    pub fn retune(&mut self, hz: f64) {
        self.strike.iter_mut().for_each(|strike| strike.hz = hz);
        self.contour.retune(hz);
    }

    /// A pick that plucks this string again leaves `share` of it. Call [`Self::follow`] next.
    pub fn supersede(&mut self, share: f64) {
        (self.superseded, self.contour.kept) = (true, self.contour.kept * share);
    }

    /// Sets out for what the settings and controllers now ask for.
    pub fn follow(&mut self, context: &Context) {
        let Some(strike) = &self.strike else { return };
        if self.key_down {
            self.own = context.own;
        }
        self.contour.follow(
            context.settings,
            &context.shared.and(&self.own).and(&strike.expressed),
            strike.note.key,
        );
        (self.released, self.changing) = (!(self.key_down || self.latched || context.pedal), true);
    }

    pub fn hz(&self) -> f64 {
        self.contour.hz()
    }

    /// The pitch of the key that it has slid to so far.
    pub fn key_hz(&self) -> f64 {
        self.contour.key_hz()
    }

    /// How far its own channel has taken it from its key.
    pub fn own_semitones(&self) -> f64 {
        self.own.semitones
    }

    /// The RMS level of the string, before any gain.
    pub fn string_level(&mut self) -> f64 {
        match self.strike {
            Some(strike) if !self.started => pluck::rms(&self.contour.settings, strike.velocity),
            _ => {
                let planes = &self.planes[..self.plane_count()];
                *self
                    .measured
                    .get_or_insert_with(|| planes.iter().map(Waveguide::level).fold(0.0, f64::max))
            }
        }
    }

    /// Its RMS level as it is heard.
    pub fn loudness(&mut self) -> f64 {
        self.string_level() * self.contour.gain()
    }

    /// Ticks stop once nothing changes.
    #[inline(always)]
    fn tick(&mut self, velocity: f64) {
        let tick_samples = self.contour.tick_samples;
        let mut changing =
            (self.contour.is_moving() || self.drive.is_on()) && self.move_controls(velocity);
        let sway = self.contour.sway(self.spec.period_samples);
        changing |= self.contour.has_vibrato();
        for plane in 0..self.plane_count() {
            changing |= self.planes[plane].retune(sway, tick_samples);
        }
        (self.changing, self.until_tick) = (changing, if changing { tick_samples } else { 0 });
    }

    /// Moves all but the vibrato on by a tick, and says whether any goes on moving.
    #[inline(never)]
    fn move_controls(&mut self, velocity: f64) -> bool {
        let tick_samples = self.contour.tick_samples;
        if let Some(spec) = self.contour.tick(&self.spec, self.released) {
            self.spec = spec;
            self.part_planes();
        }
        let excite = if self.released || self.superseded {
            0.0
        } else {
            bound(self.contour.settings.excite, 0.0, 1.0)
        };
        if excite > 0.0 || self.drive.is_on() {
            self.drive.tick(excite * velocity, &self.spec, tick_samples);
        }
        let gains = self.plane_gains();
        for ((gain, slope), next) in self.gains.iter_mut().zip(gains) {
            (*gain, *slope) = (next, (next - *gain) / tick_samples as f32);
        }
        self.contour.is_moving() || self.drive.is_on()
    }

    /// Long enough to hold a peak of the wave, and short enough to notice silence soon.
    fn check_samples(&self) -> usize {
        ((2.0 * self.spec.period_samples + self.rate_hz / 20.0) as usize).next_multiple_of(CHUNK)
    }

    /// Adds the voice to the block.
    pub fn play(&mut self, block: &mut Block) {
        vectorised!(self.level, self.play_pieces(block));
    }

    #[inline(always)]
    fn play_pieces(&mut self, block: &mut Block) {
        let velocity = self.strike.map_or(0.0, |strike| strike.velocity);
        if !self.started {
            self.start(velocity);
        }
        self.measured = None;
        while self.played < block.channels[0].len() && !self.has_died {
            if self.changing && self.until_tick == 0 {
                self.tick(velocity);
            }
            self.play_piece(block, CHUNK.min(block.channels[0].len() - self.played));
        }
        self.played = 0;
    }

    /// Plays up to `most` samples, as far as the next tick or check for silence.
    #[inline(always)]
    fn play_piece(&mut self, block: &mut Block, most: usize) {
        let to_go = self.until_tick;
        let len = if to_go > 0 { to_go.min(most) } else { most }.min(self.until_check);
        let (span, driven) = (self.played..self.played + len, self.drive.is_on());
        // Only the last periods before a check need measuring.
        let measuring = self.until_check <= len + 2 * self.spec.period_samples as i32 as usize;
        let input = block.sidechain.filter(|_| driven).map(|sides| {
            let [left, right] = self.gains.map(|gain| gain.0 * gain.0);
            let sides = sides.map(|side| &side[span.clone()]);
            self.drive.mix(sides, right / (left + right + 1e-20), to_go)
        });
        let count = self.plane_count();
        for plane in &mut self.planes[..count] {
            let input = input.as_ref().map(|input| &input[..len]);
            dispatch!(self.level, simd => plane.run(simd, len, input));
            if driven {
                self.drive.hear(plane.latest(len));
            }
            if measuring {
                self.peak = self.peak.max(peak(plane.latest(len)));
            }
        }
        let (mut samples, mut sum) = (self.planes[0].latest(len), [0.0; CHUNK]);
        if count == 2 {
            let pairs = samples.iter().zip(self.planes[1].latest(len));
            sum.iter_mut().zip(pairs).for_each(|(sum, (a, b))| *sum = a + b);
            samples = &sum[..len];
        }
        let outputs = block.channels.each_mut().map(|side| &mut side[span.clone()]);
        dispatch!(self.level, simd => add(simd, samples, self.gains, to_go, outputs));
        (self.played, self.until_tick) = (span.end, to_go.saturating_sub(len));
        self.until_check -= len;
        if self.until_check == 0 {
            let level = f64::from(std::mem::take(&mut self.peak)) * self.contour.envelope;
            // A held string waits for its sidechain, however quiet it is.
            (self.has_died, self.until_check) = (level < SILENT && !driven, self.check_samples());
        }
        self.has_died |= self.until_tick == 0 && self.contour.envelope < SILENT;
    }
}

/// Adds `samples` to both channels, with gains that are `to_go` samples from the end of a ramp.
#[inline(always)]
fn add<S: Simd>(
    simd: S,
    samples: &[f32],
    gains: [(f32, f32); 2],
    to_go: usize,
    [left, right]: [&mut [f32]; 2],
) {
    let [(left_gain, left_slope), (right_gain, right_slope)] = gains;
    let frames = samples.iter().zip(left.iter_mut().zip(right));
    for ((&x, (left, right)), n) in frames.zip(1 - to_go as i32..) {
        *left = fused(simd, x, fused(simd, left_slope, n as f32, left_gain), *left);
        *right = fused(simd, x, fused(simd, right_slope, n as f32, right_gain), *right);
    }
}
