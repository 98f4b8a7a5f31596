//! The result files of an affine matrix.

use std::io::{self, Write};
use std::time::Instant;

use osteon_core::outcome::Outcome;
use osteon_io::npy;
use osteon_io::results::history::cell;
use osteon_io::results::{Content, ResultFolder, WriteError};
use osteon_matrix::{AffineMatrix, MatrixDesign, Schrodinger};
use serde_json::json;

use super::common::write_run;
use crate::picture;

pub fn write_matrix(
    folder: &ResultFolder,
    problem: &AffineMatrix,
    design: &MatrixDesign,
    outcome: &Outcome,
    started: Instant,
) -> Result<(), WriteError> {
    let draw = || picture::matrix::draw_design(problem, design, outcome.objective);
    let mut files: Vec<(&str, Content)> = vec![
        ("design.png", Box::new(|out| draw().write_png(out))),
        ("x.npy", Box::new(|out| npy::write_variables(out, &design.x))),
    ];
    if let Some(particle) = &problem.schrodinger {
        files.push(("ground-state.csv", Box::new(|out| write_state(out, particle, design))));
    }
    write_run(folder, outcome, files, json!({}), started)
}

fn write_state(
    out: &mut impl Write,
    particle: &Schrodinger,
    design: &MatrixDesign,
) -> io::Result<()> {
    writeln!(out, "x,potential,wave_function")?;
    let wave = [0.0].iter().chain(&design.mode).chain(&[0.0]);
    let nodes = particle.nodes().into_iter().zip(particle.potential(&design.x));
    for ((x, potential), &wave) in nodes.zip(wave) {
        writeln!(out, "{},{},{}", cell(x), cell(potential), cell(wave))?;
    }
    Ok(())
}
