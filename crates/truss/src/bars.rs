//! The bars' stiffness and consistent mass, per unit of area.

use crate::model::Truss;
use osteon_algebra::Matrix;
use osteon_algebra::semidefinite::Entry;

pub struct Bar {
    /// The unknown at each end along each axis; that of a held one is past the last.
    pub ends: [[usize; 3]; 2],
    pub direction: [f64; 3],
    pub length: f64,
    /// `E / l`.
    pub stiffness: f64,
    /// `rho l / 6`: along each axis the bar's mass matrix is this times `[2 1; 1 2]`.
    pub mass: f64,
}

/// Vectors have a row for each unknown and one more, of zeros, that stands for all held ones.
pub struct Bars {
    pub dimension: usize,
    pub unknowns: usize,
    pub bars: Vec<Bar>,
    /// The non-structural mass on each unknown.
    pub masses: Vec<f64>,
    /// The node and the axis of each unknown.
    pub places: Vec<(usize, usize)>,
}

/// Of a positive semidefinite `Z`: `<K_e, Z>` and `<M_e, Z>` for each bar, and `<M_0, Z>`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Energies {
    pub strain: Vec<f64>,
    pub kinetic: Vec<f64>,
    pub carried: f64,
}

impl Bars {
    pub fn new(truss: &Truss) -> Self {
        let all = (0..truss.nodes.len()).flat_map(|node| (0..3).map(move |axis| (node, axis)));
        let places: Vec<_> = all.filter(|&(node, axis)| truss.is_free(node, axis)).collect();
        let mut numbers = vec![[places.len(); 3]; truss.nodes.len()];
        for (unknown, &(node, axis)) in places.iter().enumerate() {
            numbers[node][axis] = unknown;
        }
        let bar = |&bar: &[usize; 2]| {
            let length = truss.length(bar);
            Bar {
                ends: bar.map(|node| numbers[node]),
                direction: truss.span(bar).map(|part| part / length),
                length,
                stiffness: truss.youngs_modulus / length,
                mass: truss.density * length / 6.0,
            }
        };
        Self {
            dimension: truss.dimension,
            unknowns: places.len(),
            bars: truss.bars.iter().map(bar).collect(),
            masses: places.iter().map(|&(node, _)| truss.masses[node]).collect(),
            places,
        }
    }

    /// Whether neither end can move.
    pub fn is_held(&self, bar: &Bar) -> bool {
        bar.ends == [[self.unknowns; 3]; 2]
    }

    /// Visits the upper triangle of a bar's matrices: row, column, stiffness and mass.
    #[inline]
    pub fn entries(&self, bar: &Bar, mut visit: impl FnMut(usize, usize, f64, f64)) {
        for (end, other) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            let (sign, share) = if end == other { (1.0, 2.0) } else { (-1.0, 1.0) };
            for a in 0..self.dimension {
                for b in 0..self.dimension {
                    let (row, column) = (bar.ends[end][a], bar.ends[other][b]);
                    if row <= column && column < self.unknowns {
                        let stiffness = sign * bar.stiffness * bar.direction[a] * bar.direction[b];
                        visit(row, column, stiffness, if a == b { share * bar.mass } else { 0.0 });
                    }
                }
            }
        }
    }

    /// The upper triangle of `stiffness * K_e + mass * M_e`.
    pub fn combination(&self, bar: &Bar, [stiffness, mass]: [f64; 2]) -> Vec<Entry> {
        let mut entries = Vec::new();
        self.entries(bar, |row, column, k, m| {
            entries.push((row, column, stiffness * k + mass * m))
        });
        entries
    }

    /// Sets `stretch` to the bar's elongation in each column. Differences come first, so that a
    /// mode which hardly strains a thick bar is not lost in its rounding.
    #[inline]
    fn stretch(&self, bar: &Bar, x: &Matrix, stretch: &mut [f64]) {
        stretch.fill(0.0);
        for axis in 0..self.dimension {
            let [from, to] = [0, 1].map(|end| x.row(bar.ends[end][axis]));
            for ((sum, from), to) in stretch.iter_mut().zip(from).zip(to) {
                *sum += bar.direction[axis] * (to - from);
            }
        }
    }

    /// `product = K x`.
    pub fn apply_stiffness(&self, areas: &[f64], x: &Matrix, product: &mut Matrix) {
        let mut stretch = vec![0.0; x.columns];
        product.values.fill(0.0);
        for (bar, area) in self.bars.iter().zip(areas) {
            self.stretch(bar, x, &mut stretch);
            for (end, sign) in bar.ends.iter().zip([-1.0, 1.0]) {
                for axis in 0..self.dimension {
                    let factor = sign * area * bar.stiffness * bar.direction[axis];
                    let row = &mut product.values[end[axis] * x.columns..];
                    row.iter_mut().zip(&stretch).for_each(|(sum, by)| *sum += factor * by);
                }
            }
        }
        product.values[self.unknowns * x.columns..].fill(0.0);
    }

    /// Of `Z = sum(weight v v')` over the first columns.
    pub fn energies(&self, vectors: &Matrix, weights: &[f64]) -> Energies {
        let used = weights.iter().rposition(|&weight| weight > 1e-30).map_or(1, |last| last + 1);
        let x = Matrix::from_fn(vectors.rows, used, |i, j| weights[j].sqrt() * vectors[(i, j)]);
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let squares: Vec<f64> = (0..x.rows).map(|row| dot(x.row(row), x.row(row))).collect();
        let mut stretch = vec![0.0; used];
        let per_bar = self.bars.iter().map(|bar| {
            self.stretch(bar, &x, &mut stretch);
            let motion =
                |(&a, &b): (&usize, &usize)| squares[a] + squares[b] + dot(x.row(a), x.row(b));
            let motion: f64 =
                bar.ends[0].iter().zip(&bar.ends[1]).take(self.dimension).map(motion).sum();
            (bar.stiffness * dot(&stretch, &stretch), 2.0 * bar.mass * motion)
        });
        let (strain, kinetic) = per_bar.unzip();
        Energies { strain, kinetic, carried: dot(&self.masses, &squares) }
    }
}
