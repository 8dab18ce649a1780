//! Property tests that play the delay with all its parameters drawn at random, while some of them
//! move. `cargo xtask combinations` tries thousands of cases.

mod case;
mod clicks;
mod growth;
