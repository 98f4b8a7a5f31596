//! The few operations on three-vectors that surfaces and pictures need.

use std::array::from_fn;

pub type Vector = [f64; 3];

#[inline]
pub fn difference(a: Vector, b: Vector) -> Vector {
    from_fn(|axis| a[axis] - b[axis])
}

#[inline]
pub fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

#[inline]
pub fn cross(a: Vector, b: Vector) -> Vector {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

/// The direction of a vector; zero stays zero.
#[inline]
pub fn unit(a: Vector) -> Vector {
    let scale = 1.0 / dot(a, a).sqrt().max(f64::MIN_POSITIVE);
    [a[0] * scale, a[1] * scale, a[2] * scale]
}

/// One step along an axis.
#[inline]
pub fn along(axis: usize) -> Vector {
    from_fn(|other| if other == axis { 1.0 } else { 0.0 })
}

/// The lowest and the highest corner of the box around some points.
pub fn bounds(points: impl Iterator<Item = Vector>) -> [Vector; 2] {
    points.fold([[f64::INFINITY; 3], [f64::NEG_INFINITY; 3]], |[low, high], point| {
        [from_fn(|axis| low[axis].min(point[axis])), from_fn(|axis| high[axis].max(point[axis]))]
    })
}
