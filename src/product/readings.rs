//! What the audio thread and the editor tell each other, all in atomics.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU32, AtomicU64};

use atomic_float::{AtomicF32, AtomicF64};

/// The tempo until a host gives one.
pub const DEFAULT_TEMPO_BPM: f64 = 120.0;

/// The bottom of the meters (−60 dBFS). Quieter audio does not wake the editor.
pub const METER_FLOOR: f32 = 1e-3;

/// The last key that was pressed on the editor's keyboard. `count` tells one press from the next,
/// so that a click shorter than a block still sounds.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Press {
    pub count: u8,
    pub key: u8,
    pub velocity: u8,
    pub down: bool,
}

pub struct Readings {
    /// Whether an editor is open. While none is, the audio thread measures nothing.
    pub editor_open: AtomicBool,
    /// Asks for the editor to be redrawn. It must be safe to call on the audio thread.
    pub repaint: Box<dyn Fn() + Send + Sync>,
    pub rate_hz: AtomicF64,
    pub tempo_bpm: AtomicF64,
    /// The input's peaks, left and right, since the editor last took them.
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
        }
    }

    /// Stores a figure that the editor shows, and redraws the editor if it has changed.
    pub fn show(&self, slot: &AtomicF64, value: f64) {
        if slot.swap(value, Relaxed) != value {
            (self.repaint)();
        }
    }

    #[inline]
    pub fn meter(&self, peaks: &[AtomicF32; 2], channels: &[&mut [f32]]) {
        if self.editor_open.load(Relaxed) {
            self.raise(peaks, channels);
        }
    }

    #[inline(never)]
    fn raise(&self, peaks: &[AtomicF32; 2], channels: &[&mut [f32]]) {
        for (slot, channel) in peaks.iter().zip(channels.iter().cycle()) {
            let peak = channel.iter().fold(0f32, |peak, x| peak.max(x.abs())).min(16.0);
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
