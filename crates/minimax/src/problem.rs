//! What the methods need to know of a problem: Polak's (2.16), inside a box.

/// The largest violation that counts as meeting the constraints.
const FEASIBLE: f64 = 1e-6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    /// One of the functions whose largest is minimised.
    Objective,
    /// A function that must not exceed zero.
    Constraint,
}

/// The largest function of each part at a point.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Levels {
    pub objective: f64,
    /// Minus infinity if there are no constraints.
    pub constraint: f64,
}

impl Levels {
    pub fn violation(&self) -> f64 {
        self.constraint.max(0.0)
    }

    pub fn is_feasible(&self) -> bool {
        self.constraint <= FEASIBLE
    }

    /// Feasible points come first, by their objective, and the others by their violation.
    pub fn rank(&self, other: &Self) -> std::cmp::Ordering {
        let excess = |levels: &Self| if levels.is_feasible() { 0.0 } else { levels.constraint };
        excess(self).total_cmp(&excess(other)).then(self.objective.total_cmp(&other.objective))
    }
}

/// One function, linearised at a point.
#[derive(Clone, Debug, PartialEq)]
pub struct Piece {
    pub part: Part,
    /// With `place`, tells which function this is, so that it can be followed to the next point.
    pub family: usize,
    /// Within a continuum of functions: a time, say, or a frequency.
    pub place: f64,
    pub value: f64,
    pub gradient: Vec<f64>,
}

impl Piece {
    pub fn after(&self, step: &[f64]) -> f64 {
        self.value + self.gradient.iter().zip(step).map(|(slope, step)| slope * step).sum::<f64>()
    }
}

/// All functions, linearised at one point.
pub trait Linearisation {
    /// The contact problem, Polak's (2.15): the piece of a part that is largest after a step.
    fn contact(&self, part: Part, step: &[f64]) -> Option<Piece>;
    /// What has become of a piece from a point nearby.
    fn follow(&self, earlier: &Piece) -> Option<Piece>;
}

impl Linearisation for Vec<Piece> {
    fn contact(&self, part: Part, step: &[f64]) -> Option<Piece> {
        let pieces = self.iter().filter(|piece| piece.part == part);
        pieces.max_by(|a, b| a.after(step).total_cmp(&b.after(step))).cloned()
    }

    fn follow(&self, earlier: &Piece) -> Option<Piece> {
        let distance = |piece: &Piece| (piece.place - earlier.place).abs();
        let kin = self.iter().filter(|p| (p.part, p.family) == (earlier.part, earlier.family));
        kin.min_by(|a, b| distance(a).total_cmp(&distance(b))).cloned()
    }
}

/// Variables and functions should be of order one; see [`Scale`](crate::Scale).
pub trait Problem {
    type Linearised: Linearisation;

    /// The least and the greatest value of each variable, which may be infinite.
    fn bounds(&self) -> Vec<[f64; 2]>;
    /// Infinite where the functions are not defined.
    fn levels(&self, point: &[f64]) -> Levels;
    fn linearise(&self, point: &[f64]) -> Self::Linearised;
}
