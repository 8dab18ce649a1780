//! A second file, whose level ducks the echoes.

use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::audio::Input;
use super::report::with_subject;

pub struct Sidechain {
    name: String,
    input: Input,
    channels: Vec<Vec<f32>>,
    peaks: Vec<f32>,
}

impl Sidechain {
    pub fn open(path: &Path, rate_hz: u32) -> Result<Self> {
        let name = format!("--sidechain {}", path.display());
        let mut input = with_subject(&name, || Input::open(path)).context(name.clone())?;
        let own_hz = input.format.rate_hz;
        ensure!(own_hz == rate_hz, "{name}: it is at {own_hz} Hz, and the input at {rate_hz} Hz");
        input.metadata = Default::default();
        let channels = vec![Vec::new(); input.format.channels];
        Ok(Self { name, input, channels, peaks: Vec::new() })
    }

    /// The loudest channel's amplitude in each of the next `len` frames, or as many as are left.
    pub fn read(&mut self, len: usize) -> Result<&[f32]> {
        self.channels.iter_mut().for_each(|channel| channel.resize(len, 0.0));
        let read = with_subject(&self.name, || self.input.read(&mut self.channels));
        let amplitudes = |n: usize| self.channels.iter().map(move |channel| channel[n].abs());
        let loudest = |n| amplitudes(n).filter(|it| it.is_finite()).fold(0.0, f32::max);
        self.peaks = (0..read.with_context(|| self.name.clone())?).map(loudest).collect();
        Ok(&self.peaks)
    }
}
