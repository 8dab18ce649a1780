//! What both plugins hold and do, whichever engine is inside.

use std::sync::Arc;

use nice_plug::prelude::{AuxiliaryBuffers, ProcessStatus};
use nice_plug_egui::RepaintNotifier;

use super::parameters::Parameters;
use super::window::Window;
use crate::product::capture::Capture;
use crate::product::param::{MOST_PARAMETERS, Values};
use crate::product::readings::Readings;
use crate::product::string::mts_esp::Client;
use crate::product::string::tuning::TuningSlot;
use crate::product::{Instance, Product};

pub const VENDOR: &str = "Sliver";

/// Both sides of the sidechain. They are empty if the host has left it off.
pub fn sidechain<'a>(aux: &'a AuxiliaryBuffers) -> [&'a [f32]; 2] {
    match aux.inputs.first().map_or(&[][..], |buffer| buffer.as_slice_immutable()) {
        [left, right, ..] => [left, right],
        [mono] => [mono, mono],
        [] => [&[], &[]],
    }
}

/// What has happened to the parameters since the last block.
#[derive(Clone, Copy, PartialEq)]
pub enum Change {
    None,
    Moved,
    /// They have moved because the host has loaded a state.
    Loaded,
}

pub struct Shell {
    pub instance: Arc<Instance>,
    pub parameters: Arc<Parameters>,
    /// The audio thread's copy.
    pub values: Values,
    /// The positions that those were worked out from, and how many states had been loaded by then.
    positions: [f32; MOST_PARAMETERS],
    load_count: u32,
    /// A parameter has moved, and the positions have yet to be read.
    is_stale: bool,
    told_tail: Option<u64>,
    repaint: RepaintNotifier,
    /// Editors hold this weakly, to know when there is no plugin left to edit.
    presence: Arc<()>,
}

impl Shell {
    pub fn new(product: &'static Product, tuning: Option<TuningSlot>) -> Self {
        let repaint = RepaintNotifier::new();
        let notifier = repaint.clone();
        let readings = Readings::new(move || notifier.request_repaint());
        let instance = Arc::new(Instance::new(product, readings, tuning));
        Self {
            parameters: Arc::new(Parameters::new(instance.clone())),
            instance,
            values: Values::defaults(product),
            positions: [f32::NAN; _],
            load_count: 0,
            is_stale: false,
            told_tail: None,
            repaint,
            presence: Arc::new(()),
        }
    }

    pub fn readings(&self) -> &Readings {
        &self.instance.readings
    }

    pub fn capture(&self) -> &Capture {
        &self.instance.capture
    }

    pub fn mts_esp(&self) -> Option<&Client> {
        self.instance.mts_esp.get()
    }

    /// Whether the editor has begun a preset since the last call.
    pub fn take_preset(&self) -> bool {
        self.instance.take_preset()
    }

    pub fn window(&self) -> Option<Window> {
        Window::new(self.parameters.clone(), self.repaint.clone(), Arc::downgrade(&self.presence))
    }

    /// Works out again the values that have moved. A state that is being loaded waits until it is whole.
    pub fn update_values(&mut self) -> Change {
        let read = || {
            self.is_stale |= self.parameters.take_moved();
            self.is_stale.then(|| self.parameters.positions())
        };
        let Some((positions, load_count)) = self.instance.loads.between(read) else {
            return Change::None;
        };
        let is_loaded = std::mem::replace(&mut self.load_count, load_count) != load_count;
        self.is_stale = false;
        match positions.is_some_and(|positions| self.take_positions(&positions)) {
            false => Change::None,
            true if is_loaded => Change::Loaded,
            true => Change::Moved,
        }
    }

    /// Returns whether any is new.
    fn take_positions(&mut self, positions: &[f32]) -> bool {
        let product = self.instance.product;
        let mut has_moved = false;
        for ((id, last), &position) in product.ids().zip(&mut self.positions).zip(positions) {
            if position != *last {
                *last = position;
                self.values[id] = product.spec(id).value(position);
                has_moved = true;
            }
        }
        has_moved
    }

    /// `Normal` lets the host sleep and keeps the last tail, so a new tail is given first.
    pub fn status(&mut self, tail_samples: Option<u64>, idle: bool) -> ProcessStatus {
        let known = std::mem::replace(&mut self.told_tail, tail_samples) == tail_samples;
        // Hosts take a tail of 2³¹ samples or more as endless.
        match tail_samples.and_then(|samples| i32::try_from(samples).ok()) {
            _ if idle && known => ProcessStatus::Normal,
            Some(samples) => ProcessStatus::Tail(samples as u32),
            None => ProcessStatus::KeepAlive,
        }
    }
}
