//! One file made again from a finished design.

use std::ffi::OsStr;
use std::io;
use std::path::Path;

use osteon_core::model::Model;
use osteon_core::part::Part;
use osteon_core::report::Report;
use osteon_geometry::part;
use osteon_io::results::{Output, WriteError, replace_file};
use osteon_io::{stl, svg, vti};

use crate::picture;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Stl,
    Svg,
    Png,
    Vti,
}

impl Format {
    /// By the file's extension, in any letter case.
    pub fn of(path: &Path) -> Option<Self> {
        let known =
            [("stl", Self::Stl), ("svg", Self::Svg), ("png", Self::Png), ("vti", Self::Vti)];
        let extension = path.extension().unwrap_or(OsStr::new(""));
        known
            .into_iter()
            .find(|(name, _)| extension.eq_ignore_ascii_case(name))
            .map(|known| known.1)
    }
}

pub enum Export<'a> {
    Stl,
    Svg,
    Png { caption: &'a str },
    Vti { solved: &'a Report },
}

impl Export<'_> {
    /// An earlier file is replaced only by a complete one.
    pub fn write(&self, path: &Path, model: &Model, part: &Part) -> Result<(), WriteError> {
        replace_file(path, |out| self.fill(out, model, part))
    }

    fn fill(&self, out: &mut Output, model: &Model, part: &Part) -> io::Result<()> {
        match self {
            Self::Stl => stl::write(out, &part::surface(model, part)),
            Self::Svg => svg::write(out, &part::surface(model, part)),
            Self::Png { caption } => picture::draw_part(model, part, caption).write_png(out),
            Self::Vti { solved } => {
                let cells: Vec<f32> =
                    part.field.iter().map(|&value| f32::from(value > part.level)).collect();
                vti::write_with(out, &model.grid, solved, &[("part", &cells)])
            }
        }
    }
}
