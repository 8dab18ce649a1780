//! The delay effect.
//!
//! ```text
//! input ─┬─ send ─ up ─ + ─ cuts ─ line ─┬─ first tap ─ down ─ width ─ ducking ─ wet ─ + ─ output
//!        │              │                └─ repeat tap ─┐                              │
//!        │              └────── limiter ─── feedback ───┘                              │
//!        └─────────────────────────────── latency ────────────────────────────── dry ──┘
//! ```
//!
//! What lies between `up` and `down` is the feedback loop, and runs at the oversampled rate.

mod analysis;
mod coast;
mod control;
mod crossfade;
mod cut;
mod cut_filters;
mod duck;
mod engine;
mod feedback;
mod join;
mod lfo;
mod memory;
mod mixer;
mod pace;
mod reader;
mod send;
mod settings;
mod song;
mod tail;

pub use analysis::{EchoAnalysis, Limit};
pub use engine::Echo;
pub use memory::EchoMemory;
pub use settings::{EchoSettings, Length, ModShape, Motion};
pub use song::SongPosition;
