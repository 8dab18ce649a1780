//! One channel's registered parameters, which arrive as several controllers.

pub const BEND_RANGE: usize = 0;
pub const FINE_TUNING: usize = 1;
pub const COARSE_TUNING: usize = 2;
pub const TUNING_PROGRAM: usize = 3;
pub const TUNING_BANK: usize = 4;
pub const ZONE: usize = 6;

const NULL: [u8; 2] = [127; 2];

#[derive(Clone, Copy)]
pub struct Registered {
    selected: [u8; 2],
    /// A parameter that is not registered has been selected since.
    foreign: bool,
    /// Each one's coarse and fine byte.
    values: [[u8; 2]; 7],
}

impl Default for Registered {
    fn default() -> Self {
        let values = [[2, 0], [64, 0], [64, 0], [0; 2], [0; 2], [0; 2], [0; 2]];
        Self { selected: NULL, foreign: false, values }
    }
}

impl Registered {
    pub fn deselect(&mut self) {
        self.selected = NULL;
    }

    /// Takes any controller. Returns the parameter that it has changed, if any.
    pub fn change(&mut self, controller: u8, byte: u8) -> Option<usize> {
        match controller {
            100 | 101 => {
                (self.selected[usize::from(101 - controller)], self.foreign) = (byte, false)
            }
            98 | 99 => self.foreign = true,
            _ => {}
        }
        let number =
            (self.selected[0] == 0 && !self.foreign).then_some(usize::from(self.selected[1]))?;
        let [coarse, fine] = self.values.get_mut(number)?;
        match controller {
            6 => (*coarse, *fine) = (byte, 0),
            38 if number != ZONE => *fine = byte,
            96 | 97 => {
                // The bend range steps in cents, fine tuning in its fine byte, the rest in the coarse.
                let (radix, step) = [(100, 1), (128, 1), (128, 128)][number.min(2)];
                let step = if controller == 96 { step } else { -step };
                let total = (i32::from(*coarse) * radix + i32::from(*fine) + step)
                    .clamp(0, 128 * radix - 1);
                (*coarse, *fine) = ((total / radix) as u8, (total % radix) as u8);
            }
            _ => return None,
        }
        Some(number)
    }

    pub fn coarse(&self, number: usize) -> u8 {
        self.values[number][0]
    }

    pub fn bend_range_semitones(&self) -> f64 {
        f64::from(self.values[BEND_RANGE][0]) + f64::from(self.values[BEND_RANGE][1]) / 100.0
    }

    pub fn tuning_semitones(&self) -> f64 {
        fine_semitones(self.values[FINE_TUNING]) + f64::from(self.coarse(COARSE_TUNING)) - 64.0
    }
}

/// Fourteen bits, high byte first, as ±1 semitone.
pub fn fine_semitones([high, low]: [u8; 2]) -> f64 {
    (128.0 * f64::from(high) + f64::from(low)) / 8192.0 - 1.0
}
