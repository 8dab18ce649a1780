//! The heads that read the delay lines, as on a tape echo, and how they get from one setting to the
//! next.
//!
//! They glide where they can. Otherwise they are copied, and the copy fades out at the old setting
//! while the heads fade in at the new one.

mod bank;
mod head;
mod lfo;
mod mixer;
mod modulators;
mod passivity;
mod path;
mod plan;
mod rates;
mod request;
mod reverse;
mod slope;
mod swing;
mod tap;
mod target;
mod transport;

use std::mem::{Discriminant, discriminant};
use std::ops::Range;

use fearless_simd::Level;

use super::control::{Control, SWITCHING_SECONDS};
use super::envelope::Key;
use super::fade::Fade;
use super::zone::InsertZone;
use super::{EchoAnalysis, EchoMemory, EchoSettings, Length, Machine};
use crate::dsp::lanes::Scratch;
use crate::dsp::smoother::Pace;
use crate::dsp::{CHUNK, boxed};
use bank::Bank;
use head::Head;
use mixer::Mixer;
pub use passivity::slowest_dying_gain;
use passivity::{Passivity, TapMovement};
pub use plan::Plan;
use plan::{Situation, plan};
use rates::GlideRates;
pub use request::{Request, Transition};
pub use reverse::{Beats, SongTime};

/// When a new note has to wait for a crossfade to end, the crossfade speeds up. It then runs as if
/// its whole length were this share of `SWITCHING_SECONDS`.
const SHORTENED_SHARE: f64 = 1.0 / 6.0;

/// How long a crossfade takes: the Smoothing setting, the fixed `SWITCHING_SECONDS`, or a shorter
/// time when a note is waiting.
#[derive(Clone, Copy)]
enum FadeTime {
    Smoothing,
    Switching,
    /// The crossfade is hurried, because a note is waiting for it to end.
    Shortened,
}

pub struct Heads {
    rates: GlideRates,
    /// The unit that the present delay was set in. A change of unit is always crossfaded.
    unit: Discriminant<Length>,
    is_frozen: bool,
    /// The Age that the heads last made up for.
    age: f64,
    /// Whether the last change of delay came from switching Freeze in a tuned loop.
    is_retuning_for_freeze: bool,
    /// The present bank of heads, and the outgoing bank, which is heard only during a crossfade.
    banks: [Box<Bank>; 2],
    crossfade: Option<(Fade, FadeTime)>,
    mixer: Mixer,
    /// A counter that gives a unique number to each tap that is faded out to make room for the
    /// inserts.
    dismissals: u64,
    passivity: Passivity,
    /// Scratch space in which two channels, or two heads, are mixed.
    blended: [[f32; CHUNK]; 2],
}

impl Heads {
    pub fn new(simd_level: Level, settings: &EchoSettings, analysis: &EchoAnalysis) -> Self {
        Self {
            rates: GlideRates::new(settings, 1.0),
            unit: discriminant(&settings.length),
            is_frozen: settings.freeze,
            age: settings.age,
            is_retuning_for_freeze: false,
            banks: [(); 2].map(|()| boxed(|| Bank::new(simd_level, settings, analysis))),
            crossfade: None,
            mixer: Mixer::new(),
            dismissals: 0,
            passivity: Passivity::default(),
            blended: [[0.0; _]; _],
        }
    }

    /// Applies the settings that never wait for a crossfade: the levels, the glide times, and what
    /// keeps the loop from growing.
    pub fn set_controls(&mut self, request: &Request) {
        self.is_retuning_for_freeze = self.retunes_for_freeze(request);
        let mut settings = *request.settings;
        if self.is_retuning_for_freeze {
            settings.smoothing_seconds = SWITCHING_SECONDS;
        }
        self.rates = GlideRates::new(&settings, request.rate_hz);
        // The loop's gain changes without waiting for a crossfade, so both banks must be told of it
        // at once.
        self.banks.iter_mut().for_each(|bank| bank.set_high_gain(request.settings.has_high_gain()));
        self.passivity.set(request);
        self.dismiss_taps_in_the_way(request);
        self.mixer.set(request);
    }

