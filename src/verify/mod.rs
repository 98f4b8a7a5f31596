//! Analysing a folder's part again, on a finer grid.

mod cases;
mod notches;
mod record;
mod seat;
mod stored;

use std::path::Path;

use osteon_core::error::Result as EngineResult;
use osteon_core::model::Model;
use osteon_core::part_figures::PartFigures;
use osteon_core::words::{bytes, counts};
use osteon_geometry::part::space_volume;
use osteon_io::results::VERIFY;
use osteon_problem::refined_grid;

use crate::folder::unwritten;
use crate::kinds::Grid;
use crate::placement::Placement;
use crate::{Error, ErrorKind, Options, Part, breaches, device, memory, soundness, unmakeable};
use cases::Solved;
pub use notches::Notch;
use stored::{Stored, Surface};

const MOST_REFINEMENT: usize = 64;
/// Cells are numbered with 32 bits.
const MOST_CELLS: f64 = 2e9;
/// A figure that changes by more than this share has not converged.
const MOST_CHANGE: f64 = 0.1;

/// How to analyse a finished part on a finer grid. Start from the default and change fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Verify {
    /// How many times finer the grid is along each axis. The default is 2.
    pub refine: usize,
    /// Where to solve.
    pub options: Options,
}

impl Default for Verify {
    fn default() -> Self {
        Self { refine: 2, options: Options::default() }
    }
}

/// A part on the finer grid. It displays as a table of its figures beside those on the run's grid.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Verified {
    /// The figures on the finer grid.
    pub part: Part,
    /// Those on the run's grid.
    pub unrefined: Part,
    /// From the highest stress down.
    pub notches: Vec<Notch>,
    /// Whether the part carries its loads, and holds its limits, on the finer grid; and keeps its rules.
    pub holds: bool,
    /// Messages about what is wrong with the part or its folder.
    pub warnings: Vec<String>,
    /// One line for people about the device that solved it.
    pub device: String,
    table: String,
}

impl std::fmt::Display for Verified {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(&self.table)
    }
}

/// The same part on two grids: the run's, then the finer one.
struct Comparison {
    refine: usize,
    models: [Model; 2],
    figures: [PartFigures; 2],
    notches: Vec<Notch>,
}

impl Verify {
    /// Analyses the body in the folder's `design.stl`, or a plate's `design.svg`, under the run's
    /// supports and loads, and writes `verify.json` there.
    pub fn write(&self, folder: impl AsRef<Path>) -> Result<Verified, Error> {
        self.write_to(folder.as_ref())
    }

    fn write_to(&self, path: &Path) -> Result<Verified, Error> {
        if !(1..=MOST_REFINEMENT).contains(&self.refine) {
            let message =
                format!("refine: {} is out of range; use 1 to {MOST_REFINEMENT}", self.refine);
            return Err(Error::new(ErrorKind::Input, message));
        }
        let pool = self.options.thread_pool()?;
        let stored = Stored::open(path)?;
        let (problem, grid) = (&stored.problem, stored.problem.grid_for_density()?);
        let size = self.admit(&grid.model)?;
        let placement = Placement::choose(self.options.device, &size);
        let placement = placement.map_err(|error| problem.explain(error))?;
        let surface = pool.install(|| stored.surface(&grid.model))?;
        let compared = pool.install(|| compare(grid, &surface, self.refine, &placement));
        let mut compared = compared.map_err(|error| problem.explain(error))?;
        // A rule's tolerance is a cell of the run's grid.
        let rules = pool.install(|| surface.rules(&grid.model));
        compared.figures.iter_mut().for_each(|figures| figures.rules.clone_from(&rules));

        let [coarse, fine] = &compared.figures;
        let mut warnings = Vec::from_iter(stored.change());
        warnings.extend(soundness::faults(&compared.models[1], None, fine));
        let fix = "tighten the limit by what the finer grid adds, and run again";
        warnings.extend(breaches::list(&compared.models[1], fine, Some(fix)));
        warnings.extend(unmakeable::list(&grid.model, &rules, Some("reshape the part there")));
        warnings.extend(unconverged(coarse, fine).filter(|_| fine.bare_load.is_none()));
        let mut verified = Verified {
            part: Part::new(&compared.models[1], fine),
            unrefined: Part::new(&compared.models[0], coarse),
            notches: compared.notches.clone(),
            holds: fine.carries()
                && breaches::all_hold(&compared.models[1], fine)
                && rules.iter().all(|it| it.holds()),
            warnings,
            device: placement.describe(device::describe_cpu(&pool)),
            table: record::table(&compared),
        };
        stored
            .folder
            .write_sealed(VERIFY, &record::json(&compared, &verified))
            .map_err(unwritten)?;
        verified.warnings.extend(stored.folder.warnings());
        Ok(verified)
    }

