//! Puts the parts of registered parameters back in order. VST3 gives each controller a queue of
//! its own, so those at one sample can come in any.

use crate::product::event::Event;

/// Room for every part on every channel, twice.
const MOST_PARTS: usize = 256;

struct Part {
    /// Masters before members; each queue's first values before its second; then within a message.
    rank: (bool, u8, usize, u8, u8),
    value: f32,
}

pub struct ControlBatch(Vec<Part>);

impl ControlBatch {
    pub fn new() -> Self {
        Self(Vec::with_capacity(MOST_PARTS))
    }

    /// Keeps the event if it is such a part, and says whether it did.
    pub fn keep(&mut self, event: Event) -> bool {
        let Event::Control { channel, controller, value } = event else { return false };
        let step = match controller {
            // The null number closes a message.
            98..=101 if value == 1.0 => 4,
            98 | 99 => 0,
            100 | 101 => 1,
            6 => 2,
            38 | 96 | 97 => 3,
            _ => return false,
        };
        if self.0.len() == MOST_PARTS {
            return false;
        }
        let same = |part: &&Part| (part.rank.1, part.rank.4) == (channel, controller);
        let earlier = self.0.iter().filter(same).filter(|part| part.rank.3 != 4).count();
        let turn = if step == 4 { earlier.saturating_sub(1) } else { earlier };
        self.0.push(Part { rank: (channel % 15 != 0, channel, turn, step, controller), value });
        true
    }

    pub fn take(&mut self) -> impl Iterator<Item = Event<'static>> {
        self.0.sort_unstable_by_key(|part| part.rank);
        self.0.drain(..).map(|Part { rank: (_, channel, _, _, controller), value }| {
            Event::Control { channel, controller, value }
        })
    }
}
