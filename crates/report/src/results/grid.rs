//! The result files of a grid problem.

use std::io::Write;
use std::time::Instant;

use osteon_core::model::Model;
use osteon_core::report::Report;
use osteon_core::report::SolidDesign;
use osteon_geometry::part;
use osteon_io::checkpoint::Archive;
use osteon_io::results::{Content, DENSITY, PROBLEM, ResultFolder, STL, WriteError, summary};
use osteon_io::{npy, stl, svg, vti};
use serde_json::{Map, Value, json};

use super::common::write_run;
use crate::picture::draw_result;

/// `animation` is from [`crate::preview::watch`]. With `problem`, the folder can be exported from.
pub fn write_grid(
    folder: &ResultFolder,
    model: &Model,
    report: &Report,
    problem: Option<&dyn Archive>,
    animation: Option<&[u8]>,
    started: Instant,
) -> Result<(), WriteError> {
    let (grid, density) = (&model.grid, report.density.as_slice());
    let (part, volume) = part::cut(model, density, None);
    let surface = part::surface(model, &part);
    let mut files: Vec<(&str, Content)> = vec![
        ("design.png", Box::new(|out| draw_result(model, report, &part).write_png(out))),
        (DENSITY, Box::new(|out| npy::write_density(out, grid, density))),
        ("design.vti", Box::new(|out| vti::write(out, grid, report, &[]))),
    ];
    if let Some(animation) = animation {
        files.push(("design.gif", Box::new(|out| out.write_all(animation))));
    }
    if let Some(problem) = problem {
        files.push((PROBLEM, Box::new(|out| problem.write_archive(out))));
    }
    files.push(match grid.dimension {
        2 => ("design.svg", Box::new(|out| svg::write(out, &surface))),
        _ => (STL, Box::new(|out| stl::write(out, &surface))),
    });

    let cases: Map<_, _> =
        report.cases.iter().map(|case| (case.name.clone(), case.compliance.into())).collect();
    let mut fields = match report.modes.first() {
        Some(mode) => json!({ "residual": mode.residual }),
        None => json!({
            "cases": cases,
            "residual": report.cases.iter().map(|case| case.residual).fold(0.0, f64::max),
        }),
    };
    if let Some(solid) = &report.solid_design {
        fields["solid_design"] = solid_design(model, solid);
    }
    let mut cut = json!({
        "threshold": part.threshold,
        "volume": volume * grid.cell_volume(),
        "crumbs": part.crumbs.count,
        "crumb_cells": part.crumbs.cells,
    });
    if grid.dimension == 3 {
        cut["offset"] = json!(stl::offset(grid));
    }
    fields[if grid.dimension == 3 { "stl" } else { "svg" }] = cut;
    write_run(folder, &report.into(), files, fields, started)
}

fn solid_design(model: &Model, solid: &SolidDesign) -> Value {
    let mut fields = json!({
        "objective": solid.objective,
        "volume_fraction": solid.volume_fraction,
        "threshold": solid.threshold,
        "crumbs": solid.crumbs.count,
        "crumb_cells": solid.crumbs.cells,
        "work": summary::work(&solid.work),
    });
    match &solid.cases {
        Ok(compliances) if compliances.is_empty() => {}
        Ok(compliances) => {
            let names = model.cases.iter().map(|case| case.name.clone());
            fields["cases"] = names.zip(compliances.iter().copied()).collect();
        }
        Err(cause) => fields["unsolved"] = json!(cause),
    }
    fields
}
