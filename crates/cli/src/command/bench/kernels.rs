//! Times single operations of a back end.

use std::time::Instant;

use osteon_core::analysis::Analysis;
use osteon_core::backend::{Backend, Factor, Ramp, Reduction};
use osteon_core::error::Result;
use osteon_core::formula::{cell, constant, scalar};
use osteon_core::model::Model;
use osteon_core::model::without_held;
use osteon_core::report::Work;
use osteon_core::run::Study;
use osteon_core::solver::v_cycle::VCycle;
use osteon_core::stencil::Stencil;
use osteon_core::stiffest;

use super::least::{self, Cost};

/// A kernel is repeated until this many seconds have passed.
const LEAST_SECONDS: f64 = 0.05;

pub const PROJECTION: &str = "projection";

/// A time, and a number that the work gave, by which two devices are compared.
#[derive(Clone, Copy)]
pub struct Timing {
    pub seconds: f64,
    pub value: f64,
    /// The dispatches and the bytes moved of one call on a GPU.
    pub counts: Option<[f64; 2]>,
}

impl Timing {
    /// Of one of `calls` that began at a time and a count of work, and have just ended.
    fn since((started, before): (Instant, Work), after: Work, calls: u32, value: f64) -> Self {
        let counts = [
            after.gpu_dispatches - before.gpu_dispatches,
            after.gpu_bytes_moved - before.gpu_bytes_moved,
        ];
        let counts = Some(counts.map(|count| count as f64 / f64::from(calls)));
        Self { seconds: started.elapsed().as_secs_f64() / f64::from(calls), value, counts }
    }
}

pub struct Timed {
    pub name: &'static str,
    pub least: Option<Cost>,
    pub timing: Timing,
}

struct Fields<B: Backend> {
    backend: B,
    x: B::Block,
    y: B::Block,
    spare: B::Block,
    density: B::Array,
    cells: B::Array,
    sum: B::Array,
    t: B::Array,
}

/// From 0 to 1, scattered but the same on every device.
fn scattered(index: usize) -> f64 {
    (index as f64 * 0.618_033_988_749_895).fract()
}

impl<B: Backend> Fields<B> {
    fn new(mut backend: B, model: &Model) -> Self {
        let (mut x, mut density) = (backend.block(0, 1), backend.cells());
        let node = |(node, &held): (usize, &u8)| {
            without_held([0, 1, 2].map(|axis| scattered(3 * node + axis) - 0.5), held)
        };
        backend.write_column(
            &mut x,
            0,
            &model.held.iter().enumerate().map(node).collect::<Vec<_>>(),
        );
        backend.write_cells(
            &mut density,
            &(0..model.states.len()).map(|cell| 0.1 + 0.9 * scattered(cell)).collect::<Vec<_>>(),
        );
        backend.set_stiffness(&density);
        backend.coarsen();
        let ([y, spare], [sum, t]) =
            ([(); 2].map(|()| backend.block(0, 1)), [(); 2].map(|()| backend.scalars(1)));
        Self { cells: backend.cells(), x, y, spare, density, sum, t, backend }
    }

    /// Waits for the device, and gives `sum`.
    fn read(&mut self) -> Result<f64> {
        Ok(self.backend.read_scalars(&[&self.sum])?[0][0])
    }

    /// `summarise` puts a number that depends on the kernel's result into `sum`.
    fn time(
        &mut self,
        mut kernel: impl FnMut(&mut Self),
        summarise: fn(&mut Self),
    ) -> Result<Timing> {
        // The first call also compiles and allocates.
        kernel(self);
        summarise(self);
        let value = self.read()?;
        let mut repeats = 1;
        loop {
            let start = (Instant::now(), self.backend.work());
            (0..repeats).for_each(|_| kernel(self));
            self.read()?;
            if start.0.elapsed().as_secs_f64() >= LEAST_SECONDS {
                return Ok(Timing::since(start, self.backend.work(), repeats, value));
            }
            repeats *= 4;
        }
    }

