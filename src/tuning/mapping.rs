//! The `.kbm` format: seven header values, then the degree of each key in a repeating pattern.

use std::ops::RangeInclusive;
use std::str::FromStr;

use super::lines::Lines;
use super::{Error, Scale};

/// Which key plays which degree of a scale. Parse one from the text of a `.kbm` file.
#[derive(Clone, Debug, PartialEq)]
pub struct Mapping {
    /// The length of the pattern, or 0 for every key in order.
    size: i64,
    keys: RangeInclusive<i64>,
    middle_key: i64,
    reference_key: i64,
    reference_hz: f64,
    /// The degree by which the pattern repeats, or 0 for the scale's period.
    octave_degree: i64,
    degrees: Vec<Option<i64>>,
}

impl Mapping {
    pub(super) fn in_order() -> Self {
        Self {
            size: 0,
            keys: 0..=127,
            middle_key: 60,
            reference_key: 60,
            reference_hz: crate::dsp::key_hz(60.0),
            octave_degree: 0,
            degrees: Vec::new(),
        }
    }

    pub(super) fn hz(&self, scale: &Scale, key: i64) -> Option<f64> {
        self.pitch_hz(scale, key).filter(|_| self.keys.contains(&key))
    }

    /// The pitch of a key, even one outside the mapping's range of keys.
    pub(super) fn pitch_hz(&self, scale: &Scale, key: i64) -> Option<f64> {
        let cents = self.cents(scale, key)? - self.cents(scale, self.reference_key)?;
        Some(self.reference_hz * (cents / 1200.0).exp2())
    }

    /// The key that its pattern starts on, and the pattern's length, for a scale of so many `steps`.
    pub(super) fn root_and_period(&self, steps: usize) -> (i32, usize) {
        (self.middle_key as i32, if self.size == 0 { steps } else { self.size as usize })
    }

    /// The degree that a key plays, within the period of a scale of so many `steps`.
    #[cfg(feature = "product")]
    pub(crate) fn degree(&self, steps: usize, key: i64) -> Option<usize> {
        let from_middle = key - self.middle_key;
        let degree = match self.size {
            0 => from_middle,
            size => {
                let within = (*self.degrees.get(from_middle.rem_euclid(size) as usize)?)?;
                from_middle.div_euclid(size) * self.octave_degree + within
            }
        };
        Some(degree.checked_rem_euclid(steps as i64)? as usize)
    }

    fn cents(&self, scale: &Scale, key: i64) -> Option<f64> {
        let steps = key - self.middle_key;
        if self.size == 0 {
            return Some(scale.cents(steps));
        }
        let degree = (*self.degrees.get(steps.rem_euclid(self.size) as usize)?)?;
        let octave =
            if self.octave_degree == 0 { scale.steps() as i64 } else { self.octave_degree };
        Some(steps.div_euclid(self.size) as f64 * scale.cents(octave) + scale.cents(degree))
    }
}

impl FromStr for Mapping {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let mut lines = Lines::new(text);
        let size: u32 = lines.expect("the map's size")?.value("a map size")?;
        let mut key = |what: &str| {
            let line = lines.expect(what)?;
            Ok::<_, Error>((i64::from(line.value::<i32>("a key number")?), line))
        };
        let (first, _) = key("the first key")?;
        let (last, last_line) = key("the last key")?;
        let (middle_key, _) = key("the middle key")?;
        let (reference_key, reference_line) = key("the reference key")?;
        if last < first {
            return Err(
                last_line.error(format!("the last key, {last}, is below the first, {first}"))
            );
        }
        let line = lines.expect("the reference frequency")?;
        let reference_hz: f64 = line.value("a frequency")?;
        if !(reference_hz.is_normal() && reference_hz > 0.0) {
            return Err(line.is_not("a frequency above zero"));
        }
        let octave_degree = lines.expect("the octave's degree")?.value::<i32>("a degree")?.into();

        let mut degrees = Vec::new();
        for line in lines.by_ref().take(size as usize) {
            let unmapped = line
                .text
                .strip_prefix(['x', 'X'])
                .is_some_and(|rest| !rest.starts_with(char::is_alphanumeric));
            degrees.push(if unmapped {
                None
            } else {
                Some(line.value::<i32>("a degree, or x")?.into())
            });
        }
        if let Some(line) = lines.next().filter(|line| size > 0 && line.text.parse::<i32>().is_ok())
        {
            return Err(line.error(format!("there are more degrees than the map's size of {size}")));
        }
        let size = size.into();
        let mapping = Self {
            size,
            keys: first..=last,
            middle_key,
            reference_key,
            reference_hz,
            octave_degree,
            degrees,
        };
        match mapping.cents(&Scale::equal(12), reference_key) {
            Some(_) => Ok(mapping),
            None => {
                Err(reference_line
                    .error(format!("the reference key, {reference_key}, is unmapped")))
            }
        }
    }
}
