//! The part that is cut from a design on a grid.

use osteon_core::model::Model;
use osteon_core::outcome::hertz;
use osteon_core::part_figures::{self, PartFigures};

use crate::Solution;

/// The figures of the body that `design.stl` or `design.svg` encloses, in the problem's units.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Part {
    /// A plate's is its area times its thickness.
    pub volume: f64,
    /// Of the design space, less its void regions.
    pub volume_fraction: f64,
    /// If the material has a density.
    pub mass: Option<f64>,
    /// The run's objective, for the part. There is none if the part does not carry its loads.
    pub objective: Option<f64>,
    /// The groups of cells that are at least half full, joined through faces.
    pub pieces: usize,
    /// The yield strength over the largest stress.
    pub safety_factor: Option<f64>,
    /// The least of the cases that have a limit on it, unless none of them can buckle.
    pub buckling_factor: Option<f64>,
    /// The lowest ones, if the first is the objective or limited.
    pub frequencies_hz: Vec<f64>,
    /// One for each load case.
    pub cases: Vec<PartCase>,
    /// One for each limit, in the problem's order.
    pub limits: Vec<PartLimit>,
    /// One for each rule of manufacture.
    pub rules: Vec<PartRule>,
}

/// How well the part keeps a rule of manufacture.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PartRule {
    /// Its key under `[manufacture]`, such as `overhang`.
    pub key: &'static str,
    /// The share that breaks it: of the surface for an overhang, and else of the volume.
    pub violation: f64,
    /// Whether that is under 1%. A drain allows none.
    pub holds: bool,
}

/// What the part reaches of a limit.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PartLimit {
    /// As in the problem, such as `stress`.
    pub response: &'static str,
    /// The worst of its cases and places, unless the part was not solved. A factor that no load
    /// would use up is infinite.
    pub value: Option<f64>,
    /// The problem's `max` or `min`.
    pub bound: f64,
    /// With no tolerance.
    pub holds: bool,
}

/// How the part takes one load case. A plate's vectors have a z of zero.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PartCase {
    /// As in the problem.
    pub name: String,
    /// Without the case's weight.
    pub compliance: f64,
    /// The length of the longest displacement.
    pub max_displacement: f64,
    /// Von Mises, at the centre of a cell.
    pub max_stress: f64,
    /// That centre.
    pub max_stress_at: [f64; 3],
    /// One for each support, in the problem's order.
    pub reactions: Vec<Reaction>,
}

/// What a support exerts on the part.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Reaction {
    /// The sum over its nodes.
    pub force: [f64; 3],
    /// About the origin of the coordinates.
    pub moment: [f64; 3],
}

/// How the part was cut from the design.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SolidDesign {
    /// That of the [`Part`].
    pub objective: Option<f64>,
    /// Why there is no objective, such as a load that the part does not reach.
    pub unsolved: Option<String>,
    /// That of the [`Part`].
    pub volume_fraction: f64,
    /// The density at which it was cut.
    pub threshold: f32,
    /// The number of loose bodies that were dropped.
    pub crumbs: usize,
}

impl Part {
    pub(crate) fn new(model: &Model, figures: &PartFigures) -> Self {
        let PartFigures { volume, volume_fraction, mass, pieces, .. } = *figures;
        let solved = figures.performance.as_ref().ok();
        let limits = model.limits.iter().zip(&figures.limits).map(|(limit, reached)| PartLimit {
            response: limit.quantity.name(),
            value: reached.value,
            bound: limit.bound,
            holds: limit.holds(reached),
        });
        Self {
            volume,
            volume_fraction,
            mass,
            objective: solved.map(|it| it.objective),
            pieces,
            safety_factor: solved.and_then(|it| it.safety_factor),
            buckling_factor: solved.and_then(|it| it.buckling_factor),
            limits: limits.collect(),
            rules: figures
                .rules
                .iter()
                .map(|it| PartRule {
                    key: it.rule.name(),
                    violation: it.violation,
                    holds: it.holds(),
                })
                .collect(),
            frequencies_hz: solved
                .iter()
                .flat_map(|it| &it.eigenvalues)
                .map(|&it| hertz(it))
                .collect(),
            cases: solved.iter().flat_map(|it| &it.cases).map(PartCase::new).collect(),
        }
    }
}

impl PartCase {
    fn new(case: &part_figures::PartCase) -> Self {
        let reactions = case.reactions.iter();
        Self {
            name: case.name.clone(),
            compliance: case.compliance,
            max_displacement: case.max_displacement,
            max_stress: case.max_stress,
            max_stress_at: case.max_stress_at,
            reactions: reactions
                .map(|it| Reaction { force: it.force, moment: it.moment })
                .collect(),
        }
    }
}

impl Solution {
    /// The figures of the part, as against those of the field that it is cut from.
    pub fn part(&self) -> Option<Part> {
        Some(Part::new(self.design.model()?, &self.design.delivery()?.figures))
    }

    /// The share of each cell's volume that is inside the part.
    pub fn shares(&self) -> Option<&[f32]> {
        Some(&self.design.delivery()?.part.shares)
    }

    /// Messages about what is wrong with the part, each with what would help.
    pub fn warnings(&self) -> &[String] {
        self.design.delivery().map_or(&[], |delivery| &delivery.warnings)
    }

    /// The first of the [`warnings`](Self::warnings), for which the run is infeasible; or none.
    pub fn failures(&self) -> &[String] {
        let delivery =
            self.design.delivery().filter(|_| self.status() == crate::Status::Infeasible);
        &self.warnings()[..delivery.map_or(0, |delivery| delivery.faults)]
    }

    /// How the part was cut, unless it came as a mesh.
    pub fn solid_design(&self) -> Option<SolidDesign> {
        let delivery = self.design.fields().and(self.design.delivery())?;
        let performance = delivery.figures.performance.as_ref();
        Some(SolidDesign {
            objective: performance.ok().map(|solved| solved.objective),
            unsolved: performance.err().cloned(),
            volume_fraction: delivery.figures.volume_fraction,
            threshold: delivery.part.threshold,
            crumbs: delivery.part.crumbs.count,
        })
    }
}
