//! One direction of one design: a chain of masses, springs and dampers.

use nalgebra::{Complex, DMatrix};

use crate::{Building, Property};

pub struct Chain<'a> {
    pub mass: &'a [f64],
    pub stiffness: Vec<f64>,
    pub damping: Vec<f64>,
}

impl Building {
    pub(crate) fn chains(&self, variables: &[f64]) -> Vec<Chain<'_>> {
        let zeros = || vec![0.0; self.mass.len()];
        let empty = |_| Chain { mass: &self.mass, stiffness: zeros(), damping: zeros() };
        let mut chains: Vec<_> = (0..self.directions).map(empty).collect();
        let mut variables = variables.iter();
        for coefficient in &self.coefficients {
            let chosen = coefficient.is_variable.then(|| variables.next()).flatten();
            let value = *chosen.unwrap_or(&coefficient.range[0]);
            for chain in &mut chains[coefficient.directions.clone()] {
                match coefficient.property {
                    Property::Stiffness => chain.stiffness[coefficient.storey] = value,
                    Property::Damping => chain.damping[coefficient.storey] = value,
                }
            }
        }
        chains
    }
}

pub fn fastest_rate(chains: &[Chain]) -> f64 {
    chains.iter().map(Chain::fastest_rate).fold(0.0, f64::max)
}

impl Chain<'_> {
    /// A bound on how fast any free motion turns or decays, from Gershgorin's discs.
    pub fn fastest_rate(&self) -> f64 {
        let largest = |values: &[f64]| {
            let row =
                |i: usize| 2.0 * (values[i] + values.get(i + 1).unwrap_or(&0.0)) / self.mass[i];
            (0..values.len()).map(row).fold(0.0, f64::max)
        };
        largest(&self.stiffness).sqrt() + largest(&self.damping)
    }

    /// The eigenvalues of the free motion, or none if their iteration fails.
    pub fn poles(&self) -> Option<Vec<Complex<f64>>> {
        let floors = self.mass.len();
        // In these coordinates the matrix is [0, S; -S', -D'D], which is well balanced.
        let root = |values: &[f64]| {
            DMatrix::from_fn(floors, floors, |storey, floor| {
                let sign = f64::from(floor == storey) - f64::from(floor + 1 == storey);
                sign * (values[storey] / self.mass[floor]).sqrt()
            })
        };
        let (springs, dampers) = (root(&self.stiffness), root(&self.damping));
        let mut system = DMatrix::zeros(2 * floors, 2 * floors);
        let size = (floors, floors);
        system.view_mut((0, floors), size).copy_from(&springs);
        system.view_mut((floors, 0), size).copy_from(&-springs.transpose());
        system.view_mut((floors, floors), size).copy_from(&-dampers.tr_mul(&dampers));
        // The shift fills the diagonal, against which the iteration measures its convergence.
        let shift = self.fastest_rate();
        system.set_diagonal(&system.diagonal().add_scalar(-shift));
        let schur =
            [1e-15, 1e-12].iter().find_map(|&gap| system.clone().try_schur(gap, 200 * floors))?;
        Some(schur.complex_eigenvalues().iter().map(|pole| pole + shift).collect())
    }
}
