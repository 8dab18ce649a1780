//! One channel's registered parameters (RPNs), which arrive as several controllers.

use super::numbers::*;

pub const BEND_RANGE: usize = 0;
const FINE_TUNING: usize = 1;
const COARSE_TUNING: usize = 2;
pub const TUNING_PROGRAM: usize = 3;
pub const TUNING_BANK: usize = 4;
pub const ZONE: usize = 6;

/// The null parameter number, which selects nothing.
const NULL: [u8; 2] = [127; 2];

#[derive(Clone, Copy)]
pub struct Registered {
    /// The selected parameter's number, as its coarse and its fine byte.
    selected: [u8; 2],
    /// Whether a non-registered parameter was selected more recently. Data entry is then ignored.
    is_nrpn: bool,
    /// The value of each parameter, as its coarse and its fine byte.
    values: [[u8; 2]; ZONE + 1],
}

impl Default for Registered {
    fn default() -> Self {
        let mut values = [[0; 2]; _];
        values[BEND_RANGE] = [2, 0];
        values[FINE_TUNING] = [64, 0];
        values[COARSE_TUNING] = [64, 0];
        Self { selected: NULL, is_nrpn: false, values }
    }
}

impl Registered {
    pub fn deselect(&mut self) {
        self.selected = NULL;
    }

    /// Takes a controller message of any number. Returns the parameter that it has changed, if any.
    pub fn change(&mut self, controller: u8, byte: u8) -> Option<usize> {
        match controller {
            RPN_COARSE | RPN_FINE => {
                self.selected[usize::from(controller == RPN_FINE)] = byte;
                self.is_nrpn = false;
            }
            NRPN_COARSE | NRPN_FINE => self.is_nrpn = true,
            _ => {}
        }
        if self.selected[0] != 0 || self.is_nrpn {
            return None;
        }
        let parameter = usize::from(self.selected[1]);
        let value = self.values.get_mut(parameter)?;
        match controller {
            DATA_ENTRY => *value = [byte, 0],
            DATA_ENTRY_FINE if parameter != ZONE => value[1] = byte,
            DATA_INCREMENT => *value = stepped(parameter, *value, 1),
            DATA_DECREMENT => *value = stepped(parameter, *value, -1),
            _ => return None,
        }
        Some(parameter)
    }

    pub fn coarse(&self, parameter: usize) -> u8 {
        self.values[parameter][0]
    }

    pub fn bend_range_semitones(&self) -> f64 {
        let [semitones, cents] = self.values[BEND_RANGE].map(f64::from);
        semitones + cents / 100.0
    }

    pub fn tuning_semitones(&self) -> f64 {
        fine_semitones(self.values[FINE_TUNING]) + centred(self.coarse(COARSE_TUNING))
    }
}

/// Increments or decrements a value. The bend range steps in cents, fine tuning by its fine byte,
/// and the others by their coarse byte.
fn stepped(parameter: usize, [coarse, fine]: [u8; 2], direction: i32) -> [u8; 2] {
    let radix = if parameter == BEND_RANGE { 100 } else { 128 };
    let step = if matches!(parameter, BEND_RANGE | FINE_TUNING) { 1 } else { radix };
    let total = i32::from(coarse) * radix + i32::from(fine) + direction * step;
    let total = total.clamp(0, 128 * radix - 1);
    [(total / radix) as u8, (total % radix) as u8]
}
