//! FunDSP behind the interface in `peer.h`. Its cubic tap stands against Farrow 3.

use std::ffi::{CStr, c_char};
use std::slice;

use fundsp::prelude32::*;

const RATE: f32 = 48e3;

type Peer = Box<dyn FnMut(&[f32], &[f32], &mut [f32])>;

/// Sums `nodes`, through the block interface.
fn peer<N: AudioNode + 'static>(mut nodes: Vec<An<N>>) -> Peer {
    for node in &mut nodes {
        node.0.set_sample_rate(RATE.into());
    }
    let (mut from, mut to) = (BufferVec::new(2), BufferVec::new(1));
    Box::new(move |input, delays, output| {
        for ((input, delays), output) in
            input.chunks(64).zip(delays.chunks(64)).zip(output.chunks_mut(64))
        {
            from.channel_f32_mut(0).copy_from_slice(input);
            from.channel_f32_mut(1)
                .iter_mut()
                .zip(delays)
                .for_each(|(seconds, delay)| *seconds = delay * (1.0 / RATE));
            output.fill(0.0);
            for node in &mut nodes {
                node.0.process(64, &from.buffer_ref(), &mut to.buffer_mut());
                output.iter_mut().zip(to.channel_f32(0)).for_each(|(sum, x)| *sum += x);
            }
        }
    })
}

/// # Safety
/// `work` is a C string.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn peer_new(work: *const c_char, samples: f32) -> Option<Box<Peer>> {
    let string = |key: i32| zero() >> pluck(midi_hz(key as f32), 0.3, 0.2);
    Some(Box::new(match unsafe { CStr::from_ptr(work) }.to_bytes() {
        b"allpass_still" => peer(vec![
            delay((samples.floor() - 1.0) / RATE) >> allpole_delay(1.0 + samples.fract()),
        ]),
        b"farrow_moving" => peer(vec![tap(0.001, 0.02)]),
        b"strings" => peer((40..72).map(string).collect()),
        _ => return None,
    }))
}

#[unsafe(no_mangle)]
pub extern "C" fn peer_free(_: Box<Peer>) {}

/// # Safety
/// Each buffer holds `count` samples, a multiple of 64.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn peer_process(
    peer: &mut Peer,
    input: *const f32,
    delays: *const f32,
    output: *mut f32,
    count: i32,
) {
    let len = count as usize;
    unsafe {
        peer(
            slice::from_raw_parts(input, len),
            slice::from_raw_parts(delays, len),
            slice::from_raw_parts_mut(output, len),
        )
    }
}
