//! The result files of a part that came as a mesh, and so has no field.

use std::time::Instant;

use osteon_core::model::Model;
use osteon_core::outcome::Outcome;
use osteon_io::checkpoint::Archive;
use osteon_io::results::{Content, PART, PROBLEM, ResultFolder, STL, WriteError};
use osteon_io::{npy, stl};
use serde_json::json;

use super::common::write_run;
use crate::delivery::{Delivery, limits_json, part_json, rules_json};
use crate::picture::draw_result;

/// With the problem and a copy of the body, the folder can be verified.
pub fn write_part(
    folder: &ResultFolder,
    model: &Model,
    (outcome, delivery): (&Outcome, &Delivery),
    (problem, source): (&dyn Archive, &str),
    started: Instant,
) -> Result<(), WriteError> {
    let Delivery { part, figures, warnings, .. } = delivery;
    let files: Vec<(&str, Content)> = vec![
        ("design.png", Box::new(|out| draw_result(model, delivery).write_png(out))),
        (PART, Box::new(|out| npy::write_density(out, &model.grid, &part.shares))),
        (PROBLEM, Box::new(|out| problem.write_archive(out))),
        (STL, Box::new(|out| stl::write_whole(out, &part.body, &model.grid))),
    ];
    let mut fields = json!({ "mesh": source, "part": part_json(model, figures) });
    fields["limits"] = limits_json(model, figures);
    fields["rules"] = rules_json(model, figures);
    if !warnings.is_empty() {
        fields["warnings"] = json!(warnings);
    }
    write_run(folder, outcome, files, fields, started)
}
