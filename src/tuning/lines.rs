//! What the two formats share: comment lines, and one value a line with anything after it.

use std::str::FromStr;

use super::Error;

#[derive(Clone, Copy)]
pub struct Line<'a> {
    number: usize,
    pub text: &'a str,
}

impl<'a> Line<'a> {
    pub fn error(&self, cause: impl Into<String>) -> Error {
        Error { line: self.number, cause: cause.into() }
    }

    /// An error that quotes the start of the line.
    pub fn is_not(&self, what: &str) -> Error {
        self.error(format!("\"{}\" is not {what}", self.start()))
    }

    pub fn start(&self) -> String {
        self.text.chars().take(30).filter(|c| !c.is_control()).collect()
    }

    /// The number that starts the line, and what follows it.
    pub fn split(&self) -> Result<(&'a str, &'a str), Error> {
        let (value, rest) = split_number(self.text);
        let mut after = rest.chars();
        match (after.next(), after.next()) {
            // Reading up to the comma or the exponent would give another value without a word.
            (Some(','), Some('0'..='9')) => Err(self.is_not("clear: write decimals with a point")),
            (Some('e' | 'E'), Some('0'..='9' | '-' | '+')) | (Some('\\'), _) => {
                Err(self.is_not("a plain number"))
            }
            _ => Ok((value, rest)),
        }
    }

    pub fn value<T: FromStr>(&self, what: &str) -> Result<T, Error> {
        let (value, rest) = self.split()?;
        value.parse().ok().filter(|_| !rest.starts_with('/')).ok_or_else(|| self.is_not(what))
    }
}

pub fn split_number(text: &str) -> (&str, &str) {
    text.split_at(text.find(|c| !matches!(c, '0'..='9' | '.' | '-' | '+')).unwrap_or(text.len()))
}

pub struct Lines<'a> {
    lines: std::vec::IntoIter<Line<'a>>,
    last: usize,
}

impl<'a> Lines<'a> {
    pub fn new(text: &'a str) -> Self {
        let text = text.trim_start_matches('\u{feff}');
        // DOS editors end a file with control-Z.
        let text = text.trim_end_matches(|c: char| c.is_whitespace() || c == '\u{1a}');
        let all = text.split('\n').flat_map(|line| line.trim_end_matches('\r').split('\r'));
        let mut lines: Vec<Line> =
            all.zip(1..).map(|(text, number)| Line { number, text: text.trim() }).collect();
        let last = lines.len();
        // Blank lines ahead of an opening comment are not a blank description.
        let first = lines.iter().position(|line| !line.text.is_empty()).unwrap_or(0);
        if lines[first].text.starts_with('!') {
            lines.drain(..first);
        }
        lines.retain(|line| !line.text.starts_with('!'));
        Self { lines: lines.into_iter(), last }
    }

    /// The next line, even if it is blank.
    pub fn next_raw(&mut self) -> Option<Line<'a>> {
        self.lines.next()
    }

    pub fn expect(&mut self, what: &str) -> Result<Line<'a>, Error> {
        self.next()
            .ok_or_else(|| Error { line: self.last, cause: format!("the file ends before {what}") })
    }
}

impl<'a> Iterator for Lines<'a> {
    type Item = Line<'a>;

    fn next(&mut self) -> Option<Line<'a>> {
        self.lines.find(|line| !line.text.is_empty())
    }
}
