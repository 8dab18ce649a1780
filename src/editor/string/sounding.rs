//! The Strings view: the strings that sound, as they die away. They stand as on a harp, or with the
//! Guitar voicing they lie on a fretboard.

use std::f32::consts::PI;
use std::sync::atomic::Ordering::Relaxed;

use egui::accesskit::Role;
use egui::{Align2, Pos2, Rect, Sense, Shape, Stroke, Ui, WidgetInfo, pos2, vec2};

use super::keyboard::KEYS;
use crate::dsp::{OPEN_KEYS, chord_diagram};
use crate::editor::theme::{
    self, ACCENT, BACKGROUND, DIM, FAINT, LINE, RAISED, ROUNDING, SMALL, WELL,
};
use crate::product::param::note_name;
use crate::product::readings::Readings;
use crate::product::string::live::QUIETEST_RMS;

/// A string at this RMS level, which is about that of the hardest pluck, swings the furthest.
const LOUDEST_RMS: f32 = 0.08;
/// How far such a string is drawn to swing each way.
const SWING_POINTS: f32 = 9.0;
/// The share of the picture's height that the harp's shortest string takes.
const SHORTEST_SHARE: f32 = 0.22;
const FRETS: u8 = 14;
const MARKED_FRETS: [u8; 5] = [3, 5, 7, 9, 12];

/// The RMS level of each key's strings.
type Levels = [f32; 128];

/// Shows the view, and returns whether the mouse is strumming it.
pub fn show(ui: &Ui, area: Rect, readings: &Readings, is_guitar: bool) -> bool {
    let levels = readings.key_levels.each_ref().map(|level| level.load(Relaxed));
    ui.painter().rect_filled(area, ROUNDING, WELL);
    let room = Rect::from_min_max(area.min + vec2(24.0, 34.0), area.max - vec2(24.0, 24.0));
    let title = if is_guitar {
        draw_fretboard(ui, room, &levels, readings.chord.load(Relaxed))
    } else {
        draw_harp(ui, room, &levels);
        "The strings that sound, from low to high".into()
    };
    let top = area.shrink2(vec2(10.0, 7.0));
    theme::fitted(ui, top.with_max_x(top.max.x - 90.0), Align2::LEFT_TOP, &title, SMALL, DIM);
    theme::text(ui, top.right_top(), Align2::RIGHT_TOP, "Hold to strum", SMALL, FAINT);

    let response = ui.interact(area, egui::Id::unique("strings"), Sense::click_and_drag());
    response.widget_info(|| WidgetInfo::labeled(Role::Button, true, format!("Strum. {title}")));
    if response.clicked() {
        ui.ctx().request_repaint();
    }
    let is_strummed = response.is_pointer_button_down_on() || response.clicked();
    response.on_hover_text(
        "Hold the mouse down to play the last three notes that you clicked on the keyboard",
    );
    is_strummed
}

/// How far a string at this level swings, from 0 to 1. It falls evenly as the string dies away.
fn swing(rms: f32) -> f32 {
    ((rms / QUIETEST_RMS).ln() / (LOUDEST_RMS / QUIETEST_RMS).ln()).clamp(0.0, 1.0)
}

/// Draws the string of a key as the blur that it makes between two `ends`, if it sounds.
fn draw_swinging(ui: &Ui, [from, to]: [Pos2; 2], key: u8, levels: &Levels) {
    let rms = levels[usize::from(key)];
    if rms == 0.0 {
        return;
    }
    let across = (to - from).normalized().rot90() * (0.6 + SWING_POINTS * swing(rms).powi(2));
    let edge = |step: u8| {
        let turn = f32::from(step) / 16.0;
        from.lerp(to, 1.0 - (1.0 - turn).abs()) + across * (PI * turn).sin()
    };
    let colour = ACCENT.gamma_multiply(0.15 + 0.85 * swing(rms));
    let outline: Vec<Pos2> = (0..=32).map(edge).collect();
    // The two edges are drawn apart, as one outline would have long spikes at its ends.
    for side in [&outline[..=16], &outline[16..]] {
        ui.painter().add(Shape::convex_polygon(
            side.into(),
            colour.gamma_multiply(0.3),
            Stroke::NONE,
        ));
        ui.painter().add(Shape::line(side.into(), (1.0, colour)));
    }
    let text = format!("{} sounds at {:.0} dB", note_name(key.into()), 20.0 * rms.log10());
    theme::describe(ui, Rect::from_two_pos(from, to), ("sounding", key), &text);
}

