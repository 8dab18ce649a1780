//! Tests both parameter tables' automation with random points, and no engine behind them.

use super::*;
use crate::product::delay::DELAY;
use crate::product::string::STRING;

const LATENCIES: Latencies = Latencies { at_loop: 50, at_heads: 1074, at_output: 1136 };

#[test]
fn a_step_of_any_row_is_one_piece_of_one_sample_at_its_own_latency() {
    for product in [&DELAY, &STRING] {
        for (id, sent) in product.ids().flat_map(|id| [(id, Sent::Jump), (id, Sent::Line)]) {
            let spec = product.spec(id);
            let old = f64::from(spec.position(spec.default));
            let (new, value) = if old < 0.5 { (1.0, spec.max) } else { (0.0, spec.min) };
            let mut automation = Automation::of_positions(product);
            automation.latencies = LATENCIES;
            automation.begin_block(2048, 48e3);
            automation.add(id, 700, old, sent);
            automation.add(id, 701, new, sent);

            let mut changes = Vec::new();
            while !automation.is_still() {
                let start = automation.now();
                let old_value = automation.values()[id];
                let Piece { len, change } = automation.advance(2048);
                if automation.values()[id] != old_value {
                    changes.push((start, len, change, automation.values()[id]));
                }
            }
            let start = 701 + spec.place.latency_samples(LATENCIES) as i64;
            assert_eq!(changes, [(start, 1, Some(Change::Step), value)], "{}", spec.name);
        }
    }
}

#[test]
fn whatever_is_sent_values_stay_in_range_and_soon_come_to_the_last_points() {
    for (seed, product) in (0..200).zip([&DELAY, &STRING].into_iter().cycle()) {
        let mut dice = fastrand::Rng::with_seed(seed);
        let ids = [(); 4].map(|()| Id(dice.usize(..product.specs.len())));
        let mut automation = Automation::of_positions(product);
        let mut last = Values::defaults(product);
        for _ in 0..30 {
            let len = [0, 1, 64, dice.usize(..3000)][dice.usize(..4)];
            automation.latencies = if dice.bool() { LATENCIES } else { Latencies::default() };
            match dice.u8(..20) {
                0 => automation.reset(),
                1 => automation.end_runs(),
                _ => {}
            }
            automation.begin_block(len, 48e3);
            if dice.u8(..10) == 0 {
                automation.expect_preset();
            }
            let most_points = if dice.u8(..10) == 0 { 1000 } else { 6 };
            let mut offsets: Vec<_> =
                (0..dice.usize(..most_points)).map(|_| dice.usize(..=len)).collect();
            offsets.sort_unstable();
            for offset in offsets {
                let id = ids[dice.usize(..ids.len())];
                let position = if dice.bool() { dice.f32() } else { 0.5 };
                let sent = if dice.bool() { Sent::Line } else { Sent::Jump };
                automation.add(id, offset as i64, position.into(), sent);
                last[id] = product.spec(id).value(position);
            }
            play(&mut automation, len, &ids);
        }
        // 5625 samples is the most that points joined into a curve can lag. A gap of up to 1.25
        // blocks (of at most 3000 samples here) starts a curve, and later gaps can be 1.5 times
        // that.
        play(&mut automation, LATENCIES.at_output + 5625, &ids);
        assert!(automation.is_still(), "seed {seed}");
        assert_eq!(*automation.values(), last, "seed {seed}");
    }
}

/// Advances the automation through a block of `len` samples. Asserts that each call to `advance`
/// makes progress, and that the parameters in `ids` stay within their ranges.
fn play(automation: &mut Automation, mut len: usize, ids: &[Id]) {
    loop {
        let piece = automation.advance(len);
        assert!(piece.len <= len && (piece.len > 0 || len == 0));
        for &id in ids {
            let spec = automation.product.spec(id);
            assert!((spec.min - 1e-9..=spec.max + 1e-9).contains(&automation.values()[id]));
        }
        len -= piece.len;
        if len == 0 {
            return;
        }
    }
}
