//! The result files of a grid problem.

use std::io::Write;
use std::time::Instant;

use osteon_core::model::Model;
use osteon_core::report::Report;
use serde_json::{Map, json};

use super::preview::draw_result;
use super::{Content, ResultFolder, STL, WriteError};
use crate::surface::{DEFAULT_THRESHOLD, Surface, usable_threshold};
use crate::{npy, stl, vti};

impl ResultFolder {
    pub fn write_report(
        &self,
        model: &Model,
        report: &Report,
        started: Instant,
    ) -> Result<(), WriteError> {
        self.write_animated_report(model, report, None, started)
    }

    /// `animation` is from [`Self::watch`].
    pub fn write_animated_report(
        &self,
        model: &Model,
        report: &Report,
        animation: Option<&[u8]>,
        started: Instant,
    ) -> Result<(), WriteError> {
        let (grid, density) = (&model.grid, report.density.as_slice());
        let threshold = (grid.dimension == 3).then(|| usable_threshold(density, DEFAULT_THRESHOLD));
        let surface = threshold.map(|level| Surface::new(grid, |cell| density[cell], level));
        let mut files: Vec<(&str, Content)> = vec![
            ("design.png", Box::new(|out| draw_result(model, report).write_png(out))),
            ("density.npy", Box::new(|out| npy::write_density(out, grid, density))),
            ("design.vti", Box::new(|out| vti::write(out, grid, report))),
        ];
        if let Some(animation) = animation {
            files.push(("design.gif", Box::new(|out| out.write_all(animation))));
        }
        if let Some(surface) = &surface {
            files.push((STL, Box::new(|out| stl::write(out, surface))));
        }

        let cases: Map<_, _> =
            report.cases.iter().map(|case| (case.name.clone(), case.compliance.into())).collect();
        let mut fields = json!({
            "cases": cases,
            "residual": report.cases.iter().map(|case| case.residual).fold(0.0, f64::max),
        });
        if let Some(threshold) = threshold {
            fields["stl"] = json!({ "threshold": threshold, "offset": stl::offset(grid) });
        }
        self.write_run(&report.into(), files, fields, started)
    }
}
