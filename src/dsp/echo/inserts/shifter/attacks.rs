//! Notices an attack as it is recorded, a stretch before it is due to be heard.

/// The peak is taken over cells of this length.
const CELL_SECONDS: f64 = 0.0025;
/// A cell's peak is an attack if it is this many times the peak that is held from earlier cells.
const LEAST_RISE: f32 = 2.0;
/// What that keeps from one cell to the next: over half, after a period of the lowest note.
const HOLD: f32 = 0.96;
/// −140 dBFS. Nothing quieter is an attack.
const FLOOR: f32 = 1e-7;

pub struct Attacks {
    cell_samples: usize,
    counted: usize,
    peak: f32,
    held: f32,
}

impl Attacks {
    pub fn new(rate_hz: f64) -> Self {
        Self { cell_samples: (CELL_SECONDS * rate_hz) as usize, counted: 0, peak: 0.0, held: FLOOR }
    }

    /// How long ago an attack was when it is noticed, on average.
    pub fn lag_samples(&self) -> f64 {
        0.5 * self.cell_samples as f64
    }

    /// Takes a sample's magnitude. At an attack, returns how many times the level has risen.
    #[inline(always)]
    pub fn next(&mut self, magnitude: f32) -> Option<f32> {
        self.peak = self.peak.max(magnitude);
        self.counted += 1;
        if self.counted < self.cell_samples {
            return None;
        }
        let rise = self.peak / self.held;
        self.held = (HOLD * self.held).max(self.peak).max(FLOOR);
        self.peak = 0.0;
        self.counted = 0;
        (rise > LEAST_RISE).then_some(rise)
    }
}
