//! Detects attacks as the sound enters the shifter's region, which is a region's length before they
//! are played.

/// The signal is cut into cells of this length, and the peak of each is measured.
const CELL_SECONDS: f64 = 0.0025;
/// The peak of each short run of samples, or cell, is compared with those of this many cells before
/// it. Together they hold one period of 50 Hz.
const CELLS: usize = 8;
/// A short run of samples holds an attack if its peak is more than this many times the highest peak
/// of the runs just before it.
const LEAST_RISE: f32 = 2.0;
/// The level of silence, −140 dBFS. Nothing quieter is an attack.
const FLOOR: f32 = 1e-7;

/// An attack that has been detected.
pub struct Rise {
    /// The attack's peak, divided by the peak of what came before it.
    pub ratio: f32,
    pub peak: f32,
    /// How long ago the attack peaked.
    pub age_samples: usize,
}

pub struct Attacks {
    cell_samples: usize,
    counted: usize,
    peak: f32,
    peak_at: usize,
    earlier_peaks: [f32; CELLS],
}

impl Attacks {
    pub fn new(rate_hz: f64) -> Self {
        let cell_samples = (CELL_SECONDS * rate_hz) as usize;
        Self { cell_samples, counted: 0, peak: 0.0, peak_at: 0, earlier_peaks: [0.0; _] }
    }

    /// Takes the magnitude of the next sample. Samples are judged in short runs, so an attack is
    /// returned only on the last sample of the run that holds it.
    #[inline(always)]
    pub fn next(&mut self, magnitude: f32) -> Option<Rise> {
        self.counted += 1;
        if magnitude > self.peak {
            self.peak = magnitude;
            self.peak_at = self.counted;
        }
        if self.counted < self.cell_samples {
            return None;
        }
        let peak = std::mem::take(&mut self.peak);
        let ratio = peak / self.earlier_peaks.into_iter().fold(FLOOR, f32::max);
        self.earlier_peaks.rotate_right(1);
        self.earlier_peaks[0] = peak;
        self.counted = 0;
        (ratio > LEAST_RISE).then(|| Rise {
            ratio,
            peak,
            age_samples: self.cell_samples - self.peak_at,
        })
    }
}
