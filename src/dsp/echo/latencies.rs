//! How late the sound is at each place in the echo, so that a change can wait for the sound it is meant for.

/// How many of the host's samples the input takes to reach each place. The default is no latency.
#[derive(Clone, Copy, Default)]
pub struct Latencies {
    /// The loop lies after the filter that upsamples.
    pub at_loop: usize,
    /// The heads that are heard lie further on by the lookahead.
    pub at_heads: usize,
    /// The output lies after the filter that downsamples.
    pub at_output: usize,
}
