//! A client of MTS-ESP, by which one master tunes every plugin on a machine.
//!
//! The master and its clients meet in a shared library that the user has installed. Its functions
//! only read that library's tables, and are made to be called from an audio thread.

use std::ffi::{CStr, c_char};
use std::path::PathBuf;

use libloading::Library;

/// The environment variable that can give another path for the library.
const PATH_VARIABLE: &str = "SLIVER_MTS_ESP";
const NO_CHANNEL: c_char = -1i8 as c_char;

fn standard_path() -> Option<PathBuf> {
    Some(match std::env::consts::OS {
        "windows" => {
            PathBuf::from(std::env::var_os("CommonProgramFiles")?).join(r"MTS-ESP\LIBMTS.dll")
        }
        "macos" => "/Library/Application Support/MTS-ESP/libMTS.dylib".into(),
        _ => "/usr/local/lib/libMTS.so".into(),
    })
}

/// The library's functions for tunings that differ by channel. Early versions lack them.
struct ByChannel {
    in_use: extern "C" fn(c_char) -> bool,
    table: extern "C" fn(c_char) -> *const f64,
    filters: extern "C" fn(c_char, c_char) -> bool,
}

pub struct Client {
    deregister: extern "C" fn(),
    has_master: extern "C" fn() -> bool,
    table: extern "C" fn() -> *const f64,
    filters: extern "C" fn(c_char, c_char) -> bool,
    scale_name: extern "C" fn() -> *const c_char,
    by_channel: Option<ByChannel>,
    _library: Library,
}

impl Client {
    /// Loads the library and registers with it, if it is installed. Do not call this on the audio
    /// thread.
    pub fn register() -> Option<Self> {
        let path = std::env::var_os(PATH_VARIABLE).map(PathBuf::from).or_else(standard_path)?;
        // SAFETY: the library at this path is MTS-ESP's, whose functions have these signatures and
        // may be called at any time while it is loaded, which it is for as long as the client lives.
        unsafe {
            let library = Library::new(path).ok()?;
            let by_channel = || {
                Some(ByChannel {
                    in_use: *library.get(b"MTS_UseMultiChannelTuning").ok()?,
                    table: *library.get(b"MTS_GetMultiChannelTuningTable").ok()?,
                    filters: *library.get(b"MTS_ShouldFilterNoteMultiChannel").ok()?,
                })
            };
            let register: extern "C" fn() = *library.get(b"MTS_RegisterClient").ok()?;
            let client = Self {
                deregister: *library.get(b"MTS_DeregisterClient").ok()?,
                has_master: *library.get(b"MTS_HasMaster").ok()?,
                table: *library.get(b"MTS_GetTuningTable").ok()?,
                filters: *library.get(b"MTS_ShouldFilterNote").ok()?,
                scale_name: *library.get(b"MTS_GetScaleName").ok()?,
                by_channel: by_channel(),
                _library: library,
            };
            register();
            Some(client)
        }
    }

    pub fn has_master(&self) -> bool {
        (self.has_master)()
    }

    /// The master's pitch for a key, or 0 if the master silences that key. Returns `None` if there
    /// is no master.
    pub fn hz(&self, key: u8, channel: Option<u8>) -> Option<f64> {
        let key = (key % 128) as c_char;
        let channel = channel.map_or(NO_CHANNEL, |channel| (channel % 16) as c_char);
        let (table, filters) = match self.has_master().then_some(&self.by_channel)? {
            Some(own) if channel != NO_CHANNEL && (own.in_use)(channel) => {
                ((own.table)(channel), own.filters)
            }
            _ => ((self.table)(), self.filters),
        };
        // SAFETY: a table holds 128 pitches, and lasts as long as the library. The master may be
        // writing to it, so each is read once.
        let hz = (!table.is_null()).then(|| unsafe { table.add(key as usize).read_volatile() })?;
        Some(if filters(key, channel) { 0.0 } else { hz })
    }

    /// Calls `read` with the name of the master's scale.
    pub fn with_name<R>(&self, read: impl FnOnce(&[u8]) -> R) -> R {
        let name = (self.scale_name)();
        // SAFETY: a name ends in a zero, inside a buffer that lasts as long as the library.
        read(if name.is_null() { &[] } else { unsafe { CStr::from_ptr(name) }.to_bytes() })
    }

    /// A number that changes when the master, its scale or its name does.
    pub fn fingerprint(&self) -> f64 {
        let keys =
            (0..128).flat_map(|key| [None, Some(0)].map(|channel| self.hz(key, channel))).flatten();
        let letters =
            self.with_name(|name| name.iter().fold(0.0, |sum, &byte| 0.9 * sum + f64::from(byte)));
        keys.filter(|hz| hz.is_finite()).fold(letters, |sum, hz| 0.99 * sum + hz)
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        (self.deregister)();
    }
}
