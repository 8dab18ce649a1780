//! Property tests that play the string with all its parameters drawn at random, while some of them
//! and the player's controls move. `cargo xtask combinations` tries thousands of cases.

mod case;
mod streams;

use std::f64::consts::{PI, TAU};

use super::params::*;
use crate::dsp::design::Complex64;
use crate::dsp::{Note, NoteFilter};
use crate::product::trial::{peak_db, trial};
use case::{Case, Control, Take};

/// A note that is never louder than this is too quiet to tell anything from.
const HEARD_DB: f64 = -80.0;

/// Runs `check` on random cases. It returns whether a case could have shown a fault, and at least
/// `least_share` of them must.
fn check_cases(least_share: f64, check: impl Fn(Case) -> bool) {
    let (cases, mut random) = trial();
    let telling = (0..cases).filter(|_| check(Case::new(&mut random))).count();
    assert!(telling as f64 >= least_share * cases as f64, "only {telling} of {cases} could tell");
}

/// The RMS level of the loudest tenth of a second, in dB.
fn loudest_db(sound: &[f32], case: &Case) -> f64 {
    let power = |part: &[f32]| part.iter().map(|&x| f64::from(x).powi(2)).sum::<f64>();
    let len = case.samples(0.1);
    let powers = sound.windows(len).step_by(len / 2).map(power);
    10.0 * (powers.max_by(f64::total_cmp).unwrap() / len as f64).log10()
}

#[test]
fn no_combination_grows_and_each_ends_within_its_tail() {
    /// How much louder a note may be late on than early on. A beat or a vibrato can hide its level
    /// for a while.
    const MOST_RISE_DB: f64 = 3.0;
    /// The same limit for a course that the sustainer drives, as its beats never die down.
    const MOST_SUSTAINED_RISE_DB: f64 = 6.0;
    check_cases(0.6, |mut case| {
        // A long decay leaves the least room for error. The open strings take seconds to swell, and
        // so does the sustainer at a low Hardness.
        case.fix(SYMPATHY, 0.0);
        case.fix(HARDNESS, case.values[HARDNESS].max(40.0));
        if case.key % 4 != 0 {
            case.values[DECAY] = SPECS[DECAY.0].max;
            case.values[DECAY_TRACKING] = 0.0;
            case.values[MUTE] = 0.0;
            case.values[VELOCITY_MUTE] = 0.0;
        }
        let mut take = Take::new(&case, 0);
        let sound = take.wobble(case.samples(4.0));
        let [early, late] = [&sound[..sound.len() / 3], &sound[sound.len() * 2 / 3..]];
        let [early_db, late_db] = [early, late].map(|part| loudest_db(part, &case));
        assert!(early_db < 6.0, "{early_db:.1} dB: {case}");
        let keeps_beating = case.values.is_on(SUSTAINER) && case.values.is_on(COURSE);
        let rise_db = if keeps_beating { MOST_SUSTAINED_RISE_DB } else { MOST_RISE_DB };
        assert!(late_db <= early_db + rise_db, "{early_db:.1} to {late_db:.1} dB: {case}");

        case.moves.iter().for_each(|it| _ = take.hold(it.samples));
        take.strings.note_off(NoteFilter::from(Note { channel: 0, key: case.key, id: None }));
        take.hold(take.strings.tail_samples() as usize);
        let after_db = peak_db(&take.hold(case.samples(0.1)));
        assert!(after_db < -100.0, "{after_db:.1} dB after the tail: {case}");
        late_db > HEARD_DB
    });
}

#[test]
fn no_combination_depends_on_the_block_size() {
    check_cases(0.7, |case| {
        let [whole, cut] = [usize::MAX, 1 + usize::from(case.key) % 37].map(|block| {
            let mut take = Take::new(&case, 0);
            take.block = block;
            take.wobble(case.samples(0.4))
        });
        let errors: Vec<f32> = whole.iter().zip(&cut).map(|(a, b)| a - b).collect();
        let [sound_db, error_db] = [&whole, &errors].map(|it| peak_db(it));
        assert!(
            error_db <= sound_db.max(-40.0) - 80.0,
            "{error_db:.1} in {sound_db:.1} dB: {case}"
        );
        sound_db > HEARD_DB
    });
}

/// The peak of what lies over 16 kHz, in dB.
fn treble_db(sound: &[f32], rate_hz: f64) -> f64 {
    let radius = (rate_hz / 1500.0) as i32;
    let cutoff = 2.0 * 16e3 / rate_hz;
    let weight = |k: i32| {
        let phase = PI * f64::from(k);
        let high_pass = if k == 0 { 1.0 - cutoff } else { -(cutoff * phase).sin() / phase };
        high_pass * (0.5 * phase / f64::from(radius + 1)).cos().powi(8)
    };
    let weights: Vec<f64> = (-radius..=radius).map(weight).collect();
    let filter = |x: &[f32]| x.iter().zip(&weights).map(|(&x, w)| f64::from(x) * w).sum::<f64>();
    peak_db(&sound.windows(weights.len()).map(|x| filter(x) as f32).collect::<Vec<_>>())
}

