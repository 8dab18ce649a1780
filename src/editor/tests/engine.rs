//! Plays the real engines behind an editor, and tells it of them just as the plugins do.

use super::rig::*;
use crate::dsp::{Echo, Strings};
use crate::product::param::Values;
use crate::product::{delay, string};

pub const RATE_HZ: f64 = 48e3;
/// The samples in one frame of the editor.
pub const FRAME: usize = 960;

pub struct Engines {
    echo: Box<Echo>,
    pub strings: Box<Strings>,
}

impl Engines {
    pub fn new(rig: &Rig) -> Self {
        rig.instance.readings.editor_open.store(true, Relaxed);
        let mut engines =
            Self { echo: Echo::new(RATE_HZ).into(), strings: Strings::new(RATE_HZ).into() };
        engines.take_settings(rig);
        engines
    }

    fn take_settings(&mut self, rig: &Rig) -> Values {
        let values = Values::from_fn(rig.instance.product, |id| rig.value(id));
        match rig.instance.tuning {
            Some(_) => self.strings.set(&string::settings(&values)),
            None => self.echo.set(&delay::settings(&values, 120.0)),
        }
        values
    }

    /// Plays some input, with a frame of the editor after each 20 ms, and returns both sides of the
    /// output. The string takes the input as its sidechain.
    pub fn play(&mut self, rig: &mut Rig, input: &[f32]) -> [Vec<f32>; 2] {
        let [mut left, mut right] = [input.to_vec(), input.to_vec()];
        for (left, right) in left.chunks_mut(FRAME).zip(right.chunks_mut(FRAME)) {
            let values = self.take_settings(rig);
            let readings = &rig.instance.readings;
            if rig.instance.tuning.is_some() {
                let sidechain = left.to_vec();
                self.strings.process_excited(left, right, [&sidechain; 2]);
                string::live::show(&mut self.strings, readings, [&sidechain; 2], &[left, right]);
            } else {
                let channels = &mut [left, right];
                let settings = delay::settings(&values, 120.0);
                let is_watched = delay::live::show_input(readings, &settings, channels);
                let [left, right] = channels;
                self.echo.process(left, Some(right));
                if is_watched {
                    delay::live::show_output(readings, &self.echo, channels);
                }
            }
            rig.harness.step();
        }
        [left, right]
    }

    pub fn rest(&mut self, rig: &mut Rig, seconds: f64) -> [Vec<f32>; 2] {
        self.play(rig, &vec![0.0; (seconds * RATE_HZ) as usize])
    }
}

/// A few short plucks, which end at about this time.
pub fn phrase(seconds: f64) -> Vec<f32> {
    let mut strings = Strings::new(RATE_HZ);
    let len = (seconds * RATE_HZ) as usize / 3;
    let pluck = |key: u8| {
        let mut sound = vec![0.0; len];
        let (held, released) = sound.split_at_mut(len / 5);
        strings.midi(&[0x90, key, 127, key + 7, 120, key + 16, 120]);
        strings.process(held, &mut vec![0.0; len]);
        strings.midi(&[0xb0, 123, 0]);
        strings.process(released, &mut vec![0.0; len]);
        sound
    };
    [45, 52, 50].map(pluck).concat()
}
