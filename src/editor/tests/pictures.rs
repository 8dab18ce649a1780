//! The delay's pictures are true, and can be edited.

use super::rig::*;
use delay::*;

#[test]
fn a_cut_is_dragged_in_the_tone_view_and_is_off_at_its_own_edge() {
    let mut rig = Rig::of(&DELAY);
    rig.click("Tone tab");
    let decade = rig.harness.get_by_label_contains("Tone plot").rect().width() / 3.0;
    for (name, id, by, expected) in [
        ("Low Cut", LOW_CUT, decade, 200.0),
        ("High Cut", HIGH_CUT, -decade, 2000.0),
        ("Low Cut", LOW_CUT, -1.1 * decade, 5.0),
        ("High Cut", HIGH_CUT, 1.1 * decade, 24e3),
    ] {
        rig.drag_by(&format!("Handle of {name}"), vec2(by, 9.0), Modifiers::NONE);
        assert_eq!((rig.value(id), rig.take_log()), (expected, "(=)".into()));
    }
    rig.automate(HIGH_CUT, "900");
    rig.clicks(rig.rect("Handle of High Cut").center(), 2);
    assert_eq!(rig.value(HIGH_CUT), 24e3);
}

#[test]
fn echoes_that_the_cuts_silence_are_not_drawn() {
    let mut rig = Rig::of(&DELAY);
    let dots = |rig: &Rig| {
        let plot = rig.rect("Echo plot").expand(3.0);
        let is_echo = |shape: &egui::Shape| matches!(shape, egui::Shape::Circle(dot) if dot.fill == theme::ACCENT && plot.contains(dot.center));
        rig.harness.output().shapes.iter().filter(|it| is_echo(&it.shape)).count()
    };
    // From −6 dB, five steps of 10.5 dB stay over −48 dB on each side.
    assert_eq!(dots(&rig), 10);
    rig.automate(SEND, "0");
    assert!(dots(&rig) == 0 && rig.paints("1000"));
    rig.automate(SEND, "100");
    rig.automate(LOW_CUT, "10k");
    rig.automate(HIGH_CUT, "200");
    assert_eq!(dots(&rig), 0);
}

#[test]
fn the_echoes_axis_spans_a_swing_through_zero() {
    let mut rig = Rig::of(&DELAY);
    rig.choose("Through-Zero");
    assert!(["-2", "2"].iter().all(|label| rig.paints(label)) && !rig.paints("4"));
}

#[test]
fn a_chorus_s_noise_is_stated_and_cleaned_in_one_step() {
    let mut rig = Rig::of(&DELAY);
    rig.automate(TIME, "14");
    rig.click("Interpolator tab");
    assert!(rig.shows("Right to 0.01 sample at every frequency") && !rig.shows("noise"));
    rig.automate(MOD_DEPTH, "2");
    assert!(rig.shows("dB at 20 kHz") && !rig.shows("every frequency"));
    rig.click("Clean it: FIR 48");
    assert!(rig.shows("through FIR 48") && !rig.shows("Clean it"));
    assert!(!rig.shows("every frequency"));
    rig.click("Undo");
    assert!(rig.shows("through Thiran 4"));
}

#[test]
fn an_inverted_flanger_that_is_silent_gets_its_lookahead_in_one_click() {
    let mut rig = Rig::of(&DELAY);
    rig.choose("Through-Zero");
    rig.automate(LOOKAHEAD, "Off");
    rig.click("Turn on Lookahead");
    assert_eq!((rig.value(LOOKAHEAD), rig.warning()), (1.0, None));
}

#[test]
fn no_dark_preset_with_drive_or_a_machine_is_offered_cleaning_and_a_bright_chorus_still_is() {
    let mut rig = Rig::of(&DELAY);
    rig.click("Interpolator tab");
    let mut dark = 0;
    for preset in crate::product::preset::Library::in_folder(&DELAY, None).factory() {
        let values = preset.values.unwrap();
        if values[HIGH_CUT] <= 8e3 && (values.is_on(DRIVE) || values.is_on(MACHINE)) {
            DELAY.ids().for_each(|id| rig.host.set(id, DELAY.spec(id).position(values[id])));
            rig.automate(MOD_DEPTH, &values[MOD_DEPTH].max(0.5).to_string());
            assert!(rig.shows("it adds noise") && !rig.shows("Clean it"), "{}", preset.name);
            dark += 1;
        }
    }
    assert!(dark >= 4);
    rig.choose("Default");
    rig.automate(MOD_DEPTH, "2");
    rig.automate(DRIVE, "20");
    assert!(rig.shows("Clean it"));
}

#[test]
fn a_flanger_s_comb_is_drawn_in_lines_that_leave_the_plot_in_sight() {
    let mut rig = Rig::of(&DELAY);
    rig.choose("flanger slow");
    rig.click("Tone tab");
    let opacities = rig.harness.output().shapes.iter().filter_map(|it| match &it.shape {
        egui::Shape::Mesh(mesh) => Some(mesh.vertices[0].color.a()),
        _ => None,
    });
    let opacities: Vec<u8> = opacities.collect();
    assert!(!opacities.is_empty() && opacities.iter().all(|&it| it < 16), "{opacities:?}");
}
