//! What came of each input, as text and as JSON.

use std::path::Path;

use anyhow::{Result, bail};
use serde_json::{Value, json};

use super::verdict::{Answer, Measured};
use crate::dsp::{Candidate, Length, Match};

const CELSIUS: f64 = 20.0;
const HEADINGS: &str = "     samples         ms  polarity   sum, dB  under 150 Hz";

pub struct Row {
    pub name: String,
    rate_hz: f64,
    answer: Answer,
    /// A sure answer is the first.
    pub candidates: Vec<Candidate>,
    /// The place of the one that the user chose.
    picked: Option<usize>,
}

fn polarity(found: &Match) -> &'static str {
    if found.invert { "inverted" } else { "the same" }
}

impl Row {
    /// `pick` is counted from 1.
    pub fn new(path: &Path, measured: Measured, pick: Option<usize>) -> Result<Self> {
        let Measured { rate_hz, answer, candidates } = measured;
        let name = path
            .file_name()
            .unwrap_or(path.as_os_str())
            .to_string_lossy()
            .replace(char::is_control, " ");
        let row = Self { name, rate_hz, answer, candidates, picked: pick.map(|number| number - 1) };
        match (pick, row.candidates.len()) {
            (Some(_), 0) => bail!("there is no candidate to pick: {}", row.refusal()),
            (Some(number), count) if number > count => {
                bail!("--pick {number}: the last candidate is {count}")
            }
            _ => Ok(row),
        }
    }

    /// What is picked, or else what is sure.
    pub fn chosen(&self) -> Option<Match> {
        let picked = self.picked.map(|index| self.candidates[index].found);
        picked.or(self.answer.as_ref().ok().map(|sure| sure.0))
    }

    fn confidence(&self) -> Option<f64> {
        self.answer.as_ref().ok().filter(|_| self.picked.unwrap_or(0) == 0).map(|sure| sure.1)
    }

    pub fn refusal(&self) -> String {
        let cause = self.answer.as_ref().err().cloned().unwrap_or_default();
        match self.candidates.len() {
            0 => cause,
            count => {
                format!("{cause}; --candidates lists {count} to choose from, and --pick takes one")
            }
        }
    }

    /// In milliseconds and centimetres.
    fn lengths(&self, found: &Match) -> [f64; 2] {
        let metre = Length::Distance { metres: 1.0, celsius: CELSIUS }.samples(self.rate_hz);
        [1e3 / self.rate_hz, 100.0 / metre].map(|unit| unit * found.delay_samples)
    }

    fn match_json(&self, found: &Match) -> Value {
        let [ms, cm] = self.lengths(found);
        json!({ "delay_samples": found.delay_samples, "delay_ms": ms, "distance_cm": cm, "invert": found.invert })
    }

    pub fn answer_json(&self) -> Value {
        let mut json = self.chosen().map_or(json!({}), |found| self.match_json(&found));
        json["confidence"] = self.confidence().into();
        if let Some(index) = self.picked {
            json["picked"] = (index + 1).into();
        }
        json
    }

    pub fn answer_text(&self) -> String {
        let Some(found) = self.chosen() else { return self.refusal() };
        let [ms, cm] = self.lengths(&found);
        let trust = match self.confidence() {
            Some(confidence) => format!("{confidence:.2}"),
            None => "none: this is a choice, and not a measurement".into(),
        };
        let delay = format!("{:+.3} samples, {ms:+.4} ms, {cm:+.2} cm", found.delay_samples);
        format!("delay to add  {delay}\npolarity      {}\nconfidence    {trust}", polarity(&found))
    }

    pub fn candidates_json(&self) -> Value {
        let one = |(index, candidate): (usize, &Candidate)| {
            let mut json = self.match_json(&candidate.found);
            json["gain_db"] = candidate.gain_db.into();
            json["bass_gain_db"] = candidate.bass_gain_db.into();
            json["sure"] = (index == 0 && self.answer.is_ok()).into();
            json
        };
        self.candidates.iter().enumerate().map(one).collect()
    }

    /// One line under the [`HEADINGS`].
    fn candidate_line(&self, index: usize) -> String {
        let Candidate { found, gain_db, bass_gain_db, .. } = self.candidates[index];
        let remark = match &self.answer {
            Ok((_, confidence)) if index == 0 => format!("  sure, at {confidence:.2}"),
            _ if self.picked == Some(index) => "  picked".into(),
            _ => String::new(),
        };
        let [ms, _] = self.lengths(&found);
        let delay = format!("{:+11.2} {ms:+10.3}", found.delay_samples);
        format!(
            "{}{delay}  {} {gain_db:+9.1} {bass_gain_db:+13.1}{remark}",
            index + 1,
            polarity(&found)
        )
    }

    pub fn candidates_text(&self) -> String {
        let lines = (0..self.candidates.len()).map(|index| self.candidate_line(index));
        let caution =
            self.answer.is_err().then(|| "These are choices, and not measurements.".into());
        [HEADINGS.into()].into_iter().chain(lines).chain(caution).collect::<Vec<_>>().join("\n")
    }
}

/// A file that was written has only its answer's line, unless `lists_all`.
pub fn kit_text(rows: &[Row], lists_all: bool) -> String {
    let width = rows.iter().map(|row| row.name.chars().count()).max().unwrap_or(0);
    let mut lines = vec![format!("{:width$}  {HEADINGS}", "")];
    for row in rows {
        let is_shown = |&index: &usize| {
            lists_all || row.chosen().is_none() || index == row.picked.unwrap_or(0)
        };
        let mut own: Vec<_> =
            (0..row.candidates.len()).filter(is_shown).map(|it| row.candidate_line(it)).collect();
        match own.first_mut() {
            Some(first) if row.chosen().is_none() => *first += "  not written",
            Some(_) => {}
            None => own.push(format!("not written: {}", row.refusal())),
        }
        let names = std::iter::once(&row.name[..]).chain(std::iter::repeat(""));
        lines.extend(names.zip(own).map(|(name, line)| format!("{name:width$}  {line}")));
    }
    lines.join("\n")
}

pub fn kit_json(rows: &[Row]) -> Value {
    let one = |row: &Row| {
        let mut json = row.answer_json();
        json["file"] = row.name.clone().into();
        json["written"] = row.chosen().is_some().into();
        json["refusal"] = row.answer.as_ref().err().cloned().into();
        json["candidates"] = row.candidates_json();
        json
    };
    rows.iter().map(one).collect()
}
