//! Conjugate gradients with a V-cycle as preconditioner, on all columns at once.

use super::v_cycle::VCycle;
use crate::backend::{Backend, Factor, ratio};
use crate::error::{Error, Result};

/// When a column is solved well enough.
#[derive(Clone, Copy, Debug)]
pub struct Goal {
    /// A step gains at most this share of the column's energy `f.u`,
    pub gain: f64,
    /// where the energy includes this much from earlier solves,
    pub earlier_energy: f64,
    /// and the residual's norm is at most this.
    pub residual: Option<f64>,
    pub max_steps: usize,
}

impl Goal {
    pub const fn gain(gain: f64, max_steps: usize) -> Self {
        Self { gain, earlier_energy: 0.0, residual: None, max_steps }
    }
}

pub struct Solved {
    /// Per column, `2 f.u - u.K.u`, which approaches the compliance from below.
    pub energies: Vec<f64>,
    pub steps: usize,
    pub reached_goal: bool,
}

pub struct ConjugateGradient<B: Backend> {
    v_cycle: VCycle<B>,
    residual: B::Block,
    preconditioned: B::Block,
    direction: B::Block,
    product: B::Block,
    /// `f.u` and `u.K.u` of the start.
    start: [B::Array; 2],
    /// `r.z` of this step and of the one before.
    alignment: [B::Array; 2],
    /// `p.K.p`.
    curvature: B::Array,
    /// `r.r`.
    misfit: B::Array,
    columns: usize,
    pub v_cycles: u64,
}

impl<B: Backend> ConjugateGradient<B> {
    pub fn new(backend: &mut B, columns: usize) -> Self {
        Self {
            v_cycle: VCycle::new(backend, columns),
            residual: backend.block(0, columns),
            preconditioned: backend.block(0, columns),
            direction: backend.block(0, columns),
            product: backend.block(0, columns),
            start: [backend.scalars(columns), backend.scalars(columns)],
            alignment: [backend.scalars(columns), backend.scalars(columns)],
            curvature: backend.scalars(columns),
            misfit: backend.scalars(columns),
            columns,
            v_cycles: 0,
        }
    }

    /// Improves `u`, starting from its best multiple.
    pub fn solve(
        &mut self,
        backend: &mut B,
        f: &B::Block,
        u: &mut B::Block,
        goal: Goal,
    ) -> Result<Solved> {
        self.begin(backend, f, u);
        let mut gained = vec![0.0; self.columns];
        let mut solved =
            Solved { energies: vec![0.0; self.columns], steps: 0, reached_goal: false };
        while !solved.reached_goal && solved.steps < goal.max_steps {
            self.step(backend, u, solved.steps == 0);
            solved.steps += 1;
            if goal.residual.is_some() {
                backend.dot(&self.residual, &self.residual, &mut self.misfit);
            }
            let [work, energy] = &self.start;
            let read = backend.read_scalars(&[
                work,
                energy,
                &self.alignment[0],
                &self.curvature,
                &self.misfit,
            ])?;
            solved.reached_goal = true;
            for column in 0..self.columns {
                let [work, energy, alignment, curvature, misfit] =
                    std::array::from_fn(|i| read[i][column]);
                let gain = ratio(alignment * alignment, curvature);
                gained[column] += gain;
                let energy = ratio(work * work, energy) + gained[column];
                if !energy.is_finite() {
                    return Err(Error::overflow());
                }
                solved.energies[column] = energy;
                solved.reached_goal &= gain <= goal.gain * (energy + goal.earlier_energy)
                    && goal.residual.is_none_or(|limit| misfit.sqrt() <= limit);
            }
        }
        Ok(solved)
    }

    fn begin(&mut self, backend: &mut B, f: &B::Block, u: &mut B::Block) {
        let [work, energy] = &mut self.start;
        backend.dot(f, u, work);
        backend.apply(u, &mut self.residual, energy);
        backend.combine(u, Factor::ratio(1.0, work, energy), Factor::Value(0.0), f);
        backend.combine(
            &mut self.residual,
            Factor::ratio(-1.0, work, energy),
            Factor::Value(1.0),
            f,
        );
    }

    fn step(&mut self, backend: &mut B, u: &mut B::Block, first: bool) {
        self.v_cycle.run(backend, &self.residual, &mut self.preconditioned, &mut self.product);
        self.v_cycles += self.columns as u64;
        self.alignment.swap(0, 1);
        let [alignment, previous] = &mut self.alignment;
        backend.dot(&self.residual, &self.preconditioned, alignment);
        let keep =
            if first { Factor::Value(0.0) } else { Factor::ratio(1.0, &*alignment, &*previous) };
        backend.combine(&mut self.direction, keep, Factor::Value(1.0), &self.preconditioned);
        backend.apply(&self.direction, &mut self.product, &mut self.curvature);
        let length = |sign| Factor::ratio(sign, &*alignment, &self.curvature);
        backend.combine(u, Factor::Value(1.0), length(1.0), &self.direction);
        backend.combine(&mut self.residual, Factor::Value(1.0), length(-1.0), &self.product);
    }
}
