//! Gets the delay's lines their memory when Oversampling changes, away from the audio thread.

use std::sync::Arc;

use crossbeam_queue::ArrayQueue;

use crate::dsp::{Echo, EchoMemory, Oversampling};

/// Work for the background thread.
pub enum Order {
    Make { rate_hz: f64, oversampling: Oversampling },
    Free,
}

/// Memory on its way between the two threads, the new with the rate that it is for.
pub struct Hatch {
    new: ArrayQueue<(f64, EchoMemory)>,
    old: ArrayQueue<EchoMemory>,
}

impl Hatch {
    pub fn carry_out(&self, order: Order) {
        while self.old.pop().is_some() {}
        if let Order::Make { rate_hz, oversampling } = order {
            self.new.force_push((rate_hz, EchoMemory::new(rate_hz, oversampling)));
        }
    }
}

/// The audio thread's side. It has one order out at a time.
pub struct Supply {
    pub hatch: Arc<Hatch>,
    in_use: Oversampling,
    ordered: bool,
    delivered: Option<(f64, EchoMemory)>,
}

impl Supply {
    pub fn new() -> Self {
        let hatch = Arc::new(Hatch { new: ArrayQueue::new(1), old: ArrayQueue::new(1) });
        Self { hatch, in_use: Oversampling::Off, ordered: false, delivered: None }
    }

    /// Not for the audio thread.
    pub fn first(&mut self, rate_hz: f64, oversampling: Oversampling) -> EchoMemory {
        self.in_use = oversampling;
        EchoMemory::new(rate_hz, oversampling)
    }

    /// Gives the engine any memory that has come, and returns what is to be done next.
    #[inline]
    pub fn serve(&mut self, echo: &mut Echo, rate_hz: f64, wanted: Oversampling) -> Option<Order> {
        if self.ordered {
            return self.deliver(echo, rate_hz, wanted);
        }
        self.ordered = wanted != self.in_use;
        self.ordered.then_some(Order::Make { rate_hz, oversampling: wanted })
    }

    fn deliver(&mut self, echo: &mut Echo, rate_hz: f64, wanted: Oversampling) -> Option<Order> {
        let (made_for_hz, mut memory) = self.delivered.take().or_else(|| self.hatch.new.pop())?;
        if (made_for_hz, memory.oversampling()) == (rate_hz, wanted) {
            if !echo.exchange_memory(&mut memory) {
                self.delivered = Some((made_for_hz, memory));
                return None;
            }
            self.in_use = wanted;
        }
        // The order that this answers emptied the queue, so nothing is pushed out and freed here.
        self.hatch.old.force_push(memory);
        self.ordered = false;
        Some(Order::Free)
    }
}
