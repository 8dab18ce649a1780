//! The delay effect.
//!
//! ```text
//! in ─┬─ send ─ upsample ─ + ─ inserts ─ line ─┬─ first echo ─ downsample ─ width ─ duck ─ + ─ out
//!     │                    └─ inserts ─ gain ──┴─ repeats                                  │
//!     └──────────────────────────── dry, delayed by the latency ───────────────────────────┘
//! ```
//!
//! | Module | Job |
//! |---|---|
//! | [`engine`] | Keeps the clock, and holds settings until the next sample |
//! | [`sync`] | Keeps the modulation in step with the song |
//! | [`input`] | Keeps the dry signal, and sends it to the loop |
//! | [`feedback`] | The loop, at the oversampled rate |
//! | [`inserts`] | The effects inside the loop |
//! | [`heads`] | Read the lines, at delays that glide, are modulated, crossfade and run backwards |
//! | [`output`] | Places and ducks the echoes, and mixes them with the dry signal |

mod analysis;
mod choices;
mod control;
mod crossfaded;
mod engine;
mod envelope;
mod fade;
mod feedback;
mod heads;
mod input;
mod inserts;
#[cfg(feature = "product")]
mod latencies;
mod layout;
mod memory;
mod output;
mod pending;
#[cfg(feature = "plugin")]
mod probe;
mod reach;
mod settings;
mod splice;
mod sync;
mod tail;
#[cfg(test)]
mod tests;
mod tuning;
mod zone;

pub use analysis::{EchoAnalysis, Limit};
pub use choices::{DuckKey, Machine, MixLaw, ModShape, Motion, ShiftStereo};
pub use engine::Echo;
#[cfg(feature = "product")]
pub use latencies::Latencies;
pub use memory::EchoMemory;
#[cfg(feature = "cli")]
pub(crate) use memory::MemorySize;
pub use settings::{EchoSettings, EchoTap, Length};
#[cfg(feature = "product")]
pub use sync::JUMP_SECONDS;
pub use sync::SongPosition;