    /// Fades out any tap that reads the part of the line where the inserts are about to work. The
    /// tap then fades in again at its new delay. If it glided there instead, the inserts would have
    /// to wait for it to leave.
    fn dismiss_taps_in_the_way(&mut self, request: &Request) {
        let zone = request.analysis.layout.zone();
        for slot in request.tap_slots().filter(|_| zone > request.zone) {
            if self.heard().iter().any(|bank| bank.is_in_the_way(slot, zone)) {
                self.dismissals += 1;
                let in_banks = self.banks.iter_mut().flat_map(|bank| bank.slots_mut());
                for held in in_banks.chain(self.mixer.slots_mut()).filter(|held| **held == slot) {
                    held.dismissal = Some(self.dismissals);
                }
            }
        }
    }

    /// Decides how the heads should reach a request. Call [`set_controls`](Self::set_controls)
    /// first.
    pub fn plan(&self, request: &Request) -> Plan {
        let settings = request.settings;
        let bank = &self.banks[0];
        let shortest_delay = request.shortest_delay(0, 1.0).min(request.shortest_delay(1, 1.0));
        plan(&Situation {
            transition: request.transition,
            motion: settings.motion,
            differences: bank.differences(request),
            has_new_unit: discriminant(&settings.length) != self.unit,
            modulation_jumps: bank.modulation_jumps(request) || self.lag_jumps(request),
            is_unsafe_jump: self.rates.forbids_jumps && !bank.would_ramp(request.pace),
            meets_the_inserts: bank.zone().is_entered_by(shortest_delay),
            is_gliding: !bank.has_arrived(),
            is_fading: self.crossfade.is_some(),
        })
    }

    /// Whether a step of Age would move the heads by the machine's lag more quickly than a switch
    /// may, because Smoothing is so short.
    fn lag_jumps(&self, request: &Request) -> bool {
        request.settings.running_machine() != Machine::Clean
            && request.settings.age != self.age
            && self.rates.smoothing_samples < self.rates.switching_samples
            && !self.banks[0].would_ramp(request.pace)
    }

    /// Carries out the plan for a request.
    pub fn apply(&mut self, plan: Plan, request: &Request, memory: &EchoMemory) {
        match plan {
            Plan::Wait => self.wait(request),
            Plan::Jump => self.jump_to(request),
            Plan::Glide => {
                self.banks[0].modulators.take(request, request.pace);
                self.banks[0].glide_to(request);
            }
            Plan::CrossfadeReading => {
                self.start_crossfade(request, FadeTime::Switching);
                self.banks[0].glide_to(request);
                self.banks[0].warm_up(memory);
            }
            Plan::CrossfadeDelay => {
                let is_quick = request.transition == Transition::Crossfade;
                let time = if is_quick { FadeTime::Switching } else { FadeTime::Smoothing };
                self.start_crossfade(request, time);
                // At a high loop gain, a jump in delay is unsafe and this crossfade replaces it.
                // Passing on the request's pace records when the change came, so that another soon
                // after it can be a ramp.
                let pace = if self.rates.forbids_jumps { request.pace } else { Pace::Step };
                self.banks[0].jump_to(request, pace);
                self.banks[0].warm_up(memory);
            }
        }
        if plan != Plan::Wait {
            self.unit = discriminant(&request.settings.length);
            self.is_frozen = request.settings.freeze;
            self.age = request.settings.age;
            self.banks[0].rates = self.rates;
        }
        self.add_taps(request, memory);
    }

    /// Starts the taps that the request turns on. A new tap fades in by its own level, so it need
    /// not wait for a crossfade, and is added to both banks during one.
    fn add_taps(&mut self, request: &Request, memory: &EchoMemory) {
        self.mixer.add_taps(request);
        let heard = self.heard().len();
        for bank in &mut self.banks[..heard] {
            self.mixer.taps().iter().for_each(|gains| bank.add_tap(gains.slot, request, memory));
        }
    }

    /// Handles a request that has to wait. The modulation still takes its new rate, and a note
    /// hurries the crossfade.
    fn wait(&mut self, request: &Request) {
        self.banks[0].modulators.glide_to(request, request.pace);
        if let Some((_, time)) = self.crossfade.as_mut().filter(|_| request.is_note) {
            *time = FadeTime::Shortened;
        }
    }

