//! The response and the gauge that stand for each objective, budget and limit of the whole part.

use std::f64::consts::TAU;
use std::rc::Rc;

use osteon_core::analysis::Statics;
use osteon_core::backend::Backend;
use osteon_core::limit::{Limit, Quantity};
use osteon_core::model::{Model, Objective};
use osteon_core::response::{Compliance, Response, Volume};
use osteon_core::units::{Scaled, ScaledCase};
use osteon_core::vibration::BUCKLING_COLUMNS;
use osteon_eig::grid::Eigenvalues;

use crate::analyses::{Analyses, OfModes, OfStatics};
use crate::gauge::{Blend, Gauge};
use crate::response::{Displacement, InverseFactors, Zone};

/// No eigensolver keeps more modes.
const MODES: usize = 16;

pub type Boxed<'m, B> = Box<dyn Response<B, Analyses<'m, B>>>;
pub type Gauged<'m, B> = (Boxed<'m, B>, Gauge<B>);

/// What a constraint stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Source {
    /// One of the model's limits.
    Limit(usize),
    /// `design.volume_fraction`.
    Budget,
    /// One of the model's budgets.
    Region(usize),
}

pub struct Constraint<'m, B: Backend> {
    pub source: Source,
    /// Whether it bounds the material, as against needing some.
    pub is_volume: bool,
    pub response: Boxed<'m, B>,
    pub gauge: Gauge<B>,
}

pub struct Gauges<'m, B: Backend> {
    model: &'m Model,
    scaled: Scaled,
    volume: Rc<Volume<B>>,
}

impl<'m, B: Backend> Gauges<'m, B> {
    pub fn new(backend: &mut B, model: &'m Model) -> Self {
        Self { model, scaled: Scaled::new(model), volume: Rc::new(Volume::new(backend, model)) }
    }

    /// Its usage is the objective in the solver's units, or one over the root of an eigenvalue.
    pub fn objective(&self, backend: &mut B) -> Gauged<'m, B> {
        let blend = match self.model.objective {
            Objective::Mass => return self.zone(backend, 0, 1.0),
            Objective::Frequency(_) => return self.frequency(backend, 1.0),
            Objective::Compliance => Blend::Sum,
            Objective::WorstCompliance => Blend::Worst,
        };
        let scales = vec![1.0; self.model.cases.len()];
        (of_statics(Compliance::Weighted), Gauge::new(backend, scales, 1.0, blend))
    }

    /// How soft the design is, if the objective does not keep it stiff. A little of this in the
    /// objective keeps a path for each load, also where no limit holds.
    pub fn softness(&self, backend: &mut B) -> Option<Gauged<'m, B>> {
        match (&self.model.objective, self.model.cases.len()) {
            (Objective::Mass, 0) => Some(self.frequency(backend, 1.0)),
            (Objective::Mass | Objective::Frequency(_), cases @ 1..) => {
                let gauge = Gauge::new(backend, vec![1.0; cases], 1.0, Blend::Mean);
                Some((of_statics(Compliance::Unweighted), gauge))
            }
            _ => None,
        }
    }

    /// All but the stresses, which hold cell by cell.
    pub fn constraints(&self, backend: &mut B) -> Vec<Constraint<'m, B>> {
        let (model, mut all) = (self.model, vec![]);
        let mut add = |source, (response, gauge)| {
            let is_volume =
                !matches!(source, Source::Limit(it) if model.limits[it].quantity != Quantity::Mass);
            all.push(Constraint { source, is_volume, response, gauge });
        };
        if model.design.volume_fraction < 1.0 {
            let cells = model.design.volume_fraction * model.counted_cells() as f64;
            add(Source::Budget, self.zone(backend, 0, cells));
        }
        for (index, budget) in model.budgets.iter().enumerate() {
            let cells = budget.volume_fraction * budget.cells.len() as f64;
            add(Source::Region(index), self.zone(backend, index + 1, cells));
        }
        for (index, limit) in model.limits.iter().enumerate() {
            self.limit(backend, limit).into_iter().for_each(|it| add(Source::Limit(index), it));
        }
        all
    }

    fn limit(&self, backend: &mut B, limit: &Limit) -> Option<Gauged<'m, B>> {
        let per_case = |backend: &mut B, unit: fn(&ScaledCase) -> f64| {
            let scale =
                |(case, units)| f64::from(limit.cases.contains(&case)) * unit(units) / limit.bound;
            let scales = self.scaled.cases.iter().enumerate().map(scale).collect();
            Gauge::new(backend, scales, 1.0, Blend::Worst)
        };
        Some(match limit.quantity {
            Quantity::Stress | Quantity::SafetyFactor => return None,
            // The lightest part that holds the other limits holds this one, if any does.
            Quantity::Mass if self.model.objective == Objective::Mass => return None,
            Quantity::Mass => self.zone(backend, 0, limit.bound / self.cell_mass()),
            Quantity::Compliance => {
                (of_statics(Compliance::Unweighted), per_case(backend, |it| it.compliance_unit))
            }
            Quantity::Displacement(_) => {
                let response = of_statics(Displacement::new(backend, self.model, limit));
                (response, per_case(backend, |it| it.displacement_unit))
            }
            Quantity::Frequency => {
                self.frequency(backend, (TAU * limit.bound).powi(2) / self.scaled.eigenvalue)
            }
            Quantity::Buckling => {
                let scale = |(case, _)| f64::from(limit.cases.contains(&case)) * limit.bound;
                let cases = self.model.buckling_cases().into_iter().map(scale);
                let scales = cases.flat_map(|scale| [scale; BUCKLING_COLUMNS]).collect();
                (Box::new(InverseFactors), Gauge::new(backend, scales, 1.0, Blend::WorstMode))
            }
        })
    }

    fn cell_mass(&self) -> f64 {
        self.model.mass_of(self.model.grid.cell_volume())
    }

    fn zone(&self, backend: &mut B, value: usize, cells: f64) -> Gauged<'m, B> {
        let zone = Zone { volume: self.volume.clone(), value, unit: self.cell_mass() };
        (Box::new(zone), Gauge::new(backend, vec![cells.recip()], 1.0, Blend::Sum))
    }

    fn frequency(&self, backend: &mut B, eigenvalue: f64) -> Gauged<'m, B> {
        let gauge = Gauge::new(backend, vec![eigenvalue.recip(); MODES], -0.5, Blend::WorstMode);
        (Box::new(OfModes(Eigenvalues)), gauge)
    }
}

fn of_statics<'m, B: Backend>(response: impl Response<B, Statics<B>> + 'static) -> Boxed<'m, B> {
    Box::new(OfStatics(response))
}
