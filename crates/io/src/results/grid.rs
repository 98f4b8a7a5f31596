//! The result files of a grid problem.

use std::time::Instant;

use osteon_core::model::Model;
use osteon_core::report::Report;
use serde_json::{Map, json};

use super::{Content, ResultFolder, STL, WriteError, plot};
use crate::surface::{DEFAULT_THRESHOLD, Surface, usable_threshold};
use crate::{npy, picture, stl, vti};

impl ResultFolder {
    pub fn write_report(
        &self,
        model: &Model,
        report: &Report,
        started: Instant,
    ) -> Result<(), WriteError> {
        let (grid, density) = (&model.grid, report.density.as_slice());
        let threshold = (grid.dimension == 3).then(|| usable_threshold(density, DEFAULT_THRESHOLD));
        let surface = threshold.map(|level| Surface::new(grid, |cell| density[cell], level));
        let caption = format!(
            "objective {}   volume fraction {:.3}",
            plot::rounded(report.objective),
            report.volume_fraction
        );

        let draw = || picture::draw_design(model, density, DEFAULT_THRESHOLD, &caption);
        let mut files: Vec<(&str, Content)> = vec![
            ("design.png", Box::new(|out| draw().write_png(out))),
            ("density.npy", Box::new(|out| npy::write_density(out, grid, density))),
            ("design.vti", Box::new(|out| vti::write(out, grid, report))),
        ];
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
