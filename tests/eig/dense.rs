//! Dense solves that share no code with the engine.

use nalgebra::DMatrix;
use osteon_truss::Truss;

/// The finite eigenvalues, ascending.
pub fn eigenvalues(stiffness: DMatrix<f64>, mass: &DMatrix<f64>) -> Vec<f64> {
    let factor = stiffness.cholesky().unwrap().unpack();
    let half = factor.solve_lower_triangular(mass).unwrap();
    let reduced = factor.solve_lower_triangular(&half.transpose()).unwrap();
    let thetas = (&reduced / reduced.amax()).symmetric_eigenvalues();
    let finite = thetas.iter().filter(|&&theta| theta > 1e-13);
    let mut values: Vec<f64> = finite.map(|theta| 1.0 / (theta * reduced.amax())).collect();
    values.sort_by(f64::total_cmp);
    values
}

pub fn truss_eigenvalues(truss: &Truss, areas: &[f64]) -> Vec<f64> {
    let size = 3 * truss.nodes.len();
    let mut stiffness = DMatrix::zeros(size, size);
    let mut mass = DMatrix::from_fn(size, size, |i, j| f64::from(i == j) * truss.masses[i / 3]);
    for (&bar, area) in truss.bars.iter().zip(areas) {
        let (span, length) = (truss.span(bar), truss.length(bar));
        for (i, j) in (0..6).flat_map(|i| (0..6).map(move |j| (i, j))) {
            let (at, same) = ((3 * bar[i / 3] + i % 3, 3 * bar[j / 3] + j % 3), i / 3 == j / 3);
            let axial = truss.youngs_modulus * area * span[i % 3] * span[j % 3] / length.powi(3);
            stiffness[at] += if same { axial } else { -axial };
            let weight = f64::from(i % 3 == j % 3) * truss.density * area * length;
            mass[at] += weight / if same { 3.0 } else { 6.0 };
        }
    }
    // A node without bars or mass is no part of the truss.
    let moves =
        |&at: &usize| truss.is_free(at / 3, at % 3) && stiffness[(at, at)] + mass[(at, at)] > 0.0;
    let free: Vec<_> = (0..size).filter(moves).collect();
    let [stiffness, mass] =
        [stiffness, mass].map(|all| all.select_rows(&free).select_columns(&free));
    eigenvalues(stiffness, &mass)
}
