//! Conjugate gradients with a V-cycle as preconditioner, on all columns at once.

use super::v_cycle::VCycle;
use crate::backend::{Backend, Factor, Storage, ratio};
use crate::checkpoint::State;
use crate::error::{Error, Result};

/// When a column is solved well enough.
#[derive(Clone, Copy, Debug)]
pub struct Goal {
    /// A step gains at most this share of the column's energy `f.u`,
    pub gain: f64,
    /// or this share of all that the solve has gained on a warm start (Eisenstat and Walker 1996),
    pub forcing: f64,
    /// where the energy includes this much from earlier solves,
    pub earlier_energy: f64,
    /// and the residual's norm is at most this.
    pub residual: Option<f64>,
    pub max_steps: usize,
}

impl Goal {
    pub const fn gain(gain: f64, max_steps: usize) -> Self {
        Self { gain, forcing: 0.0, earlier_energy: 0.0, residual: None, max_steps }
    }
}

pub struct Solved {
    /// Per column, `2 f.u - u.K.u`, which approaches the compliance from below.
    pub energies: Vec<f64>,
    pub steps: usize,
    /// Of the gain itself, and not only of the forcing.
    pub reached_goal: bool,
    /// The largest share of a column's energy that its start lacked.
    pub lacked: f64,
}

/// Does what [`apply`](crate::backend::Multigrid::apply) does, for some symmetric matrix.
pub type Operator<'a, B> = &'a mut dyn FnMut(
    &mut B,
    &<B as Storage>::Block,
    &mut <B as Storage>::Block,
    &mut <B as Storage>::Array,
);

/// The most steps between two reads.
const LONGEST_STRIDE: usize = 8;

/// The scalars of one step.
struct StepScalars<A> {
    /// `r.z`.
    alignment: A,
    /// `p.K.p`.
    curvature: A,
}

impl<A> StepScalars<A> {
    fn length(&self, sign: f64) -> Factor<'_, A> {
        Factor::ratio(sign, &self.alignment, &self.curvature)
    }
}

pub struct ConjugateGradient<B: Backend> {
    v_cycle: VCycle<B>,
    residual: B::Block,
    direction: B::Block,
    /// `K` times the direction and, between two steps, the preconditioned residual.
    product: B::Block,
    /// `f.u` and `u.K.u` of the start.
    start: [B::Array; 2],
    /// A ring that holds the steps not yet read, and the one before them.
    steps: Vec<StepScalars<B::Array>>,
    /// The step by which the residual has yet to be updated. That is put off, as the residual
    /// after a solve's last step is seldom needed.
    pending: Option<usize>,
    /// `r.r`.
    misfit: B::Array,
    columns: usize,
    /// How many steps the last solve needed. Where reads stall, the next is first read after as
    /// many, and then in growing strides.
    pub expected_steps: usize,
    pub v_cycles: u64,
}

impl<B: Backend> ConjugateGradient<B> {
    pub fn new(backend: &mut B, columns: usize) -> Self {
        let residual = backend.block(0, columns);
        Self::with_residual(backend, residual, columns)
    }

    /// For [`Self::solve_once`], which uses up this right side.
    pub fn with_residual(backend: &mut B, residual: B::Block, columns: usize) -> Self {
        let ring = 1 + if B::READS_STALL { LONGEST_STRIDE } else { 1 };
        Self {
            v_cycle: VCycle::new(backend, columns),
            residual,
            direction: backend.block(0, columns),
            product: backend.block(0, columns),
            start: [backend.scalars(columns), backend.scalars(columns)],
            steps: (0..ring)
                .map(|_| StepScalars {
                    alignment: backend.scalars(columns),
                    curvature: backend.scalars(columns),
                })
                .collect(),
            pending: None,
            misfit: backend.scalars(columns),
            columns,
            expected_steps: 0,
            v_cycles: 0,
        }
    }

    pub fn state(&mut self, state: &mut State) -> Result<()> {
        state.count("solver.expected_steps", &mut self.expected_steps)?;
        state.count("solver.v_cycles", &mut self.v_cycles)
    }

    /// Improves `u`, starting from its best multiple.
    pub fn solve(
        &mut self,
        backend: &mut B,
        f: &B::Block,
        u: &mut B::Block,
        goal: Goal,
    ) -> Result<Solved> {
        self.solve_for(backend, &mut B::apply, (f, u), goal)
    }

    /// The same for another matrix than `K`, which is still the preconditioner's.
    pub fn solve_for(
        &mut self,
        backend: &mut B,
        apply: Operator<B>,
        (f, u): (&B::Block, &mut B::Block),
        goal: Goal,
    ) -> Result<Solved> {
        self.begin(backend, apply, f, u);
        self.iterate(backend, apply, u, goal)
    }

