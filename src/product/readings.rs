//! What the audio thread and the editor tell each other, all in atomics.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU32, AtomicU64, AtomicUsize};

use atomic_float::{AtomicF32, AtomicF64};

/// The tempo until a host gives one.
pub const DEFAULT_TEMPO_BPM: f64 = 120.0;

/// The bottom of the meters (−60 dBFS). Quieter audio does not wake the editor.
pub const METER_FLOOR: f32 = 1e-3;

pub const NO_CHORD: usize = usize::MAX;

/// The last key that was pressed on the editor's keyboard. `count` tells one press from the next,
/// so that a click shorter than a block still sounds.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Press {
    pub count: u8,
    pub key: u8,
    pub velocity: u8,
    pub down: bool,
}

/// The peak of some samples, which may be any that a host can send.
pub fn peak(samples: &[f32]) -> f32 {
    const LOUDEST: f32 = 16.0;
    samples.iter().fold(0f32, |peak, x| peak.max(x.abs())).min(LOUDEST)
}

pub struct Readings {
    /// Whether an editor is open. While none is, the audio thread measures nothing.
    pub editor_open: AtomicBool,
    /// Asks for the editor to be redrawn. It must be safe to call on the audio thread.
    pub repaint: Box<dyn Fn() + Send + Sync>,
    pub rate_hz: AtomicF64,
    pub tempo_bpm: AtomicF64,
    /// The peaks of the delay's input or of the string's sidechain, left and right, since the
    /// editor last took them.
    pub input: [AtomicF32; 2],
    /// The output's peaks, left and right, since the editor last took them.
    pub output: [AtomicF32; 2],
    /// How far the echoes are ducked.
    pub ducking_db: AtomicF64,
    /// One bit for each key that is sounding.
    sounding: [AtomicU64; 2],
    pub last_key: AtomicU8,
    /// The pitch of the string's last note, or of the note that plays the comb. It is 0 while there
    /// is none.
    pub last_hz: AtomicF64,
    /// A number that changes whenever an MTS-ESP master's scale does.
    pub master_fingerprint: AtomicF64,
    press: AtomicU32,
    /// The RMS level of the strings on each key.
    pub key_levels: [AtomicF32; 128],
    /// The number of the guitar's chord that is fretted, or [`NO_CHORD`].
    pub chord: AtomicUsize,
    /// The delay's recent sound. The first editor that opens makes it.
    #[cfg(feature = "plugin")]
    pub scope: std::sync::OnceLock<super::scope::Scope>,
}

impl Readings {
    pub fn new(repaint: impl Fn() + Send + Sync + 'static) -> Self {
        Self {
            editor_open: false.into(),
            repaint: Box::new(repaint),
            rate_hz: 48e3.into(),
            tempo_bpm: DEFAULT_TEMPO_BPM.into(),
            input: Default::default(),
            output: Default::default(),
            ducking_db: 0.0.into(),
            sounding: Default::default(),
            last_key: 69.into(),
            last_hz: 0.0.into(),
            master_fingerprint: 0.0.into(),
            press: 0.into(),
            key_levels: std::array::from_fn(|_| 0.0.into()),
            chord: NO_CHORD.into(),
            #[cfg(feature = "plugin")]
            scope: Default::default(),
        }
    }

    /// Stores a figure that the editor shows, and redraws the editor if it has changed.
    pub fn show(&self, slot: &AtomicF64, value: f64) {
        if slot.swap(value, Relaxed) != value {
            (self.repaint)();
        }
    }

    /// Raises a pair of meters to the peaks of one or two channels.
    pub fn meter(&self, peaks: &[AtomicF32; 2], channels: &[impl AsRef<[f32]>]) {
        for (slot, channel) in peaks.iter().zip(channels.iter().cycle()) {
            let peak = peak(channel.as_ref());
            if peak > METER_FLOOR {
                slot.fetch_max(peak, Relaxed);
                (self.repaint)();
            }
        }
    }

    pub fn set_sounding(&self, keys: u128) {
        if keys != self.sounding() {
            self.sounding[0].store(keys as u64, Relaxed);
            self.sounding[1].store((keys >> 64) as u64, Relaxed);
            (self.repaint)();
        }
    }

    pub fn sounding(&self) -> u128 {
        u128::from(self.sounding[0].load(Relaxed))
            | u128::from(self.sounding[1].load(Relaxed)) << 64
    }

    pub fn press_key(&self, key: u8, velocity: u8) {
        self.set_press(Press {
            count: self.press().count.wrapping_add(1),
            key,
            velocity,
            down: true,
        });
    }

    pub fn lift_key(&self) {
        self.set_press(Press { down: false, ..self.press() });
    }

    fn set_press(&self, Press { count, key, velocity, down }: Press) {
        self.press.store(u32::from_le_bytes([count, key, velocity, down.into()]), Relaxed);
    }

    pub fn press(&self) -> Press {
        let [count, key, velocity, down] = self.press.load(Relaxed).to_le_bytes();
        Press { count, key, velocity, down: down != 0 }
    }
}
