//! A product's parameters as the host sees them, and the state that is saved with them.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use nice_plug::plugin::ParamValue;
use nice_plug::prelude::*;

use super::Product;
use super::param::{Id, Kind, MOST, Role, Spec, Values};
use super::string::tuning::TuningSlot;

/// The version of the saved state. When it rises, [`vet_state`] migrates the older ones.
const STATE_FORMAT: u32 = 1;

pub enum HostParam {
    /// Its plain value is the position itself, so that nothing is rounded on the way.
    Float(FloatParam),
    Int(IntParam),
    Bool(BoolParam),
}

/// Runs `$body` on a parameter, whichever of the framework's types it has.
macro_rules! with_param {
    ($bank:expr, $id:expr, $param:ident => $body:expr) => {
        match $bank.param($id) {
            $crate::plugin::bank::HostParam::Float($param) => $body,
            $crate::plugin::bank::HostParam::Int($param) => $body,
            $crate::plugin::bank::HostParam::Bool($param) => $body,
        }
    };
}
pub(crate) use with_param;

impl HostParam {
    fn new(spec: &'static Spec) -> Self {
        match spec.kind {
            Kind::Number(..) => Self::Float(
                FloatParam::new(
                    spec.name,
                    spec.position(spec.default),
                    FloatRange::Linear { min: 0.0, max: 1.0 },
                )
                .with_value_to_string(Arc::new(|position| spec.text(spec.value(position))))
                .with_string_to_value(Arc::new(|text| {
                    spec.parse(text).map(|value| spec.position(value))
                })),
            ),
            Kind::Whole(_) | Kind::Choice(_) => Self::Int(
                IntParam::new(
                    spec.name,
                    spec.default as i32,
                    IntRange::Linear { min: spec.min as i32, max: spec.max as i32 },
                )
                .with_value_to_string(Arc::new(|value| spec.text(value.into())))
                .with_string_to_value(Arc::new(|text| {
                    spec.parse(text).map(|value| value.clamp(spec.min, spec.max) as i32)
                })),
            ),
            Kind::Switch => {
                let param =
                    BoolParam::new(spec.name, false).with_string_to_value(Arc::new(|text| {
                        spec.parse(text).map(|value| value != 0.0)
                    }));
                Self::Bool(match spec.role {
                    Role::Ordinary => param,
                    Role::NotAutomatable => param.non_automatable(),
                    Role::Bypass => param.make_bypass(),
                })
            }
        }
    }
}

/// What the editor remembers.
#[derive(Clone, Default)]
pub struct Remembered {
    /// In logical pixels, once the window has been resized.
    pub size: Option<[f32; 2]>,
    /// The name of the last preset loaded or saved.
    pub preset: Option<String>,
}

pub struct Bank {
    pub product: &'static Product,
    params: Box<[HostParam]>,
    remembered: Mutex<Remembered>,
    pub tuning: Option<TuningSlot>,
    loaded: AtomicBool,
}

/// Locks state that is whole between any two statements, so a panic elsewhere cannot spoil it.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Bank {
    pub fn new(product: &'static Product, tuning: Option<TuningSlot>) -> Arc<Self> {
        let params = product.specs.iter().map(HostParam::new).collect();
        Arc::new(Self {
            product,
            params,
            remembered: Mutex::default(),
            tuning,
            loaded: false.into(),
        })
    }

    pub fn param(&self, id: Id) -> &HostParam {
        &self.params[id.0]
    }

    pub fn position(&self, id: Id) -> f32 {
        with_param!(self, id, param => param.modulated_normalized_value())
    }

    /// Not for the audio thread.
    pub fn remembered(&self) -> MutexGuard<'_, Remembered> {
        lock(&self.remembered)
    }

    /// Whether the host has loaded a state since the last call.
    pub fn take_loaded(&self) -> bool {
        self.loaded.load(Relaxed) && self.loaded.swap(false, std::sync::atomic::Ordering::Acquire)
    }
}

// SAFETY: the framework needs the pointers to last as long as the bank. They point into `params`,
// a boxed slice that is never moved or replaced.
unsafe impl Params for Bank {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        let pointer = |id| with_param!(self, id, param => param.as_ptr());
        self.product
            .ids()
            .map(|id| (self.product.spec(id).id.into(), pointer(id), String::new()))
            .collect()
    }

    fn serialize_fields(&self) -> BTreeMap<String, String> {
        let Remembered { size, preset } = self.remembered().clone();
        let mut fields = vec![
            ("format", STATE_FORMAT.into()),
            ("size", serde_json::json!(size)),
            ("preset", preset.into()),
        ];
        fields.extend(
            self.tuning
                .as_ref()
                .map(|slot| ("tuning", slot.with(|tuning| serde_json::json!(tuning.files)))),
        );
        fields.into_iter().map(|(key, value)| (key.into(), value.to_string())).collect()
    }

    /// A field that is missing or broken keeps its present value.
    fn deserialize_fields(&self, fields: &BTreeMap<String, String>) {
        fn field<T: serde::de::DeserializeOwned>(
            fields: &BTreeMap<String, String>,
            key: &str,
        ) -> Option<T> {
            serde_json::from_str(fields.get(key)?).ok()
        }
        let mut remembered = self.remembered();
        remembered.size = field(fields, "size").unwrap_or(remembered.size);
        if let Some(preset) = field(fields, "preset") {
            remembered.preset = preset;
        }
        if let (Some(slot), Some(files)) = (&self.tuning, field(fields, "tuning")) {
            slot.restore(files);
        }
        self.loaded.store(true, std::sync::atomic::Ordering::Release);
    }
}

/// Drops what a loaded state has no right to hold, so those parameters keep their present values.
pub fn vet_state(product: &Product, state: &mut PluginState) {
    state.params.retain(|id, value| {
        let Some(spec) = product.specs.iter().find(|spec| spec.id == id) else { return false };
        match (spec.kind, &*value) {
            (Kind::Number(..), ParamValue::F32(position)) => (0.0..=1.0).contains(position),
            (Kind::Whole(_) | Kind::Choice(_), &ParamValue::I32(value)) => {
                (spec.min..=spec.max).contains(&value.into())
            }
            (Kind::Switch, ParamValue::Bool(_)) => true,
            _ => false,
        }
    });
}

/// The audio thread's copy of the values. Only those that have moved are worked out again.
pub struct Follower {
    positions: [u32; MOST],
    pub values: Values,
}

impl Follower {
    pub fn new(product: &Product) -> Self {
        Self { positions: [u32::MAX; MOST], values: Values::defaults(product) }
    }

    /// Returns whether anything has changed.
    pub fn update(&mut self, bank: &Bank) -> bool {
        let mut changed = false;
        for (id, last) in bank.product.ids().zip(&mut self.positions) {
            let position = bank.position(id);
            if position.to_bits() != *last {
                (*last, self.values[id]) =
                    (position.to_bits(), bank.product.spec(id).value(position));
                changed = true;
            }
        }
        changed
    }
}
