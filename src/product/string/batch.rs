//! Puts the controller messages that make up a registered parameter (RPN) back in order. VST3 gives
//! each controller a queue of its own, so those on one sample can arrive in any order.

use crate::product::event::Event;

/// The most controller messages that are held: every part of an RPN on every channel, twice.
const MOST_PARTS: usize = 256;

struct Part {
    /// The key that puts MIDI controller messages in order. Its fields are: whether the channel can
    /// be an MPE member channel, the channel, how many earlier messages this controller has on that
    /// channel, the message's place in the sequence that sets a registered parameter (RPN), and the
    /// controller number.
    rank: (bool, u8, usize, u8, u8),
    value: f32,
}

pub struct ControlBatch(Vec<Part>);

impl ControlBatch {
    pub fn new() -> Self {
        Self(Vec::with_capacity(MOST_PARTS))
    }

    /// Holds the event back if it is a part of an RPN, and returns whether it did.
    pub fn keep(&mut self, event: Event) -> bool {
        let Event::Control { channel, controller, value } = event else { return false };
        let step = match controller {
            // The null parameter number closes an RPN, so it goes last.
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
