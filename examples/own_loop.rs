//! Builds an echo of its own from a line and two taps, with a wavefolder in the loop. It prints where
//! a click comes out.
//!
//!     cargo run --example own_loop --no-default-features

use sliver::dsp::{Delay, DelayTap, Interpolator};

const LOOP_SAMPLES: f64 = 300.25;
const EARLY_SAMPLES: f64 = 112.5;
const BLOCK: usize = 512;

fn main() {
    let interpolator = Interpolator::Thiran(4);
    let mut line = Delay::new(LOOP_SAMPLES as usize + BLOCK, interpolator);
    let mut repeat_tap = DelayTap::new(interpolator);
    let mut early_tap = DelayTap::new(interpolator);

    let mut samples = vec![0.0f32; 2 * BLOCK];
    samples[0] = 1.0;
    for block in samples.chunks_mut(BLOCK) {
        // The loop reads before it writes, so it goes round in pieces no longer than itself.
        let mut repeats = [0.0; BLOCK];
        let mut done = 0;
        while done < block.len() {
            let len = repeat_tap.read_ahead(&line, LOOP_SAMPLES, &mut repeats[done..block.len()]);
            let piece = done..done + len;
            for (sample, repeat) in block[piece.clone()].iter_mut().zip(&repeats[piece.clone()]) {
                *sample += 0.6 * repeat.sin();
            }
            line.write(&block[piece]);
            done += len;
        }
        // A tap that feeds nothing back reads the whole block afterwards.
        early_tap.read(&line, EARLY_SAMPLES, block);
        block.iter_mut().zip(repeats).for_each(|(early, repeat)| *early += repeat);
    }

    for (time, sample) in samples.iter().enumerate().filter(|(_, sample)| sample.abs() > 0.25) {
        println!("sample {time}: {sample:.2}");
    }
}
