//! The dice, which moves the controls at random, within what is safe to hear.

use std::sync::atomic::Ordering::Relaxed;

use egui::{Popup, Rect, Ui, vec2};
use fastrand::Rng;

use super::controls::Controls;
use super::icons;
use super::layout::ROW;
use super::theme::{DIM, TEXT};
use super::widgets::{button, toggle};
use crate::product::Product;
use crate::product::memory::Edit;
use crate::product::param::{Id, Spec, Values, significant};

pub const WIDTH: f32 = 42.0;
/// The amounts on offer: each one's name, and the share of its range that a control may move.
const AMOUNTS: [(&str, f64); 4] =
    [("A touch", 0.1), ("A little", 0.25), ("A lot", 0.5), ("Anything", 1.0)];
const FIRST_AMOUNT: f64 = AMOUNTS[1].1;
/// How many rolls may be found unsafe before the dice gives up.
const MOST_TRIES: usize = 200;
/// A value is rounded by up to this share of its knob's travel.
const ROUNDING: f32 = 0.004;

/// How the dice may move one control. One that starts outside its bounds moves no further out.
#[derive(Clone, Copy)]
pub enum Throw {
    /// Anywhere between these values.
    Within(f64, f64),
    /// Between these values, but only if the control is on, so that it never starts an effect.
    IfOn(f64, f64),
    /// Between these values if the control is on. One that is off, at its default, is now and then
    /// turned on, and then by enough to be heard.
    Effect(f64, f64),
    /// To between half and twice its value, and between these values.
    Scaled(f64, f64),
    /// To any of its choices, now and then.
    AnyChoice,
}

/// What the dice may do to one product.
pub struct Rules {
    /// The controls that it moves. It leaves alone all others, such as levels and tuning.
    pub throws: &'static [(Id, Throw)],
    /// Whether the second values are safe to hear after the first, at a tempo and a sample rate.
    pub is_safe: fn(&Values, &Values, [f64; 2]) -> bool,
}

impl Throw {
    fn roll(self, spec: &Spec, value: f64, amount: f64, random: &mut Rng) -> f64 {
        let by = amount * (2.0 * random.f64() - 1.0);
        let is_its_turn = random.f64() < amount / 2.0;
        let bounded =
            |new: f64, least: f64, most: f64| new.clamp(least.min(value), most.max(value));
        match self {
            Self::IfOn(..) if value == 0.0 => value,
            Self::Effect(least, most) if value == spec.default => {
                // It starts at the end of its range that is the nearer to off.
                let mildest = value.clamp(least, most);
                let start = Self::Within(least, most).roll(spec, mildest, amount, random);
                if is_its_turn { start } else { value }
            }
            Self::Within(least, most) | Self::IfOn(least, most) | Self::Effect(least, most) => {
                let travel = spec.position(most) - spec.position(least);
                let position = spec.position(value) + by as f32 * travel;
                bounded(spec.roundest(position, ROUNDING), least, most)
            }
            Self::Scaled(least, most) => bounded(significant(value * by.exp2(), 3), least, most),
            Self::AnyChoice if is_its_turn => random.usize(..spec.names().len()) as f64,
            Self::AnyChoice => value,
        }
    }
}

impl Rules {
    /// New values for the controls that pass `is_free`, or `None` if no safe change was found.
    pub fn roll(
        &self,
        product: &Product,
        values: &Values,
        amount: f64,
        tempo_and_rate: [f64; 2],
        is_free: impl Fn(Id) -> bool,
        random: &mut Rng,
    ) -> Option<Values> {
        let mut throw_all = || {
            let mut new = *values;
            for &(id, throw) in self.throws.iter().filter(|(id, _)| is_free(*id)) {
                new[id] = throw.roll(product.spec(id), values[id], amount, random);
            }
            new
        };
        let differs = |new: &Values| product.ids().any(|id| new[id] != values[id]);
        let mut rolls = (0..MOST_TRIES).map(|_| throw_all());
        rolls.find(|new| differs(new) && (self.is_safe)(values, new, tempo_and_rate))
    }
}

/// Shows the dice, and beside it the menu of amounts.
pub fn show(ui: &Ui, rect: Rect, rules: &Rules, controls: &mut Controls) {
    let amount = controls.instance.editor_memory().dice_amount.unwrap_or(FIRST_AMOUNT);
    let (face, menu) = rect.split_left_right_at_x(rect.min.x + ROW);
    let help =
        "Vary the sound at random. Locked controls, Mix, Output and the tuning stay as they are";
    let dice = button(ui, face, "", "Dice", help);
    icons::dice(ui.painter(), face.center(), TEXT);
    if dice.clicked() {
        throw(rules, amount, controls);
    }

    let menu = menu.with_min_x(menu.min.x + 2.0);
    let opener = button(ui, menu, "", "Dice amount", "Choose how far the dice goes");
    icons::chevron(ui.painter(), menu.center(), DIM);
    Popup::menu(&opener).show(|ui| {
        for (name, share) in AMOUNTS {
            let row = ui.allocate_space(vec2(90.0, ROW)).1;
            let help = format!("Each control moves by up to {} % of what is safe", 100.0 * share);
            if toggle(ui, row, name, share == amount, &help).clicked() {
                controls.instance.editor_memory().dice_amount = Some(share);
                ui.close();
            }
        }
    });
}

/// Rolls the dice, as one step to undo.
fn throw(rules: &Rules, amount: f64, controls: &mut Controls) {
    let product = controls.instance.product;
    let readings = &controls.instance.readings;
    let tempo_and_rate = [&readings.tempo_bpm, &readings.rate_hz].map(|it| it.load(Relaxed));
    let free: Vec<Id> = product
        .ids()
        .filter(|id| !controls.is_locked(*id) && !controls.resting.contains(id))
        .collect();
    let is_free = |id| free.contains(&id);
    match rules.roll(product, &controls.values, amount, tempo_and_rate, is_free, &mut Rng::new()) {
        Some(new) => {
            let values = free.iter().map(|&id| (id, new[id])).collect();
            controls.change(Edit { values, ..Edit::default() });
        }
        None => {
            controls.notice =
                Some("The dice found nothing safe to change. Unlock some controls.".into())
        }
    }
}
