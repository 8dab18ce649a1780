//! Notices an attack as it is recorded, a stretch before it is due to be heard.

/// The peak is taken over cells of this length.
const CELL_SECONDS: f64 = 0.0025;
/// Each is compared with this many before it, which hold a period of 50 Hz.
const CELLS: usize = 8;
/// It is an attack if its peak is this many times theirs.
const LEAST_RISE: f32 = 2.0;
/// −140 dBFS. Nothing quieter is an attack.
const FLOOR: f32 = 1e-7;

/// An attack that has been noticed.
pub struct Rise {
    /// How many times the level has risen.
    pub ratio: f32,
    pub peak: f32,
    /// How long ago it peaked.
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

    /// Takes a sample's magnitude.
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
