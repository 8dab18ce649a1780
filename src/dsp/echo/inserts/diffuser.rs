//! Eight allpasses in a row, which smear each repeat more than the last.
//!
//! Each is a normalised lattice whose delay is L samples of the echo's own line. It takes the
//! sample that enters that part of the line and the one that leaves it, and rotates the pair
//! through an angle whose sine is g:
//!
//! ```text
//! entering′ = c · entering + g · leaving        c = √(1 − g²)
//! leaving′  = c · leaving  − g · entering       H(z) = (z⁻ᴸ − g) / (1 − g z⁻ᴸ)
//! ```
//!
//! The mean group delay is L, as it would be without the allpass, so a smeared echo stays centred
//! on the delay time. A rotation keeps the line's energy whatever g does, and at g = 0 it leaves
//! the line unchanged.

use std::ops::Range;

use fearless_simd::Level;

use super::insert::Insert;
use super::placement::{Placement, Region};
use crate::dsp::echo::EchoSettings;
use crate::dsp::echo::control::Control;
use crate::dsp::echo::layout::Layout;
use crate::dsp::lanes::flush;
use crate::dsp::line::Line;
use crate::dsp::smoother::Pace;
use crate::dsp::{CHUNK, bound};

const MOST_GAIN: f64 = 0.65;
/// Where each allpass ends, as a share of the diffuser's region. The two channels differ, and no
/// length is near a simple multiple of another.
const ENDS: [[f64; 8]; 2] = [
    [0.0413, 0.0984, 0.1723, 0.2694, 0.3911, 0.5478, 0.7469, 1.0],
    [0.0461, 0.1088, 0.1781, 0.2834, 0.4171, 0.5612, 0.7791, 1.0],
];
/// The sign of each allpass's coefficient g. A positive g makes the lowest bass late, and a
/// negative one makes it early. The positive allpasses take up a fifth of the diffuser's length, so
/// that the two effects cancel at full diffusion.
const SIGNS: [f32; 8] = [-1.0, -1.0, 1.0, -1.0, 1.0, -1.0, -1.0, -1.0];
/// A factor on the cosine, so that rounding cannot give a rotation a gain over 1.
const JUST_UNDER_ONE: f32 = 1.0 - f32::EPSILON;

#[derive(Default)]
pub struct Diffuser {
    pub wanted: Region,
    pub placement: Placement,
    gain: Control,
}

fn gain(settings: &EchoSettings) -> f64 {
    MOST_GAIN * bound(settings.diffusion, 0.0, 1.0)
}

/// How far one trip spreads a click's energy in time, as a standard deviation. Each allpass adds a
/// variance of 2g²L² / (1 − g²).
pub fn smear_samples(settings: &EchoSettings, layout: &Layout) -> f64 {
    let g = gain(settings);
    let starts = std::iter::once(&0.0).chain(&ENDS[0]);
    let squares: f64 = ENDS[0].iter().zip(starts).map(|(end, start)| (end - start).powi(2)).sum();
    layout.diffuser_samples as f64 * g * (2.0 * squares / (1.0 - g * g)).sqrt()
}

impl Insert for Diffuser {
    fn new(_: Level) -> Self {
        Self::default()
    }

    #[inline(always)]
    fn process_lines(&mut self, lines: &mut [Line], _: &mut [Line], piece: Range<usize>) {
        let gains = &self.gain.values()[piece.clone()];
        let present = self.placement.present;
        match &self.placement.outgoing {
            None if present.is_none() => {}
            None => {
                let cosines = &mut [0.0; CHUNK][..gains.len()];
                cosines.iter_mut().zip(gains).for_each(|(c, &g)| *c = cosine(g));
                diffuse(lines, present, gains.len(), gains, cosines);
            }
            // The diffuser is crossfading from one part of the line to another. The two parts
            // overlap, so their allpasses have to be run in turn at every sample.
            Some((outgoing, fade)) => {
                for (n, (gain, rise)) in gains.iter().zip(&fade.rise()[piece]).enumerate() {
                    for (region, g) in [(*outgoing, gain * (1.0 - rise)), (present, gain * rise)] {
                        diffuse(lines, region, gains.len() - n, &[g], &[cosine(g)]);
                    }
                }
            }
        }
    }

    fn set(&mut self, settings: &EchoSettings, _: f64, pace: Pace) {
        self.gain.set_target(gain(settings), pace);
    }

    fn controls(&mut self) -> impl Iterator<Item = &mut Control> {
        std::iter::once(&mut self.gain)
    }

    /// An allpass of length L and coefficient g has a longest group delay of L (1 + g) / (1 − g).
    /// The line's own delay already includes L of that, so only the rest is returned.
    fn longest_delay(settings: &EchoSettings, layout: &Layout, _: f64) -> f64 {
        let g = gain(settings);
        layout.diffuser_samples as f64 * 2.0 * g / (1.0 - g)
    }
}

#[inline(always)]
fn cosine(sine: f32) -> f32 {
    JUST_UNDER_ONE * (1.0 - sine * sine).sqrt()
}

/// Runs the allpasses of one region for as many samples as there are `sines`, starting with the
/// sample that was written `ago` samples ago.
#[inline(always)]
fn diffuse(lines: &mut [Line], region: Region, ago: usize, sines: &[f32], cosines: &[f32]) {
    if region.is_none() {
        return;
    }
    for (line, ends) in lines.iter_mut().zip(&ENDS) {
        let mut start = region.start;
        for (share, sign) in ends.iter().zip(SIGNS) {
            let end = region.start + (share * (region.end - region.start) as f64) as usize;
            let length = (end - start).max(1);
            let mut time = line.now() - ago as i64;
            // A sample that enters an allpass reaches its other end `length` samples later, so no
            // more than that can be processed at once.
            for (sines, cosines) in sines.chunks(length).zip(cosines.chunks(length)) {
                let times = [start, end].map(|delay| time - delay as i64);
                line.edit(
                    times,
                    sines.len(),
                    #[inline(always)]
                    |[entering, leaving]| {
                        for n in 0..sines.len() {
                            let (g, c) = (sign * sines[n], cosines[n]);
                            let (x, y) = (entering[n], leaving[n]);
                            entering[n] = flush(c * x + g * y);
                            leaving[n] = flush(c * y - g * x);
                        }
                    },
                );
                time += sines.len() as i64;
            }
            start = end;
        }
    }
}
