//! What both plugins hold and do, whichever engine is inside.

use std::sync::Arc;

use nice_plug::prelude::{AuxiliaryBuffers, ProcessStatus};
use nice_plug_egui::RepaintNotifier;

use super::parameters::Parameters;
use super::window::Window;
use crate::product::param::{MOST, Values};
use crate::product::readings::Readings;
use crate::product::string::tuning::TuningSlot;
use crate::product::{Instance, Product};

pub const VENDOR: &str = "Sliver";

/// Both sides of the sidechain. They are empty if the host has left it off.
pub fn sidechain<'a>(aux: &'a AuxiliaryBuffers) -> [&'a [f32]; 2] {
    match aux.inputs.first().map_or(&[][..], |buffer| buffer.as_slice_immutable()) {
        [left, right] if !right.is_empty() => [left, right],
        [mono, ..] => [mono, mono],
        [] => [&[], &[]],
    }
}

pub struct Shell {
    pub instance: Arc<Instance>,
    pub parameters: Arc<Parameters>,
    /// The audio thread's copy.
    pub values: Values,
    positions: [u32; MOST],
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
            positions: [u32::MAX; MOST],
            told_tail: None,
            repaint,
            presence: Arc::new(()),
        }
    }

    pub fn window(&self) -> Window {
        Window::new(self.parameters.clone(), self.repaint.clone(), Arc::downgrade(&self.presence))
    }

    /// Works out again the values that have moved, and says whether any have.
    #[inline]
    pub fn update_values(&mut self) -> bool {
        self.parameters.take_moved() && self.read_values()
    }

    fn read_values(&mut self) -> bool {
        let (product, mut changed) = (self.instance.product, false);
        for (id, last) in product.ids().zip(&mut self.positions) {
            let position = self.parameters.position(id);
            if position.to_bits() != *last {
                (*last, self.values[id]) = (position.to_bits(), product.spec(id).value(position));
                changed = true;
            }
        }
        changed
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
