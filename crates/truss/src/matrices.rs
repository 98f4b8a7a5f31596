//! A truss's assembled matrices, as a pencil with a sparse factorisation.

use osteon_algebra::{Matrix, SparseCholesky};
use osteon_core::error::{Error, Result};

use crate::bars::Bars;
use osteon_eig::solver::Pencil;

/// The diagonal is raised by this share, so that rounding cannot break a factorisation. The
/// eigensolver's residuals use the true stiffness.
const LIFT: f64 = 1e-14;

pub struct Matrices {
    pub bars: Bars,
    /// Products with the stiffness, one per column.
    pub applications: u64,
    pub factor: SparseCholesky,
    areas: Vec<f64>,
    /// The upper triangle as `(column, row)`, and the place in it of each entry of each bar.
    pattern: Vec<(usize, usize)>,
    slots: Vec<u32>,
    /// The place of each diagonal entry; the last is for the row of the held unknowns.
    diagonal: Vec<usize>,
    stiffness: Vec<f64>,
    mass: Vec<f64>,
}

impl Matrices {
    pub fn new(bars: Bars) -> Result<Self> {
        let mut entries = Vec::new();
        for bar in &bars.bars {
            bars.entries(bar, |row, column, _, _| entries.push((column, row)));
        }
        let diagonal = (0..=bars.unknowns).map(|at| (at, at));
        let mut pattern: Vec<_> = entries.iter().copied().chain(diagonal.clone()).collect();
        pattern.sort_unstable();
        pattern.dedup();
        pattern.shrink_to_fit();
        let place = |entry| pattern.partition_point(|&known| known < entry);
        Ok(Self {
            factor: SparseCholesky::new(bars.unknowns + 1, &pattern)
                .ok_or_else(|| Error::Device("the truss does not fit in memory".into()))?,
            slots: entries.into_iter().map(|entry| place(entry) as u32).collect(),
            diagonal: diagonal.map(place).collect(),
            stiffness: vec![0.0; pattern.len()],
            mass: vec![0.0; pattern.len()],
            pattern,
            areas: Vec::new(),
            applications: 0,
            bars,
        })
    }

    pub fn assemble(&mut self, areas: &[f64]) {
        self.assemble_lightened(areas, 0.0);
    }

    /// So much of each area is `weightless`.
    pub fn assemble_lightened(&mut self, areas: &[f64], weightless: f64) {
        areas.clone_into(&mut self.areas);
        self.stiffness.fill(0.0);
        self.mass.fill(0.0);
        let mut next = 0;
        for (bar, area) in self.bars.bars.iter().zip(areas) {
            self.bars.entries(bar, |_, _, stiffness, mass| {
                let slot = self.slots[next] as usize;
                self.stiffness[slot] += area * stiffness;
                self.mass[slot] += (area - weightless).max(0.0) * mass;
                next += 1;
            });
        }
        self.diagonal.iter().zip(&self.bars.masses).for_each(|(&at, mass)| self.mass[at] += mass);
        self.stiffness[self.diagonal[self.bars.unknowns]] = 1.0;
        // A node that has lost all its bars takes no part. In a whole truss it is a mechanism.
        if areas.contains(&0.0) {
            for &at in &self.diagonal {
                if self.stiffness[at] == 0.0 && self.mass[at] == 0.0 {
                    self.stiffness[at] = 1.0;
                }
            }
        }
    }

    pub fn stiffness_diagonal(&self) -> Vec<f64> {
        self.diagonal.iter().map(|&at| self.stiffness[at]).collect()
    }

    /// Factorises `K - shift M`, with `extra` on its diagonal. That succeeds only if every
    /// eigenvalue is above the shift.
    #[must_use]
    pub fn factorise(&mut self, shift: f64, extra: impl Fn(usize) -> f64) -> bool {
        let mut values: Vec<_> =
            self.stiffness.iter().zip(&self.mass).map(|(k, m)| k - shift * m).collect();
        for (unknown, &at) in self.diagonal.iter().enumerate() {
            values[at] += LIFT * self.stiffness[at] + extra(unknown);
        }
        self.factor.factorise(&values)
    }

    /// The stiffness and the mass.
    pub fn dense(&self) -> [Matrix; 2] {
        let size = self.bars.unknowns + 1;
        [&self.stiffness, &self.mass].map(|values| {
            let mut matrix = Matrix::zeros(size, size);
            for (&(column, row), &value) in self.pattern.iter().zip(values) {
                matrix[(column, row)] = value;
                matrix[(row, column)] = value;
            }
            matrix
        })
    }
}

impl Pencil for Matrices {
    type Block = Matrix;

    fn epsilon(&self) -> f64 {
        f64::EPSILON
    }

    fn block(&mut self, columns: usize) -> Matrix {
        Matrix::zeros(self.bars.unknowns + 1, columns)
    }

    fn stiffness(&mut self, x: &Matrix, product: &mut Matrix) {
        self.applications += x.columns as u64;
        self.bars.apply_stiffness(&self.areas, x, product);
    }

    fn mass(&mut self, x: &Matrix, product: &mut Matrix) {
        product.values.fill(0.0);
        let mut add = |to: usize, mass: f64, from: usize| {
            let row = &mut product.values[to * x.columns..];
            row.iter_mut().zip(x.row(from)).for_each(|(sum, by)| *sum += mass * by);
        };
        for (&(column, row), &mass) in self.pattern.iter().zip(&self.mass).filter(|it| *it.1 != 0.0)
        {
            add(row, mass, column);
            if row != column {
                add(column, mass, row);
            }
        }
    }

    fn solve(&mut self, b: &Matrix, x: &mut Matrix) -> Result<()> {
        x.values.copy_from_slice(&b.values);
        self.factor.solve(x);
        Ok(())
    }

    /// By the root of the mass, so that the lightest node's modes get as much as any other.
    fn scatter(&mut self, forces: &mut Matrix) {
        let mut random = fastrand::Rng::with_seed(1);
        *forces = Matrix::from_fn(forces.rows, forces.columns, |row, _| {
            (random.f64() - 0.5) * self.mass[self.diagonal[row]].sqrt()
        });
    }

    fn grams(&mut self, pairs: &[[&Matrix; 2]]) -> Result<Vec<Matrix>> {
        Ok(pairs.iter().map(|[a, b]| a.gram(b)).collect())
    }

    fn mix(&mut self, y: &mut Matrix, keep: f64, x: &Matrix, matrix: &Matrix) {
        y.mix(keep, x, matrix);
    }
}
