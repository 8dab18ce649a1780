//! What holds on every page and in every view.

use egui::accesskit::Role;
use egui::epaint::TextShape;
use egui::{Rect, Shape};

use super::rig::*;
use crate::product::Product;
use crate::product::preset::Library;

/// Type that had to shrink further than this to fit counts as cut off.
const SMALLEST_TYPE: f32 = 9.5;

fn texts(rig: &Rig) -> Vec<(&TextShape, Rect)> {
    let shapes = rig.harness.output().shapes.iter();
    let texts = shapes.filter_map(|clipped| match &clipped.shape {
        Shape::Text(text) if !text.galley.text().is_empty() => Some((text, clipped.clip_rect)),
        _ => None,
    });
    texts.collect()
}

fn assert_text_is_whole(rig: &Rig, place: &str) {
    let texts = texts(rig);
    assert!(texts.len() > 30, "{place}");
    for (index, (text, clip)) in texts.iter().enumerate() {
        let words = text.galley.text();
        let ink = text.visual_bounding_rect();
        assert!(!text.galley.elided && clip.contains_rect(ink), "{place}: {words:?} is cut off");
        let size = text.galley.job.sections[0].format.font_id.size;
        assert!(size >= SMALLEST_TYPE, "{place}: {words:?} has shrunk to {size}");
        // The numbers on handles lie where the user has put them.
        for (other, _) in texts[..index].iter().filter(|_| words.len() > 1) {
            let overlaps = other.visual_bounding_rect().intersects(ink.shrink(1.0));
            assert!(!overlaps, "{place}: {words:?} lies on {:?}", other.galley.text());
        }
    }
}

/// Calls `check` for every factory preset, with its name.
fn with_each_preset(rig: &mut Rig, product: &'static Product, check: impl Fn(&Rig, &str)) {
    for entry in Library::in_folder(product, None).factory() {
        let values = entry.values.unwrap();
        product.ids().for_each(|id| rig.host.set(id, product.spec(id).position(values[id])));
        rig.instance.fit.replace(entry.fit);
        rig.harness.run_steps(2);
        check(rig, &entry.name);
    }
}

#[test]
fn no_text_is_cut_off_or_lies_on_other_text_at_the_smallest_size() {
    for product in [&DELAY, &STRING] {
        let mut rig = Rig::new(product, SMALLEST, 1.0);
        let mut buttons = rig.pictures().to_vec();
        let pages: Vec<_> = rig.pages().iter().map(|page| format!("{} tab", page.name)).collect();
        buttons.extend(pages.iter().map(String::as_str));
        for button in buttons {
            rig.click(button);
            rig.harness.remove_cursor();
            with_each_preset(&mut rig, product, |rig, name| {
                assert_text_is_whole(rig, &format!("{name}, {button}"))
            });
        }
    }
}

#[test]
fn every_warning_is_whole_and_names_its_cure() {
    use delay::*;
    let cases: [(&[_], &str); 12] = [
        (&[(ECHO_LEVEL, "0")], "add a tap"),
        (&[(TIME, "9s"), (RATIO, "200")], "lower Ratio"),
        (&[(TIME, "0"), (OFFSET, "-5")], "needs Lookahead"),
        (
            &[(TIME, "0"), (SPREAD, "-40"), (LOOKAHEAD, "On"), (FEEDBACK, "0")],
            "Raise Offset or Spread",
        ),
        (&[(TIME, "0")], "set Feedback to 0"),
        (&[(TIME, "0"), (MOD_DEPTH, "2"), (INVERT, "On")], "turn on Lookahead"),
        (&[(TIME, "0"), (MOD_DEPTH, "2"), (INVERT, "On"), (FEEDBACK, "0")], "Lookahead lets it"),
        (&[(TIME, "0.05")], "Oversampling makes more room"),
        (&[(TIME, "0.05"), (ORDER, "16"), (OVERSAMPLING, "4x")], "A longer delay"),
        (&[(UNIT, "Pitch"), (DIFFUSION, "50")], "Choose another Unit"),
        (&[(UNIT, "Distance"), (DISTANCE, "1"), (MOD_DEPTH, "9")], "Lookahead lets it"),
        (&[(TIME, "3"), (REVERSE, "On")], "Lengthen it"),
    ];
    for (changes, cure) in cases {
        let mut rig = Rig::new(&DELAY, SMALLEST, 1.0);
        changes.iter().for_each(|&(id, text)| rig.automate(id, text));
        assert!(rig.warning().is_some_and(|warning| warning.contains(cure)), "{:?}", rig.warning());
        assert_text_is_whole(&rig, cure);
    }
}

