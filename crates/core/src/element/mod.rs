//! The mechanics of one box cell, written once for scalars and for SIMD packs.
//!
//! Displacements are taken to *modes* by sums and differences of the corners (a Walsh-Hadamard
//! transform). Mode `m` is the coefficient of the product of the local coordinates whose bits are
//! set in `m`. Mode 0, the translation, is never read, so it gives exactly no force in f32 too.

use std::ops::{Add, Mul, Sub};

/// Repeats `$body` for each `$index` below `$limit`, so that array indices become constants and
/// the arrays live in registers.
#[macro_export]
macro_rules! unrolled {
    (axis $index:ident < $limit:expr => $body:block) => {
        $crate::unrolled!([0 1 2] $index < $limit => $body)
    };
    (corner $index:ident < $limit:expr => $body:block) => {
        $crate::unrolled!([0 1 2 3 4 5 6 7] $index < $limit => $body)
    };
    (moment $index:ident < $limit:expr => $body:block) => {
        $crate::unrolled!(
            [0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22] $index < $limit => $body
        )
    };
    ([$($value:literal)*] $index:ident < $limit:expr => $body:block) => {{
        $({
            let $index: usize = $value;
            if $index < $limit $body
        })*
    }};
}

pub mod geometric;
pub mod moments;
pub mod uniform;

/// One number, or one per SIMD lane.
pub trait Lane: Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> {
    /// A constant of the same kind as `self`.
    fn constant(self, value: f64) -> Self;

    /// `self * factor + term`, fused where that is fast.
    fn times_plus(self, factor: Self, term: Self) -> Self;

    /// Negative zero, which the compiler may drop from a sum.
    #[inline(always)]
    fn zero(self) -> Self {
        self.constant(-0.0)
    }
}

impl Lane for f64 {
    #[inline(always)]
    fn constant(self, value: f64) -> Self {
        value
    }

    #[inline(always)]
    fn times_plus(self, factor: Self, term: Self) -> Self {
        self * factor + term
    }
}

/// Per component, one value per corner or mode. Plates use two components and four corners.
pub type Corners<T> = [[T; 8]; 3];

/// Lamé's constants for a Young's modulus of 1; on a plate, those of plane stress.
#[derive(Clone, Copy, Debug)]
pub struct Lame {
    pub lambda: f64,
    pub mu: f64,
}

impl Lame {
    pub fn new(dimension: usize, poisson_ratio: f64) -> Self {
        let lateral = (dimension - 1) as f64 * poisson_ratio;
        Self {
            lambda: poisson_ratio / ((1.0 + poisson_ratio) * (1.0 - lateral)),
            mu: 0.5 / (1.0 + poisson_ratio),
        }
    }

    /// The moduli along and across an axis in the smoother's diagonal; see
    /// [`moments::diagonal_bound`].
    pub fn bounding_moduli(self, dimension: usize) -> [f64; 2] {
        [dimension as f64 * self.lambda.max(0.0) + 2.0 * self.mu, 2.0 * self.mu]
    }
}

/// What turns a mode into a derivative along an axis on which the cell has this width.
pub fn slope(dimension: usize, width: f64) -> f64 {
    2.0 / (width * f64::from(1 << dimension))
}

/// Corner values to modes, without the factor `2^-D`.
#[inline(always)]
pub fn to_modes<T: Lane, const D: usize>(values: &mut Corners<T>) {
    unrolled!(axis component < D => {
        unrolled!(axis axis < D => {
            unrolled!(corner low < 1 << D => {
                if low >> axis & 1 == 0 {
                    let row = &mut values[component];
                    let high = low | 1 << axis;
                    (row[low], row[high]) = (row[high] + row[low], row[high] - row[low]);
                }
            });
        });
    });
}

/// One axis of the transpose of [`to_modes`].
#[inline(always)]
pub fn to_corners_along<T: Lane, const D: usize>(values: &mut Corners<T>, axis: usize) {
    unrolled!(axis component < D => {
        unrolled!(corner low < 1 << D => {
            if low >> axis & 1 == 0 {
                let row = &mut values[component];
                let high = low | 1 << axis;
                (row[low], row[high]) = (row[low] - row[high], row[low] + row[high]);
            }
        });
    });
}

/// Modal forces to corner forces.
#[inline(always)]
pub fn to_corners<T: Lane, const D: usize>(values: &mut Corners<T>) {
    unrolled!(axis axis < D => { to_corners_along::<T, D>(values, axis) });
}
