//! The delay effect.
//!
//! ```text
//! input ─┬─ + ─ limiter ─ cuts ─ line ─┬─ first tap ─ wet ─ + ─ output
//!        │  └── feedback ─ repeat tap ─┘                    │
//!        └────────────────── latency ──────────────── dry ──┘
//! ```

mod analysis;
mod control;
mod crossfade;
mod cut;
mod engine;
mod feedback;
mod lfo;
mod reader;
mod settings;
mod tail;

pub use analysis::{EchoAnalysis, Limit};
pub use engine::Echo;
pub use settings::{EchoSettings, Length, Motion};
