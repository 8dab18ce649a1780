//! Gets the delay's lines their memory when Oversampling changes, away from the audio thread.

use std::sync::Arc;

use crossbeam_queue::ArrayQueue;

use crate::dsp::{Echo, EchoMemory, Oversampling};

/// Work for the background thread. Each also frees any old memory.
pub enum Task {
    Allocate { rate_hz: f64, oversampling: Oversampling },
    Free,
}

struct Allocation {
    rate_hz: f64,
    memory: EchoMemory,
}

/// Memory on its way between the two threads.
pub struct Queues {
    new: ArrayQueue<Allocation>,
    old: ArrayQueue<EchoMemory>,
}

impl Queues {
    /// For the background thread.
    pub fn run(&self, task: Task) {
        while self.old.pop().is_some() {}
        if let Task::Allocate { rate_hz, oversampling } = task {
            let memory = EchoMemory::new(rate_hz, oversampling);
            self.new.force_push(Allocation { rate_hz, memory });
        }
    }
}

enum State {
    Idle,
    Waiting,
    /// Memory has come, and the engine is not yet ready for it.
    Received(Allocation),
}

/// The audio thread's side. It asks for one allocation at a time.
pub struct Allocator {
    queues: Arc<Queues>,
    in_use: Oversampling,
    state: State,
}

impl Allocator {
    pub fn new() -> Self {
        let queues = Arc::new(Queues { new: ArrayQueue::new(1), old: ArrayQueue::new(1) });
        Self { queues, in_use: Oversampling::Off, state: State::Idle }
    }

    pub fn queues(&self) -> Arc<Queues> {
        self.queues.clone()
    }

    /// Not for the audio thread.
    pub fn allocate_now(&mut self, rate_hz: f64, oversampling: Oversampling) -> EchoMemory {
        self.in_use = oversampling;
        EchoMemory::new(rate_hz, oversampling)
    }

    /// Gives the engine any memory that has come, and returns what is to be done next.
    pub fn poll(&mut self, echo: &mut Echo, rate_hz: f64, wanted: Oversampling) -> Option<Task> {
        let mut allocation = match std::mem::replace(&mut self.state, State::Waiting) {
            State::Idle if wanted == self.in_use => {
                self.state = State::Idle;
                return None;
            }
            State::Idle => return Some(Task::Allocate { rate_hz, oversampling: wanted }),
            State::Waiting => self.queues.new.pop()?,
            State::Received(allocation) => allocation,
        };
        if allocation.rate_hz == rate_hz && allocation.memory.oversampling() == wanted {
            if !echo.exchange_memory(&mut allocation.memory) {
                self.state = State::Received(allocation);
                return None;
            }
            self.in_use = wanted;
        }
        // The task that this answers emptied the queue, so nothing is pushed out and freed here.
        self.queues.old.force_push(allocation.memory);
        self.state = State::Idle;
        Some(Task::Free)
    }
}
