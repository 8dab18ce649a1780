//! Dispersion: a cascade of equal first-order Thiran sections, which lets high partials round the
//! loop sooner. A stiff string has partial n at n · √(1 + Bn²).

use std::f64::consts::TAU;

use crate::dsp::design::Complex64;

/// More sections follow the law more closely, and cost in proportion.
const SECTIONS: usize = 12;

/// The partial that is put exactly on the law. This choice spreads the error over the first ten.
const MATCHED_PARTIAL: f64 = 9.0;

/// How many sections a new pluck gets. Each needs a sample or more, and high notes have few.
pub fn sections_for(inharmonicity: f64, period_samples: f64) -> usize {
    if inharmonicity > 0.0 { SECTIONS.min((period_samples / 8.0) as usize) } else { 0 }
}

#[derive(Clone, Copy)]
pub struct Stiffness {
    sections: usize,
    /// The delay of each section at DC. At 1 it has no dispersion.
    delay_samples: f64,
}

impl Stiffness {
    pub fn new(inharmonicity: f64, sections: usize, period_samples: f64) -> Self {
        // A note bent far up sheds sections to leave the line room.
        let sections = sections.min((period_samples / 2.0 - 1.0) as usize);
        if sections == 0 {
            return Self { sections, delay_samples: 1.0 };
        }
        let n = (period_samples / 4.0).clamp(1.2, MATCHED_PARTIAL);
        let ratio = n * ((1.0 + inharmonicity * n * n) / (1.0 + inharmonicity)).sqrt();
        let (low, high) = (TAU / period_samples, TAU / period_samples * ratio);
        // Each section turns the phase by 2 atan(d tan(ω/2)). Against a plain delay that agrees
        // at the fundamental, the cascade has to fall short by (ratio − n) turns at partial n.
        let wanted = TAU * (ratio - n) / (2 * sections) as f64;
        let (tan_low, tan_high) = ((low / 2.0).tan(), (high / 2.0).tan());
        let most = (0.6 * period_samples / sections as f64).min(period_samples - 2.0).max(1.0);
        let mut d = (1.0 + 24.0 * wanted / (high.powi(3) - ratio * low.powi(3))).cbrt();
        for _ in 0..5 {
            let (x_low, x_high) = (d * tan_low, d * tan_high);
            let error = ratio * x_low.atan() - x_high.atan() - wanted;
            let slope =
                ratio * tan_low / (1.0 + x_low * x_low) - tan_high / (1.0 + x_high * x_high);
            d = crate::dsp::bound(d - error / slope, 1.0, most);
        }
        Self { sections, delay_samples: d }
    }

    /// The logarithm of the gain at z = e^s.
    pub fn log_response(&self, s: Complex64) -> Complex64 {
        if self.sections == 0 {
            return Complex64::ZERO;
        }
        let p = self.delay_samples * (s / 2.0).tanh();
        self.sections as f64 * ((1.0 - p).ln() - (1.0 + p).ln())
    }

    /// Each section's coefficient.
    pub fn eta(&self) -> f64 {
        (1.0 - self.delay_samples) / (1.0 + self.delay_samples)
    }
}

/// The running cascade. It is in double precision, as low notes put its poles close to 1.
#[derive(Default)]
pub struct Cascade {
    /// The last input, then each section's last output.
    last: [f64; SECTIONS + 1],
}

impl Cascade {
    /// The coefficient starts at `eta` and rises by `slope` with every sample.
    #[inline(always)]
    pub fn process(&mut self, design: &Stiffness, eta: (f64, f64), samples: &mut [f32]) {
        match design.sections {
            0 => return,
            SECTIONS => self.run(SECTIONS, eta, samples),
            sections => self.run(sections, eta, samples),
        }
        if self.last.iter().all(|last| last.abs() < 1e-20) {
            *self = Self::default();
        }
    }

    #[inline(always)]
    fn run(&mut self, sections: usize, (mut eta, slope): (f64, f64), samples: &mut [f32]) {
        let mut last = self.last;
        for sample in samples {
            let mut x = f64::from(*sample);
            for i in 0..sections {
                (x, last[i]) = (eta * (x - last[i + 1]) + last[i], x);
            }
            (last[sections], *sample) = (x, x as f32);
            eta += slope;
        }
        // Sections out of use hold the output, so that one can come back without a step.
        let output = last[sections];
        last[sections..].fill(output);
        self.last = last;
    }
}
