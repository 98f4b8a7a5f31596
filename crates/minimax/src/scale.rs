//! Variables of any size, side by side.

/// A range from zero is linear below this share of its top.
const LINEAR_SHARE: f64 = 1e-3;

/// Maps a range of values that are not negative to logarithms, so that a step is a relative
/// change whatever the unit.
#[derive(Clone, Copy, Debug)]
pub struct Scale {
    range: [f64; 2],
    shift: f64,
}

impl Scale {
    pub fn new(range: [f64; 2]) -> Self {
        let shift = if range[0] > 0.0 { 0.0 } else { LINEAR_SHARE * range[1] };
        Self { range, shift: if range[1] > 0.0 { shift } else { 1.0 } }
    }

    /// Of the scaled variable.
    pub fn bounds(&self) -> [f64; 2] {
        [0.0, ((self.range[1] + self.shift) / (self.range[0] + self.shift)).ln()]
    }

    /// At a bound, to within the rounding of a step, this is the range's end exactly.
    pub fn value(&self, scaled: f64) -> f64 {
        if scaled < 1e-11 {
            self.range[0]
        } else if scaled > self.bounds()[1] - 1e-11 {
            self.range[1]
        } else {
            self.slope(scaled) - self.shift
        }
    }

    /// The derivative of the value.
    pub fn slope(&self, scaled: f64) -> f64 {
        (self.range[0] + self.shift) * scaled.exp()
    }
}
