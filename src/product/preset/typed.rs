//! Mends the slips that people make when they type TOML.

const QUOTES: [char; 12] = ['"', '\'', '“', '”', '„', '‘', '’', '‚', '«', '»', '″', '`'];

/// Puts straight quotes round each value that TOML would refuse. No line is added or removed, so
/// line numbers still match the original text.
pub fn mend(text: &str) -> String {
    text.lines().map(|line| mend_line(line).unwrap_or_else(|| line.into()) + "\n").collect()
}

fn mend_line(line: &str) -> Option<String> {
    line.parse::<toml::Table>().err()?;
    let (key, value) = line.split_once('=')?;
    let value = value.trim();
    let quoted = value.strip_prefix(QUOTES).and_then(|value| {
        // The closing quote is the first with nothing but a comment after it.
        let closes = |&(at, quote): &(usize, &str)| {
            value[at + quote.len()..].trim_start().chars().next().is_none_or(|c| c == '#')
        };
        value.match_indices(QUOTES).find(closes).map(|(at, _)| &value[..at])
    });
    // A `#` starts a comment only after a space, so that C#3 survives.
    let bare = || {
        value
            .split(" #")
            .flat_map(|it| it.split("\t#"))
            .next()
            .unwrap_or_default()
            .trim()
            .trim_matches(QUOTES)
    };
    let plain = |text: &str| toml::Value::from(text).to_string();
    Some(format!(
        "{} = {}",
        plain(key.trim().trim_matches(QUOTES)),
        plain(quoted.unwrap_or_else(bare))
    ))
}
