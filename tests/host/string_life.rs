//! What makes Sliver String less than perfect: Buzz, Tension, Coupling, Course and Stereo.

use crate::RATE;
use crate::clap::{Plugin, Stereo};
use crate::meters::*;
use crate::string_presets::preset;

/// Keys and rates that span the instrument.
const NOTES: [(u8, f64); 4] = [(33, 192e3), (48, 44_100.0), (64, RATE), (88, 96e3)];

/// One note that is held.
struct Note {
    sound: Vec<f32>,
    rate: f64,
    hz: f64,
}

impl Note {
    fn new((key, rate): (u8, f64), velocity: u8, settings: &str, seconds: f64) -> Self {
        let mut string = Plugin::string(rate, &format!("Decay Tracking=0; Width=0; {settings}"));
        let sound = string.midi([0x90, key, velocity]).run(seconds);
        Self { sound, rate, hz: key_hz(key.into()) }
    }

    /// The sound from `start` seconds on, for this many periods.
    fn part(&self, start: f64, periods: f64) -> &[f32] {
        &self.sound[(start * self.rate) as usize..][..(periods * self.rate / self.hz) as usize]
    }

    /// The level of partial `n` over six periods, in dB on an arbitrary scale.
    fn partial_db(&self, n: u32, start: f64) -> f64 {
        let part = self.part(start, 6.0);
        let window =
            |at: usize| (std::f32::consts::PI * at as f32 / part.len() as f32).sin().powi(4);
        let windowed: Vec<f32> = part.iter().enumerate().map(|(at, x)| x * window(at)).collect();
        response(&windowed, self.rate, f64::from(n) * self.hz, 0.0).0
    }

    /// The level of partial `n` at every 20 ms.
    fn track_db(&self, n: u32) -> Vec<f64> {
        let seconds = self.sound.len() as f64 / self.rate - 6.0 / self.hz;
        (1..(50.0 * seconds) as u32)
            .map(|step| self.partial_db(n, 0.02 * f64::from(step)))
            .collect()
    }

    /// The level of the slope against that of the sound, in dB, which rises with the treble.
    fn brightness_db(&self, start: f64) -> f64 {
        let part = self.part(start, 4.0);
        rms_db(&part.windows(2).map(|x| x[1] - x[0]).collect::<Vec<_>>()) - rms_db(part)
    }

    fn cents_sharp(&self, start: f64) -> f64 {
        partial(self.part(start, 16.0), self.rate, self.hz, self.hz).0
    }
}

fn spread(values: impl IntoIterator<Item = f64>) -> f64 {
    let values: Vec<f64> = values.into_iter().collect();
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    (values.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / values.len() as f64).sqrt()
}

#[test]
fn buzz_brightens_a_hard_pluck_after_its_start_spares_a_soft_one_and_ends_in_tune() {
    for note in NOTES {
        let lift_db = |velocity, start| {
            let [with, without] = [100, 0].map(|buzz| {
                Note::new(note, velocity, &format!("Buzz={buzz}; Decay=8; Brightness=90"), 0.5)
            });
            with.brightness_db(start) - without.brightness_db(start)
        };
        let [hard, soft] = [127, 15].map(|velocity| lift_db(velocity, 0.3));
        assert!((3.0..20.0).contains(&hard) && soft.abs() < 0.01, "{note:?}: {hard} {soft}");
        assert!(lift_db(127, 0.0) < hard - 1.0, "{note:?}");
        let late = Note::new(note, 127, "Buzz=100", 3.0).cents_sharp(2.5);
        assert!(late.abs() < 0.01, "{note:?}: {late}");
    }
}

#[test]
fn buzz_and_coupling_act_on_a_note_that_is_already_sounding() {
    for setting in ["Buzz=100", "Coupling=100"] {
        let [still, changed] = ["", setting].map(|change| {
            let mut string = Plugin::string(RATE, "Decay=8");
            string.midi([0x90, 52, 127]).run(0.05);
            string.set(change).run(0.5)
        });
        assert!(difference(&still, &changed) > 0.1 * peak(&still[12_000..]), "{setting}");
        assert!((-12.0..0.0).contains(&(rms_db(&changed) - rms_db(&still))), "{setting}");
    }
}

