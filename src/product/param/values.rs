//! The values of all of a product's parameters.

use std::ops::{Index, IndexMut};

use super::shared::interpolators;
use super::{Id, Product, delay, string};
use crate::dsp::Interpolator;

/// The number of parameters in the larger of the two products.
pub const MOST_PARAMETERS: usize =
    if delay::SPECS.len() > string::SPECS.len() { delay::SPECS.len() } else { string::SPECS.len() };

/// A value for every parameter of one product, in its own unit. Choices count from 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Values([f64; MOST_PARAMETERS]);

impl Values {
    pub fn from_fn(product: &Product, value: impl Fn(Id) -> f64) -> Self {
        let mut values = Self([0.0; MOST_PARAMETERS]);
        product.ids().for_each(|id| values[id] = value(id));
        values
    }

    pub fn defaults(product: &Product) -> Self {
        Self::from_fn(product, |id| product.spec(id).default)
    }

    pub fn is_on(&self, id: Id) -> bool {
        self[id] != 0.0
    }

    pub fn interpolator(&self, kind: Id, order: Id) -> Interpolator {
        interpolators(self[order] as usize)[self[kind] as usize]
    }
}

impl Index<Id> for Values {
    type Output = f64;

    fn index(&self, id: Id) -> &f64 {
        &self.0[id.0]
    }
}

impl IndexMut<Id> for Values {
    fn index_mut(&mut self, id: Id) -> &mut f64 {
        &mut self.0[id.0]
    }
}
