//! The Align view, from the capture to the parameters.

use super::rig::*;

fn listening() -> Rig {
    let mut rig = Rig::of(&DELAY);
    rig.choose("tape glide");
    assert!(!rig.instance.capture.is_listened_to());
    rig.click("Align tab");
    assert!(rig.instance.capture.is_listened_to() && rig.shows("No signal yet"));
    rig
}

#[test]
fn the_delay_that_is_found_is_applied_as_one_step() {
    for (early, gain, expected) in
        [(119, -0.5, [119.0, 0.0, 0.0, 1.0]), (-40, 1.0, [0.0, -40.0, 1.0, 0.0])]
    {
        let mut rig = listening();
        rig.play_pair(early, gain);
        rig.expect(&format!("{early:+}.000 samples"));
        rig.click("Apply alignment");
        assert_eq!(
            [delay::SAMPLES, delay::OFFSET, delay::LOOKAHEAD, delay::INVERT]
                .map(|id| rig.value(id)),
            expected
        );
        assert_eq!(rig.shows("the delay is -40 smp"), early < 0);
        let plain = [delay::UNIT, delay::MIX, delay::FEEDBACK, delay::MOD_DEPTH, delay::ORDER];
        assert_eq!(plain.map(|id| rig.value(id)), [1.0, 100.0, 0.0, 0.0, 16.0]);
        rig.click("Undo");
        rig.click("Echoes tab");
        assert!(!rig.shows("(edited)") && !rig.instance.capture.is_listened_to());
    }
}

#[test]
fn what_stands_in_the_way_is_said_and_nothing_can_be_applied() {
    let hiss = |seed| {
        let mut random = fastrand::Rng::with_seed(seed).fork();
        (0..48_000).map(|_| random.f32() - 0.5).collect::<Vec<_>>()
    };
    let sound = hiss(1);
    for (reference, text) in [
        (vec![], "There is no sidechain"),
        (vec![0.0; 48_000], "The sidechain is silent"),
        (sound[1500..].to_vec(), "beyond Lookahead's reach"),
        (hiss(2), "No sure answer"),
    ] {
        let mut rig = listening();
        rig.instance.capture.record([&reference; 2], [&sound; 2]);
        rig.expect(text);
        assert!(!rig.shows("Apply"), "{text}");
    }
}

#[test]
fn applying_takes_off_a_preset_s_colour() {
    let mut rig = listening();
    rig.choose("Wide Slap");
    rig.play_pair(119, 1.0);
    rig.expect("Confidence");
    rig.click("Apply alignment");
    assert_eq!([delay::DRIVE, delay::WIDTH].map(|id| rig.value(id)), [0.0, 100.0]);
}

#[test]
fn of_two_equal_peaks_either_can_be_picked() {
    let mut rig = listening();
    let mut random = fastrand::Rng::with_seed(1);
    let input: Vec<f32> = (0..48_000).map(|_| random.f32() - 0.5).collect();
    let reference: Vec<f32> = (0..48_000)
        .map(|n: usize| input[n.saturating_sub(50)] - 0.9 * input[n.saturating_sub(150)])
        .collect();
    rig.instance.capture.record([&reference; 2], [&input; 2]);
    rig.expect("No sure answer");
    rig.click("Peak 2");
    rig.click("Apply alignment");
    assert!((rig.value(delay::SAMPLES) - 150.0).abs() < 0.05 && rig.value(delay::INVERT) == 1.0);
}

#[test]
fn on_a_kit_a_candidate_is_chosen_applied_and_kept_until_it_is_measured_again() {
    let mut rig = listening();
    rig.play_kit();
    rig.expect("a choice, and not a measurement");
    let applied = |rig: &mut Rig| {
        rig.click("Apply alignment");
        [rig.value(delay::SAMPLES).round(), rig.value(delay::INVERT)]
    };
    assert_eq!(applied(&mut rig), [119.0, 0.0]);
    rig.play_pair(40, 1.0);
    rig.click("Next candidate");
    assert_eq!(applied(&mut rig), [310.0, 1.0]);
    rig.click("Candidate 1");
    assert_eq!(applied(&mut rig), [119.0, 0.0]);

    let pause = vec![0.0; 5 * 48_000];
    rig.instance.capture.record([&pause; 2], [&pause; 2]);
    rig.play_pair(40, 1.0);
    rig.click("Measure again");
    rig.expect("Confidence");
    assert_eq!(applied(&mut rig), [40.0, 0.0]);
}
