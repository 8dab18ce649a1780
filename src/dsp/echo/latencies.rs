//! How late the sound is at each place in the echo. A parameter change waits that long, so that it
//! meets the sound that it was drawn against.

/// How many of the host's samples the input takes to reach each place. The default is no latency.
#[derive(Clone, Copy, Default)]
pub struct Latencies {
    /// The latency at the feedback loop, which comes after the upsampling filter.
    pub at_loop: usize,
    /// The latency at the heads that feed the output, which adds the lookahead.
    pub at_heads: usize,
    /// The latency at the output, which adds the downsampling filter.
    pub at_output: usize,
}
