//! The `.scl` format: a description, a count, then one pitch a line.

use std::str::FromStr;

use super::Error;
use super::lines::{Line, Lines, split_number};

/// The steps of a scale. Parse one from the text of a `.scl` file, or make one from its pitches.
#[derive(Clone, Debug, PartialEq)]
pub struct Scale {
    description: String,
    /// The pitches above the root, from the first step to the period.
    cents: Vec<f64>,
    doubts: Vec<Error>,
}

impl Scale {
    /// Makes a scale of this many equal steps in an octave.
    pub fn equal(steps: usize) -> Self {
        Self::of((1..=steps).map(|step| step as f64 * 1200.0 / steps as f64).collect())
    }

    /// Makes a scale from its pitches in cents above the root, of which the last is the period. If
    /// a pitch is not finite, the error's line is its place in the list.
    pub fn from_cents(cents: &[f64]) -> Result<Self, Error> {
        Self::checked(cents.to_vec(), "a finite number of cents")
    }

    /// Makes a scale from its pitches as frequency ratios above the root, such as 1.5 for a fifth.
    /// The last is the period.
    pub fn from_ratios(ratios: &[f64]) -> Result<Self, Error> {
        Self::checked(
            ratios.iter().map(|ratio| 1200.0 * ratio.log2()).collect(),
            "a positive ratio",
        )
    }

    fn checked(cents: Vec<f64>, wanted: &str) -> Result<Self, Error> {
        match cents.iter().position(|cents| !cents.is_finite()) {
            Some(index) => {
                Err(Error { line: index + 1, cause: format!("the pitch is not {wanted}") })
            }
            None => Ok(Self::of(cents)),
        }
    }

    fn of(cents: Vec<f64>) -> Self {
        Self { description: String::new(), cents, doubts: Vec::new() }
    }

    /// The scale's pitches in cents above the root, from the first step to the period.
    pub fn pitches_cents(&self) -> &[f64] {
        &self.cents
    }

    /// What the file calls the scale. It may be empty.
    pub fn description(&self) -> &str {
        &self.description
    }

    /// How many steps make up the period.
    pub fn steps(&self) -> usize {
        self.cents.len()
    }

    /// The lines that are valid, but probably do not say what was meant. Each tells how it was read.
    pub fn doubts(&self) -> &[Error] {
        &self.doubts
    }

    /// The pitch of any degree in cents, even one outside the first period. A scale of no steps has
    /// only its root.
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
        let mut cents = Vec::new();
        let mut doubts = Vec::new();
        for n in 1..=count {
            let line = lines.expect(&format!("pitch {n} of {count}"))?;
            let (read, rest) = pitch(line)?;
            doubts.extend(doubt(line, read, rest, n == count));
            cents.push(read);
        }
        // Notes may follow the pitches, but one more pitch means the count or the period is wrong.
        let bare = |line: &Line| {
            line.text.split('!').next().is_some_and(|text| !text.contains(char::is_alphabetic))
        };
        match lines.next() {
            Some(line) if bare(&line) && pitch(line).is_ok() => {
                Err(line.error(format!("there are more pitches than the {count} announced")))
            }
            _ => Ok(Self { description, cents, doubts }),
        }
    }
}

/// Parses a pitch to cents, and returns it with the rest of the line.
fn pitch<'a>(line: Line<'a>) -> Result<(f64, &'a str), Error> {
    const PITCH: &str = "a pitch: write cents with a point (701.955) or a positive ratio (3/2)";
    let (first, rest) = line.split()?;
    if first.contains('.') {
        let cents = Some(line.value::<f64>(PITCH)?).filter(|cents| cents.is_finite());
        return Ok((cents.ok_or_else(|| line.is_not(PITCH))?, rest));
    }
    let after = |signs: &[char]| {
        rest.trim_start().strip_prefix(signs).map(|rest| split_number(rest.trim_start()))
    };
    // A colon may also open a remark.
    let is_term = |(term, rest): &(&str, &str)| {
        term.parse::<u64>().is_ok_and(|term| term > 0)
            && !rest.starts_with(|c: char| c == '/' || c.is_alphabetic())
    };
    let (second, rest) = after(&['/'])
        .or_else(|| after(&[':', '⁄', '∕', '÷']).filter(is_term))
        .unwrap_or(("1", rest));
    let term = |text: &str| {
        let whole = !text.contains('.') && !rest.starts_with('/');
        let term = text.parse::<f64>().ok().filter(|term| whole && *term > 0.0 && term.is_finite());
        term.ok_or_else(|| line.is_not(PITCH))
    };
    Ok((1200.0 * (term(first)? / term(second)?).log2(), rest))
}

fn doubt(line: Line, cents: f64, rest: &str, is_period: bool) -> Option<Error> {
    let value = line.text[..line.text.len() - rest.len()].trim_end();
    let is_whole = value.trim_start_matches('+').bytes().all(|byte| byte.is_ascii_digit());
    let operand = rest
        .trim_start()
        .strip_prefix(['^', '*', '×', '·', ':', '/'])
        .or(rest.strip_prefix(['x', '(']));
    let read = if is_whole {
        format!("{value}/1")
    } else if value.contains('.') {
        format!("{value} cents")
    } else {
        value.into()
    };
    let advice = if operand.is_some_and(|rest| {
        rest.trim_start_matches([' ', '(', '*', '-']).starts_with(|c: char| c.is_ascii_digit())
    }) {
        "sums are not worked out, so write cents with a point"
    } else if is_split(value, cents, rest) {
        "a number takes no space, letter or mark among its digits"
    } else if is_whole
        && (cents > 4800.0
            || matches!(rest.split_whitespace().next(), Some("c" | "¢" | "cent" | "cents")))
    {
        "cents need a point"
    } else if is_period && value.contains('.') && (1.5..=4.0).contains(&cents) {
        "a ratio needs a slash"
    } else {
        return None;
    };
    Some(line.error(format!("\"{}\" is read as {read:.40}; {advice}", line.start())))
}

/// Whether digits follow that seem to be more of the value, as in `1 901.955`, and not a remark.
fn is_split(value: &str, cents: f64, rest: &str) -> bool {
    let past_mark = rest.strip_prefix(['O', 'o', 'l', 'I']).unwrap_or(rest.trim_start());
    let (next, after) = split_number(past_mark.trim_start_matches(['\'', '’', '_']));
    let Ok(number) = next.parse::<f64>().map(f64::abs) else { return false };
    // A remark often gives the same pitch again, in cents or as a ratio.
    let below = after.strip_prefix('/').and_then(|it| split_number(it).0.parse::<f64>().ok());
    let remark_cents = below.map_or(number, |below| 1200.0 * (number / below).log2());
    if (remark_cents - cents).abs() < 1.0 || next.starts_with(['-', '+']) {
        return false;
    }
    let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    if value.contains('.') {
        return value.ends_with('.') && is_digits(next) && below.is_none();
    }
    // Each digit more under the slash lowers a ratio tenfold. Few scales go an octave below 1/1.
    let joined_cents = cents - 1200.0 * 10f64.log2() * next.len() as f64;
    is_digits(value) || (is_digits(next) && joined_cents > -1200.0)
}
