//! Cells whose stiffness varies inside them: the Galerkin coarse cells.
//!
//! Strain energy is of degree two at most in each local coordinate, so a coarse cell's matrix is
//! fixed exactly by the moments `integral of E x^a y^b z^c` with `a, b, c <= 2`. Of these 27, 23
//! are used (8 of 9 on a plate), against 300 entries of the matrix.

use super::{Corners, Lame, Lane};

/// Indexed by `a + 3 b + 9 c`, in local coordinates from -1 to 1.
pub type Moments<T> = [T; 27];

/// The share of a coarse cell's stiffness that is added evenly over it. Without it, rounding
/// could make a cell with material in one corner indefinite.
pub const EVEN_SHARE: f64 = 2e-6;

/// The moments that the operator reads.
#[inline(always)]
pub const fn used(dimension: usize) -> &'static [usize] {
    const USED: [usize; 23] =
        [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 18, 19, 20, 21, 22, 24];
    USED.split_at(if dimension == 2 { 8 } else { 23 }).0
}

/// The index of the moment of a mode's monomial; those of two modes add.
#[inline(always)]
const fn of_mode(mode: usize) -> usize {
    (mode & 1) + 3 * (mode >> 1 & 1) + 9 * (mode >> 2)
}

/// The mean over a cell of the square of a mode's monomial.
#[inline(always)]
pub const fn mean_square(mode: usize) -> f64 {
    [1.0, 1.0 / 3.0, 1.0 / 9.0, 1.0 / 27.0][mode.count_ones() as usize]
}

/// Adds the moments of a stiffness that is even over the cell and integrates to `total`.
#[inline(always)]
pub fn add_even<T: Lane, const D: usize>(moments: &mut Moments<T>, total: T) {
    unrolled!(corner mode < 1 << D => {
        let mean = total.constant(mean_square(mode));
        moments[2 * of_mode(mode)] = total.times_plus(mean, moments[2 * of_mode(mode)]);
    });
}

/// Those of children that each have an even stiffness, merged along one axis after another. Bit `a`
/// of a child's number is its side along axis `a`, and each side has an offset and a scale.
#[inline(always)]
pub fn of_even_children<T: Lane, const D: usize>(
    totals: [T; 8],
    placements: [[[T; 2]; 2]; 3],
) -> Moments<T> {
    let mut all = [[totals[0].zero(); 27]; 8];
    unrolled!(corner child < 1 << D => { all[child][0] = totals[child] });
    unrolled!(axis axis < D => {
        let (step, [[low, low_scale], [high, high_scale]]) = ([1, 3, 9][axis], placements[axis]);
        let mean = low.constant(mean_square(1));
        let squares = [low.times_plus(low, low_scale * low_scale * mean), high.times_plus(high, high_scale * high_scale * mean)];
        unrolled!(corner pair < 1 << (D - 1 - axis) => {
            unrolled!(moment at < step => {
                let (a, b) = (all[2 * pair % 8][at], all[2 * pair % 8 + 1][at]);
                all[pair][at] = a + b;
                all[pair][at + step] = low.times_plus(a, high * b);
                all[pair][at + 2 * step] = squares[0].times_plus(a, squares[1] * b);
            });
        });
    });
    all[0]
}

/// Rewrites a child's moments in its parent's coordinate `offset + scale * x`, along each axis.
#[inline(always)]
pub fn move_to_parent<T: Lane, const D: usize>(
    moments: &mut Moments<T>,
    offsets: [T; 3],
    scales: [T; 3],
) {
    unrolled!(axis axis < D => {
        let (offset, scale) = (offsets[axis], scales[axis]);
        let [step, second, third] = [[1, 3, 9], [3, 1, 9], [9, 1, 3]][axis];
        unrolled!(axis b < 3 => {
            unrolled!(axis c < if D == 2 { 1 } else { 3 } => {
                let at = b * second + c * third;
                let scaled = scale * moments[at + step];
                let first = offset.times_plus(moments[at], scaled);
                moments[at + step] = first;
                moments[at + 2 * step] =
                    offset.times_plus(first + scaled, scale * scale * moments[at + 2 * step]);
            });
        });
    });
}