#[test]
fn no_factory_preset_opens_with_a_warning() {
    for (product, rate_hz, tempo_bpm) in [
        (&DELAY, 44.1e3, 60.0),
        (&DELAY, 48e3, 120.0),
        (&DELAY, 192e3, 200.0),
        (&STRING, 44.1e3, 120.0),
    ] {
        let mut rig = Rig::of(product);
        rig.instance.readings.rate_hz.store(rate_hz, Relaxed);
        rig.instance.readings.tempo_bpm.store(tempo_bpm, Relaxed);
        with_each_preset(&mut rig, product, |rig, name| assert_eq!(rig.warning(), None, "{name}"));
    }
}

#[test]
fn every_control_has_its_name_and_its_value_for_a_screen_reader() {
    for product in [&DELAY, &STRING] {
        let mut rig = Rig::of(product);
        for id in product.ids() {
            rig.bring_into_sight(id);
            let spec = product.spec(id);
            let node = rig.harness.get_by_role_and_label(Role::Slider, spec.name);
            assert_eq!(node.value(), Some(spec.text(rig.value(id))), "{}", spec.name);
        }
    }
}

#[test]
fn the_first_view_holds_what_most_people_turn_and_what_belongs_together_stands_together() {
    let mut rig = Rig::of(&DELAY);
    let is_shown = |rig: &Rig, name: &str| rig.harness.query_by_label(name).is_some();
    for name in [
        "Time",
        "Send",
        "Feedback",
        "Low Cut",
        "High Cut",
        "Drive",
        "Diffusion",
        "Mix",
        "Machine",
        "Ping-Pong",
    ] {
        assert!(is_shown(&rig, name), "{name}");
    }
    for (id, partner) in [
        (delay::DUCKING, "Duck Release"),
        (delay::PING_PONG_WIDTH, "Width"),
        (delay::SPREAD, "Ratio"),
    ] {
        assert!(id == delay::SPREAD || !is_shown(&rig, partner));
        rig.turn_to(id);
        assert!(is_shown(&rig, partner), "{partner}");
    }
}

#[test]
fn feedback_and_mix_are_in_view_on_every_page_and_in_every_unit() {
    let mut rig = Rig::new(&DELAY, SMALLEST, 1.0);
    for (page, unit) in rig.pages().iter().zip(DELAY.spec(delay::UNIT).names().iter().cycle()) {
        rig.click(&format!("{} tab", page.name));
        rig.automate(delay::UNIT, unit);
        rig.automate(delay::OFFSET, "3");
        assert!(["Feedback", "Mix"].iter().all(|name| rig.rect(name).height() > 80.0));
        rig.harness.remove_cursor();
        rig.wait();
        assert_text_is_whole(&rig, unit);
    }
}

#[test]
fn a_zoomed_window_never_has_less_room_than_the_smallest() {
    assert_eq!([SMALLEST, DEFAULT_SIZE, LARGEST].map(zoom_for), [1.0, 1.0, 1.55]);
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..1000 {
        let size = SMALLEST + (LARGEST - SMALLEST) * vec2(random.f32(), random.f32());
        let room = size / zoom_for(size);
        assert!(room.x >= SMALLEST.x && room.y >= SMALLEST.y, "{size}");
        assert!((room / DEFAULT_SIZE).min_elem() < 1.05, "{size}");
    }
}
