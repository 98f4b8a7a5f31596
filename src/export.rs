//! Writing a finished design again, from its result folder alone.

mod deck;
mod format;

use std::path::Path;

use osteon_export::simplify::simplified;
use osteon_geometry::{part, rules};
use osteon_io::results::{DENSITY, PROBLEM, STL, SUMMARY, WriteError, replace_file, result_path};
use osteon_io::{stl, svg, threemf, vti};
use osteon_problem::file::Document;
use osteon_report::picture::draw_part;

use crate::kinds::Grid;
use crate::{Device, Error, ErrorKind, Options, Problem, Solver, unmakeable};
use format::Format;

/// How to write a design on a grid again. Start from the default and change fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Export {
    /// The density at which to cut. Without one, the part has the design's volume.
    pub threshold: Option<f32>,
    /// The most triangles for an STL or 3MF file. It has more only if its walls need them.
    pub triangles: Option<usize>,
}

/// The part that was written.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Exported {
    /// The density at which it was cut.
    pub threshold: f32,
    /// What its surface encloses, as a share of the cells that are not void.
    pub volume_fraction: f64,
    /// The number of loose bodies that were dropped.
    pub crumbs: usize,
    /// What to add to an STL file's coordinates; zero unless the grid lies very far out.
    pub offset: [f64; 3],
    /// The number in an STL or 3MF file.
    pub triangles: Option<usize>,
    /// The number of elements in a deck.
    pub tetrahedra: Option<usize>,
    /// Messages about where the file falls short, or how to read it.
    pub warnings: Vec<String>,
}

impl Export {
    /// Reads the results in `folder` and writes `to`, in the format that its extension names:
    /// `stl`, `3mf`, `inp`, `png`, `vti` or, for a plate, `svg`.
    pub fn write(&self, folder: impl AsRef<Path>, to: impl AsRef<Path>) -> Result<Exported, Error> {
        self.write_paths(folder.as_ref(), to.as_ref())
    }

    fn write_paths(&self, folder: &Path, to: &Path) -> Result<Exported, Error> {
        let format = self.check(to)?;
        let problem = stored_problem(folder)?;
        let Grid { model, walls, .. } = problem.grid_for_density()?;
        if format == Format::Svg && model.grid.dimension == 3 {
            return Err(wrong(to, "only a plate has an outline; use .stl for a solid"));
        }
        let density = problem.read_density(result_path(folder, DENSITY))?;
        let mut part = part::cut(model, walls, &density, self.threshold);
        if part.body.triangles.is_empty() {
            let cause = format!("no density is above {}; lower the threshold", part.threshold);
            return Err(wrong(folder, &cause));
        }
        if let Some(most) = self.triangles.filter(|&most| most < part.body.triangles.len()) {
            part.body = simplified(&part.body, &model.grid, walls, most);
        }
        let (body, count) = (&part.body, part.body.triangles.len());
        let mut exported = Exported {
            threshold: part.threshold,
            volume_fraction: body.volume() / part.space_volume,
            crumbs: part.crumbs.count,
            offset: if format == Format::Stl { stl::offset(&model.grid) } else { [0.0; 3] },
            triangles: format.is_surface().then_some(count),
            tetrahedra: None,
            warnings: vec![],
        };
        exported.warnings.extend(self.triangles.filter(|&most| most < count).map(|most| {
            format!(
                "the surface has {count} triangles, not {most}: with fewer it would not keep its \
                 walls, its holes and its volume"
            )
        }));

        let rules = if format == Format::Vti { vec![] } else { rules::judge_part(model, body) };
        let fix = "export it without --threshold and --triangles, or with more triangles";
        let is_changed = self.threshold.is_some() || self.triangles.is_some();
        exported.warnings.extend(unmakeable::list(model, &rules, is_changed.then_some(fix)));

        let written = match format {
            Format::Stl => replace_file(to, |out| stl::write(out, body, &model.grid)),
            Format::ThreeMf => replace_file(to, |out| threemf::write(out, body, model.units)),
            Format::Inp => return deck::write((folder, to), model, body, exported),
            Format::Svg => replace_file(to, |out| svg::write(out, body, &model.grid, model.units)),
            Format::Png => {
                let caption = format!("volume fraction {:.3}", exported.volume_fraction);
                replace_file(to, |out| draw_part(model, &part, &caption).write_png(out))
            }
            Format::Vti => {
                let options = Options { device: Device::Cpu, ..Options::default() };
                let solution = Solver::new(&problem, &options)?.analyze(density)?;
                let no_fields = || wrong(folder, "this design has no fields");
                let fields = solution.design.fields().ok_or_else(no_fields)?;
                replace_file(to, |out| {
                    vti::write(out, &model.grid, fields, &[("part", &part.shares)])
                })
            }
        };
        written.map(|()| exported).map_err(unwritten)
    }

    /// Refuses what is wrong whatever the folder holds.
    fn check(&self, to: &Path) -> Result<Format, Error> {
        let unknown = || wrong(to, &format!("unknown format; end the name in {}", Format::all()));
        let (name, format) = Format::of(to).ok_or_else(unknown)?;
        let refuse = |message: String| Err(Error::new(ErrorKind::Input, message));
        if let Some(threshold) = self.threshold.filter(|value| !(0.0..1.0).contains(value)) {
            refuse(format!("the threshold is {threshold}; use a density from 0 to below 1"))
        } else if self.triangles.is_some() && !format.is_surface() {
            let fix = "leave out --triangles, or write .stl or .3mf";
            Err(wrong(to, &format!("a .{name} file has no triangles to simplify; {fix}")))
        } else if let Some(count) = self.triangles.filter(|&count| count < 4) {
            refuse(format!("--triangles is {count}, but a closed surface has 4 or more"))
        } else if osteon_io::signature::is_edited_deck(to) {
            Err(wrong(to, "this deck has been edited; move it, or choose another name"))
        } else if !osteon_io::signature::is_free_for_export(to) {
            Err(wrong(to, "this file is not Osteon's; move it, or choose another name"))
        } else {
            Ok(format)
        }
    }
}

fn stored_problem(folder: &Path) -> Result<Problem, Error> {
    // The summary is put in place last, so the files beside it belong together.
    if !folder.join(SUMMARY).is_file() {
        let cause = format!("there is no {SUMMARY} here; give the folder of a finished run");
        return Err(wrong(folder, &cause));
    } else if !result_path(folder, DENSITY).is_file() {
        let text = std::fs::read(folder.join(SUMMARY)).unwrap_or_default();
        let summary: serde_json::Value = serde_json::from_slice(&text).unwrap_or_default();
        let cause = if summary["method"] == "analyze" && summary.get("mesh").is_some() {
            format!(
                "this is the analysis of a mesh, which has no {DENSITY} to cut a part from; its \
                 body is in {STL}"
            )
        } else {
            format!("there is no {DENSITY} here; only a design on a grid can be exported")
        };
        return Err(wrong(folder, &cause));
    }
    Problem::new(Document::load_archive(&result_path(folder, PROBLEM)).map_err(Error::problem)?)
}

fn unwritten(error: WriteError) -> Error {
    Error::new(ErrorKind::Output, error)
}

fn wrong(path: &Path, cause: &str) -> Error {
    Error::new(ErrorKind::Input, format!("{}: {cause}", path.display()))
}
