//! A building, what shakes it and what is asked of it.

use std::ops::Range;

#[derive(Clone, Debug, PartialEq)]
pub struct Building {
    /// Of each floor, from the ground up.
    pub mass: Vec<f64>,
    /// One, or three. They do not act on each other.
    pub directions: usize,
    /// A stiffness and a damping for each storey and direction, in the order of the variables.
    pub coefficients: Vec<Coefficient>,
    pub records: Vec<Record>,
    /// Makes the objective a frequency response, and the limits too if there are no records.
    pub spectrum: Option<Spectrum>,
    /// The objective, then the limits.
    pub criteria: Vec<Criterion>,
    pub max_iterations: usize,
    pub tolerance: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Property {
    Stiffness,
    Damping,
}

/// The spring or damper below a floor.
#[derive(Clone, Debug, PartialEq)]
pub struct Coefficient {
    /// Where the problem gives it.
    pub key: String,
    pub property: Property,
    pub storey: usize,
    pub directions: Range<usize>,
    /// Both ends are equal unless it is a variable.
    pub range: [f64; 2],
    pub is_variable: bool,
}

/// Ground acceleration, linear between samples. The building is at rest at the first.
#[derive(Clone, Debug, PartialEq)]
pub struct Record {
    pub name: String,
    /// Ascending; at least two.
    pub times: Vec<f64>,
    /// For each direction, at each time.
    pub accelerations: Vec<Vec<f64>>,
    /// For people: the units that these were converted from.
    pub units: String,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Spectrum {
    /// In cycles per unit of time.
    pub band: [f64; 2],
    /// Pairs of an ascending frequency and a weight: linear between them, constant beyond them.
    /// With none, the weight is one.
    pub weight: Vec<[f64; 2]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Response {
    /// Absolute.
    Acceleration,
    /// From the ground.
    Displacement,
    /// From the floor below.
    Drift,
}

impl Response {
    pub const ALL: [Self; 3] = [Self::Acceleration, Self::Displacement, Self::Drift];

    pub fn name(self) -> &'static str {
        match self {
            Self::Acceleration => "acceleration",
            Self::Displacement => "displacement",
            Self::Drift => "drift",
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Criterion {
    pub response: Response,
    /// From 0.
    pub storeys: Vec<usize>,
    pub directions: Vec<usize>,
    /// Of a limit; the objective has none.
    pub max: Option<f64>,
}

impl Building {
    pub fn variables(&self) -> impl Iterator<Item = &Coefficient> {
        self.coefficients.iter().filter(|coefficient| coefficient.is_variable)
    }

    /// The spectrum over which a criterion is taken, unless that is over the records.
    pub fn spectrum_of(&self, criterion: usize) -> Option<&Spectrum> {
        self.spectrum.as_ref().filter(|_| criterion == 0 || self.records.is_empty())
    }

    /// As in `drift of storey 1`.
    pub fn describe(&self, criterion: usize) -> String {
        let Criterion { response, storeys, directions, .. } = &self.criteria[criterion];
        let numbers: Vec<_> = storeys.iter().map(|storey| (storey + 1).to_string()).collect();
        let place = match numbers.as_slice() {
            [one] => format!("storey {one}"),
            all if all.len() == self.mass.len() => "all storeys".into(),
            some => format!("storeys {}", some.join(", ")),
        };
        let axes: String = directions.iter().map(|&axis| osteon_core::words::AXES[axis]).collect();
        let axes =
            if directions.len() < self.directions { format!(" in {axes}") } else { "".into() };
        let gain = if self.spectrum_of(criterion).is_some() { " gain" } else { "" };
        format!("{}{gain} of {place}{axes}", response.name())
    }
}

impl Record {
    pub fn duration(&self) -> f64 {
        self.times[self.times.len() - 1] - self.times[0]
    }
}

impl Spectrum {
    pub fn weight_at(&self, frequency: f64) -> f64 {
        let above = self.weight.partition_point(|point| point[0] <= frequency);
        match (self.weight[..above].last(), self.weight.get(above)) {
            (Some(a), Some(b)) => a[1] + (b[1] - a[1]) * (frequency - a[0]) / (b[0] - a[0]),
            (Some(end), None) | (None, Some(end)) => end[1],
            (None, None) => 1.0,
        }
    }
}
