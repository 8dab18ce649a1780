//! The delay effect.
//!
//! ```text
//! in ─┬─ send ─ upsample ─ + ─ inserts ─ line ─┬─ first tap ─ downsample ─ width ─ duck ─ + ─ out
//!     │                    └─ inserts ─ gain ──┴─ repeat tap                              │
//!     └──────────────────────────── dry, as late as the latency ──────────────────────────┘
//! ```
//!
//! | Module | Job |
//! |---|---|
//! | [`engine`] | Keeps the clock, and holds settings until the next sample |
//! | [`sync`] | Keeps the modulation in step with the song |
//! | [`input`] | Keeps the dry signal, and sends it to the loop |
//! | [`feedback`] | The loop, at the oversampled rate |
//! | [`inserts`] | The effects inside the loop |
//! | [`heads`] | Read the lines, at delays that glide, swing, crossfade and run backwards |
//! | [`output`] | Places and ducks the echoes, and mixes them with the dry signal |

mod analysis;
mod control;
mod engine;
mod fade;
mod feedback;
mod fit;
mod heads;
mod input;
mod inserts;
#[cfg(feature = "product")]
mod latencies;
mod memory;
mod output;
mod pending;
mod settings;
mod splice;
mod switch;
mod sync;
mod tail;
#[cfg(test)]
mod tests;
mod tuning;
mod zone;

pub use analysis::{EchoAnalysis, Limit};
pub use engine::Echo;
#[cfg(feature = "product")]
pub use latencies::Latencies;
pub use memory::EchoMemory;
#[cfg(feature = "cli")]
pub(crate) use memory::MemorySize;
pub use settings::{DuckKey, EchoSettings, EchoTap, Length, ModShape, Motion};
#[cfg(feature = "product")]
pub use sync::JUMP_SECONDS;
pub use sync::SongPosition;