#[test]
fn no_combination_clicks() {
    /// The loudest treble that may be heard in a note that has none while it is still.
    const CLICK_DB: f64 = -90.0;
    /// How much more treble a note may have while it moves, as a bend shifts its partials up.
    const MOST_RISE_DB: f64 = 20.0;
    check_cases(0.25, |mut case| {
        // A click can be told only in a dull note. Only one control moves, so that two still notes
        // show all the treble that belongs to the sound.
        case.moves.truncate(1);
        for (id, value) in
            [(HARDNESS, 0.0), (PICK_TRACKING, 100.0), (KNOCK, -24.0), (HARMONIC, 1.0)]
        {
            case.fix(id, value);
        }
        case.values[BRIGHTNESS] *= 0.3;
        case.values[TRANSPOSE] = 0.0;
        case.values[OUTPUT] = 0.0;
        let play = |which_value: usize, moves: bool| {
            let mut take = Take::new(&case, which_value);
            take.hold(case.samples(0.25));
            let samples = case.samples(0.15);
            let sound = if moves { take.wobble(samples) } else { take.hold(samples) };
            (peak_db(&sound), treble_db(&sound, case.rate_hz))
        };
        let still_db = play(0, false).1.max(play(1, false).1);
        let (level_db, moving_db) = play(0, true);
        let most_db = CLICK_DB.max(still_db + MOST_RISE_DB);
        assert!(moving_db <= most_db, "{moving_db:.1} dB, and {still_db:.1} when still: {case}");
        level_db > -60.0 && most_db == CLICK_DB
    });
}

/// How many cents the partial near `hz` lies above it, and its level in dB. Two windows are
/// compared, one a few periods after the other.
fn cents_sharp(sound: &[f32], rate_hz: f64, hz: f64) -> (f64, f64) {
    let omega = TAU * hz / rate_hz;
    let hop = (4.0 * rate_hz / hz).max(0.005 * rate_hz) as usize;
    let len = sound.len() - hop;
    let seen = |start: usize| -> Complex64 {
        let term = |n: usize| {
            let window = (PI * n as f64 / len as f64).sin().powi(8) / len as f64;
            Complex64::from_polar(window * f64::from(sound[start + n]), -omega * (start + n) as f64)
        };
        (0..len).map(term).sum()
    };
    let [first, second] = [0, hop].map(seen);
    let sharp_omega = (second / first).arg() / hop as f64;
    (1200.0 * (1.0 + sharp_omega / omega).log2(), 20.0 * second.norm().log10())
}

#[test]
fn every_combination_ends_in_tune_to_a_hundredth_of_a_cent() {
    check_cases(0.5, |mut case| {
        // Two loops that are tuned apart have no one pitch, unless the sustainer alone drives both.
        // A faint sustainer would take over just as the note is measured.
        let sustainer = if case.values[SUSTAINER] > 10.0 { case.values[SUSTAINER] } else { 0.0 };
        case.fix(SUSTAINER, sustainer);
        let drives_planes = sustainer > 0.0 && case.values[BEATING] > 0.0;
        case.fix(if drives_planes { PLUCK } else { BEATING }, 0.0);
        case.fix(COURSE, if case.values[COURSE] == 1.0 { 0.0 } else { case.values[COURSE] });
        // The note must last long enough to be measured, and yet stop buzzing.
        for (id, value) in [(DECAY, 5.0), (DECAY_TRACKING, 0.0), (MUTE, 0.0), (SYMPATHY, 0.0)] {
            case.fix(id, value);
        }
        case.fix(VELOCITY_MUTE, 0.0);
        case.moves.retain(|it| it.control != Control::Pressure);

        let mut take = Take::new(&case, 0);
        // With one voice, the note slides in from a fifth below.
        if case.values[VOICES] == 1.0 {
            take.hold(case.samples(0.05));
            take.strings.note_on(Note { channel: 0, key: case.key + 7, id: None }, case.velocity);
        }
        take.wobble(case.samples(0.5));
        take.strings.control(0, 1, 0.0);
        take.hold(case.samples(3.0));
        let Some((_, hz)) = take.strings.sounding().last() else { return false };
        if !(27.0..4200.0).contains(&hz) {
            return false;
        }
        // A wild fit can lengthen a note so much that it buzzes for longer.
        if case.fit.is_some() && case.values[BUZZ] > 0.0 {
            take.hold(case.samples(6.0));
        }
        let sound = take.hold(case.samples(0.1 + 20.0 / hz));
        let (cents, level_db) = cents_sharp(&sound, case.rate_hz, hz);
        // A wild fit may bury its fundamental under the other partials.
        let is_buried = case.fit.is_some() && level_db < peak_db(&sound) - 40.0;
        let is_heard = level_db > -120.0 && !is_buried;
        assert!(cents.abs() < 0.01 || !is_heard, "{cents:.4} cents at {level_db:.0} dB: {case}");
        is_heard
    });
}