    /// Copies the present bank of heads and starts to fade the copy out. The present bank is then
    /// free to change.
    fn start_crossfade(&mut self, request: &Request, time: FadeTime) {
        let [bank, outgoing] = &mut self.banks;
        outgoing.copy_from(bank);
        self.passivity.start_crossfade();
        self.crossfade = Some((Fade::new(), time));
        bank.modulators.take(request, request.pace);
        if request.transition == Transition::Crossfade {
            bank.modulators.lfo.jump();
        }
    }

    /// Tells every head which part of the line the inserts work in, so that none reads there.
    pub fn keep_clear_of(&mut self, zone: InsertZone) {
        self.banks.iter_mut().for_each(|bank| bank.set_zone(zone));
    }

    fn jump_to(&mut self, request: &Request) {
        self.crossfade = None;
        self.mixer.clear();
        let bank = &mut self.banks[0];
        bank.keep_taps(|_| false);
        bank.modulators.take(request, Pace::Step);
        bank.modulators.lfo.jump();
        bank.modulators.envelope.clear();
        bank.jump_to(request, Pace::Step);
    }

    /// Whether the delay is changing because Freeze was switched in a tuned loop.
    ///
    /// Freeze fades the cuts out, and the tuned delay changes to make up for their phase. It must
    /// do so in step with that fade, and not over the Smoothing time, or the comb would go out of
    /// tune and lose its sound.
    fn retunes_for_freeze(&self, request: &Request) -> bool {
        let bank = &self.banks[0];
        if request.settings.freeze == self.is_frozen {
            return self.is_retuning_for_freeze && !bank.differences(request).delay;
        }
        request.settings.is_tuned() && bank.has_arrived()
    }

    /// The banks that are heard: both during a crossfade, and otherwise only the present one.
    #[inline(always)]
    fn heard(&self) -> &[Box<Bank>] {
        &self.banks[..1 + usize::from(self.crossfade.is_some())]
    }

    #[inline(always)]
    fn heard_mut(&mut self) -> &mut [Box<Bank>] {
        &mut self.banks[..1 + usize::from(self.crossfade.is_some())]
    }

    fn heard_heads(&self) -> impl Iterator<Item = &Head> {
        self.heard().iter().flat_map(|bank| bank.heads())
    }

    /// Works out the envelope for the next span.
    #[inline(always)]
    pub fn follow(&mut self, key: &Key) {
        self.heard_mut().iter_mut().for_each(|bank| bank.follow(key));
    }

    pub fn is_envelope_released(&self) -> bool {
        self.banks[0].modulators.envelope.is_released()
    }

    /// Works out the repeats' delays, and any crossfade, for a span of `len` samples.
    #[inline(always)]
    pub fn advance(&mut self, sides: usize, len: usize) {
        let heard = self.heard().len();
        for bank in &mut self.banks[..heard] {
            bank.advance(sides, len, |slot| self.mixer.feeding_taps().any(|tap| tap.slot == slot));
        }
        self.mixer.watch_shares(len);
        let rates = &self.rates;
        match &mut self.crossfade {
            Some((fade, FadeTime::Smoothing)) => fade.advance(rates.smoothing_samples, len),
            Some((fade, FadeTime::Switching)) => fade.advance(rates.switching_samples, len),
            Some((fade, FadeTime::Shortened)) => fade.advance(
                (SHORTENED_SHARE * rates.switching_samples).min(rates.smoothing_samples),
                len,
            ),
            None => {}
        }
        let banks = &self.banks[..heard];
        let fade = self.crossfade.as_ref().map(|(fade, _)| fade);
        self.passivity.advance(banks, fade, sides, len);
    }

    /// Reads the repeats for as much of the `rest` of the span as the lines hold so far. Returns
    /// how many samples that is.
    #[inline(always)]
    pub fn read_repeats(&mut self, memory: &EchoMemory, sides: usize, rest: Range<usize>) -> usize {
        let mut len = rest.len();
        for bank in self.heard() {
            len = len.min(bank.readable(sides, rest.clone()));
        }
        for bank in self.heard_mut() {
            bank.read_repeats(memory, sides, rest.start..rest.start + len);
        }
        len
    }