    /// From rest, as the first solve after [`Self::with_residual`].
    pub fn solve_once(&mut self, backend: &mut B, u: &mut B::Block, goal: Goal) -> Result<Solved> {
        self.iterate(backend, &mut B::apply, u, goal)
    }

    fn iterate(
        &mut self,
        backend: &mut B,
        apply: Operator<B>,
        u: &mut B::Block,
        goal: Goal,
    ) -> Result<Solved> {
        let mut gained = vec![0.0; self.columns];
        let mut solved = Solved {
            energies: vec![0.0; self.columns],
            steps: 0,
            reached_goal: false,
            lacked: 0.0,
        };
        let mut is_done = false;
        let mut strides = [self.expected_steps.max(1)].into_iter().chain(1..);
        while !is_done && solved.steps < goal.max_steps {
            let stride = strides.next().unwrap_or(1).min(self.steps.len() - 1);
            let unread = solved.steps..goal.max_steps.min(solved.steps + stride);
            unread.clone().for_each(|step| self.step(backend, apply, u, step));
            solved.steps = unread.end;
            if goal.residual.is_some() {
                self.update_residual(backend);
                backend.dot(&self.residual, &self.residual, &mut self.misfit);
            }

            let mut arrays = vec![&self.start[0], &self.start[1], &self.misfit];
            for scalars in unread.clone().map(|step| &self.steps[step % self.steps.len()]) {
                arrays.extend([&scalars.alignment, &scalars.curvature]);
            }
            let read = backend.read_scalars(&arrays)?;
            let (work, start_energy, misfit) = (&read[0], &read[1], &read[2]);
            let balanced = misfit
                .iter()
                .all(|misfit| goal.residual.is_none_or(|limit| misfit.sqrt() <= limit));
            for (step, scalars) in unread.zip(read[3..].chunks(2)) {
                let (mut settled, mut forced) = (true, true);
                solved.lacked = 0.0;
                for column in 0..self.columns {
                    let gain = ratio(scalars[0][column].powi(2), scalars[1][column]);
                    gained[column] += gain;
                    solved.energies[column] =
                        ratio(work[column].powi(2), start_energy[column]) + gained[column];
                    let is_small =
                        gain <= goal.gain * (solved.energies[column] + goal.earlier_energy);
                    settled &= is_small;
                    forced &=
                        is_small || work[column] > 0.0 && gain < goal.forcing * gained[column];
                    solved.lacked =
                        solved.lacked.max(ratio(gained[column], solved.energies[column]));
                }
                solved.reached_goal |= settled && balanced;
                if !is_done {
                    (is_done, self.expected_steps) = (forced && balanced, step + 1);
                }
            }
            if !solved.energies.iter().all(|energy| energy.is_finite()) {
                return Err(Error::overflow());
            }
        }
        Ok(solved)
    }

    /// The first step scales `u` as it moves it.
    fn begin(&mut self, backend: &mut B, apply: Operator<B>, f: &B::Block, u: &B::Block) {
        let [work, energy] = &mut self.start;
        backend.dot(f, u, work);
        apply(backend, u, &mut self.residual, energy);
        let keep = Factor::ratio(-1.0, work, energy);
        backend.combine(&mut self.residual, keep, Factor::Value(1.0), f);
        self.pending = None;
    }

    fn update_residual(&mut self, backend: &mut B) {
        if let Some(step) = self.pending.take() {
            let length = self.steps[step].length(-1.0);
            backend.combine(&mut self.residual, Factor::Value(1.0), length, &self.product);
        }
    }

    fn step(&mut self, backend: &mut B, apply: Operator<B>, u: &mut B::Block, step: usize) {
        self.update_residual(backend);
        let Self { residual, direction, product, start, steps, .. } = self;
        let (now, before) = (step % steps.len(), (step + steps.len() - 1) % steps.len());
        let target = if step == 0 { &mut *direction } else { &mut *product };
        self.v_cycle.run(backend, residual, target, Some(&mut steps[now].alignment));
        self.v_cycles += self.columns as u64;
        let mut scale = Factor::ratio(1.0, &start[0], &start[1]);
        if step > 0 {
            let keep = Factor::ratio(1.0, &steps[now].alignment, &steps[before].alignment);
            backend.combine(direction, keep, Factor::Value(1.0), product);
            scale = Factor::Value(1.0);
        }
        apply(backend, direction, product, &mut steps[now].curvature);
        backend.combine(u, scale, steps[now].length(1.0), direction);
        self.pending = Some(now);
    }
}
