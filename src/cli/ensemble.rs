//! An instrument for each port of a score, all heard together.

use anyhow::{Result, ensure};

use super::audio::BLOCK;
use crate::dsp::Strings;

/// How many fit in the limit on memory at 48 kHz. Their strings are longer at higher rates.
const MOST_PORTS: f64 = 12.0;

pub struct Ensemble {
    pub ports: Vec<Strings>,
    scratch: [Vec<f32>; 2],
}

impl Ensemble {
    pub fn new(ports: usize, rate_hz: f64, instrument: impl Fn() -> Strings) -> Result<Self> {
        let most = (MOST_PORTS * 48e3 / rate_hz).clamp(1.0, MOST_PORTS) as usize;
        ensure!(
            ports <= most,
            "the notes are on {ports} ports, and the limit at this rate is {most}; choose some with --tracks"
        );
        let ports = std::iter::repeat_with(instrument).take(ports).collect();
        Ok(Self { ports, scratch: [(); 2].map(|()| vec![0.0; BLOCK]) })
    }

    pub fn is_silent(&self) -> bool {
        self.ports.iter().all(Strings::is_silent)
    }

    /// Overwrites the first `len` frames, which are a block at most.
    pub fn process(&mut self, channels: &mut [Vec<f32>; 2], len: usize) {
        channels.iter_mut().for_each(|channel| channel[..len].fill(0.0));
        for strings in &mut self.ports {
            let [left, right] = &mut self.scratch;
            strings.process(&mut left[..len], &mut right[..len]);
            for (sum, part) in channels.iter_mut().zip(&self.scratch) {
                sum[..len].iter_mut().zip(part).for_each(|(sum, part)| *sum += part);
            }
        }
    }
}
