//! The problem and the part that a result folder holds.

use std::path::Path;

use osteon_core::grid::Grid;
use osteon_core::manufacture::Kept;
use osteon_core::model::Model;
use osteon_geometry::body::Body;
use osteon_geometry::mesh::Mesh;
use osteon_geometry::{rules, shares};
use osteon_io::results::{DENSITY, PROBLEM, ResultFolder, STL, SUMMARY, VERIFY, result_path};
use osteon_io::{stl, svg_outline};
use osteon_problem::file::Document;

use crate::mesh_analysis::{moved_body, read_mesh, shifted};
use crate::{Error, ErrorKind, Problem};

const SVG: &str = "design.svg";
/// The length of a binary STL file without triangles.
const EMPTY_STL: u64 = 84;

pub(super) struct Stored {
    /// Locked, so that no run replaces the part meanwhile.
    pub folder: ResultFolder,
    pub problem: Problem,
}

pub(super) enum Surface {
    /// With what to add to its coordinates.
    Mesh(Mesh, [f64; 3]),
    Body(Body),
}

impl Surface {
    pub fn shares(&self, grid: &Grid) -> Vec<f32> {
        match self {
            Self::Mesh(mesh, offset) => shares::of_mesh(mesh, &shifted(grid, *offset)),
            Self::Body(body) => shares::shares(body, grid),
        }
    }

    pub fn rules(&self, model: &Model) -> Vec<Kept> {
        match self {
            _ if model.design.manufacture.is_empty() => vec![],
            Self::Mesh(mesh, offset) => {
                rules::judge(model, &moved_body(mesh, *offset), &|grid| self.shares(grid))
            }
            Self::Body(body) => rules::judge_part(model, body),
        }
    }
}

impl Stored {
    pub fn open(path: &Path) -> Result<Self, Error> {
        let wrong =
            |cause: String| Error::new(ErrorKind::Input, format!("{}: {cause}", path.display()));
        if !path.join(SUMMARY).is_file() {
            return Err(wrong(format!(
                "there is no {SUMMARY} here; give the folder of a finished run"
            )));
        }
        let folder =
            ResultFolder::open(path).map_err(|error| Error::new(ErrorKind::Input, error))?;
        if !result_path(path, PROBLEM).is_file() {
            return Err(wrong(format!(
                "there is no {PROBLEM} here; only a part on a grid can be verified"
            )));
        } else if folder.is_foreign(VERIFY) {
            return Err(wrong(format!("its {VERIFY} is not Osteon's; move or rename that file")));
        }
        let document = Document::load_archive(&result_path(path, PROBLEM));
        Ok(Self { folder, problem: Problem::new(document.map_err(Error::problem)?)? })
    }

    fn file(&self) -> &'static str {
        if self.folder.has_result(SVG) { SVG } else { STL }
    }

    /// It is read and not cut again, so that it is the body that was delivered.
    pub fn surface(&self, model: &Model) -> Result<Surface, Error> {
        let path = result_path(self.folder.path(), self.file());
        if !path.exists() {
            let folder = self.folder.path();
            let fix = if result_path(folder, DENSITY).is_file() {
                format!(
                    "write it with `osteon export {} --to {}`",
                    folder.display(),
                    path.display()
                )
            } else {
                "put it back, or repeat the command that wrote this folder".into()
            };
            let message = format!("{}: the part is missing\n  fix: {fix}", path.display());
            return Err(Error::new(ErrorKind::Input, message));
        } else if self.file() == SVG {
            return svg_outline::read(&path, &model.grid).map(Surface::Body).map_err(|cause| {
                let fix = "write it again with `osteon export`";
                Error::new(ErrorKind::Input, format!("{}: {cause}\n  fix: {fix}", path.display()))
            });
        } else if path.metadata().is_ok_and(|file| file.len() == EMPTY_STL) {
            return Ok(Surface::Body(Body::default()));
        }
        Ok(Surface::Mesh(read_mesh(&path, model)?, stl::offset(&model.grid)))
    }

    /// A warning if the part is no longer the one that the summary is about.
    pub fn change(&self) -> Option<String> {
        let name = self.file();
        self.folder.is_edited(name).then(|| {
            format!("{name} has changed since the run; these figures are of the file as it is now")
        })
    }
}