    /// Reads the first echoes for the whole span, once it has been written, and mixes them into `wet`.
    #[inline(always)]
    pub fn read_first_echoes(
        &mut self,
        memory: &EchoMemory,
        len: usize,
        song: SongTime,
        has_repeats: bool,
        wet: &mut [Scratch],
    ) {
        let sides = wet.len();
        for bank in self.heard_mut() {
            bank.read_first_echoes(Some(memory), sides, len, song, has_repeats);
        }
        let fade = self.crossfade.as_ref().map(|(fade, _)| fade);
        for (side, wet) in wet.iter_mut().enumerate() {
            blend(&self.banks, fade, |bank| bank.output(side), 0, &mut wet[..len]);
            self.mixer.level_echo(&mut wet[..len]);
        }
        for gains in self.mixer.taps() {
            let [left, right] = &mut self.blended;
            let read = [(0, left), (sides - 1, right)].map(|(side, blended)| {
                if fade.is_none() {
                    return &self.banks[0].tap_output(gains.slot, side)[..len];
                }
                blend(
                    &self.banks,
                    fade,
                    |bank| bank.tap_output(gains.slot, side),
                    0,
                    &mut blended[..len],
                );
                &blended[..len]
            });
            gains.add(read, wet);
        }
    }

    /// Advances the glides and crossfades by a span, without reading the lines.
    pub fn idle(&mut self, sides: usize, len: usize, song: SongTime) {
        self.advance(sides, len);
        for bank in self.heard_mut() {
            bank.read_first_echoes(None, sides, len, song, false);
        }
    }

    /// Fills `out` with the repeats to be fed back on one channel, from `start` samples into the
    /// span.
    #[inline(always)]
    pub fn copy_repeats(&mut self, side: usize, start: usize, out: &mut [f32]) {
        self.copy_echo_repeats(side, start, out);
        if self.mixer.feeding_taps().next().is_some() {
            self.mix_in_taps(side, start, out);
        }
    }

    /// Replaces each tap's share of the main echo's `repeats` with what that tap has read. While the
    /// loop could grow, the taps hand their shares back, as only the main echo can be scaled.
    #[inline(always)]
    fn mix_in_taps(&mut self, side: usize, start: usize, repeats: &mut [f32]) {
        let len = repeats.len();
        let fade = self.crossfade.as_ref().map(|(fade, _)| fade);
        let [echo, tap] = self.blended.each_mut().map(|scratch| &mut scratch[..len]);
        echo.copy_from_slice(repeats);
        let handed_back = &self.passivity.amounts()[start..][..len];
        for gains in self.mixer.feeding_taps() {
            blend(&self.banks, fade, |bank| bank.tap_output(gains.slot, side), start, tap);
            let shares = &gains.share.values()[start..][..len];
            for n in 0..len {
                repeats[n] += shares[n] * (1.0 - handed_back[n]) * (tap[n] - echo[n]);
            }
        }
    }

    /// Fills `out` with the main echo's repeats. They are scaled down if the heads' movement could
    /// make the loop grow.
    #[inline(always)]
    fn copy_echo_repeats(&self, side: usize, start: usize, out: &mut [f32]) {
        let fade = self.crossfade.as_ref().map(|(fade, _)| fade);
        if !self.passivity.is_scaling() {
            return blend(&self.banks, fade, |bank| bank.output(side), start, out);
        }
        let copy_scaled = |bank: usize, out: &mut [f32]| {
            let repeats = &self.banks[bank].output(side)[start..];
            let gains = &self.passivity.gains(bank, side)[start..];
            for (out, (repeat, gain)) in out.iter_mut().zip(repeats.iter().zip(gains)) {
                *out = gain * repeat;
            }
        };
        copy_scaled(0, out);
        if let Some(fade) = fade {
            let outgoing = &mut [0.0; CHUNK][..out.len()];
            copy_scaled(1, outgoing);
            fade.blend(start, outgoing, out);
        }
    }

    /// Advances the modulation by `len` samples. The heads must have settled.
    pub fn skip(&mut self, len: usize) {
        self.banks[0].modulators.skip(len);
    }

