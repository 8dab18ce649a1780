//! The dice.

use super::engine::{RATE_HZ, phrase};
use super::rig::*;
use crate::dsp::{Echo, Strings};
use crate::editor;
use crate::editor::dice::Rules;
use crate::product::Product;
use crate::product::param::Values;
use crate::product::preset::Library;
use crate::product::readings::peak;

fn values(rig: &Rig) -> Vec<f64> {
    rig.instance.product.ids().map(|id| rig.value(id)).collect()
}

#[test]
fn a_roll_moves_several_controls_spares_the_locked_and_is_one_step_to_undo() {
    for (product, locked) in [(&DELAY, delay::FEEDBACK), (&STRING, string::DECAY)] {
        let mut rig = Rig::of(product);
        for label in [
            "Locks",
            &format!("Lock {}", product.spec(locked).name),
            "Locks",
            "Dice amount",
            "Anything",
        ] {
            rig.click(label);
        }
        let before = values(&rig);
        let mut moved = std::collections::BTreeSet::new();
        for _ in 0..8 {
            rig.click("Dice");
            moved.extend(product.ids().map(|id| id.0).filter(|&id| values(&rig)[id] != before[id]));
            assert!(rig.instance.take_preset());
            rig.click("Undo");
            assert_eq!(values(&rig), before);
        }
        assert!(moved.len() >= 5 && !moved.contains(&locked.0), "{moved:?}");
    }
}

#[test]
fn the_amount_bounds_how_far_a_control_moves() {
    let defaults = Values::defaults(&STRING);
    let mut random = fastrand::Rng::with_seed(1);
    for amount in [0.1, 0.25] {
        let mut roll = || {
            editor::string::DICE.roll(
                &STRING,
                &defaults,
                amount,
                [120.0, RATE_HZ],
                |_| true,
                &mut random,
            )
        };
        let furthest =
            (0..200).map(|_| (roll().unwrap()[string::HARDNESS] - 60.0).abs()).fold(0.0, f64::max);
        // Hardness may go from 30 to 90 %.
        assert!((furthest / (60.0 * amount) - 1.0).abs() < 0.1, "{amount}: {furthest}");
    }
}

/// Rolls five times over at the full amount from each factory preset, and returns each preset's name
/// with its values before and after.
fn wild_rolls(product: &'static Product, rules: &Rules) -> Vec<(String, [Values; 2])> {
    let mut random = fastrand::Rng::with_seed(1);
    let presets = Library::in_folder(product, None).factory().into_iter();
    let rolled = presets.map(|preset| {
        let before = preset.values.unwrap();
        let roll = |values, _| {
            rules
                .roll(product, &values, 1.0, [120.0, RATE_HZ], |_| true, &mut random)
                .unwrap_or(values)
        };
        (preset.name, [before, (0..5).fold(before, roll)])
    });
    rolled.collect()
}

#[test]
fn the_delay_stays_near_its_level_and_starts_no_howl_after_wild_rolls() {
    let input = [phrase(1.5), vec![0.0; 48_000]].concat();
    for (name, values) in wild_rolls(&DELAY, &editor::delay::DICE) {
        let settings = values.map(|values| crate::product::delay::settings(&values, 120.0));
        let [before, after] = settings.map(|settings| {
            let mut echo = Echo::new(RATE_HZ);
            echo.set(&settings);
            let [mut left, mut right] = [input.clone(), input.clone()];
            echo.process(&mut left, Some(&mut right));
            20.0 * peak(&[left, right].concat()).log10()
        });
        assert!((-15.0..6.0).contains(&(after - before)), "{name}: {before} to {after} dB");
        let [old_gain, new_gain] = settings.map(|it| it.loop_gain().abs());
        assert!(new_gain <= old_gain.max(0.8) && settings[0] != settings[1], "{name}");
    }
}

#[test]
fn the_string_stays_near_its_level_and_keeps_its_pitch_after_wild_rolls() {
    for (name, values) in wild_rolls(&STRING, &editor::string::DICE) {
        let [(before, old_hz), (after, new_hz)] = values.map(|values| {
            let mut strings = Strings::new(RATE_HZ);
            strings.set(&crate::product::string::settings(&values));
            strings.midi(&[0x90, 52, 100, 59, 100, 68, 100, 24, 100]);
            let [mut left, mut right] = [vec![0.0; 72_000], vec![0.0; 72_000]];
            strings.process(&mut left[..4800], &mut right[..4800]);
            let hz = strings.sounding().map(|(_, hz)| hz).fold(f64::INFINITY, f64::min);
            strings.process(&mut left[4800..], &mut right[4800..]);
            (20.0 * peak(&[left, right].concat()).log10(), hz)
        });
        assert!(
            (-15.0..10.0).contains(&(after - before)) && after < 0.0,
            "{name}: {before} to {after} dB"
        );
        assert_eq!(old_hz, new_hz, "{name}");
    }
}
