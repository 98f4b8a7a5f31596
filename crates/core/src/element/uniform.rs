//! A cell of one material: the cells of the full grid.
//!
//! Between modes its matrix has 45 entries of 576 (10 of 64 on a plate): mode `m` of component
//! `i` meets only mode `m ^ bit(i) ^ bit(j)` of component `j`.

use super::{Corners, Lame, Lane, moments, slope};

#[derive(Clone, Copy, Debug)]
pub struct UniformCell<T> {
    /// `coupling[i][m][j]`: the force on mode `m` of component `i` from its partner in `j`.
    pub coupling: [[[T; 3]; 8]; 3],
    /// The constant shear strain of a pair of axes, scaled so that its square is its energy, is
    /// `shear[j] * mode(i, j) + shear[i] * mode(j, i)`. In this form a rotation has no energy even
    /// after rounding.
    pub shear: [T; 3],
    /// Each corner's entry of [`moments::diagonal_bound`], per component.
    pub diagonal: [T; 3],
}

/// How often the variance of the stress across a cell is added to the square of a peak.
const VARIANCES: f64 = 20.0;

/// Which stress stands for a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sampling {
    /// That at its centre.
    Centre,
    /// That too, with the variation across the cell added in squares. At a notch this is about
    /// what a finer grid finds, and elsewhere it is hardly more than that at the centre.
    Peak,
}

impl Sampling {
    pub const ALL: [Self; 2] = [Self::Centre, Self::Peak];

    /// The weight of the energy that the strain's variation has without Lamé's first constant.
    pub fn variation(self, lame: Lame, widths: [f64; 3]) -> f64 {
        f64::from(self == Self::Peak) * VARIANCES * 3.0 * lame.mu / widths.iter().product::<f64>()
    }
}

impl UniformCell<f64> {
    pub fn new(dimension: usize, lame: Lame, widths: [f64; 3]) -> Self {
        match dimension {
            2 => Self::in_dimension::<2>(lame, widths),
            _ => Self::in_dimension::<3>(lame, widths),
        }
    }

    /// The cell whose energy is the square of a von Mises stress.
    pub fn von_mises(dimension: usize, lame: Lame, widths: [f64; 3], sampling: Sampling) -> Self {
        let Lame { lambda, mu } = lame;
        let varying = Self::new(dimension, Lame { lambda: 0.0, mu }, widths);
        let weight = sampling.variation(lame, widths);
        let slopes = widths.map(|width| slope(dimension, width));
        // The normal stress along `k` from a unit strain along `i`. A plate has none along z.
        let normal =
            |k: usize, i: usize| f64::from(k < dimension) * (lambda + 2.0 * mu * f64::from(k == i));
        let difference = |k: usize, i: usize| normal(k, i) - normal((k + 1) % 3, i);
        // The modes of constant strain are then replaced.
        let mut coupling = varying.map(|value| weight * value).coupling;
        for i in 0..dimension {
            for j in 0..dimension {
                let products = (0..3).map(|k| difference(k, i) * difference(k, j));
                coupling[i][1 << i][j] = 0.5 * slopes[i] * slopes[j] * products.sum::<f64>();
            }
        }
        Self { coupling, shear: slopes.map(|slope| slope * mu * 3f64.sqrt()), diagonal: [0.0; 3] }
    }

    fn in_dimension<const D: usize>(lame: Lame, widths: [f64; 3]) -> Self {
        let volume = widths.iter().product();
        let slopes = widths.map(|width| slope(D, width));
        let mut even = [0.0; 27];
        moments::add_even::<f64, D>(&mut even, volume);
        let mut coupling = [[[0.0; 3]; 8]; 3];
        for i in 0..D {
            for m in 0..1 << D {
                let mut unit = [[0.0; 8]; 3];
                unit[i][m] = 1.0;
                let forces = moments::forces::<f64, D>(lame, slopes, &even, &unit);
                for j in 0..D {
                    coupling[i][m][j] = forces[j][partner(i, m, j)];
                }
            }
        }
        Self {
            coupling,
            shear: slopes.map(|slope| slope * (lame.mu * volume).sqrt()),
            diagonal: moments::diagonal_bound::<f64, D>(lame, slopes, &even).map(|row| row[0]),
        }
    }
}

#[inline(always)]
pub const fn partner(i: usize, mode: usize, j: usize) -> usize {
    mode ^ 1 << i ^ 1 << j
}

/// Whether a component's mode is neither a translation nor part of a constant shear.
#[inline(always)]
pub const fn is_coupled(component: usize, mode: usize) -> bool {
    mode == 1 << component || mode.count_ones() > 1
}

impl<C: Copy> UniformCell<C> {
    pub fn map<T>(&self, convert: impl Fn(C) -> T + Copy) -> UniformCell<T> {
        UniformCell {
            coupling: self.coupling.map(|modes| modes.map(|partners| partners.map(convert))),
            shear: self.shear.map(convert),
            diagonal: self.diagonal.map(convert),
        }
    }

    /// The modal forces of a cell with this relative stiffness. `lift` spreads a coefficient over
    /// the lanes.
    #[inline(always)]
    pub fn forces<T: Lane, const D: usize>(
        &self,
        lift: impl Fn(C) -> T,
        stiffness: T,
        modes: &Corners<T>,
    ) -> Corners<T> {
        let mut forces = [[stiffness.zero(); 8]; 3];
        unrolled!(axis i < D => {
            unrolled!(corner m < 1 << D => {
                if is_coupled(i, m) {
                    let mut sum = stiffness.zero();
                    unrolled!(axis j < D => {
                        if is_coupled(j, partner(i, m, j)) {
                            sum = lift(self.coupling[i][m][j]).times_plus(modes[j][partner(i, m, j)], sum);
                        }
                    });
                    forces[i][m] = stiffness * sum;
                }
            });
            unrolled!(axis j < i => {
                let (along_i, along_j) = (lift(self.shear[i]), lift(self.shear[j]));
                let stress = stiffness * along_j.times_plus(modes[i][1 << j], along_i * modes[j][1 << i]);
                forces[i][1 << j] = along_j * stress;
                forces[j][1 << i] = along_i * stress;
            });
        });
        forces
    }

    /// `u.K.u` of a cell with this relative stiffness.
    #[inline(always)]
    pub fn energy<T: Lane, const D: usize>(
        &self,
        lift: impl Fn(C) -> T,
        stiffness: T,
        modes: &Corners<T>,
    ) -> T {
        let forces = self.forces::<T, D>(lift, stiffness.constant(1.0), modes);
        stiffness * modal_product::<T, D>(&forces, modes)
    }
}

/// The modal forces of a cell's consistent mass matrix, which is diagonal between modes.
#[inline(always)]
pub fn inertial_forces<T: Lane, const D: usize>(mass: T, modes: &Corners<T>) -> Corners<T> {
    let mut forces = *modes;
    unrolled!(corner m < 1 << D => {
        let modal_mass = mass * mass.constant(moments::mean_square(m) / f64::from(1 << (2 * D)));
        unrolled!(axis i < D => { forces[i][m] = modal_mass * modes[i][m] });
    });
    forces
}

/// The work of modal forces.
#[inline(always)]
pub fn modal_product<T: Lane, const D: usize>(forces: &Corners<T>, modes: &Corners<T>) -> T {
    let mut sums = [modes[0][0].zero(); 3];
    unrolled!(axis i < D => {
        unrolled!(corner m < 1 << D => { sums[i] = forces[i][m].times_plus(modes[i][m], sums[i]) });
    });
    sums[0] + sums[1] + sums[2]
}
