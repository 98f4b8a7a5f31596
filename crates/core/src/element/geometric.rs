//! The geometric stiffness of a cell of the full grid: what a stress adds to its stiffness.
//!
//! Its energy is `stress(u) : H(v)`, with the stress at the cell's centre under a displacement `u`,
//! and `H` the integral of `transpose(grad v) grad v` for a motion `v`. Tension stiffens.

use super::{Corners, Lame, Lane, moments, slope};

/// Symmetric: entry `[i][j]` is used where `j <= i`.
pub type Tensor<T> = [[T; 3]; 3];

#[derive(Clone, Copy, Debug)]
pub struct GeometricCell {
    lame: Lame,
    slopes: [f64; 3],
    volume: f64,
}

impl GeometricCell {
    pub fn new(dimension: usize, lame: Lame, widths: [f64; 3]) -> Self {
        let slopes = widths.map(|width| slope(dimension, width));
        Self { lame, slopes, volume: widths.iter().product() }
    }

    /// The stress of a strain tensor.
    #[inline(always)]
    fn hooke<T: Lane, const D: usize>(&self, modulus: T, strain: &Tensor<T>) -> Tensor<T> {
        let (mut stress, mut trace) = (*strain, modulus.zero());
        unrolled!(axis i < D => { trace = trace + strain[i][i] });
        let pressure = modulus * modulus.constant(self.lame.lambda) * trace;
        let shear = modulus * modulus.constant(2.0 * self.lame.mu);
        unrolled!(axis i < D => {
            stress[i][i] = shear.times_plus(strain[i][i], pressure);
            unrolled!(axis j < i => { stress[i][j] = shear * strain[i][j] });
        });
        stress
    }

    /// At the centre.
    #[inline(always)]
    pub fn stress<T: Lane, const D: usize>(&self, modulus: T, u: &Corners<T>) -> Tensor<T> {
        let mut strain = [[modulus.zero(); 3]; 3];
        unrolled!(axis i < D => {
            strain[i][i] = modulus.constant(self.slopes[i]) * u[i][1 << i];
            unrolled!(axis j < i => {
                let turned = modulus.constant(0.5 * self.slopes[i]) * u[j][1 << i];
                strain[i][j] = modulus.constant(0.5 * self.slopes[j]).times_plus(u[i][1 << j], turned);
            });
        });
        self.hooke::<T, D>(modulus, &strain)
    }

    /// The derivatives along `i` and `j` meet only in the modes `rest | 1 << i` and `rest | 1 << j`,
    /// for a `rest` without either axis. This is the integral of their product.
    #[inline(always)]
    fn overlap(&self, i: usize, j: usize, rest: usize) -> f64 {
        self.volume * self.slopes[i] * self.slopes[j] * moments::mean_square(rest)
    }

    /// The modal forces of a motion under a stress: half the energy's derivative by `v`.
    #[inline(always)]
    pub fn forces<T: Lane, const D: usize>(
        &self,
        stress: &Tensor<T>,
        v: &Corners<T>,
    ) -> Corners<T> {
        let mut forces = [[stress[0][0].zero(); 8]; 3];
        unrolled!(axis i < D => { unrolled!(axis j < i + 1 => { unrolled!(corner rest < 1 << D => {
            if rest & (1 << i | 1 << j) == 0 {
                let (a, b) = (rest | 1 << i, rest | 1 << j);
                let factor = stress[i][j] * stress[i][j].constant(self.overlap(i, j, rest));
                unrolled!(axis part < D => {
                    forces[part][a] = factor.times_plus(v[part][b], forces[part][a]);
                    if i != j {
                        forces[part][b] = factor.times_plus(v[part][a], forces[part][b]);
                    }
                });
            }
        })})});
        forces
    }

    /// Adds a weight times `H(v)`.
    #[inline(always)]
    pub fn add_squares<T: Lane, const D: usize>(
        &self,
        weight: T,
        v: &Corners<T>,
        squares: &mut Tensor<T>,
    ) {
        unrolled!(axis i < D => { unrolled!(axis j < i + 1 => { unrolled!(corner rest < 1 << D => {
            if rest & (1 << i | 1 << j) == 0 {
                let mut sum = weight.zero();
                unrolled!(axis part < D => {
                    sum = v[part][rest | 1 << i].times_plus(v[part][rest | 1 << j], sum);
                });
                let factor = weight * weight.constant(self.overlap(i, j, rest));
                squares[i][j] = factor.times_plus(sum, squares[i][j]);
            }
        })})});
    }

    /// The energy at a modulus of 1.
    #[inline(always)]
    pub fn energy<T: Lane, const D: usize>(&self, squares: &Tensor<T>, u: &Corners<T>) -> T {
        let stress = self.stress::<T, D>(squares[0][0].constant(1.0), u);
        let (mut normal, mut shear) = (stress[0][0].zero(), stress[0][0].zero());
        unrolled!(axis i < D => {
            normal = stress[i][i].times_plus(squares[i][i], normal);
            unrolled!(axis j < i => { shear = stress[i][j].times_plus(squares[i][j], shear) });
        });
        normal + shear + shear
    }

    /// The energy's derivative by the modes of `u`.
    #[inline(always)]
    pub fn load<T: Lane, const D: usize>(&self, modulus: T, squares: &Tensor<T>) -> Corners<T> {
        let stress = self.hooke::<T, D>(modulus, squares);
        let mut forces = [[modulus.zero(); 8]; 3];
        unrolled!(axis i < D => { unrolled!(axis j < D => {
            forces[i][1 << j] = modulus.constant(self.slopes[j]) * stress[i.max(j)][i.min(j)];
        })});
        forces
    }
}
