//! Newton's equations on a chain, in time linear in its blocks.
//!
//! Off the diagonal the inverse has blocks of rank one, so all that a change of the earlier blocks
//! does to the later ones is to move one pivot, that of the shared row. With this *carry* as a
//! state, the Hessian is a sum of one small form for each block, and Riccati's recursion
//! eliminates each variable at the first block that it touches.

use osteon_algebra::Matrix;
use rayon::prelude::*;

use super::block::Block;
use super::front::Pivot;
use crate::factor::Factor;
use crate::family::Family;

/// The slot of the carry.
const CARRY: usize = 0;
/// The blocks' forms are computed in parallel, this many at a time.
const BATCH: usize = 512;

/// Which variables touch which blocks. The last variable is `t`.
pub struct Layout {
    blocks: Vec<Block>,
    slots: Vec<usize>,
    /// How many variables are under way at once, with the carry.
    pub width: usize,
}

impl Layout {
    pub fn new(family: Family, joints: &[usize]) -> Self {
        let block =
            |it: &[usize]| Block { first: it[0], size: it[1] - it[0] + 1, ..Block::default() };
        let mut blocks: Vec<_> = joints.windows(2).map(block).collect();
        let mut places = Vec::with_capacity(family.pattern.entries());
        let mut owner = 0;
        family.pattern.each(|_, row, column| {
            owner += usize::from(owner + 1 < blocks.len() && column == joints[owner + 1]);
            places.push((owner, (row - joints[owner]) as u32, (column - joints[owner]) as u32));
        });
        let present = family.mass.iter().enumerate().filter(|entry| *entry.1 != 0.0);
        let shift = present.map(|(at, mass)| (at, -mass)).collect();
        let mut entering = vec![Vec::new(); blocks.len()];
        for (variable, term) in family.terms.iter().chain([&shift]).enumerate() {
            for part in term.chunk_by(|a, b| places[a.0].0 == places[b.0].0) {
                let block = &mut blocks[places[part[0].0].0];
                block.entries.extend(part.iter().map(|&(at, value)| {
                    let (_, row, column) = places[at];
                    (row, column, if row == column { 0.5 * value } else { value })
                }));
                block.parts.push((variable, block.entries.len()));
            }
            let [first, last] = [term.first(), term.last()].map(|it| it.map(|it| places[it.0].0));
            let anywhere = variable % blocks.len();
            blocks[first.unwrap_or(anywhere)].leaving.push(variable);
            entering[last.unwrap_or(anywhere)].push(variable);
        }
        let (mut slots, mut spare, mut width) = (vec![0; family.terms.len() + 1], Vec::new(), 1);
        for (block, entering) in blocks.iter().zip(entering).rev() {
            for variable in entering {
                slots[variable] = spare.pop().unwrap_or(width);
                width = width.max(slots[variable] + 1);
            }
            spare.extend(block.leaving.iter().map(|&variable| slots[variable]));
        }
        Self { blocks, slots, width }
    }
}

/// The Hessian, eliminated from the last block to the first.
pub struct Riccati<'a> {
    layout: &'a Layout,
    /// For each block in that order, the carry that it passes on and its variables' pivots.
    stages: Vec<(Vec<f64>, Vec<Pivot>)>,
    /// Multiplications, roughly.
    pub work: u64,
}

impl<'a> Riccati<'a> {
    /// `diagonal` is added to the Hessian of `-ln det`.
    pub fn new(
        layout: &'a Layout,
        family: Family,
        (factor, inverse): (&Factor, &[f64]),
        diagonal: &[f64],
    ) -> Self {
        let width = layout.width;
        let mut front = Matrix::zeros(width, width);
        front[(CARRY, CARRY)] = inverse[inverse.len() - 1].powi(2);
        // The largest that each diagonal entry has been, which sets the level of its rounding.
        let mut peaks = vec![0.0; width];
        let (mut stages, mut work) = (Vec::with_capacity(layout.blocks.len()), 0);
        for batch in layout.blocks.rchunks(BATCH) {
            let form = |block: &Block| block.form(family, factor, inverse);
            let forms: Vec<_> = batch.par_iter().with_min_len(64).map(form).collect();
            for (block, (form, carry)) in batch.iter().zip(forms).rev() {
                let slots: Vec<_> = layout.slots_of(block).collect();
                let mut coupling = front.row(CARRY).to_vec();
                let curvature = std::mem::take(&mut coupling[CARRY]);
                (0..width).for_each(|at| (front[(CARRY, at)], front[(at, CARRY)]) = (0.0, 0.0));
                for (a, &i) in slots.iter().enumerate() {
                    for (b, &j) in slots.iter().enumerate() {
                        front[(i, j)] += form[(a, b)] + curvature * carry[a] * carry[b];
                    }
                    peaks[i] = front[(i, i)].max(peaks[i]);
                    for (j, coupling) in coupling.iter().enumerate() {
                        front[(i, j)] += carry[a] * coupling;
                        front[(j, i)] += carry[a] * coupling;
                    }
                }
                let eliminate = |&variable: &usize| {
                    let slot = layout.slots[variable];
                    front[(slot, slot)] += diagonal[variable];
                    let peak = std::mem::take(&mut peaks[slot]) + diagonal[variable];
                    Pivot::new(&mut front, slot, peak)
                };
                stages.push((carry, block.leaving.iter().map(eliminate).collect()));
                work += slots.len() * (block.size.pow(3) + block.entries.len() + width);
                work += block.leaving.len() * width * width;
            }
        }
        Self { layout, stages, work: work as u64 }
    }

    pub fn solve(&self, sides: &[f64]) -> Vec<f64> {
        let stages = || self.layout.blocks.iter().rev().zip(&self.stages);
        let (mut front, mut solution) = (vec![0.0; self.layout.width], sides.to_vec());
        for (block, (carry, pivots)) in stages() {
            let later = std::mem::take(&mut front[CARRY]);
            self.layout.slots_of(block).zip(carry).for_each(|(at, it)| front[at] += later * it);
            for (&variable, pivot) in block.leaving.iter().zip(pivots) {
                front[pivot.slot] += sides[variable];
                solution[variable] = pivot.forward(&mut front);
            }
        }
        front.fill(0.0);
        for (block, (carry, pivots)) in stages().rev() {
            for (&variable, pivot) in block.leaving.iter().zip(pivots).rev() {
                solution[variable] = pivot.back(solution[variable], &mut front);
            }
            front[CARRY] =
                self.layout.slots_of(block).zip(carry).map(|(at, it)| front[at] * it).sum();
        }
        solution
    }
}

impl Layout {
    fn slots_of(&self, block: &Block) -> impl Iterator<Item = usize> {
        [CARRY].into_iter().chain(block.parts.iter().map(|part| self.slots[part.0]))
    }
}
