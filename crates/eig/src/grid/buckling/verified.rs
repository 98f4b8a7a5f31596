//! The buckling factor that is reported of a part.
//!
//! The device finds the mode from a random start. The factor is that mode's Rayleigh quotient in
//! f64 on the host, and is accepted by its residual.

use osteon_core::backend::Backend;
use osteon_core::design::laws::SOFTEST_VOID;
use osteon_core::eigen::EigenScheme;
use osteon_core::error::{Error, Result};
use osteon_core::formula::current;
use osteon_core::model::{DesignRules, Model};
use osteon_core::reference::Reference;
use osteon_core::solver::exact::ExactOperator;
use osteon_core::sums::dot;
use osteon_core::units::ScaledCase;
use osteon_core::vibration::BUCKLING_COLUMNS as WIDTH;

use super::pencil::{BEARS, BucklingPencil, SHIFT, SOLVE, Stressed, softening};
use crate::grid::quotient::Quotient;
use crate::grid::verified::{EPSILON, on_host};
use crate::grid_pencil::{GridPencil, Workspace};
use crate::solver::{Eigensolver, Goal};

/// The relative residual that is sought, and the largest that is accepted. The factor's relative
/// error is of the order of its square.
const RESIDUAL: [f64; 2] = [3e-3, 1e-2];
const MAX_STEPS: usize = 90;
/// The rounds spent on factors that would strain the part by over 100%.
const PATIENCE: usize = 3;
/// A factor that would give a larger strain than this comes from the error in the stresses.
const NOISE: f64 = 1e3;

#[derive(Clone, Copy, Debug)]
pub struct Buckled {
    pub factor: f64,
    /// Where the mode moves most.
    pub at: [f64; 3],
}

/// The least positive factor on a case's loads, if there is one. Takes the model and the shares
/// that `part::assess` hands on, and the case's displacements in the solver's units. Changes the
/// back end's stiffness.
pub fn least_factor<B: Backend>(
    backend: &mut B,
    (model, shares): (&Model, &[f32]),
    (units, u): (&ScaledCase, &[[f64; 3]]),
    v_cycles: &mut u64,
) -> Result<Option<Buckled>> {
    let mut strains = vec![0.0; shares.len()];
    let bears = |cell: usize| f64::from(shares[cell]) >= BEARS;
    ExactOperator::elastic(model).raise_to_von_mises(u, |cell| bears(cell).into(), &mut strains);
    let strain = f64::from(strains.into_iter().fold(0.0, f32::max));
    if strain == 0.0 {
        return Ok(None);
    }
    let rules = DesignRules { min_stiffness: SOFTEST_VOID, ..model.design.clone() };
    let mut host = Host {
        model,
        stiffness: on_host(shares, &rules.stiffness(current())),
        moduli: on_host(shares, &softening(model.design.stiffness(current()), current())),
        u,
        horizon: strain.recip(),
        v_cycles,
    };
    let mut found = host.find(backend, EPSILON);
    if matches!(found, Err(Error::Numerical(_))) && Reference::solves_directly(&model.grid) {
        found = host.find(&mut Reference::new(model), f64::EPSILON);
    }
    Ok(found?.map(|(factor, mode)| {
        let nodes = (0..mode.len()).filter(|&node| model.grid.cells_at(node).any(bears));
        let motion = |node: &usize| dot(&mode[*node], &mode[*node]);
        let peak = nodes.max_by(|a, b| motion(a).total_cmp(&motion(b))).unwrap_or(0);
        let strain_unit = units.stress_unit / model.material.youngs_modulus;
        Buckled { factor: factor / strain_unit, at: model.grid.node_position(peak) }
    }))
}

/// The part in f64, in the solver's units.
struct Host<'a> {
    model: &'a Model,
    stiffness: Vec<f64>,
    moduli: Vec<f64>,
    u: &'a [[f64; 3]],
    /// The factor at which the largest strain is 1.
    horizon: f64,
    v_cycles: &'a mut u64,
}

type Mode = (f64, Vec<[f64; 3]>);

impl Host<'_> {
    fn find<B: Backend>(&mut self, backend: &mut B, epsilon: f64) -> Result<Option<Mode>> {
        let (mut moduli, mut state) = (backend.cells(), backend.block(0, 1));
        backend.write_cells(&mut moduli, &self.stiffness);
        backend.set_stiffness(&moduli);
        backend.coarsen();
        backend.write_cells(&mut moduli, &self.moduli);
        backend.write_column(&mut state, 0, self.u);
        let stressed = Stressed { moduli: &moduli, state: (&state, 0) };

        let mut workspace = Workspace::new(backend, WIDTH, Some(SOLVE), epsilon);
        let mut solver = Eigensolver::new(EigenScheme::Lobpcg, WIDTH);
        let grid = GridPencil { backend, model: self.model, workspace: &mut workspace };
        // The next modes must be roughly known too, as one of them may yet turn out lower.
        let goal = Goal { window: 0.0, ..Goal::new(3, RESIDUAL[0], MAX_STEPS) };
        let pencil = &mut BucklingPencil::new(grid, &stressed);
        let found = pencil.search(&mut solver, goal, (self.horizon, PATIENCE));
        *self.v_cycles += workspace.v_cycles;
        let found = found?;
        let least = found.eigenvalues.first().filter(|&&least| least < NOISE * self.horizon);
        let (Some(&least), Some(vectors)) = (least, solver.vectors.take()) else { return Ok(None) };
        drop((solver, workspace));

        let [mut mode, mut elastic, mut geometric] = [(); 3].map(|()| vec![[0.0; 3]; self.u.len()]);
        backend.read_column(&vectors, 0, &mut mode)?;
        let operator = ExactOperator::elastic(self.model);
        operator.guide(&mut mode);
        operator.subtract_elastic(&|cells| self.stiffness[cells].to_vec(), &mode, &mut elastic);
        operator.subtract_geometric((&self.moduli, self.u), &mode, &mut geometric);
        let quotient = Quotient::new(&mode, elastic, &geometric);
        let tangent = &mut stressed.tangent(backend, SHIFT * least, 1);
        let residual = quotient.residual(backend, tangent, self.v_cycles)?;
        if quotient.eigenvalue > 0.0 && residual.is_some_and(|it| it <= RESIDUAL[1]) {
            return Ok(Some((quotient.eigenvalue, mode)));
        }
        match least > self.horizon {
            true => Ok(None),
            false => {
                Err(Error::Numerical("the search for a buckling mode did not converge".into()))
            }
        }
    }
}
