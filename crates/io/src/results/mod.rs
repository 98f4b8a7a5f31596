//! The folder that a run writes its results to.

mod history;
mod lock;
mod memory;
mod plot;
mod staged;
mod summary;

use std::path::{Path, PathBuf};
use std::time::Instant;
use std::{fs, io};

use osteon_core::model::Model;
use osteon_core::report::Report;
use rayon::prelude::*;

use crate::surface::{DEFAULT_THRESHOLD, Surface, usable_threshold};
use crate::{npy, picture, stl, vti};
use staged::{Output, Staged};

const SUMMARY: &str = "summary.json";
const STL: &str = "design.stl";

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum WriteError {
    #[error("{}: another run is writing to this folder; wait for it, or choose another folder", .0.display())]
    Busy(PathBuf),
    #[error("{}: cannot write here: {cause}; {}", path.display(), remedy(cause))]
    Io { path: PathBuf, cause: io::Error },
}

impl WriteError {
    fn at(path: &Path) -> impl Fn(io::Error) -> Self {
        |cause| Self::Io { path: path.into(), cause }
    }
}

fn remedy(cause: &io::Error) -> &'static str {
    use io::ErrorKind::*;
    match cause.kind() {
        StorageFull | QuotaExceeded => "free some space, or choose a folder on another disk",
        AlreadyExists | IsADirectory | NotADirectory => {
            "move what is in the way, or choose another folder"
        }
        _ => "choose a folder that you can write to",
    }
}

/// A writable folder that no other run can open while this value lives.
#[derive(Debug)]
pub struct ResultFolder {
    path: PathBuf,
    _lock: fs::File,
}

impl ResultFolder {
    /// Creates the folder if need be, locks it and proves that it takes files.
    pub fn open(path: &Path) -> Result<Self, WriteError> {
        fs::create_dir_all(path).map_err(WriteError::at(path))?;
        let folder = Self { path: path.into(), _lock: lock::acquire(path)? };
        Staged::write(path, SUMMARY, &|out| io::Write::write_all(out, b"{}"))?;
        Ok(folder)
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Writes a run's result files. Earlier ones are replaced only once all new ones are complete.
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

        type Content<'a> = Box<dyn Fn(&mut Output) -> io::Result<()> + Sync + 'a>;
        let draw = || picture::draw_design(model, density, DEFAULT_THRESHOLD, &caption);
        let mut files: Vec<(&str, Content)> = vec![
            ("design.png", Box::new(|out| draw().write_png(out))),
            ("history.csv", Box::new(|out| history::write(out, &report.history))),
            ("history.svg", Box::new(|out| plot::write(out, report))),
            ("density.npy", Box::new(|out| npy::write_density(out, grid, density))),
            ("design.vti", Box::new(|out| vti::write(out, grid, report))),
        ];
        if let Some(surface) = &surface {
            files.push((STL, Box::new(|out| stl::write(out, surface))));
        }
        let staged: Vec<_> = files
            .par_iter()
            .map(|(name, content)| Staged::write(&self.path, name, content))
            .collect::<Result<_, _>>()?;
        let summary = Staged::write(&self.path, SUMMARY, &|out| {
            summary::write(out, grid, report, threshold, started)
        })?;

        // The old summary goes first and the new one comes last, so that a summary never stands
        // beside another run's files.
        staged::remove_if_present(&self.path.join(SUMMARY))?;
        if surface.is_none() && stl::is_ours(&self.path.join(STL)) {
            staged::remove_if_present(&self.path.join(STL))?;
        }
        staged.into_par_iter().try_for_each(Staged::publish)?;
        summary.publish()
    }

    /// Writes setup.png: the design space with its regions, supports and loads.
    pub fn write_setup(&self, model: &Model) -> Result<(), WriteError> {
        let image = picture::draw_setup(model);
        Staged::write(&self.path, "setup.png", &|out| image.write_png(out))?.publish()
    }
}
