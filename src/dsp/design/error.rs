//! The errors that the filter designs return.

use std::fmt;

/// The highest order that [`thiran`](super::thiran) and [`Farrow`](super::Farrow) design.
///
/// The designs are in `f64`, and are meant for study and for your own filters. Sliver's audio is in
/// `f32`, and stops at the lower [`Interpolator::MAX_ORDER`](crate::dsp::Interpolator::MAX_ORDER).
pub const MAX_ORDER: usize = 32;

/// Why a filter cannot be designed.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Error {
    /// The order is not from 1 to [`MAX_ORDER`].
    Order(usize),
    /// An allpass of this order would have a pole on or outside the unit circle.
    Unstable {
        /// The order asked for.
        order: usize,
        /// The delay asked for.
        delay_samples: f64,
    },
    /// The delay is outside what the design covers.
    Delay {
        /// The delay asked for.
        delay_samples: f64,
        /// The shortest delay that the design accepts.
        min: f64,
        /// The longest delay that the design accepts.
        max: f64,
    },
    /// The FFT size is not a power of two from 8 to 65536.
    FftSize(usize),
    /// The length of a long FIR is neither 48 nor 96.
    FirLength(usize),
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Order(order) => write!(f, "order {order} is not from 1 to {MAX_ORDER}"),
            Self::Unstable { order, delay_samples } => write!(
                f,
                "an order {order} allpass is unstable at {delay_samples} samples: \
                 it needs more than {}",
                order.saturating_sub(1)
            ),
            Self::Delay { delay_samples, min, max } => {
                write!(f, "a delay of {delay_samples} samples is not from {min} to {max}")
            }
            Self::FirLength(length) => {
                write!(f, "a long FIR has a length of 48 or 96, not {length}")
            }
            Self::FftSize(size) => {
                write!(f, "FFT size {size} is not a power of two from 8 to 65536")
            }
        }
    }
}

impl std::error::Error for Error {}

pub fn check_order(order: usize) -> Result<(), Error> {
    (1..=MAX_ORDER).contains(&order).then_some(()).ok_or(Error::Order(order))
}

pub fn check_delay(delay_samples: f64, min: f64, max: f64) -> Result<(), Error> {
    let error = Error::Delay { delay_samples, min, max };
    (min..=max).contains(&delay_samples).then_some(()).ok_or(error)
}
