//! An instrument for each port of a score, all heard together, and their automation.

use super::audio::BLOCK;
use super::automation::{self, Lane};
use super::warn;
use crate::dsp::{StringSettings, Strings};
use crate::product::param::Values;
use crate::product::string;

/// How many fit in the limit on memory at 48 kHz. Their strings are longer at higher rates.
const MOST_INSTRUMENTS: f64 = 16.0;

pub struct Ensemble {
    instruments: Vec<Strings>,
    scratch: [Vec<f32>; 2],
    rate_hz: f64,
    values: Values,
    lanes: Vec<Lane>,
    settings: Option<StringSettings>,
    /// How many frames have been played.
    pub frame: u64,
}

impl Ensemble {
    pub fn new(
        ports: usize,
        rate_hz: f64,
        values: Values,
        lanes: Vec<Lane>,
        instrument: impl Fn() -> Strings,
    ) -> Self {
        let most = (MOST_INSTRUMENTS * 48e3 / rate_hz).clamp(1.0, MOST_INSTRUMENTS) as usize;
        if ports > most {
            warn(&format!(
                "the notes are on {ports} ports, and only {most} are kept apart at this rate, so some parts share wheels and pedals"
            ));
        }
        let instruments = std::iter::repeat_with(instrument).take(ports.min(most)).collect();
        let scratch = [(); 2].map(|()| vec![0.0; BLOCK]);
        Self { instruments, scratch, rate_hz, values, lanes, settings: None, frame: 0 }
    }

    /// Brings the settings up to the present frame, and returns them.
    pub fn automate(&mut self) -> StringSettings {
        let seconds = self.frame as f64 / self.rate_hz;
        self.lanes.iter().for_each(|lane| self.values[lane.id] = lane.at(seconds));
        let settings = string::settings(&self.values);
        if self.settings.replace(settings) != Some(settings) {
            self.instruments.iter_mut().for_each(|strings| strings.set(&settings));
        }
        settings
    }

    pub fn on_port(&mut self, port: usize) -> &mut Strings {
        let index = port % self.instruments.len();
        &mut self.instruments[index]
    }

    pub fn is_silent(&self) -> bool {
        self.instruments.iter().all(Strings::is_silent)
    }

    /// Overwrites the first `len` frames, which are a block at most. Where the `sidechain` runs out, it is silent.
    pub fn process(&mut self, channels: &mut [Vec<f32>; 2], sidechain: [&[f32]; 2], len: usize) {
        channels.iter_mut().for_each(|channel| channel[..len].fill(0.0));
        let step = if self.lanes.is_empty() { BLOCK } else { automation::STEP };
        let mut start = 0;
        while start < len {
            let into_step = (self.frame % step as u64) as usize;
            if into_step == 0 {
                self.automate();
            }
            let span = start..len.min(start + step - into_step);
            let driving = sidechain.map(|side| side.get(start..).unwrap_or_default());
            for strings in &mut self.instruments {
                let [left, right] = &mut self.scratch;
                strings.process_excited(&mut left[..span.len()], &mut right[..span.len()], driving);
                for (sum, part) in channels.iter_mut().zip(&self.scratch) {
                    sum[span.clone()].iter_mut().zip(part).for_each(|(sum, part)| *sum += part);
                }
            }
            self.frame += span.len() as u64;
            start = span.end;
        }
    }
}
