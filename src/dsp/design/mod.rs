//! The interpolators' designs, as pure functions from a delay to coefficients.
//!
//! They follow five pages by Julius O. Smith III, in *Physical Audio Signal Processing* and
//! *Spectral Audio Signal Processing*. Each source file names the page that it follows.
//!
//! ```
//! let filter = sliver::dsp::design::thiran(3, 2.4)?;
//! assert!((filter.denominator()[1] - 0.5294).abs() < 1e-4);
//! assert!((filter.group_delay(0.0) - 2.4).abs() < 1e-9);
//! # Ok::<(), sliver::dsp::design::Error>(())
//! ```

pub(super) mod allpass;
mod error;
pub(super) mod farrow;
pub(super) mod filter;
pub(super) mod fir;
pub(super) mod long_fir;
mod roots;

pub use allpass::{ClassicTuning, allpass, thiran};
pub use error::{Error, MAX_ORDER};
use error::{check_delay, check_order};
pub use farrow::Farrow;
pub use filter::Filter;
pub use fir::TransitionBand;
pub use long_fir::LongFir;
pub use realfft::num_complex::Complex64;
