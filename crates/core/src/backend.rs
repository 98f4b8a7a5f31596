//! What a device must offer. Every algorithm is written once, against [`Backend`].
//!
//! Operations are coarse and their results stay on the device, scalars included, so a device may
//! queue them. Only the `read_` methods wait, and they report any earlier failure.

use crate::element::uniform::Sampling;
use crate::error::Result;
use crate::footings::Footings;
use crate::formula::Formula;
use crate::grid::Grid;
use crate::links::Links;
use crate::manufacture::Side;
use crate::model::{Model, Tie};
use crate::pages;
use crate::report::{Device, Work};
use crate::stencil::Stencil;

/// All numbers are in the solver's [units](crate::units). Cells and nodes are numbered as in
/// [`Grid`], whatever the layout inside.
pub trait Backend: Multigrid + Physics + CellOperations {}

impl<B: Multigrid + Physics + CellOperations> Backend for B {}

/// A device's memory, and transfers to and from it.
pub trait Storage: 'static {
    /// Columns of nodal vectors on one level: load cases, or a block of eigenvectors. On level 0,
    /// held displacements are zero in every input and every result.
    type Block;
    /// One number per cell, or a few scalars.
    type Array;
    /// Whether a read makes the device wait, so that algorithms should rather risk some extra work.
    const READS_STALL: bool = false;
    /// Whether all its numbers are f32.
    const IS_SINGLE: bool = true;
    /// A back end on the same device for another model.
    fn sibling(&self, model: &Model) -> Result<Self>
    where
        Self: Sized;
    /// Marks the start of a phase of the run, for a benchmark.
    fn enter(&mut self, _phase: &'static str) {}
    fn device(&self) -> Device;
    fn grid(&self) -> &Grid;
    fn work(&self) -> Work;
    /// New storage holds zeros.
    fn block(&mut self, level: usize, columns: usize) -> Self::Block;
    fn cells(&mut self) -> Self::Array;
    fn scalars(&mut self, count: usize) -> Self::Array;
    fn write_column(&mut self, block: &mut Self::Block, column: usize, values: &[[f64; 3]]);
    /// Reads whole layers across x, from the one that begins with the node `first`.
    fn read_nodes(
        &mut self,
        column: (&Self::Block, usize),
        first: usize,
        values: &mut [[f64; 3]],
    ) -> Result<()>;
    fn read_column(
        &mut self,
        block: &Self::Block,
        column: usize,
        values: &mut [[f64; 3]],
    ) -> Result<()> {
        self.read_nodes((block, column), 0, values)
    }
    fn write_cells(&mut self, cells: &mut Self::Array, values: &[f64]);
    /// As [`Self::read_nodes`].
    fn read_some_cells(
        &mut self,
        cells: &Self::Array,
        first: usize,
        values: &mut [f64],
    ) -> Result<()>;
    fn read_cells(&mut self, cells: &Self::Array) -> Result<Vec<f64>> {
        let mut values = pages::zeros(self.grid().cell_count());
        self.read_some_cells(cells, 0, &mut values).map(|()| values)
    }
    /// Reads several arrays of scalars in one transfer.
    fn read_scalars(&mut self, arrays: &[&Self::Array]) -> Result<Vec<Vec<f64>>>;
}

