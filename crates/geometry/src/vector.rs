//! The few operations on three-vectors that surfaces and pictures need.

use std::array::from_fn;

pub use osteon_core::rigid::cross;

pub type Vector = [f64; 3];

#[inline]
pub fn difference(a: Vector, b: Vector) -> Vector {
    from_fn(|axis| a[axis] - b[axis])
}

#[inline]
pub fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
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

/// A point, moved by a multiple of a vector.
#[inline]
pub fn moved(point: Vector, factor: f64, direction: Vector) -> Vector {
    from_fn(|axis| point[axis] + factor * direction[axis])
}

#[inline]
pub fn distance(a: Vector, b: Vector) -> f64 {
    let step = difference(a, b);
    dot(step, step).sqrt()
}

/// The point a share of the way between two. It is exact at both, and where they agree.
#[inline]
pub fn between(a: Vector, b: Vector, share: f64) -> Vector {
    from_fn(|k| if a[k] == b[k] { a[k] } else { (1.0 - share) * a[k] + share * b[k] })
}

pub fn mean(points: impl Iterator<Item = Vector>) -> Vector {
    let (sum, count) =
        points.fold(([0.0; 3], 0.0), |(sum, count), at| (moved(sum, 1.0, at), count + 1.0));
    sum.map(|part| part / count)
}

/// A triangle's normal, as long as twice its area.
#[inline]
pub fn normal([a, b, c]: [Vector; 3]) -> Vector {
    cross(difference(b, a), difference(c, a))
}

/// Whether a point is in a box, or on it.
#[inline]
pub(crate) fn is_within(point: Vector, [low, high]: [Vector; 2]) -> bool {
    (0..3).all(|axis| low[axis] <= point[axis] && point[axis] <= high[axis])
}

#[inline]
pub(crate) fn clamped(point: Vector, [low, high]: [Vector; 2]) -> Vector {
    from_fn(|axis| point[axis].max(low[axis]).min(high[axis]))
}

/// A box, grown on all sides.
#[inline]
pub(crate) fn grown([low, high]: [Vector; 2], margin: f64) -> [Vector; 2] {
    [low.map(|it| it - margin), high.map(|it| it + margin)]
}
