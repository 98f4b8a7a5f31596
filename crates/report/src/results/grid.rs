//! The result files of a grid problem.

use std::io::Write;
use std::time::Instant;

use osteon_core::model::Model;
use osteon_core::report::Report;
use osteon_io::checkpoint::Archive;
use osteon_io::results::{Content, DENSITY, PART, PROBLEM, ResultFolder, STL, WriteError, summary};
use osteon_io::{npy, stl, svg, vti};
use serde_json::{Map, Value, json};

use super::common::write_run;
use crate::delivery::{Delivery, limits_json, part_json, rules_json};
use crate::picture::draw_result;

/// `animation` is from [`crate::preview::watch`]. With `problem`, the folder can be exported from.
pub fn write_grid(
    folder: &ResultFolder,
    model: &Model,
    (report, delivery): (&Report, &Delivery),
    problem: Option<&dyn Archive>,
    animation: Option<&[u8]>,
    started: Instant,
) -> Result<(), WriteError> {
    let (grid, density) = (&model.grid, report.density.as_slice());
    let Delivery { part, figures, warnings, .. } = delivery;
    let mut files: Vec<(&str, Content)> = vec![
        ("design.png", Box::new(|out| draw_result(model, delivery).write_png(out))),
        (DENSITY, Box::new(|out| npy::write_density(out, grid, density))),
        (PART, Box::new(|out| npy::write_density(out, grid, &part.shares))),
        ("design.vti", Box::new(|out| vti::write(out, grid, report, &[]))),
    ];
    if let Some(animation) = animation {
        files.push(("design.gif", Box::new(|out| out.write_all(animation))));
    }
    if let Some(problem) = problem {
        files.push((PROBLEM, Box::new(|out| problem.write_archive(out))));
    }
    files.push(match grid.dimension {
        2 => ("design.svg", Box::new(|out| svg::write(out, &part.body, grid, model.units))),
        _ => (STL, Box::new(|out| stl::write(out, &part.body, grid))),
    });

    let cases: Map<_, _> =
        report.cases.iter().map(|case| (case.name.clone(), case.compliance.into())).collect();
    let mut fields = match report.modes.first().filter(|_| cases.is_empty()) {
        Some(mode) => json!({ "residual": mode.residual }),
        None => json!({
            "cases": cases,
            "residual": report.cases.iter().map(|case| case.residual).fold(0.0, f64::max),
        }),
    };
    fields["part"] = part_json(model, figures);
    fields["limits"] = limits_json(model, figures);
    fields["rules"] = rules_json(model, figures);
    fields["solid_design"] = solid_design(delivery);
    if !warnings.is_empty() {
        fields["warnings"] = json!(warnings);
    }
    let mut cut = json!({
        "threshold": part.threshold,
        "volume": figures.volume,
        "crumbs": part.crumbs.count,
        "crumb_cells": part.crumbs.cells,
    });
    if grid.dimension == 3 {
        cut["offset"] = json!(stl::offset(grid));
    }
    fields[if grid.dimension == 3 { "stl" } else { "svg" }] = cut;
    write_run(folder, &report.into(), files, fields, started)
}

fn solid_design(Delivery { part, figures, .. }: &Delivery) -> Value {
    let mut fields = json!({
        "objective": figures.performance.as_ref().ok().map(|solved| solved.objective),
        "volume_fraction": figures.volume_fraction,
        "threshold": part.threshold,
        "crumbs": part.crumbs.count,
        "crumb_cells": part.crumbs.cells,
        "work": summary::work(&figures.work),
    });
    match &figures.performance {
        Ok(solved) if solved.cases.is_empty() => {}
        Ok(solved) => {
            fields["cases"] =
                solved.cases.iter().map(|it| (it.name.clone(), it.compliance)).collect();
        }
        Err(cause) => fields["unsolved"] = json!(cause),
    }
    fields
}