/// The linear algebra of the solvers, on blocks.
///
/// At a node without any stiffness, a device may leave out the sweeps and the prolongation. Nothing
/// else depends on their results there.
pub trait Multigrid: Storage {
    /// The number of multigrid levels; the last is solved directly.
    fn levels(&self) -> usize;
    /// Rebuilds the coarse levels and the direct solver from the stiffness.
    fn coarsen(&mut self);
    /// `product = K x`, and per column `energy = x.K.x`.
    fn apply(&mut self, x: &Self::Block, product: &mut Self::Block, energy: &mut Self::Array);
    /// `residual = b - K x`.
    fn residual(&mut self, b: &Self::Block, x: &Self::Block, residual: &mut Self::Block);
    /// `next = x + weight * (b - K x) / D`, with `x` zero if absent. `D` bounds `K` from above.
    fn smooth(
        &mut self,
        b: &Self::Block,
        x: Option<&Self::Block>,
        weight: f64,
        next: &mut Self::Block,
    );
    /// Two such steps from zero. May overwrite `spare`.
    fn smooth_twice(
        &mut self,
        b: &Self::Block,
        weights: [f64; 2],
        spare: &mut Self::Block,
        next: &mut Self::Block,
    ) {
        self.smooth(b, None, weights[0], spare);
        self.smooth(b, Some(spare), weights[1], next);
    }
    /// `coarse = transpose(P) fine`, with `P` the interpolation from the next level.
    fn restrict(&mut self, fine: &Self::Block, coarse: &mut Self::Block);
    /// `fine += P coarse`.
    fn prolong(&mut self, coarse: &Self::Block, fine: &mut Self::Block);
    /// The first half of a V-cycle with one sweep: restricts the residual after a smoothing step from
    /// zero. May overwrite `spare`.
    fn descend(
        &mut self,
        b: &Self::Block,
        weight: f64,
        spare: &mut Self::Block,
        coarse: &mut Self::Block,
    );
    /// The second: makes that step again, adds `P coarse` and smooths once more. Per column,
    /// `alignment = b.x`; only level 0 may ask for it.
    fn ascend(
        &mut self,
        b: &Self::Block,
        weight: f64,
        coarse: &Self::Block,
        x: &mut Self::Block,
        alignment: Option<&mut Self::Array>,
    );
    /// Solves `K x = b` on the last level.
    fn solve_directly(&mut self, b: &Self::Block, x: &mut Self::Block);
    /// Per column, `result = a.b`.
    fn dot(&mut self, a: &Self::Block, b: &Self::Block, result: &mut Self::Array);
    /// Per column, `y = keep * y + add * x`.
    fn combine(
        &mut self,
        y: &mut Self::Block,
        keep: Factor<Self::Array>,
        add: Factor<Self::Array>,
        x: &Self::Block,
    );
    /// Per column, the largest magnitude of an entry.
    fn largest(&mut self, x: &Self::Block, result: &mut Self::Array);
    /// `result = transpose(a) b`, by rows. The blocks may differ in their number of columns.
    fn gram(&mut self, a: &Self::Block, b: &Self::Block, result: &mut Self::Array);
    /// `y = keep * y + x matrix`. The matrix, by rows, has a row for each column of `x` and a
    /// column for each of `y`. An eigensolver's sums cancel, and would swell any rounding along the
    /// normals of pins and slides, so that is cleared.
    fn mix(&mut self, y: &mut Self::Block, keep: f64, x: &Self::Block, matrix: &[f64]);
    /// [`Self::gram`] of each pair. A device may do them in one pass.
    fn grams(&mut self, pairs: &[[&Self::Block; 2]], results: &mut [Self::Array]) {
        pairs.iter().zip(results).for_each(|([a, b], result)| self.gram(a, b, result));
    }
    /// Each `y = keep * y + sum(x matrix)`, with the matrices of the first `y` first. A device may
    /// do them in one pass.
    fn mix_all(
        &mut self,
        ys: &mut [&mut Self::Block],
        keep: f64,
        xs: &[&Self::Block],
        matrices: &[&[f64]],
    ) {
        for (y, matrices) in ys.iter_mut().zip(matrices.chunks(xs.len())) {
            for (index, (x, matrix)) in xs.iter().zip(matrices).enumerate() {
                self.mix(y, if index == 0 { keep } else { 1.0 }, x, matrix);
            }
        }
    }
}

/// What depends on the element: its stiffness, its mass and its weight.
pub trait Physics: Storage {
    /// `product = G x`, where `G` is the [geometric stiffness](crate::element::geometric) of cells
    /// with these moduli, under one column of displacements.
    fn apply_geometric(
        &mut self,
        moduli: &Self::Array,
        state: (&Self::Block, usize),
        x: &Self::Block,
        product: &mut Self::Block,
    );
    /// Per cell, the weighted sum over the columns of `x.G.x` at a modulus of 1.
    fn cell_geometric(
        &mut self,
        state: (&Self::Block, usize),
        x: &Self::Block,
        weights: &[f64],
        energy: &mut Self::Array,
    );
    /// The derivative of the weighted sum of `x.G.x` by the displacements. `load` has one column.
    fn geometric_load(
        &mut self,
        moduli: &Self::Array,
        x: &Self::Block,
        weights: &[f64],
        load: &mut Self::Block,
    );
    /// Sets each cell's relative stiffness, and with it the operator `K` and the smoother's
    /// diagonal `D` of level 0.
    fn set_stiffness(&mut self, stiffness: &Self::Array);
    /// Sets the consistent mass matrix `M` from each cell's mass and from masses on nodes, which
    /// are listed once each.
    fn set_mass(&mut self, cell_mass: &Self::Array, node_masses: &[(usize, f64)]);
    /// `product = M x`, on level 0.
    fn apply_mass(&mut self, x: &Self::Block, product: &mut Self::Block);
    /// Per cell, the weighted sum over the columns of `u.M.u` at a cell mass of 1.
    fn cell_inertia(&mut self, u: &Self::Block, weights: &[f64], inertia: &mut Self::Array);
    /// Adds each cell's value times the column's vector to `forces`, shared equally by the cell's
    /// nodes.
    fn add_body_force(
        &mut self,
        cells: &Self::Array,
        vectors: &[[f64; 3]],
        forces: &mut Self::Block,
    );
    /// The transpose: per cell, the sum over the columns of the vector times the mean displacement.
    fn body_work(&mut self, u: &Self::Block, vectors: &[[f64; 3]], work: &mut Self::Array);
    /// Per cell, the weighted sum over the columns of `u.K.u` at a stiffness of 1. A cell that has
    /// none may get 0, here and in the next.
    fn cell_energy(&mut self, u: &Self::Block, weights: &[f64], energy: &mut Self::Array);
    /// Per cell, the sum over the columns of `a.K.b` at a stiffness of 1.
    fn mutual_energy(&mut self, a_and_b: [&Self::Block; 2], energy: &mut Self::Array);
    /// Per cell, the square of a column's von Mises stress at a modulus of 1.
    fn cell_stress(&mut self, u: &Self::Block, which: (usize, Sampling), squares: &mut Self::Array);
    /// Sets a column of `forces` to the derivative by `u` of half the weighted sum of those
    /// squares. No weight is negative.
    fn stress_forces(
        &mut self,
        weights: &Self::Array,
        u: &Self::Block,
        which: (usize, Sampling),
        forces: &mut Self::Block,
    );
}

