//! Filters the voices with the chosen body's colour, and crossfades when the body changes.

use fearless_simd::Level;

use super::colour::Colour;
use crate::dsp::string::Body;

/// The old body's filter during a crossfade, and how many samples of the fade have passed.
struct Outgoing {
    colour: Colour,
    faded: usize,
}

pub struct BodyFilter {
    simd_level: Level,
    rate_hz: f64,
    wanted: Body,
    colour: Colour,
    /// The crossfade that is under way, if any. A further change of body waits for it to end.
    outgoing: Option<Outgoing>,
    /// Scratch space for the outgoing filter's output, as long as the fade.
    scratch: [Vec<f32>; 2],
}

impl BodyFilter {
    pub fn new(simd_level: Level, rate_hz: f64, fade_len: usize) -> Self {
        Self {
            simd_level,
            rate_hz,
            wanted: Body::Off,
            colour: Colour::new(Body::Off, rate_hz),
            outgoing: None,
            scratch: [vec![0.0; fade_len], vec![0.0; fade_len]],
        }
    }

    pub fn set(&mut self, body: Body) {
        self.wanted = body;
    }

    /// Jumps to the body that was last set, with no crossfade.
    pub fn jump(&mut self) {
        self.outgoing = None;
        if self.colour.body() != self.wanted {
            self.colour = Colour::new(self.wanted, self.rate_hz);
        }
    }

    pub fn clear(&mut self) {
        self.colour.clear();
    }

    pub fn is_silent(&self) -> bool {
        self.colour.is_silent()
    }

    /// Filters both channels in place. `fade` is the falling gain to use for a crossfade.
    pub fn process(&mut self, fade: &[f32], [left, right]: [&mut [f32]; 2]) {
        let mut done = 0;
        while done < left.len() && (self.outgoing.is_some() || self.colour.body() != self.wanted) {
            done += self.crossfade(fade, [&mut left[done..], &mut right[done..]]);
        }
        self.colour.process(self.simd_level, [&mut left[done..], &mut right[done..]]);
    }

    /// Processes up to the end of the crossfade at most, and returns how many samples that was.
    fn crossfade(&mut self, fade: &[f32], channels: [&mut [f32]; 2]) -> usize {
        let outgoing = self.outgoing.get_or_insert_with(|| {
            let new = Colour::new(self.wanted, self.rate_hz);
            Outgoing { colour: std::mem::replace(&mut self.colour, new), faded: 0 }
        });
        let gains = &fade[outgoing.faded..];
        let len = gains.len().min(channels[0].len());
        let [left, right] = channels.map(|channel| &mut channel[..len]);
        let [old_left, old_right] = self.scratch.each_mut().map(|scratch| &mut scratch[..len]);
        old_left.copy_from_slice(left);
        old_right.copy_from_slice(right);
        outgoing.colour.process(self.simd_level, [old_left, old_right]);

        // The new filter starts from rest, so the fade-in is applied to its input.
        for channel in [&mut *left, &mut *right] {
            channel.iter_mut().zip(gains).for_each(|(x, gain)| *x *= 1.0 - gain);
        }
        self.colour.process(self.simd_level, [left, right]);
        for (channel, old) in [(left, old_left), (right, old_right)] {
            for ((x, old), gain) in channel.iter_mut().zip(old).zip(gains) {
                *x += *old * gain;
            }
        }
        outgoing.faded += len;
        self.outgoing.take_if(|outgoing| outgoing.faded == fade.len());
        len
    }
}