fn draw_harp(ui: &Ui, room: Rect, levels: &Levels) {
    let ends = |key: u8| {
        let along = f32::from(key.clamp(*KEYS.start(), *KEYS.end()) - KEYS.start())
            / (KEYS.len() - 1) as f32;
        let foot = pos2(egui::lerp(room.x_range(), along), room.max.y);
        [foot - vec2(0.0, room.height() * SHORTEST_SHARE.powf(along)), foot]
    };
    for key in KEYS {
        let is_c = key.is_multiple_of(12);
        ui.painter().line_segment(ends(key), Stroke::new(1.0, if is_c { LINE } else { RAISED }));
        if is_c {
            let place = ends(key)[1] + vec2(0.0, 5.0);
            theme::text(ui, place, Align2::CENTER_TOP, &note_name(key.into()), SMALL - 1.0, FAINT);
        }
    }
    (0..128).for_each(|key| draw_swinging(ui, ends(key), key, levels));
}

/// Draws the fretboard with the shape of a chord on it, if one has this number. Returns its title.
fn draw_fretboard(ui: &Ui, room: Rect, levels: &Levels, chord: usize) -> String {
    // Each fret lies where it would on a real neck, and the strings run on past the last.
    let fret_x = |fret: f32| {
        room.min.x + 12.0 + 1.62 * (room.width() - 12.0) * (1.0 - (-fret / 12.0).exp2())
    };
    let string_y =
        |string: usize| egui::lerp(room.max.y - 8.0..=room.min.y + 8.0, string as f32 / 5.0);
    for fret in 0..=FRETS {
        let stroke = if fret == 0 { Stroke::new(4.0, FAINT) } else { Stroke::new(1.5, RAISED) };
        ui.painter().vline(fret_x(fret.into()), room.y_range(), stroke);
    }
    for fret in MARKED_FRETS {
        let place = pos2(fret_x(f32::from(fret) - 0.5), room.max.y + 5.0);
        theme::text(ui, place, Align2::CENTER_TOP, &fret.to_string(), SMALL - 1.0, FAINT);
    }
    for string in 0..OPEN_KEYS.len() {
        let stroke = Stroke::new(2.0 - 0.2 * string as f32, LINE);
        ui.painter().hline(fret_x(0.0)..=room.max.x, string_y(string), stroke);
    }
    // The finger goes just behind its fret, and an open string's ring before the nut.
    let draw_note = |string: usize, fret: u8| {
        let y = string_y(string);
        let key = OPEN_KEYS[string] + fret;
        draw_swinging(ui, [pos2(fret_x(fret.into()), y), pos2(room.max.x, y)], key, levels);
        match fret {
            0 => ui.painter().circle_stroke(pos2(room.min.x - 4.0, y), 4.5, (1.5, ACCENT)),
            _ => ui.painter().circle(
                pos2(fret_x(f32::from(fret) - 0.4), y),
                7.0,
                ACCENT,
                (1.5, BACKGROUND),
            ),
        };
    };

    let Some((name, frets)) = chord_diagram(chord) else {
        return draw_single_notes(levels, draw_note);
    };
    for (string, fret) in frets.into_iter().enumerate() {
        match fret {
            Some(fret) => draw_note(string, fret),
            None => {
                _ = theme::text(
                    ui,
                    pos2(room.min.x - 4.0, string_y(string)),
                    Align2::CENTER_CENTER,
                    "×",
                    SMALL + 3.0,
                    FAINT,
                )
            }
        }
    }
    let written = frets.map(|fret| fret.map_or("x".into(), |fret| fret.to_string()));
    format!("{name}, on the frets {}", written.join(" "))
}

/// Draws the keys that are played as they are, each on the highest free string that reaches it.
/// Returns a title, which names any that find no string.
fn draw_single_notes(levels: &Levels, draw_note: impl Fn(usize, u8)) -> String {
    let mut free = OPEN_KEYS.map(Some);
    let mut off_the_neck = Vec::new();
    for key in (0..128u8).rev().filter(|&key| levels[usize::from(key)] > 0.0) {
        let reaches =
            |open: &Option<u8>| open.is_some_and(|open| (open..=open + FRETS).contains(&key));
        match free.iter().rposition(reaches) {
            Some(string) => {
                free[string] = None;
                draw_note(string, key - OPEN_KEYS[string]);
            }
            None => off_the_neck.insert(0, note_name(key.into())),
        }
    }
    if off_the_neck.is_empty() {
        return "Hold a chord to see its shape".into();
    }
    format!("Also sounding: {}", off_the_neck.join(" "))
}
