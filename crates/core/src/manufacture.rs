//! The rules by which a part can be made, and how well a part keeps them.

use std::f64::consts::TAU;
use std::fmt;

use crate::words::AXES;

/// The share of a part's surface or volume that may break a rule.
pub const ALLOWED: f64 = 0.01;

/// Lengths are in the problem's units.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Manufacture {
    pub min_thickness: Option<f64>,
    pub min_gap: Option<f64>,
    pub max_thickness: Option<f64>,
    pub overhang: Option<Overhang>,
    /// The sides to which the halves of a mould leave.
    pub cast: Vec<Side>,
    /// The sides from which a tool comes.
    pub mill: Vec<Side>,
    pub tool_diameter: Option<f64>,
    pub drain: bool,
    pub cyclic: Option<Cyclic>,
}

/// A side of the box, or the direction towards it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Side {
    pub axis: usize,
    pub is_high: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Overhang {
    /// The part grows towards this side.
    pub build: Side,
    /// In degrees from the horizontal.
    pub angle: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cyclic {
    pub axis: usize,
    /// In the two other axes.
    pub centre: [f64; 2],
    pub count: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    MinThickness,
    MinGap,
    MaxThickness,
    Overhang,
    Cast,
    Mill,
    ToolDiameter,
    Drain,
    Cyclic,
}

/// How far a part breaks a rule.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Kept {
    pub rule: Rule,
    /// A share of the part's surface for an overhang, and else of its volume.
    pub violation: f64,
    /// A place where it does.
    pub at: Option<[f64; 3]>,
    /// The further share that the problem's own regions break, and a place.
    pub by_regions: (f64, Option<[f64; 3]>),
}

impl Manufacture {
    /// In the order in which they are reported.
    pub fn rules(&self) -> Vec<Rule> {
        let all = [
            (Rule::MinThickness, self.min_thickness.is_some()),
            (Rule::MinGap, self.min_gap.is_some()),
            (Rule::MaxThickness, self.max_thickness.is_some()),
            (Rule::Overhang, self.overhang.is_some()),
            (Rule::Cast, !self.cast.is_empty()),
            (Rule::Mill, !self.mill.is_empty()),
            (Rule::ToolDiameter, self.tool_diameter.is_some()),
            (Rule::Drain, self.drain),
            (Rule::Cyclic, self.cyclic.is_some()),
        ];
        all.into_iter().filter(|it| it.1).map(|it| it.0).collect()
    }

    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }
}

impl Side {
    pub fn all(dimension: usize) -> impl Iterator<Item = Self> {
        (0..dimension).flat_map(|axis| [true, false].map(|is_high| Self { axis, is_high }))
    }

    pub fn opposite(self) -> Self {
        Self { is_high: !self.is_high, ..self }
    }

    pub fn sign(self) -> isize {
        if self.is_high { 1 } else { -1 }
    }

    /// The index of the layer that lies so deep behind this side, among `count`.
    pub fn layer(self, depth: usize, count: usize) -> usize {
        if self.is_high { count - 1 - depth } else { depth }
    }
}

impl fmt::Display for Side {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}{}", if self.is_high { '+' } else { '-' }, AXES[self.axis])
    }
}

/// The two other axes, in their order.
pub fn across(axis: usize) -> [usize; 2] {
    [usize::from(axis == 0), 2 - usize::from(axis == 2)]
}

impl Cyclic {
    /// A point, turned on by so many sectors.
    pub fn turned(&self, at: [f64; 3], sectors: usize) -> [f64; 3] {
        let (sin, cos) = (TAU * sectors as f64 / self.count as f64).sin_cos();
        let ([a, b], mut turned) = (across(self.axis), at);
        let [u, v] = [at[a] - self.centre[0], at[b] - self.centre[1]];
        turned[a] = self.centre[0] + cos * u - sin * v;
        turned[b] = self.centre[1] + sin * u + cos * v;
        turned
    }
}

impl Rule {
    /// Its key under `[manufacture]`.
    pub fn name(self) -> &'static str {
        match self {
            Self::MinThickness => "min_thickness",
            Self::MinGap => "min_gap",
            Self::MaxThickness => "max_thickness",
            Self::Overhang => "overhang",
            Self::Cast => "cast",
            Self::Mill => "mill",
            Self::ToolDiameter => "tool_diameter",
            Self::Drain => "drain",
            Self::Cyclic => "cyclic",
        }
    }

    /// A share that breaks the rule, in words.
    pub fn say(self, share: f64) -> String {
        let what = match self {
            Self::MinThickness => "the volume is too thin",
            Self::MinGap => "the volume lies in narrow gaps",
            Self::MaxThickness => "the volume is too thick",
            Self::Overhang => "the surface is too flat",
            Self::Cast => "the volume is undercut",
            Self::Mill => "the volume is out of reach",
            Self::ToolDiameter => "the volume is out of the tool's reach",
            Self::Drain => "the volume is in closed cavities",
            Self::Cyclic => "the volume does not repeat",
        };
        format!("{:.2}% of {what}", 100.0 * share)
    }
}

impl Kept {
    pub fn holds(&self) -> bool {
        // One cavity is one too many, however small.
        self.violation == 0.0 || self.violation < ALLOWED && self.rule != Rule::Drain
    }
}