#[test]
fn tension_starts_the_hardest_pluck_40_cents_sharp_and_is_gone_within_three_and_a_half_seconds() {
    for rate in [44_100.0, 192e3] {
        for (tension, velocity, cents) in [(100, 127, 40.0), (50, 127, 20.0), (100, 64, 5.1)] {
            let settings = format!("Tension={tension}; Decay=60; Stiffness=30");
            let note = Note::new((76, rate), velocity, &settings, 3.6);
            // The first window is centred about 15 ms into the note.
            let [early, halfway, late] = [0.003, 0.28, 3.5].map(|start| note.cents_sharp(start));
            assert!((0.93..1.0).contains(&(early / cents)), "{settings}: {early}");
            assert!((halfway / early - 0.5).abs() < 0.02, "{settings}: {halfway}");
            assert!(late.abs() < 0.001, "{settings}: {late}");
        }
    }
}

#[test]
fn coupling_makes_the_partials_fall_unevenly_and_leaves_the_fundamental_alone() {
    let falls_db = |note, coupling: u32| {
        let note = Note::new(note, 100, &format!("Coupling={coupling}; Brightness=100"), 1.0);
        let fall_db = |n| note.partial_db(n, 0.1) - note.partial_db(n, 0.6);
        let (cents, t60) =
            partial(&note.sound[note.sound.len() / 10..], note.rate, note.hz, note.hz);
        assert!(cents.abs() < 0.01 && (t60 - 4.0).abs() < 0.04, "{coupling}: {cents} {t60}");
        (1..=6).map(fall_db).collect::<Vec<_>>()
    };
    for note in [(45, 44_100.0), (52, 96e3), (59, RATE)] {
        let [none, full] = [0, 100].map(|coupling| spread(falls_db(note, coupling)));
        assert!(none < 0.5 && (2.0..8.0).contains(&full), "{note:?}: {none} {full}");
    }
    let [one, next] = [52, 53].map(|key| falls_db((key, RATE), 100));
    assert!(spread(one.iter().zip(next).map(|(a, b)| a - b)) > 1.0);
}

#[test]
fn with_coupling_the_partials_beat_at_uneven_times_and_depths() {
    for key in [50, 57] {
        let [even, uneven] = [0, 100].map(|coupling| {
            let settings = format!("Beating=100; Coupling={coupling}; Decay=12; Brightness=100");
            let note = Note::new((key, RATE), 100, &format!("{settings}; Pick Position=4"), 2.0);
            let first_dip = |n: u32| {
                let track = note.track_db(n);
                let turn = track.windows(3).position(|x| x[1] < x[0] && x[1] < x[2]);
                let at = turn.map_or(track.len() - 1, |turn| turn + 1);
                // An even beat would reach its first dip n times as soon in partial n.
                [(f64::from(n) * (at + 1) as f64).ln(), track[0] - track[at]]
            };
            let dips: Vec<_> = (2..=8).map(first_dip).collect();
            [0, 1].map(|which| spread(dips.iter().map(|dip| dip[which])))
        });
        assert!(even[0] < 0.12 && uneven[0] > 0.25, "{key}: {even:?} {uneven:?}");
        assert!(uneven[1] > 4.0, "{key}: {uneven:?}");
    }
}

#[test]
fn a_unison_beats_round_its_pitch_and_an_octave_leaves_the_fundamental_in_tune() {
    for note in NOTES {
        let [single, unison, octave] = ["Single", "Unison", "Octave"]
            .map(|course| Note::new(note, 100, &format!("Course={course}; Decay=20"), 3.0));
        let gains_db = |course: &Note, n| -> Vec<f64> {
            course.track_db(n).iter().zip(single.track_db(n)).map(|(a, b)| a - b).collect()
        };
        let beats = gains_db(&unison, 1);
        let depth = beats.iter().fold(f64::MIN, |a, &b| a.max(b))
            - beats.iter().fold(f64::MAX, |a, &b| a.min(b));
        assert!((12.0..19.0).contains(&depth), "{note:?}: {depth}");
        // The strings start in phase, so at first the pair sounds at the mean of their pitches.
        assert!(unison.cents_sharp(0.03).abs() < 2.0, "{note:?}");
        assert!(
            spread(gains_db(&octave, 1)) < 0.1 && spread(gains_db(&octave, 2)) > 1.5,
            "{note:?}"
        );
        assert!(octave.cents_sharp(1.0).abs() < 0.01, "{note:?}");
    }
}