/// Arithmetic on one number per cell.
pub trait CellOperations: Storage {
    /// [`Links`] on the device.
    type Links;
    fn links(&mut self, links: &Links) -> Self::Links;
    /// Replaces each cell by the weighted sum of those that it is linked to.
    fn gather(&mut self, links: &Self::Links, cells: &mut Self::Array);
    /// Adds to each cell all those that lie between it and a side of the box.
    fn accumulate(&mut self, side: Side, cells: &mut Self::Array);
    /// From the second layer up, lowers each cell to the highest of its footings. Outside the box
    /// lies 0. A cell above [`STANDING`](crate::footings::STANDING) becomes 1 instead.
    fn build_up(&mut self, footings: &Footings, cells: &mut Self::Array);
    /// Pulls a gradient back through [`Self::build_up`], given the cells before and after it. Values
    /// within `softness` of deciding a minimum or a maximum share its derivative, linearly.
    fn build_down(
        &mut self,
        footings: &Footings,
        softness: f64,
        before_and_after: [&Self::Array; 2],
        gradient: &mut Self::Array,
    );
    /// Replaces each cell by the mean of those that it is tied to along an axis. Tied cells get
    /// the same bits.
    fn tie(&mut self, tie: Tie, axis: usize, cells: &mut Self::Array);
    /// Replaces each cell by the weighted sum of its neighbours inside the box.
    fn convolve(&mut self, stencil: &Stencil, cells: &mut Self::Array);
    /// Evaluates a formula in every cell.
    fn assign(&mut self, cells: &mut Self::Array, formula: &Formula<Self::Array>);
    /// Reduces a formula over the cells to one scalar.
    fn reduce(
        &mut self,
        reduction: Reduction,
        formula: &Formula<Self::Array>,
        result: &mut Self::Array,
    );
    /// Finds the scalar `t` at which the ramp's weighted sum is the scalar `target`. If none
    /// does, `t` takes every cell that can move to the nearer bound. The search may start from `t`.
    fn fit(&mut self, ramp: &Ramp<Self::Array>, target: &Self::Array, t: &mut Self::Array);
}

/// A factor per column that is worked out on the device.
pub enum Factor<'a, A> {
    Value(f64),
    /// `sign * numerator / denominator`, or 0 where the denominator is 0.
    Ratio {
        sign: f64,
        numerator: &'a A,
        denominator: &'a A,
    },
}

impl<'a, A> Factor<'a, A> {
    pub fn ratio(sign: f64, numerator: &'a A, denominator: &'a A) -> Self {
        Self::Ratio { sign, numerator, denominator }
    }

    /// The value, given a way to read one column's scalar.
    pub fn resolve(&self, read: impl Fn(&A) -> f64) -> f64 {
        match *self {
            Self::Value(value) => value,
            Self::Ratio { sign, numerator, denominator } => {
                sign * ratio(read(numerator), read(denominator))
            }
        }
    }
}

/// A quotient that is 0 where the denominator is, as after an exact solve.
pub fn ratio(numerator: f64, denominator: f64) -> f64 {
    if denominator == 0.0 { 0.0 } else { numerator / denominator }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Reduction {
    Sum,
    /// The largest magnitude.
    Largest,
}

impl Reduction {
    /// Adds a value to a total that started at 0.
    #[inline(always)]
    pub fn join<T: num_traits::Float>(self, total: T, value: T) -> T {
        match self {
            Self::Sum => total + value,
            Self::Largest => total.max(value.abs()),
        }
    }
}

/// Per cell, `clamp(start + t * slope, low, high)`, with `slope` and `weight` not negative. Both a
/// projection onto a volume budget and an optimality-criteria step have this form.
pub struct Ramp<'a, A> {
    pub start: Formula<'a, A>,
    pub slope: Formula<'a, A>,
    pub low: Formula<'a, A>,
    pub high: Formula<'a, A>,
    pub weight: Formula<'a, A>,
}

impl<'a, A> Ramp<'a, A> {
    pub fn at(self, t: Formula<'a, A>) -> Formula<'a, A> {
        (self.start + t * self.slope).max(self.low).min(self.high)
    }

    pub fn parts(&self) -> [&Formula<'a, A>; 5] {
        [&self.start, &self.slope, &self.low, &self.high, &self.weight]
    }
}
