//! The `.scl` format: a description, a count, then one pitch a line.

use std::str::FromStr;

use super::Error;
use super::lines::{Line, Lines, split_number};

/// The steps of a scale. Parse one from the text of a `.scl` file.
#[derive(Clone, Debug, PartialEq)]
pub struct Scale {
    description: String,
    /// From the first step to the period.
    cents: Vec<f64>,
}

impl Scale {
    /// What the file calls the scale. It may be empty.
    pub fn description(&self) -> &str {
        &self.description
    }

    /// How many steps make up the period.
    pub fn steps(&self) -> usize {
        self.cents.len()
    }

    pub(super) fn equal_semitones() -> Self {
        Self {
            description: String::new(),
            cents: (1..=12).map(|step| f64::from(step) * 100.0).collect(),
        }
    }

    /// Any degree, above or below the first period. A scale of no steps has only its tonic.
    pub(super) fn cents(&self, degree: i64) -> f64 {
        let Some(period) = self.cents.last() else { return 0.0 };
        let steps = self.cents.len() as i64;
        let within =
            (degree.rem_euclid(steps) as usize).checked_sub(1).map_or(0.0, |i| self.cents[i]);
        degree.div_euclid(steps) as f64 * period + within
    }
}

impl FromStr for Scale {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let mut lines = Lines::new(text);
        let description = lines.next_raw().map_or("", |line| line.text).to_owned();
        let count: usize = lines.expect("the number of pitches")?.value("a number of pitches")?;
        let cents = (1..=count)
            .map(|n| pitch(lines.expect(&format!("pitch {n} of {count}"))?))
            .collect::<Result<_, _>>()?;
        // Notes may follow the pitches, but one more pitch means the count or the period is wrong.
        let bare = |line: &Line| {
            line.text.split('!').next().is_some_and(|text| !text.contains(char::is_alphabetic))
        };
        match lines.next() {
            Some(line) if bare(&line) && pitch(line).is_ok() => {
                Err(line.error(format!("there are more pitches than the {count} announced")))
            }
            _ => Ok(Self { description, cents }),
        }
    }
}

/// In cents.
fn pitch(line: Line) -> Result<f64, Error> {
    const PITCH: &str = "a pitch: write cents with a point (701.955) or a positive ratio (3/2)";
    let (first, rest) = line.split()?;
    if first.contains('.') {
        return Some(line.value::<f64>(PITCH)?)
            .filter(|cents| cents.is_finite())
            .ok_or_else(|| line.is_not(PITCH));
    }
    let (second, rest) = rest
        .trim_start()
        .strip_prefix('/')
        .map_or(("1", ""), |rest| split_number(rest.trim_start()));
    let term = |text: &str| {
        let whole = !text.contains('.') && !rest.starts_with('/');
        let term = text.parse::<f64>().ok().filter(|term| whole && *term > 0.0 && term.is_finite());
        term.ok_or_else(|| line.is_not(PITCH))
    };
    Ok(1200.0 * (term(first)? / term(second)?).log2())
}
