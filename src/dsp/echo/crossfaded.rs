//! A value that changes by a crossfade, one change at a time.

use super::fade::Fade;

#[derive(Default)]
pub struct Crossfaded<T> {
    pub present: T,
    /// During a crossfade, the old value and the fade from it to the present one.
    pub outgoing: Option<(T, Fade)>,
}

impl<T: Copy + PartialEq> Crossfaded<T> {
    /// Starts a crossfade to another value, unless one is under way. Returns whether it has
    /// started.
    pub fn fade_to(&mut self, next: T) -> bool {
        let starts = next != self.present && self.is_still();
        if starts {
            self.outgoing = Some((self.present, Fade::new()));
            self.present = next;
        }
        starts
    }

    pub fn jump_to(&mut self, value: T) {
        self.present = value;
        self.outgoing = None;
    }

    pub fn advance(&mut self, fade_samples: f64, len: usize) {
        if let Some((_, fade)) = &mut self.outgoing {
            fade.advance(fade_samples, len);
        }
    }

    pub fn settle(&mut self) {
        self.outgoing.take_if(|(_, fade)| fade.is_done());
    }

    pub fn is_still(&self) -> bool {
        self.outgoing.is_none()
    }

    /// Whether this is the present value, and no crossfade is under way.
    pub fn is_at(&self, value: T) -> bool {
        self.is_still() && self.present == value
    }
}
