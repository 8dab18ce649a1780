//! The fade-outs of stolen voices. Each is rendered ahead of time, so that its voice is free at
//! once.

/// The stolen voices' sound that is still to be played. Both buffers are as long as the fade.
pub struct StolenFades {
    /// The sum of the voices that were stolen at this sample, with no fade applied yet.
    new: [Vec<f32>; 2],
    has_new: bool,
    /// The sum of all the fade-outs that are still to be played, left and right.
    faded: [Vec<f32>; 2],
    /// How many samples of `faded` are still to be played.
    faded_len: usize,
}

impl StolenFades {
    pub fn new(fade_len: usize) -> Self {
        let stereo = || [vec![0.0; fade_len], vec![0.0; fade_len]];
        Self { new: stereo(), has_new: false, faded: stereo(), faded_len: 0 }
    }

    pub fn clear(&mut self) {
        self.faded.iter_mut().for_each(|faded| faded.fill(0.0));
        self.faded_len = 0;
        self.has_new = false;
    }

    pub fn is_silent(&self) -> bool {
        self.faded_len == 0
    }

    /// The buffers into which a stolen voice is rendered.
    pub fn channels(&mut self) -> [&mut [f32]; 2] {
        if !self.has_new {
            self.new.iter_mut().for_each(|new| new.fill(0.0));
            self.has_new = true;
        }
        self.faded_len = self.new[0].len();
        self.new.each_mut().map(Vec::as_mut_slice)
    }

    /// Overwrites `channels` with the next samples of the fades. `fade` is the falling gain, which
    /// is applied to newly stolen voices.
    pub fn play(&mut self, fade: &[f32], channels: [&mut [f32]; 2]) {
        if std::mem::take(&mut self.has_new) {
            for (faded, new) in self.faded.iter_mut().zip(&self.new) {
                for ((faded, new), gain) in faded.iter_mut().zip(new).zip(fade) {
                    *faded += new * gain;
                }
            }
        }
        let len = self.faded_len.min(channels[0].len());
        for (channel, faded) in channels.into_iter().zip(&mut self.faded) {
            channel[..len].copy_from_slice(&faded[..len]);
            channel[len..].fill(0.0);
            faded.copy_within(len..self.faded_len, 0);
            faded[self.faded_len - len..self.faded_len].fill(0.0);
        }
        self.faded_len -= len;
    }
}