/// The modal forces of a cell. Strains are formed first, so rotations cancel before they are
/// multiplied by anything that varies.
#[inline(always)]
pub fn forces<T: Lane, const D: usize>(
    lame: Lame,
    slopes: [T; 3],
    moments: &Moments<T>,
    modes: &Corners<T>,
) -> Corners<T> {
    let zero = slopes[0].zero();
    let (lambda, mu) = (zero.constant(lame.lambda), zero.constant(lame.mu));
    let mut forces = [[zero; 8]; 3];

    let mut pressure = [zero; 8];
    unrolled!(axis i < D => {
        unrolled!(corner m < 1 << D => {
            if m >> i & 1 == 0 {
                pressure[m] = (lambda * slopes[i]).times_plus(modes[i][m | 1 << i], pressure[m]);
            }
        });
    });
    unrolled!(axis i < D => {
        let mut stress = pressure;
        unrolled!(corner m < 1 << D => {
            if m >> i & 1 == 0 {
                stress[m] = ((mu + mu) * slopes[i]).times_plus(modes[i][m | 1 << i], stress[m]);
            }
        });
        unrolled!(corner m < 1 << D => {
            if m >> i & 1 == 0 {
                forces[i][m | 1 << i] = slopes[i] * tested::<T, D>(moments, &stress, (1 << D) - 1, m);
            }
        });
    });

    unrolled!(axis j < D => {
        unrolled!(axis i < j => {
            let pair = 1 << i | 1 << j;
            let mut shear = [zero; 8];
            unrolled!(corner m < 1 << D => {
                if m >> j & 1 == 0 {
                    shear[m] = slopes[j] * modes[i][m | 1 << j];
                }
                if m >> i & 1 == 0 {
                    shear[m] = slopes[i].times_plus(modes[j][m | 1 << i], shear[m]);
                }
            });
            unrolled!(corner m < 1 << D => {
                if m & pair != pair {
                    let work = tested::<T, D>(moments, &shear, pair, m);
                    if m >> j & 1 == 0 {
                        forces[i][m | 1 << j] = (mu * slopes[j]).times_plus(work, forces[i][m | 1 << j]);
                    }
                    if m >> i & 1 == 0 {
                        forces[j][m | 1 << i] = (mu * slopes[i]).times_plus(work, forces[j][m | 1 << i]);
                    }
                }
            });
        });
    });
    forces
}

/// The integral of stiffness times a polynomial times the monomial `test`. The polynomial has no
/// term with all the bits of `absent`.
#[inline(always)]
fn tested<T: Lane, const D: usize>(
    moments: &Moments<T>,
    polynomial: &[T; 8],
    absent: usize,
    test: usize,
) -> T {
    let mut sum = moments[0].zero();
    unrolled!(corner m < 1 << D => {
        if m & absent != absent {
            sum = moments[of_mode(m) + of_mode(test)].times_plus(polynomial[m], sum);
        }
    });
    sum
}

/// A diagonal matrix that is at least the cell's stiffness matrix, as modal forces.
///
/// The energy density is at most a weighted sum of squared derivatives. Each derivative is a mean
/// of differences along the cell's edges, so its square is at most the mean of their squares, and
/// `(a - b)^2 <= 2 a^2 + 2 b^2`. The smoother therefore needs no estimate of eigenvalues.
#[inline(always)]
pub fn diagonal_bound<T: Lane, const D: usize>(
    lame: Lame,
    slopes: [T; 3],
    moments: &Moments<T>,
) -> Corners<T> {
    let zero = slopes[0].zero();
    let moduli = lame.bounding_moduli(D);
    let mut bound = [[zero; 8]; 3];
    unrolled!(axis i < D => {
        unrolled!(axis j < D => {
            let modulus = zero.constant(f64::from(1 << D) * moduli[usize::from(i != j)]);
            let factor = modulus * slopes[j] * slopes[j];
            unrolled!(corner m < 1 << D => {
                if m >> j & 1 == 0 {
                    bound[i][m] = factor.times_plus(moments[of_mode(m)], bound[i][m]);
                }
            });
        });
    });
    bound
}
