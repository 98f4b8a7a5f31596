//! Keeps the members of a part as thick as the filter's radius, and two cells at least.
//!
//! The filter bounds how sharply the level field can bend. So a member is thick enough if that
//! field is high enough along its middle (Zhou and others 2015). Gaps that are too narrow for the
//! grid to show their stress are filled.

use osteon_core::backend::{Backend, Reduction};
use osteon_core::checkpoint::State;
use osteon_core::design::{Design, ligaments, struts};
use osteon_core::error::Result;
use osteon_core::formula::{Formula, cell, current};
use osteon_core::model::{CellState, Model};
use osteon_core::stencil::Stencil;

use crate::footing::feet;
use crate::gaps::{self, around};
use crate::pace::limits_stress;

/// The level in the middle of a member that is thick enough, on a plate and in a solid.
const MIDDLE: [f64; 2] = [0.66, 0.75];
/// A member along a wall needs more, up to this, because the filter leaves out what lies beyond.
const AT_WALL: f64 = 0.91;
/// A cell whose level is this much over its need cannot get too thin before the next cut.
const SAFE: f64 = 0.1;
/// A cell is on a crest if none around it is higher by more than this.
const CREST: f64 = 0.03;
/// A cell beside the ridge may be lower than it by this much.
const OFF_RIDGE: f64 = 0.04;
/// The level that a corner is kept under.
const CLEARED: f64 = 0.35;
/// Makes up for what the fairing under a stress limit takes from a thin member.
const FAIRED: f64 = 0.03;
/// A rib's crest has at least so many cells that are about as high around it. A bar's has three.
const RIB: usize = 6;
/// A field's fainter members are left out of the part.
const FAINT: f64 = 0.3;
/// In cells of material, per square of the level that is lacking.
const PENALTY: f64 = 500.0;
const MAX_THICKENINGS: usize = 40;

pub struct Thickness<B: Backend> {
    /// Per cell, the level that it would need in the middle of a member.
    needs: Vec<f64>,
    /// That level on the cells that are in such a middle, [`gaps::FILLED`] in gaps, else 0.
    /// A negative one is the most that a level may be.
    targets: B::Array,
    pub gradient: B::Array,
    /// The cells at inner corners of the design space, which the part keeps clear of.
    pub corners: Vec<usize>,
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
        let more = if limits_stress(model) { FAIRED } else { 0.0 };
        let middle = MIDDLE[model.grid.dimension - 2].max(level_of_two_cells(model)) + more;
        let need = |inside: f64| (middle * whole / inside).min(AT_WALL);
        let needs = backend.read_cells(&inside)?.into_iter().map(need).collect();
        Ok(Self { needs, targets: backend.cells(), gradient: backend.cells(), corners: vec![] })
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
        let mut cores = ligaments::find(model, &density, FAINT, &|cell| density[cell] > 0.95);
        cores.iter().for_each(|&cell| density[cell] = 1.0);
        let (feet, mut kept) = (feet(model, |cell| density[cell] > 0.5), floors.to_vec());
        feet.iter().for_each(|&foot| (density[foot], kept[foot]) = (1.0, 1.0));
        cores.extend(feet.into_iter().chain(struts::join(model, &density, &kept)));
        let mut targets = vec![0.0; floors.len()];
        let open = cores.into_iter().filter(|&it| model.states[it] != CellState::Void);
        open.for_each(|cell| targets[cell] = self.needs[cell] - OFF_RIDGE);
        backend.write_cells(&mut self.targets, &targets);
        let (mut lacks, mut most) = (backend.cells(), backend.scalars(1));
        for _ in 0..MAX_THICKENINGS {
            let Some(level) = &design.level else { break };
            backend.assign(&mut lacks, &lack(&self.targets, level));
            backend.reduce(Reduction::Largest, &cell(&lacks), &mut most);
            if backend.read_scalars(&[&most])?[0][0] < 0.02 {
                break;
            }
            design.pull_back_from_level(backend, &mut lacks);
            backend.assign(&mut design.variables, &(current() + cell(&lacks) * 1.5).min(1.0));
            design.update_density(backend);
        }
        Ok(())
    }

    /// Finds the middles of a part's thin members: the cells that hold it together, and the crests
    /// of its ribs. Returns the most that the level lacks there.
    pub fn follow(
        &mut self,
        backend: &mut B,
        model: &Model,
        [level, floors]: [&[f64]; 2],
        shares: &[f32],
    ) -> f64 {
        let (shape, mut targets) = (model.grid.cell_shape(), vec![0.0; level.len()]);
        let cracks =
            if limits_stress(model) { gaps::cracks(model, [level, floors]) } else { vec![] };
        for cell in cracks.into_iter().chain(gaps::bridged(model, [level, floors], shares)) {
            targets[cell] = gaps::FILLED;
        }
        self.corners.iter().for_each(|&cell| targets[cell] = -CLEARED);
        let mut most = 0.0f64;
        for cell in middles(model, &self.needs, [level, floors], shares) {
            // A path through faces steps off the ridge of a slanting member.
            let highest = shape.neighbours(cell).map(|it| level[it]).fold(level[cell], f64::max);
            targets[cell] = self.needs[cell] - (highest - level[cell]).min(OFF_RIDGE);
            most = most.max(targets[cell] - level[cell]);
        }
        backend.write_cells(&mut self.targets, &targets);
        most
    }

    /// Sets the gradient of a penalty on what the level lacks, where a cell costs `price`.
    pub fn differentiate(&mut self, backend: &mut B, design: &Design<B>, price: f64) {
        let Some(level) = &design.level else { return };
        let weight = -PENALTY * price.min(1e3);
        backend.assign(&mut self.gradient, &(lack(&self.targets, level) * weight));
        design.pull_back_from_level(backend, &mut self.gradient);
    }

    pub fn state(&mut self, backend: &mut B, state: &mut State) -> Result<()> {
        state.cells("thickness", backend, &mut self.targets)
    }
}

/// The level in a wall two cells thick, which a narrow filter leaves high.
fn level_of_two_cells(model: &Model) -> f64 {
    let stencils = Stencil::of_filter(&model.design, &model.grid);
    let across = |axis: usize| {
        let share = |Stencil { taps }: &Stencil| {
            let within = taps.iter().filter(|tap| (0..=1).contains(&tap.0[axis]));
            within.map(|tap| tap.1).sum::<f64>() / taps.iter().map(|tap| tap.1).sum::<f64>()
        };
        stencils.iter().map(share).product::<f64>()
    };
    (0..model.grid.dimension).map(across).fold(1.0, f64::min)
}

/// By how much the level is too low in each cell, or minus that by which it is too high.
fn lack<'a, A>(targets: &'a A, level: &'a A) -> Formula<'a, A> {
    (cell(targets) - cell(level)).max(0.0)
        - cell(targets).less(0.0) * (cell(targets) + cell(level)).max(0.0)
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
    let is_crest = |&cell: &usize| {
        let rises = || around(shape, cell, 1).map(|it| heights[it] - heights[cell]);
        rises().all(|rise| rise <= CREST)
            && rises().filter(|&rise| rise > -2.0 * CREST).count() >= RIB
    };
    let thin = (0..level.len()).filter(|&it| heights[it] > 0.0 && !is_safe(it));
    cells.extend(thin.filter(|_| model.grid.dimension == 3).filter(is_crest));
    cells
}
