//! A line or two under the picture: what stands in its way or may surprise, and the cure.

use egui::{Rect, Ui};

use super::Scene;
use crate::dsp::{Length, Limit, Motion, Oversampling};
use crate::editor::controls::Controls;
use crate::editor::layout::Cut;
use crate::editor::widgets::{button, remark};
use crate::product::delay::{explain, params::*};
use crate::product::memory::Edit;
use crate::product::param::{Id, interpolator_name};

/// At its fastest, a glide covers this many times its distance in its Smoothing.
const PEAK_GLIDE_SPEED: f64 = 2.25;

/// The height of two lines of advice.
const HEIGHT: f32 = 28.0;
const CURE_WIDTH: f32 = 126.0;

const NO_SEND: &str =
    "With Send at 0, nothing is echoed. Open it for the word that you want to throw.";

/// A button's caption, and what it sets.
type Cure = (&'static str, &'static [(Id, f64)]);

struct Advice {
    text: String,
    /// Something that was asked for is not being done.
    is_warning: bool,
    cure: Option<Cure>,
}

impl Advice {
    fn hint(text: impl Into<String>) -> Self {
        Self { text: text.into(), is_warning: false, cure: None }
    }

    fn warning(text: impl Into<String>) -> Self {
        Self { is_warning: true, ..Self::hint(text) }
    }
}

/// Shows any advice at the bottom of `room`, and takes that part from it. A picture that has a `tip`
/// shows that in place of advice, so that it keeps its size as advice comes and goes.
pub fn show(ui: &Ui, room: &mut Rect, controls: &mut Controls, scene: &Scene, tip: Option<&str>) {
    let is_throwing = scene.waits_for_send() || controls.is_pressed(SEND);
    let warning = [limit, no_echo, lower_order, howl].into_iter().find_map(|rule| rule(scene));
    let advice = warning.or_else(|| match is_throwing {
        true => Some(Advice::hint(NO_SEND)),
        false => screech(scene).or(tip.map(Advice::hint)),
    });
    let Some(advice) = advice else { return };
    let mut area = room.cut_bottom(HEIGHT);
    if is_throwing && advice.cure.is_none() {
        show_throw(ui, area.cut_right(CURE_WIDTH), controls);
    }
    if let Some((caption, values)) = advice.cure
        && button(ui, area.cut_right(CURE_WIDTH), caption, caption, controls.spec(values[0].0).help)
            .clicked()
    {
        controls.change(Edit { values: values.into(), ..Edit::default() });
    }
    remark(ui, area, &advice.text, advice.is_warning);
}

/// A button that opens Send for as long as it is held.
fn show_throw(ui: &Ui, rect: Rect, controls: &mut Controls) {
    let help = "Opens Send for as long as you hold this down";
    let response = button(ui, rect, "Hold to throw", "Hold to throw", help);
    if response.contains_pointer() && ui.input(|input| input.pointer.primary_pressed()) {
        controls.let_go();
        controls.press_to(SEND, SPECS[SEND.0].max);
        ui.ctx().request_repaint();
    }
}

fn limit(scene: &Scene) -> Option<Advice> {
    let limit = scene.analysis.limit?;
    let settings = &scene.settings;
    let cure: Option<Cure> = match limit {
        _ if settings.lookahead => None,
        Limit::Negative | Limit::DepthTooLarge | Limit::EnvelopeTooDeep => {
            Some(("Turn on Lookahead", &[(LOOKAHEAD, 1.0)]))
        }
        Limit::LoopTooShort if settings.mod_depth_seconds > 0.0 => {
            Some(("Swing through zero", &[(LOOKAHEAD, 1.0), (FEEDBACK, 0.0)]))
        }
        _ => None,
    };
    // A comb with a machine is a fair choice, and needs no cure.
    let is_warning = limit != Limit::TunedMachine;
    Some(Advice { text: explain(limit, settings), is_warning, cure })
}

fn lower_order(scene: &Scene) -> Option<Advice> {
    let Scene { settings, analysis, .. } = scene;
    // A frozen loop runs on an allpass, whatever is chosen.
    let loops = settings.feedback != 0.0 && !settings.freeze;
    let keeps_the_chosen = loops && settings.repeat_interpolator() == settings.interpolator;
    let repeats = analysis.repeat.iter().filter(|_| keeps_the_chosen);
    // A still delay of whole samples is exact at any order.
    let stages = analysis.first.iter().chain(repeats);
    let lowest = stages
        .filter(|stage| stage.delay_samples().fract() != 0.0 || scene.is_modulated())
        .map(|stage| stage.interpolator())
        .filter(|&running| running != settings.interpolator)
        .min_by_key(|running| running.order())?;
    let [wanted, running] = [settings.interpolator, lowest].map(interpolator_name);
    let cure = if !loops && !settings.lookahead {
        "Lookahead"
    } else if settings.oversampling == Oversampling::Off {
        "Oversampling"
    } else {
        "A longer delay"
    };
    Some(Advice::warning(format!(
        "This delay is too short for {wanted}, so {running} is running. {cure} makes more room."
    )))
}

fn no_echo(scene: &Scene) -> Option<Advice> {
    let text =
        "There is no tap, and Echo Level is at 0, so no echo is heard. Raise it, or add a tap.";
    let cure: Cure = ("Bring back the echo", &[(ECHO_LEVEL, 100.0)]);
    scene.has_no_echo().then(|| Advice { cure: Some(cure), ..Advice::warning(text) })
}

fn howl(scene: &Scene) -> Option<Advice> {
    let settings = &scene.settings;
    let percent = 100.0 * settings.loop_gain().abs();
    let safe_percent = (1e4 * settings.feedback.abs() / percent).floor();
    // Feedback does nothing while Ring stands in for it.
    let remedy = match settings.ring_seconds.filter(|_| settings.is_tuned()) {
        Some(_) => "lower Boost".into(),
        None => format!("lower Feedback under {safe_percent:.0} %"),
    };
    let text = format!(
        "Boost takes the loop to {percent:.0} %, so it can howl. To stop it, {remedy}, or press Clear."
    );
    (percent > 100.0).then(|| Advice::hint(text))
}

/// A delay that grows faster than time passes plays its line backwards.
fn screech(scene: &Scene) -> Option<Advice> {
    let settings = &scene.settings;
    let glides_freely = settings.motion == Motion::Glide
        && settings.glide_limit_semitones.is_none()
        && settings.smoothing_seconds > 0.0;
    let delay_seconds = scene.analysis.delay_samples[0] / scene.rate_hz;
    let doubles_backwards = PEAK_GLIDE_SPEED * delay_seconds > settings.smoothing_seconds;
    let is_synced = matches!(settings.length, Length::Beats { .. });
    let text = "A new division is reached by a glide, which can screech. \
                Use Fade, or set a Glide Limit.";
    (is_synced && glides_freely && doubles_backwards)
        .then(|| Advice { cure: Some(("Use Fade", &[(MOTION, 1.0)])), ..Advice::hint(text) })
}