#[test]
fn a_course_takes_one_of_voices() {
    let mut string = Plugin::string(RATE, "Course=Octave; Beating=50; Voices=32");
    (40..72).for_each(|key| _ = string.midi([0x90, key, 60]));
    string.run(0.1);
    assert!(string.ended.is_empty());
    string.midi([0x90, 72, 60]).run(0.1);
    assert_eq!(string.ended.len(), 1);
}

fn chord(settings: &str, keys: &[u8]) -> Stereo {
    let mut string = Plugin::string(RATE, settings);
    keys.iter().for_each(|&key| _ = string.midi([0x90, key, 100]));
    string.play_stereo([vec![0.0; 72_000], vec![0.0; 72_000]])
}

fn correlation([left, right]: &Stereo) -> f64 {
    let shared: f64 = left.iter().zip(right).map(|(&a, &b)| f64::from(a * b)).sum();
    shared / (energy(left) * energy(right)).sqrt()
}

#[test]
fn full_stereo_gives_a_chord_a_correlation_of_0_3_to_0_8_and_leaves_its_sum_alone() {
    let chords: [&[u8]; 4] =
        [&[40, 47, 52, 56, 59, 64], &[45, 52, 57, 60, 64], &[60, 64, 67, 72], &[69, 76, 81, 85]];
    let presets = ["Default", "Steel Guitar", "Nylon Guitar", "Twelve-String", "Mandolin"];
    for (name, keys) in presets.into_iter().flat_map(|name| chords.map(|keys| (name, keys))) {
        let [narrow, wide] =
            [0, 100].map(|it| chord(&format!("{}; Stereo={it}", preset(name)), keys));
        let correlations = [&narrow, &wide].map(correlation);
        assert!(correlations[0] > 0.9, "{name} {keys:?}: {correlations:?}");
        assert!((0.3..0.8).contains(&correlations[1]), "{name} {keys:?}: {correlations:?}");
        let [narrow, wide] = [narrow, wide].map(|[left, right]| -> Vec<f32> {
            left.iter().zip(right).map(|(a, b)| a + b).collect()
        });
        assert!(difference(&narrow, &wide) < 1e-5 * peak(&narrow), "{name} {keys:?}");
    }
}

#[test]
fn stereo_gives_the_strings_of_a_course_a_side_each() {
    let [left, right] = chord("Course=Octave; Stereo=100; Width=0", &[28]);
    let [left, right] = [left, right].map(|sound| Note { sound, rate: RATE, hz: key_hz(28.0) });
    // This fundamental is the first string's alone, and lies below the microphones' range.
    let apart_db = (left.partial_db(1, 0.5) - right.partial_db(1, 0.5)).abs();
    assert!((4.0..8.0).contains(&apart_db), "{apart_db}");
}

#[test]
fn release_tracking_doubles_the_release_with_each_octave_below_a4_up_to_four_times() {
    for (key, tracking, times) in
        [(81, 100, 1.0), (57, 100, 2.0), (33, 100, 4.0), (45, 50, 2.0), (45, 0, 1.0)]
    {
        let mut string =
            Plugin::string(RATE, &format!("Decay=60; Release=1s; Release Tracking={tracking}"));
        string.run(0.01);
        let tail_seconds = f64::from(string.tail()) / RATE;
        string.midi([0x90, key, 100]).run(0.1);
        let hz = key_hz(key.into());
        let t60 = partial(&string.midi([0x80, key, 0]).run(0.8), RATE, hz, hz).1;
        assert!((t60 / times - 1.0).abs() < 0.01, "{key} {tracking}: {t60}");
        assert!((1.99 * t60..8.01).contains(&tail_seconds), "{key} {tracking}");
    }
}
