//! A ring buffer that carries the last seconds of the input and the sidechain from the audio thread
//! to the Align view.

use std::sync::OnceLock;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize};

use atomic_float::AtomicF32;

const FRAMES: usize = 1 << 20;
/// How many of the oldest frames a reader leaves alone, as the writer may be overwriting them.
const MARGIN: usize = 1 << 16;

#[derive(Default)]
pub struct Capture {
    /// The ring buffer of recorded frames. Each frame is a sidechain sample and then an input
    /// sample. The buffer is allocated by the first call to `listen`.
    ring: OnceLock<Box<[[AtomicF32; 2]]>>,
    listeners: AtomicU32,
    written: AtomicUsize,
    /// Whether the host gave a sidechain with the last block.
    pub has_sidechain: AtomicBool,
}

impl Capture {
    /// Starts recording. This allocates, so do not call it on the audio thread.
    pub fn listen(&self) {
        self.ring.get_or_init(|| (0..FRAMES).map(|_| Default::default()).collect());
        self.has_sidechain.store(true, Relaxed);
        self.listeners.fetch_add(1, Release);
    }

    pub fn stop_listening(&self) {
        self.listeners.fetch_sub(1, Release);
    }

    #[inline]
    pub fn is_listened_to(&self) -> bool {
        self.listeners.load(Relaxed) > 0
    }

    /// Records a block of the stereo sidechain (`reference`) and the stereo input, each summed to
    /// mono. Digital silence is skipped, so that the Align view keeps showing its measurement when
    /// the song stops.
    pub fn record(&self, reference: [&[f32]; 2], input: [&[f32]; 2]) {
        let Some(ring) = self.ring.get().filter(|_| !input[0].is_empty()) else { return };
        self.has_sidechain.store(!reference[0].is_empty(), Relaxed);
        if reference.iter().chain(&input).all(|side| side.iter().all(|&x| x == 0.0)) {
            return;
        }
        let start = self.written.load(Relaxed);
        for n in 0..input[0].len() {
            for (slot, sides) in ring[(start + n) % FRAMES].iter().zip([reference, input]) {
                slot.store(sides.iter().filter_map(|side| side.get(n)).sum(), Relaxed);
            }
        }
        self.written.store(start + input[0].len(), Release);
    }

    /// How many frames have been recorded.
    pub fn written(&self) -> usize {
        self.written.load(Acquire)
    }

    /// Copies out the latest recorded audio, as the sidechain and then the input. Each has at most
    /// `most` samples, and none from before frame number `since`.
    pub fn latest(&self, since: usize, most: usize) -> [Vec<f32>; 2] {
        let end = self.written();
        let frames = end.saturating_sub(most.min(FRAMES - MARGIN)).max(since)..end;
        let copy = |ring: &[[AtomicF32; 2]], which: usize| {
            frames.clone().map(|n| ring[n % FRAMES][which].load(Relaxed)).collect()
        };
        [0, 1].map(|which| self.ring.get().map(|ring| copy(ring, which)).unwrap_or_default())
    }
}
