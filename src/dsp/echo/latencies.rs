//! The latency that the audio has gathered at each point in the echo. A parameter change is delayed
//! by the latency at the point where it acts, so that automation stays lined up with the audio.

/// The latency from the input to each of three points in the echo, in the host's samples. The
/// default is no latency.
#[derive(Clone, Copy, Default)]
pub struct Latencies {
    /// The latency at the feedback loop, which comes after the upsampling filter.
    pub at_loop: usize,
    /// The latency at the heads that feed the output, which adds the lookahead.
    pub at_heads: usize,
    /// The latency at the output, which adds the downsampling filter.
    pub at_output: usize,
}