    /// Warms up every head that is heard, after a time in which the lines were not read.
    pub fn warm_up(&mut self, memory: &EchoMemory) {
        self.heard_mut().iter_mut().for_each(|bank| bank.warm_up(memory));
    }

    /// The smoothed levels, pans and scaling, for the loop to advance and settle.
    pub fn controls(&mut self) -> impl Iterator<Item = &mut Control> {
        self.mixer.controls().chain(self.passivity.controls())
    }

    /// Counts the energy that the last chunk's movement could have added to the loop. Returns true
    /// if that starts to fade the protective scaling in or out.
    pub fn account_for_movement(&mut self) -> bool {
        let heard = self.heard().len();
        let taps = TapMovement::take(&mut self.banks[..heard], self.mixer.take_share_slope());
        let has_changed = self.passivity.end_chunk(&self.banks[..heard], taps);
        self.banks.iter_mut().for_each(|bank| bank.set_narrow(self.passivity.is_narrow()));
        has_changed
    }

    /// Forgets how the heads have moved. Call this when the lines are emptied.
    pub fn clear(&mut self) {
        self.passivity.clear();
        self.banks.iter_mut().for_each(|bank| bank.set_narrow(false));
    }

    /// Ends the glides and the crossfade that are done, and removes the taps that have faded out.
    pub fn settle(&mut self) {
        self.heard_mut().iter_mut().for_each(|bank| bank.settle());
        self.crossfade.take_if(|(fade, _)| fade.is_done());
        self.mixer.drop_silent_taps();
        self.banks.iter_mut().for_each(|bank| bank.keep_taps(|slot| self.mixer.has(slot)));
    }

    /// Whether any tap lies in the part of the line that the inserts rewrite, and so reads a copy
    /// of the line that they leave unprocessed.
    #[inline(always)]
    pub fn has_early_taps(&self) -> bool {
        self.mixer.taps().iter().any(|gains| gains.slot.is_early.contains(&true))
    }

    /// How many taps are sounding. A tap counts twice while it fades out at one place and in at
    /// another.
    pub fn tap_count(&self) -> usize {
        self.mixer.taps().len()
    }

    /// Whether every glide and crossfade has ended. The heads may still be modulated.
    pub fn is_settled(&self) -> bool {
        self.crossfade.is_none() && self.banks[0].is_settled()
    }

    /// The modulation's phase, in turns since it started.
    pub fn modulation_phase(&self) -> f64 {
        self.banks[0].modulators.lfo.phase()
    }

    /// The delay of the main echo's head on one side at the last sample, with its glide and swing.
    #[cfg(feature = "plugin")]
    pub fn present_delay(&self, side: usize) -> f64 {
        let bank = &self.banks[0];
        bank.path(side).first_delay(bank.modulators.last(side))
    }

    /// The longest delay that the heads have now, or will have by the end of any glide or
    /// crossfade.
    pub fn longest_delay(&self) -> f64 {
        self.heard_heads().map(|head| head.path().longest()).fold(0.0, f64::max)
    }

    /// The shortest delay at which any head will read the lines, until the next request.
    pub fn nearest(&self) -> f64 {
        self.heard().iter().map(|bank| bank.nearest()).fold(f64::INFINITY, f64::min)
    }

    /// The longest delay at which any head will read, until the next request. In Reverse that is
    /// over twice the loop's delay.
    pub fn furthest(&self) -> f64 {
        self.heard_heads().map(Head::furthest).fold(0.0, f64::max)
    }

    /// Whether any head's last outputs reach this amplitude.
    pub fn rings_above(&self, amplitude: f32) -> bool {
        self.heard_heads().any(|head| head.recent_peak() >= amplitude)
    }
}

/// Fills `out` with what one head last read, from `start` samples into the span. `output` picks that
/// head's samples from a bank, and during a `fade` those of the two banks are crossfaded.
#[inline(always)]
fn blend(
    [bank, outgoing]: &[Box<Bank>; 2],
    fade: Option<&Fade>,
    output: impl Fn(&Bank) -> &Scratch,
    start: usize,
    out: &mut [f32],
) {
    out.copy_from_slice(&output(bank)[start..][..out.len()]);
    if let Some(fade) = fade {
        fade.blend(start, &output(outgoing)[start..], out);
    }
}
