//! The analysis of a part that comes as a mesh.

use std::array::from_fn;
use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use osteon_core::analysis::part::Shares;
use osteon_core::backend::Backend;
use osteon_core::error::Result as EngineResult;
use osteon_core::grid;
use osteon_core::manufacture::Kept;
use osteon_core::model::Model;
use osteon_core::outcome::Outcome;
use osteon_core::part_figures::PartFigures;
use osteon_core::report::Status;
use osteon_core::words::{extent, span};
use osteon_cpu::Cpu;
use osteon_geometry::body::Body;
use osteon_geometry::mesh::Mesh;
use osteon_geometry::part::{Part, space_volume};
use osteon_geometry::{rules, shares};
use osteon_io::results::{ResultFolder, WriteError};
use osteon_io::{mesh_file, stl};
use osteon_limits::assess;
use osteon_report::delivery::{Delivery, part_lines};
use osteon_report::results::write_part;

use crate::kinds::{Answer, Grid};
use crate::{Error, ErrorKind, Problem, Solution, Solver, breaches, fit, soundness, unmakeable};

impl Solver {
    /// Analyses the body in a mesh file as a run analyses its own part. The solution has a
    /// [`part`](Solution::part) and no field. If the body does not carry its loads at all, the
    /// status is [`Infeasible`](crate::Status::Infeasible) and the objective is not finite.
    pub fn analyze_mesh(&self, path: impl AsRef<Path>) -> Result<Solution, Error> {
        self.analyze_file(path.as_ref())
    }

    fn analyze_file(&self, path: &Path) -> Result<Solution, Error> {
        let message =
            "only a problem with a [grid] can take a mesh to analyze; run this one instead";
        let grid =
            self.problem.kind().grid().ok_or_else(|| Error::new(ErrorKind::Input, message))?;
        let (part, rules, mut remarks) = self.pool.install(|| read_part(path, grid))?;
        let model = &grid.model;
        let solution = self.solve(|| {
            self.monitor.begin("solving the part", 0);
            let shares = part.on_grid();
            let (mut figures, mut outcome) =
                match self.placement.try_gpu(model, |gpu| solve(gpu, model, shares))? {
                    Some(solved) => solved,
                    None => solve(Cpu::new(model), model, shares)?,
                };
            figures.rules = rules;
            if !figures.rules.iter().all(Kept::holds) {
                outcome.status = Status::Infeasible;
            }
            let mut faults = soundness::faults(model, None, &figures);
            faults.extend(breaches::list(model, &figures, Some("strengthen the part there")));
            faults.extend(unmakeable::list(model, &figures.rules, Some("reshape the part there")));
            remarks.extend(unmakeable::by_regions(model, &figures));
            Ok(Box::new(MeshAnswer {
                problem: self.problem.clone(),
                model: model.clone(),
                source: path.display().to_string(),
                delivery: Delivery::new(part, figures, faults, remarks),
                outcome,
            }))
        })?;
        solution.inputs.note(path);
        Ok(solution)
    }
}

pub(crate) fn read_mesh(path: &Path, model: &Model) -> Result<Mesh, Error> {
    mesh_file::read(path, model.units).map_err(|error| {
        let message =
            format!("cannot use {}: {}\n  fix: {}", path.display(), error.cause, error.fix);
        Error::new(ErrorKind::Input, message)
    })
}

/// The grid in the coordinates of a file to which `offset` must be added.
pub(crate) fn shifted(grid: &grid::Grid, offset: [f64; 3]) -> grid::Grid {
    grid::Grid { origin: from_fn(|axis| grid.origin[axis] - offset[axis]), ..*grid }
}

pub(crate) fn moved_body(mesh: &Mesh, offset: [f64; 3]) -> Body {
    let mut body = mesh.body();
    body.vertices.iter_mut().for_each(|at| *at = from_fn(|axis| at[axis] + offset[axis]));
    body
}

/// Also returns how it keeps the rules of manufacture, and warnings about how it fits the problem.
fn read_part(path: &Path, problem: &Grid) -> Result<(Part, Vec<Kept>, Vec<String>), Error> {
    let Grid { model, walls, .. } = problem;
    let (mesh, grid) = (read_mesh(path, model)?, &model.grid);
    // A run's own STL file leaves out the offset of a grid that lies very far from zero.
    let offset = stl::offset(grid);
    let offset =
        from_fn(
            |axis| if mesh.low[axis].abs() < 0.5 * offset[axis].abs() { offset[axis] } else { 0.0 },
        );
    let shares = shares::of_mesh(&mesh, &shifted(grid, offset));
    let body = moved_body(&mesh, offset);
    if let Some(cause) = fit::misses_grid(grid, &body, &shares) {
        let message = format!(
            "{}: {cause}: it spans {}, and the grid {}\n  \
             fix: export it in the problem's units and coordinates",
            path.display(),
            span(grid.dimension, mesh.low, mesh.high),
            extent(grid),
        );
        return Err(Error::new(ErrorKind::Input, message));
    }
    let warnings = fit::warnings(problem, (&mesh, &body), &shares);
    let rules =
        rules::judge(model, &body, &|finer| shares::of_mesh(&mesh, &shifted(finer, offset)));
    let space_volume = space_volume(model, walls);
    Ok((
        Part { body, shares, space_volume, threshold: 0.5, crumbs: Default::default() },
        rules,
        warnings,
    ))
}

fn solve<B: Backend>(
    mut backend: B,
    model: &Model,
    shares: Shares,
) -> EngineResult<(PartFigures, Outcome)> {
    let figures = assess(&mut backend, model, shares, None, &mut |_, _| {})?;
    let solved = figures.performance.as_ref().ok();
    let worst = if model.eigen_settings().is_some() { f64::NEG_INFINITY } else { f64::INFINITY };
    let eigenvalues = solved.map_or(vec![], |it| it.eigenvalues.clone());
    let outcome = Outcome {
        status: if solved.is_some() && breaches::all_hold(model, &figures) {
            Status::Converged
        } else {
            Status::Infeasible
        },
        objective: solved.map_or(worst, |it| it.objective),
        method: "analyze",
        device: backend.device(),
        work: figures.work,
        history: vec![],
        volume_fraction: Some(figures.volume_fraction),
        vibrates: !eigenvalues.is_empty(),
        eigenvalues,
        bound: None,
    };
    Ok((figures, outcome))
}

struct MeshAnswer {
    problem: Problem,
    model: Arc<Model>,
    source: String,
    delivery: Delivery,
    outcome: Outcome,
}

impl Answer for MeshAnswer {
    fn outcome(&self) -> &Outcome {
        &self.outcome
    }

    fn write(&self, folder: &ResultFolder, started: Instant) -> Result<(), WriteError> {
        let Self { problem, model, source, delivery, outcome } = self;
        write_part(folder, model, (outcome, delivery), (problem.document(), source), started)
    }

    fn model(&self) -> Option<&Model> {
        Some(&self.model)
    }

    fn delivery(&self) -> Option<&Delivery> {
        Some(&self.delivery)
    }

    fn details(&self) -> Vec<(&'static str, String)> {
        part_lines(&self.model, &self.delivery.figures)
    }
}
