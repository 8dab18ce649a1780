//! What the designs refuse.

use std::fmt;

/// The highest order that [`thiran`](super::thiran) and [`Farrow`](super::Farrow) design.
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
        /// The least that the design takes.
        min: f64,
        /// The most that the design takes.
        max: f64,
    },
    /// The FFT size is not a power of two from 8 to 65536.
    FftSize(usize),
    /// The long FIR has 48 or 96 taps.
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
            Self::FirLength(taps) => write!(f, "a long FIR has 48 or 96 taps, not {taps}"),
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
