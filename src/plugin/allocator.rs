//! Gets the delay's lines their memory away from the audio thread, when Oversampling changes or a long delay
//! is reversed.

use std::sync::Arc;

use crossbeam_queue::ArrayQueue;

use crate::dsp::{Echo, EchoMemory, EchoSettings, Oversampling};

/// The usual memory holds reversed slices of this length, at any rate.
const REVERSIBLE_SECONDS: f64 = 4.5;
const LONGEST_SECONDS: f64 = 10.0;

/// What memory is made for.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Need {
    rate_hz: f64,
    oversampling: Oversampling,
    has_long_slices: bool,
}

impl Need {
    pub fn new(settings: &EchoSettings, rate_hz: f64) -> Self {
        let is_long = |samples: &f64| *samples > REVERSIBLE_SECONDS * rate_hz;
        let has_long_slices =
            settings.reverse && settings.analyse(rate_hz).delay_samples.iter().any(is_long);
        Self { rate_hz, oversampling: settings.oversampling, has_long_slices }
    }

    /// Memory for long slices is kept once it has come.
    fn is_met_by(self, other: Self) -> bool {
        other == self || other == Self { has_long_slices: true, ..self }
    }

    fn allocate(self) -> EchoMemory {
        match self.has_long_slices {
            true => EchoMemory::for_reverse(self.rate_hz, self.oversampling, LONGEST_SECONDS),
            false => EchoMemory::new(self.rate_hz, self.oversampling),
        }
    }
}

/// Work for the background thread. Each also frees any old memory.
pub enum Task {
    Allocate(Need),
    Free,
}

struct Allocation {
    need: Need,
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
        if let Task::Allocate(need) = task {
            self.new.force_push(Allocation { need, memory: need.allocate() });
        }
    }
}

#[expect(clippy::large_enum_variant, reason = "the audio thread cannot free a box")]
enum State {
    Idle,
    Waiting,
    /// Memory has come, and the engine is not yet ready for it.
    Received(Allocation),
}

/// The audio thread's side. It asks for one allocation at a time.
pub struct Allocator {
    queues: Arc<Queues>,
    in_use: Need,
    state: State,
}

impl Allocator {
    pub fn new() -> Self {
        let queues = Arc::new(Queues { new: ArrayQueue::new(1), old: ArrayQueue::new(1) });
        Self { queues, in_use: Need::default(), state: State::Idle }
    }

    pub fn queues(&self) -> Arc<Queues> {
        self.queues.clone()
    }

    /// Not for the audio thread.
    pub fn allocate_now(&mut self, need: Need) -> EchoMemory {
        self.in_use = need;
        need.allocate()
    }

    /// Gives the engine any memory that has come, and returns what is to be done next.
    pub fn poll(&mut self, echo: &mut Echo, need: Need) -> Option<Task> {
        let mut allocation = match std::mem::replace(&mut self.state, State::Waiting) {
            State::Idle if need.is_met_by(self.in_use) => {
                self.state = State::Idle;
                return None;
            }
            State::Idle => return Some(Task::Allocate(need)),
            State::Waiting => self.queues.new.pop()?,
            State::Received(allocation) => allocation,
        };
        if need.is_met_by(allocation.need) {
            let memory = &mut allocation.memory;
            if !(echo.prepare_memory(memory) && echo.exchange_memory(memory)) {
                self.state = State::Received(allocation);
                return None;
            }
            self.in_use = allocation.need;
        }
        // The task that this answers emptied the queue, so nothing is pushed out and freed here.
        self.queues.old.force_push(allocation.memory);
        self.state = State::Idle;
        Some(Task::Free)
    }
}
