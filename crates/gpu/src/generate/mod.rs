//! The WGSL that depends on the problem.

mod formulas;
mod mechanics;
mod spans;
mod symbol;

use osteon_core::element::Lame;
use osteon_core::model::Model;
use osteon_shaders::Kernel;

pub use formulas::Formulas;
pub use spans::spanned;

use crate::params::LIST_ENTRIES;

#[derive(Clone, Copy)]
pub struct Generator {
    pub dimension: usize,
    pub lame: Lame,
    /// Of a cell of the full grid.
    pub widths: [f64; 3],
    /// The workgroups in a row of a dispatch.
    pub fold: usize,
    /// The constants of `held.wgsl` and `springs.wgsl`.
    pub tethers: usize,
    pub is_coupled: bool,
}

impl Generator {
    pub fn new(model: &Model, fold: usize) -> Self {
        let dimension = model.grid.dimension;
        let is_coupled = !model.guided.is_empty();
        let has_tethers = is_coupled || !model.springs.is_empty();
        Self {
            dimension,
            tethers: if has_tethers { model.held.len().div_ceil(8) } else { 0 },
            is_coupled,
            fold,
            lame: Lame::new(dimension, model.material.poisson_ratio),
            widths: model.grid.cell_widths(),
        }
    }

    /// A kernel's whole source, given the code of its formulas.
    pub fn source(&self, kernel: Kernel, formulas: &str) -> String {
        kernel.source(&|name| match name {
            "dimension" => format!("const D = {}u;", self.dimension),
            "fold" => format!("const FOLD = {}u;", self.fold),
            "tethers" => format!("const TETHERS = {}u;", self.tethers),
            "coupled" => format!("const COUPLED = {};", self.is_coupled),
            "list" => format!("alias List = array<vec4f, {LIST_ENTRIES}>;"),
            "formulas" => formulas.into(),
            _ if self.dimension == 2 => mechanics::function::<2>(self.lame, self.widths, name),
            _ => mechanics::function::<3>(self.lame, self.widths, name),
        })
    }
}
