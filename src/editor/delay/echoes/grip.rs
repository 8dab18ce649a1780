//! Dragging an echo: sideways for the delay, and outwards for more feedback.

use egui::{Pos2, Rect, Vec2};

use super::axes::{Axes, MARGIN};
use super::repeats::Repeat;
use crate::editor::controls::Controls;
use crate::editor::delay::Scene;
use crate::product::delay::nearest_length;
use crate::product::delay::params::{FEEDBACK, RING};
use crate::product::param::significant;

/// A hand that strays less than this from one direction leaves the other alone.
const SLACK_POINTS: f32 = 8.0;

/// A drag from the centre line to the edge doubles Ring this many times.
const RING_OCTAVES: f64 = 4.0;
const SHORTEST_RING_SECONDS: f64 = 0.05;

/// An echo that is being dragged, and how things stood when it was taken.
pub struct Grip {
    /// The plot's span in samples, which holds still under the hand.
    pub span: (f64, f64),
    /// How many times further the echo moves than the delay does.
    leverage: f64,
    /// 1 above the line, and −1 below.
    outwards: f32,
    length_samples: f64,
    feedback: f64,
    /// If Ring stands in for the feedback.
    ring_seconds: Option<f64>,
    /// Whether the hand has clearly moved sideways, and up or down.
    moved: [bool; 2],
}

impl Grip {
    /// Takes the echo that is nearest to the pointer.
    pub fn new(
        pointer: Pos2,
        axes: &Axes,
        repeats: &[Repeat],
        scene: &Scene,
        controls: &Controls,
    ) -> Self {
        let miss = |time: &f64| (axes.at(*time, 0.0).x - pointer.x).abs();
        let delay = scene.analysis.delay_samples[0];
        let times = repeats.iter().map(|repeat| repeat.end(scene));
        let time = times.min_by(|a, b| miss(a).total_cmp(&miss(b))).unwrap_or(delay);
        Self {
            span: axes.span,
            leverage: if delay > 0.0 { (time / delay).max(0.25) } else { 1.0 },
            outwards: if pointer.y <= axes.plot.rect.center().y { 1.0 } else { -1.0 },
            length_samples: scene.settings.length.samples(scene.rate_hz),
            feedback: controls.values[FEEDBACK],
            ring_seconds: scene.settings.ring_seconds.filter(|_| scene.settings.is_tuned()),
            moved: [false; 2],
        }
    }

    pub fn follow(&mut self, moved: Vec2, plot: Rect, scene: &Scene, controls: &mut Controls) {
        self.moved = [0, 1].map(|axis| self.moved[axis] || moved[axis].abs() > SLACK_POINTS);
        if self.moved[0] {
            let by = f64::from(moved.x / plot.width())
                * (1.0 + 3.0 * MARGIN)
                * (self.span.1 - self.span.0);
            let samples = self.length_samples + by / self.leverage;
            let (id, value) =
                nearest_length(&controls.values, scene.tempo_bpm, scene.rate_hz, samples);
            controls.move_to(id, value);
        }
        let outwards = -f64::from(2.0 * self.outwards * moved.y / plot.height());
        match self.ring_seconds {
            _ if !self.moved[1] => {}
            Some(seconds) => {
                let seconds = significant(seconds * (RING_OCTAVES * outwards).exp2(), 2);
                controls.move_to(RING, seconds.max(SHORTEST_RING_SECONDS));
            }
            None => {
                let size = self.feedback.abs() + 100.0 * outwards;
                controls.move_to(FEEDBACK, size.clamp(0.0, 100.0).round().copysign(self.feedback));
            }
        }
    }
}
