//! A few dozen numbers that stand for a sound. Rounding leaves them alone, and a change that could be
//! heard does not.

use realfft::RealFftPlanner;
use serde::{Deserialize, Serialize};

use crate::RATE;
use crate::clap::Stereo;
use crate::meters::{Dice, rms_db};

const SLICES: usize = 12;
/// The bands are octaves, and the first holds all that is under this.
const FIRST_BAND_HZ: f64 = 62.5;
const BANDS: usize = 10;
const PROJECTIONS: usize = 8;
/// A lower level is stored as this one, where rounding would decide it.
const FLOOR_DB: f64 = -100.0;

#[derive(Serialize, Deserialize)]
pub struct Fingerprint {
    /// The level of each slice of time, on the left.
    left_db: Vec<f64>,
    /// The level of each slice of time, on the right.
    right_db: Vec<f64>,
    /// The level of each octave, over both sides.
    octaves_db: Vec<f64>,
    /// The products of the sound, at a power of 1, with some seeded noises. Two sounds are about as far
    /// apart as these are, so they show a change of phase or pitch that leaves every level alone.
    projections: Vec<f64>,
}

fn rounded(value: f64, decimals: i32) -> f64 {
    (value * 10f64.powi(decimals)).round() / 10f64.powi(decimals)
}

fn stored_db(level_db: f64) -> f64 {
    assert!(!level_db.is_nan());
    rounded(level_db.max(FLOOR_DB), 2)
}

fn slices_db(side: &[f32]) -> Vec<f64> {
    side.chunks(side.len().div_ceil(SLICES)).map(rms_db).map(stored_db).collect()
}

fn octaves_db(sound: &Stereo) -> Vec<f64> {
    let len = sound[0].len();
    let fft = RealFftPlanner::new().plan_fft_forward(len);
    let mut powers = [0.0; BANDS];
    for side in sound {
        let mut samples: Vec<f64> = side.iter().map(|&x| x.into()).collect();
        let mut spectrum = fft.make_output_vec();
        fft.process(&mut samples, &mut spectrum).unwrap();
        for (bin, value) in spectrum.iter().enumerate() {
            let hz = bin as f64 * RATE / len as f64;
            let band = ((hz / FIRST_BAND_HZ).log2() + 1.0) as usize;
            powers[band.min(BANDS - 1)] += value.norm_sqr() / (len * len) as f64;
        }
    }
    powers.iter().map(|power| stored_db(10.0 * power.log10())).collect()
}

fn projections(sound: &Stereo) -> Vec<f64> {
    let samples = || sound.iter().flatten().map(|&x| f64::from(x));
    let size = samples().map(|x| x * x).sum::<f64>().sqrt();
    let mut dice = Dice(1);
    let mut project = || samples().map(|x| if dice.roll() < 0.5 { x } else { -x }).sum::<f64>();
    (0..PROJECTIONS).map(|_| rounded(project() / size, 4)).collect()
}

impl Fingerprint {
    pub fn of(sound: &Stereo) -> Self {
        Self {
            left_db: slices_db(&sound[0]),
            right_db: slices_db(&sound[1]),
            octaves_db: octaves_db(sound),
            projections: projections(sound),
        }
    }

    fn levels_db(&self) -> impl Iterator<Item = f64> {
        self.left_db.iter().chain(&self.right_db).chain(&self.octaves_db).copied()
    }

    /// The largest difference between the two in any level, in dB.
    pub fn level_change_db(&self, other: &Self) -> f64 {
        assert_eq!(self.levels_db().count(), other.levels_db().count());
        self.levels_db().zip(other.levels_db()).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
    }

    /// An estimate of what would be left if one sound were taken from the other, in dB of either.
    pub fn residue_db(&self, other: &Self) -> f64 {
        assert_eq!(self.projections.len(), other.projections.len());
        let squares = self.projections.iter().zip(&other.projections).map(|(a, b)| (a - b).powi(2));
        10.0 * (squares.sum::<f64>() / PROJECTIONS as f64).log10()
    }
}
