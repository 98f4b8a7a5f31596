//! Affine matrices, and particles that are discretised as one.

use std::fmt;
use std::sync::Arc;
use std::time::Instant;

use osteon_core::error::InputError;
use osteon_core::outcome::Outcome;
use osteon_core::words::number;
use osteon_io::results::{ResultFolder, WriteError};
use osteon_matrix::Program;
use osteon_matrix::{AffineMatrix, MatrixDesign};
use osteon_problem::file::{Document, ProblemError};
use osteon_report::picture::{self, Image};

use super::kind::{Answer, Answered, Kind, Runner};
use crate::memory;

/// The most variables that a run's summary lists.
const LISTED: usize = 12;

struct MatrixKind {
    problem: Arc<AffineMatrix>,
    program: Program,
    warnings: Vec<InputError>,
}

pub(super) fn resolve(document: &Document) -> Result<Box<dyn Kind>, ProblemError> {
    let (problem, warnings) = document.matrix_problem()?;
    let program =
        Program::new(&problem, memory::limit()).map_err(|fault| document.locate(fault))?;
    Ok(Box::new(MatrixKind { problem: Arc::new(problem), program, warnings }))
}

impl Kind for MatrixKind {
    fn max_iterations(&self) -> usize {
        self.problem.solver.eigen.max_iterations
    }

    fn memory_needed(&self) -> u64 {
        self.program.memory_needed
    }

    fn draw_setup(&self) -> Image {
        picture::matrix::draw_setup(&self.problem)
    }

    fn optimise(&self, runner: &mut dyn Runner) -> Answered {
        runner.on_cpu(&|control| {
            let (design, outcome) = osteon_matrix::optimise(&self.problem, &self.program, control)?;
            Ok(Box::new(Weights { problem: self.problem.clone(), design, outcome }))
        })
    }

    fn result_files(&self) -> Vec<&'static str> {
        let state = self.problem.schrodinger.as_ref().map(|_| "ground-state.csv");
        ["design.png", "x.npy"].into_iter().chain(state).collect()
    }

    fn warnings(&self) -> &[InputError] {
        &self.warnings
    }
}

impl fmt::Display for MatrixKind {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let problem = &self.problem;
        let mut line = |label: &str, text: String| writeln!(out, "{label:<11} {text}");
        if let Some(particle) = &problem.schrodinger {
            let [low, high] = particle.interval.map(number);
            let (elements, order) = (particle.elements, particle.order);
            line("elements", format!("{elements} of order {order}, from {low} to {high}"))?;
        }
        let mass = if problem.mass.is_some() { ", relative to a mass" } else { "" };
        line("matrix", format!("{0} x {0}{mass}", problem.size))?;
        let pattern = match self.program.blocks() {
            Some(blocks) => {
                let (least, most) =
                    blocks.iter().fold((usize::MAX, 0), |(a, b), &it| (a.min(it), b.max(it)));
                let from = if least < most { format!("{least} to ") } else { String::new() };
                match blocks.len() {
                    1 => "one block".into(),
                    count => format!("a chain of {count} blocks of {from}{most} rows"),
                }
            }
            None => format!("no chain; {} entries in the factor", self.program.factor_entries()),
        };
        line("pattern", pattern)?;
        let held = match problem.variables() - self.program.free_variables() {
            0 => String::new(),
            held => format!(", of which the equalities hold {held} at zero"),
        };
        line("variables", format!("{}{held}", problem.variables()))?;
        line("equalities", problem.equalities.len().to_string())
    }
}

struct Weights {
    problem: Arc<AffineMatrix>,
    design: MatrixDesign,
    outcome: Outcome,
}

impl Answer for Weights {
    fn outcome(&self) -> &Outcome {
        &self.outcome
    }

    fn write(&self, folder: &ResultFolder, started: Instant) -> Result<(), WriteError> {
        osteon_report::results::write_matrix(
            folder,
            &self.problem,
            &self.design,
            &self.outcome,
            started,
        )
    }

    fn details(&self) -> Vec<(&'static str, String)> {
        let x = &self.design.x;
        let list = || x.iter().map(|x| format!("{x:.4e}").parse().map_or(String::new(), number));
        let line = || ("x", list().collect::<Vec<_>>().join(", "));
        (1..=LISTED).contains(&x.len()).then(line).into_iter().collect()
    }

    fn variables(&self) -> Option<&[f64]> {
        Some(&self.design.x)
    }
}
