//! Limits on the part, and what a part reaches of them.

use crate::measure::Figure;

#[derive(Clone, Debug, PartialEq)]
pub struct Limit {
    pub quantity: Quantity,
    /// The most, or the least if [`Quantity::is_least`].
    pub bound: f64,
    /// The numbers of the load cases that it holds in.
    pub cases: Vec<usize>,
    /// Whether it holds at each cell or, for a displacement, at each node. `None` is everywhere.
    pub places: Option<Vec<bool>>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Quantity {
    Stress,
    SafetyFactor,
    /// The vector's length, or the magnitude of its part along a unit vector.
    Displacement(Option<[f64; 3]>),
    Compliance,
    /// In hertz.
    Frequency,
    Buckling,
    /// The volume, if the material has no density.
    Mass,
}

impl Quantity {
    pub const ALL: [Self; 7] = [
        Self::Stress,
        Self::SafetyFactor,
        Self::Displacement(None),
        Self::Compliance,
        Self::Frequency,
        Self::Buckling,
        Self::Mass,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Stress => "stress",
            Self::SafetyFactor => "safety-factor",
            Self::Displacement(_) => "displacement",
            Self::Compliance => "compliance",
            Self::Frequency => "frequency",
            Self::Buckling => "buckling",
            Self::Mass => "mass",
        }
    }

    /// Whether its bound is a minimum.
    pub fn is_least(self) -> bool {
        matches!(self, Self::SafetyFactor | Self::Frequency | Self::Buckling)
    }

    /// The key of its bound.
    pub fn side(self) -> &'static str {
        if self.is_least() { "min" } else { "max" }
    }

    pub fn is_stress(self) -> bool {
        matches!(self, Self::Stress | Self::SafetyFactor)
    }

    /// Whether it has a value in each load case.
    pub fn is_loaded(self) -> bool {
        !matches!(self, Self::Frequency | Self::Mass)
    }

    /// Whether it has a value at each cell or node.
    pub fn is_local(self) -> bool {
        self.is_stress() || matches!(self, Self::Displacement(_))
    }

    /// The kind of its unit, unless that is none or hertz.
    pub fn figure(self, has_density: bool) -> Option<Figure> {
        match self {
            Self::Stress => Some(Figure::Stress),
            Self::Displacement(_) => Some(Figure::Length),
            Self::Compliance => Some(Figure::Moment),
            Self::Mass => Some(if has_density { Figure::Mass } else { Figure::Volume }),
            Self::SafetyFactor | Self::Frequency | Self::Buckling => None,
        }
    }
}

impl Limit {
    /// In all of these cases, and everywhere.
    pub fn new(quantity: Quantity, bound: f64, cases: usize) -> Self {
        let cases = (0..cases).filter(|_| quantity.is_loaded()).collect();
        Self { quantity, bound, cases, places: None }
    }

    pub fn covers(&self, place: usize) -> bool {
        self.places.as_ref().is_none_or(|places| places[place])
    }

    /// How much of the limit a value uses. It holds up to 1.
    pub fn usage(&self, value: f64) -> f64 {
        if self.quantity.is_least() { self.bound / value } else { value / self.bound }
    }

    pub fn holds(&self, reached: &Reached) -> bool {
        let is_least = self.quantity.is_least();
        reached.value.is_some_and(|it| if is_least { it >= self.bound } else { it <= self.bound })
    }
}

/// A part's worst value of a limited quantity.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Reached {
    /// `None` if the part was not solved. A factor is infinite if no load would use it up.
    pub value: Option<f64>,
    pub case: Option<usize>,
    pub at: Option<[f64; 3]>,
}

impl Reached {
    pub fn of(value: f64) -> Self {
        Self { value: Some(value), case: None, at: None }
    }

    /// Keeps the worse of the two.
    pub fn join(&mut self, limit: &Limit, other: Self) {
        let usage = |reached: &Self| reached.value.map(|value| limit.usage(value));
        if usage(&other) > usage(self) {
            *self = other;
        }
    }
}
