//! An instrument for each port of a score, all heard together.

use super::audio::BLOCK;
use super::warn;
use crate::dsp::Strings;

/// How many fit in the limit on memory at 48 kHz. Their strings are longer at higher rates.
const MOST_INSTRUMENTS: f64 = 16.0;

pub struct Ensemble {
    instruments: Vec<Strings>,
    scratch: [Vec<f32>; 2],
}

impl Ensemble {
    pub fn new(ports: usize, rate_hz: f64, instrument: impl Fn() -> Strings) -> Self {
        let most = (MOST_INSTRUMENTS * 48e3 / rate_hz).clamp(1.0, MOST_INSTRUMENTS) as usize;
        if ports > most {
            warn(&format!(
                "the notes are on {ports} ports, and only {most} are kept apart at this rate, so some parts share wheels and pedals"
            ));
        }
        let instruments = std::iter::repeat_with(instrument).take(ports.min(most)).collect();
        Self { instruments, scratch: [(); 2].map(|()| vec![0.0; BLOCK]) }
    }

    pub fn on_port(&mut self, port: usize) -> &mut Strings {
        let index = port % self.instruments.len();
        &mut self.instruments[index]
    }

    pub fn is_silent(&self) -> bool {
        self.instruments.iter().all(Strings::is_silent)
    }

    /// Overwrites the first `len` frames, which are a block at most.
    pub fn process(&mut self, channels: &mut [Vec<f32>; 2], len: usize) {
        channels.iter_mut().for_each(|channel| channel[..len].fill(0.0));
        for strings in &mut self.instruments {
            let [left, right] = &mut self.scratch;
            strings.process(&mut left[..len], &mut right[..len]);
            for (sum, part) in channels.iter_mut().zip(&self.scratch) {
                sum[..len].iter_mut().zip(part).for_each(|(sum, part)| *sum += part);
            }
        }
    }
}