    fn norm_of_y(&mut self) {
        self.backend.dot(&self.y, &self.y, &mut self.sum);
    }

    fn norm_of_cells(&mut self) {
        self.backend.reduce(Reduction::Sum, &cell(&self.cells).power(2.0), &mut self.sum);
    }

    fn projection(&mut self) -> Result<Timing> {
        let mut target = self.backend.scalars(1);
        self.backend.reduce(Reduction::Sum, &constant(0.3), &mut target);
        let project = |fields: &mut Self| {
            let ramp = Ramp {
                start: cell(&fields.density),
                slope: constant(1.0),
                low: constant(0.0),
                high: constant(1.0),
                weight: constant(1.0),
            };
            fields.backend.fit(&ramp, &target, &mut fields.t);
            fields.backend.assign(&mut fields.cells, &ramp.at(scalar(&fields.t)));
        };
        self.time(project, Self::norm_of_cells)
    }
}

pub fn projection<B: Backend>(backend: B, model: &Model) -> Result<Timing> {
    Fields::new(backend, model).projection()
}

pub fn all<B: Backend>(backend: B, model: &Model) -> Result<Vec<Timed>> {
    let fields = &mut Fields::new(backend, model);
    let stencils = Stencil::of_filter(&model.design, &model.grid);
    let mut v_cycle = VCycle::new(&mut fields.backend, 1);
    let filter = |fields: &mut Fields<B>| {
        fields.backend.assign(&mut fields.cells, &cell(&fields.density));
        stencils.iter().for_each(|stencil| fields.backend.convolve(stencil, &mut fields.cells));
    };
    let (vector, cells) = (Fields::norm_of_y, Fields::norm_of_cells);
    let timings = [
        (
            "K.u",
            least::PRODUCT,
            fields.time(|f| f.backend.apply(&f.x, &mut f.y, &mut f.sum), vector)?,
        ),
        (
            "smoothing",
            least::SMOOTHING,
            fields.time(|f| f.backend.smooth(&f.spare, Some(&f.x), 1.0, &mut f.y), vector)?,
        ),
        (
            "vector update",
            least::VECTOR_UPDATE,
            fields.time(
                |f| f.backend.combine(&mut f.y, Factor::Value(0.5), Factor::Value(1.0), &f.x),
                vector,
            )?,
        ),
        (
            "sensitivities",
            least::SENSITIVITIES,
            fields.time(|f| f.backend.cell_energy(&f.x, &[1.0], &mut f.cells), cells)?,
        ),
        ("filter", least::filter(&stencils), fields.time(filter, cells)?),
        (PROJECTION, least::PROJECTION, fields.projection()?),
        // The devices solve different levels directly, so their cycles agree only roughly.
        (
            "V-cycle",
            least::v_cycle(fields.backend.levels()),
            fields.time(
                |f| v_cycle.run(&mut f.backend, &f.x, &mut f.y, None),
                |f| f.backend.dot(&f.x, &f.y, &mut f.sum),
            )?,
        ),
    ];
    Ok(timings
        .into_iter()
        .map(|(name, least, timing)| Timed { name, least: Some(least), timing })
        .collect())
}

/// The mean over a run's design iterations.
pub fn iteration<B: Backend>(backend: B, model: &Model) -> Result<Timed> {
    let mut study = stiffest::study(backend, model, None)?;
    let (start, calls) = ((Instant::now(), study.work()), model.solver.max_iterations);
    let mut objective = 0.0;
    for iteration in 1..=calls {
        objective = study.step(iteration)?.map_or(objective, |step| step.objective);
    }
    let timing = Timing::since(start, study.work(), calls as u32, objective);
    let stencils = Stencil::of_filter(&model.design, &model.grid);
    let steps = study.formulation.analysis.v_cycles() as f64 / calls as f64;
    let least = Some(least::iteration(study.backend.levels(), &stencils, steps));
    Ok(Timed { name: "iteration", least, timing })
}