    /// Checks the memory. Returns a model that has only the size of one solve on the finer grid.
    fn admit(&self, model: &Model) -> Result<Model, Error> {
        let cases = Vec::from_iter(model.cases.iter().max_by_key(|it| it.has_gravity()).cloned());
        let size = |refine| Model {
            objective: model.objective.clone(),
            limits: Vec::from_iter(
                model.limits.iter().filter(|it| !it.quantity.is_local()).cloned(),
            ),
            cases: cases.clone(),
            grid: refined_grid(&model.grid, refine),
            ..Model::new(model.grid, model.design.clone(), vec![], vec![])
        };
        let (limit, wanted) = (memory::limit(), size(self.refine));
        let fits = |size: &Model| {
            let cells: f64 = size.grid.cells.iter().map(|&count| count as f64).product();
            cells <= MOST_CELLS && osteon_cpu::memory_needed(size) <= limit
        };
        if fits(&wanted) {
            return Ok(wanted);
        }
        let most = (2..self.refine).take_while(|&refine| fits(&size(refine))).last().unwrap_or(1);
        let message = format!(
            "a grid of {} elements needs {} of memory, but the limit here is {}\n  \
             fix: refine by {most} at most",
            counts(&wanted.grid),
            bytes(osteon_cpu::memory_needed(&wanted) as f64),
            bytes(limit as f64),
        );
        Err(Error::new(ErrorKind::Input, message))
    }
}

/// A warning if the first frequency, or the compliance of a case, depends much on the grid.
fn unconverged(coarse: &PartFigures, fine: &PartFigures) -> Option<String> {
    let (run, finer) = (coarse.performance.as_ref().ok()?, fine.performance.as_ref().ok()?);
    let modes = run.eigenvalues.first().zip(finer.eigenvalues.first());
    let frequency = modes.map(|(run, finer)| ("first frequency", (finer / run).sqrt() - 1.0));
    let cases = run.cases.iter().zip(&finer.cases);
    let compliances =
        cases.map(|(run, finer)| ("compliance", finer.compliance / run.compliance - 1.0));
    let changes = compliances.chain(frequency).filter(|it| it.1.is_finite());
    let (name, change) = changes.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))?;
    (change.abs() > MOST_CHANGE).then(|| {
        format!(
            "the {name} changes by {:+.1}%, so it has not converged; point masses, point loads \
             and members two cells thick do that",
            100.0 * change
        )
    })
}

fn compare(
    Grid { stated, model, walls, .. }: &Grid,
    surface: &Surface,
    refine: usize,
    placement: &Placement,
) -> EngineResult<Comparison> {
    let (coarse, space) = (Model::clone(model), space_volume(model, walls));
    let coarse_shares = surface.shares(&coarse.grid);
    let keep = |_, stress: &[f32]| stress.to_vec();
    let Solved { figures, each: stresses } =
        cases::solve(placement, &coarse, (&coarse_shares, space), &keep)?;
    if refine == 1 {
        let (models, figures) = ([coarse.clone(), coarse], [figures.clone(), figures]);
        return Ok(Comparison { refine, models, figures, notches: vec![] });
    }
    let grid = refined_grid(&coarse.grid, refine);
    let shares = surface.shares(&grid);
    // A load that is bare in the run may move by what rounding explains, but must not hide a gap.
    let reach = if figures.bare_load.is_none() { 2 * refine } else { refine.div_ceil(2) };
    let seated = |forces: Vec<_>| seat::forces(&grid, (&shares, reach), &forces, |_, _| true);
    let mut fine = stated.refined_onto(&coarse, refine, &seated)?;
    seat::supports(&mut fine, &shares, (&coarse.grid, &coarse_shares));
    seat::loads(&mut fine, &shares, reach);
    let find = |case: usize, stress: &[f32]| match stresses.get(case) {
        Some(before) => notches::find((&coarse.grid, before), (&fine, case, stress), &shares),
        None => vec![],
    };
    let solved = cases::solve(placement, &fine, (&shares, space), &find)?;
    let notches = notches::gather(&coarse.grid, solved.each.concat());
    Ok(Comparison { refine, models: [coarse, fine], figures: [figures, solved.figures], notches })
}
