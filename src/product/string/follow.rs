//! Plays the string from its automation, for the plugin and the command line alike.

use super::settings::settings;
use crate::dsp::Strings;
use crate::product::automation::Automation;

/// Gives the instruments any change for the next piece of at most `most` samples, and returns its length.
/// With no samples, they get only the steps that are due, as they should before a note.
pub fn follow<'a>(
    automation: &mut Automation,
    most: usize,
    instruments: impl IntoIterator<Item = &'a mut Strings>,
) -> usize {
    let piece = automation.advance(most);
    if let Some(change) = piece.change {
        let settings = settings(automation.values());
        instruments.into_iter().for_each(|strings| strings.set_with(&settings, change));
    }
    piece.len
}
