//! Keeps the members of a part as thick as the filter's radius, which is two cells by default.
//!
//! The filter bounds how sharply the level field can bend. So a member is thick enough if that
//! field is high enough along its middle (Zhou and others 2015).

use osteon_core::backend::{Backend, Reduction};
use osteon_core::checkpoint::State;
use osteon_core::design::{Design, ligaments, struts};
use osteon_core::error::Result;
use osteon_core::formula::{Formula, cell, current};
use osteon_core::grid::Shape;
use osteon_core::model::{CellState, Model};
use osteon_core::stencil::Stencil;

use crate::knob::knob;

/// The level in the middle of a member that is thick enough. One along a wall needs more, up to
/// the second figure, because the filter leaves out what lies beyond the wall.
const MIDDLE: [f64; 2] = [0.65, 0.85];
/// A cell whose level is this much over its need cannot get too thin before the next cut.
const SAFE: f64 = 0.1;
/// A cell is on a crest if none around it is higher by more than this.
const CREST: f64 = 0.03;
const MAX_THICKENINGS: usize = 40;

pub struct Thickness<B: Backend> {
    /// Per cell, the level that it would need in the middle of a member.
    needs: Vec<f64>,
    /// That level on the cells that are in such a middle, else 0.
    targets: B::Array,
}

impl<B: Backend> Thickness<B> {
    pub fn new(backend: &mut B, model: &Model) -> Result<Self> {
        let open: Vec<_> =
            model.states.iter().map(|&it| f64::from(it != CellState::Void)).collect();
        let (mut inside, mut whole) = (backend.cells(), 1.0);
        backend.write_cells(&mut inside, &open);
        for stencil in Stencil::of_filter(&model.design, &model.grid) {
            backend.convolve(&stencil, &mut inside);
            whole *= stencil.taps.iter().map(|tap| tap.1).sum::<f64>();
        }
        let need = |inside: f64| (knob_middle() * whole / inside).min(MIDDLE[1]);
        let first = need(whole);
        let needs = backend
            .read_cells(&inside)?
            .into_iter()
            .map(|it| (first * whole / it).min(MIDDLE[1]))
            .collect();
        Ok(Self { needs, targets: backend.cells() })
    }

    /// By how much the level is too low in each cell.
    pub fn lack<'a>(&'a self, level: &'a B::Array) -> Formula<'a, B::Array> {
        (cell(&self.targets) - cell(level)).max(0.0)
    }

    /// Thickens a field's thin members and joins its pieces, so that a part can be cut from it.
    pub fn secure(
        &mut self,
        backend: &mut B,
        model: &Model,
        design: &mut Design<B>,
        floors: &[f64],
    ) -> Result<()> {
        let mut density = backend.read_cells(&design.density)?;
        let mut cores =
            ligaments::find(model, &density, knob("FAINT", 0.3), &|cell| density[cell] > 0.95);
        cores.iter().for_each(|&cell| density[cell] = 1.0);
        cores.extend(struts::join(model, &density, floors));
        self.aim_at(backend, cores.into_iter().filter(|&it| model.states[it] != CellState::Void));
        let (mut lacks, mut most) = (backend.cells(), backend.scalars(1));
        for _ in 0..MAX_THICKENINGS {
            let Some(level) = &design.level else { break };
            backend.assign(&mut lacks, &self.lack(level));
            backend.reduce(Reduction::Largest, &cell(&lacks), &mut most);
            if backend.read_scalars(&[&most])?[0][0] < 0.02 {
                break;
            }
            design.pull_back_from_level(backend, &mut lacks);
            backend.assign(&mut design.variables, &(current() + cell(&lacks) * 2.0).min(1.0));
            design.update_density(backend);
        }
        Ok(())
    }

    /// Finds the middles of a part's thin members: the cells that hold it together, and the crests
    /// of its ribs.
    pub fn follow(
        &mut self,
        backend: &mut B,
        model: &Model,
        [level, floors]: [&[f64]; 2],
        shares: &[f32],
    ) {
        self.aim_at(backend, middles(model, &self.needs, [level, floors], shares).into_iter());
    }

    fn aim_at(&mut self, backend: &mut B, cells: impl Iterator<Item = usize>) {
        let mut targets = vec![0.0; self.needs.len()];
        cells.for_each(|cell| targets[cell] = self.needs[cell]);
        backend.write_cells(&mut self.targets, &targets);
    }

    pub fn state(&mut self, backend: &mut B, state: &mut State) -> Result<()> {
        state.cells("thickness", backend, &mut self.targets)
    }
}

fn knob_middle() -> f64 {
    knob("MIDDLE", MIDDLE[0])
}

fn middles(
    model: &Model,
    needs: &[f64],
    [level, floors]: [&[f64]; 2],
    shares: &[f32],
) -> Vec<usize> {
    let shape = model.grid.cell_shape();
    // Above 1 where the level is more than enough, and 0 outside the part.
    let height = |cell: usize| match floors[cell] {
        1.0 => 2.0,
        _ if level[cell] <= 0.5 || shares[cell] == 0.0 || model.states[cell] == CellState::Void => {
            0.0
        }
        _ => 1.0 + level[cell] - needs[cell],
    };
    let heights: Vec<f64> = (0..level.len()).map(height).collect();
    let is_safe = |cell: usize| heights[cell] >= 1.0 + SAFE;
    let mut cells = ligaments::find(model, &heights, 0.1, &is_safe);
    let steps = || Shape([3; 3]).points().map(|steps| steps.map(|step| step as isize - 1));
    let is_crest = |&cell: &usize| {
        let mut around = steps().filter_map(|steps| shape.shifted(shape.point(cell), steps));
        around.all(|at| heights[shape.index(at)] <= heights[cell] + CREST)
    };
    cells.extend((0..level.len()).filter(|&it| heights[it] > 0.0 && !is_safe(it)).filter(is_crest));
    cells
}
