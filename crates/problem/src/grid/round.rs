//! Fits cylinders, spheres and other surfaces of revolution to points of a wall.

use std::array::from_fn;
use std::f64::consts::TAU;

use osteon_core::grid::Grid;
use osteon_core::model::Round;
use osteon_core::rigid::{Screw, velocity, wrench};
use osteon_core::symmetric::Symmetric;
use osteon_geometry::vector::{Vector, along, cross, difference, distance, dot, mean, moved, unit};

use super::contact::Face;

/// How far the normal of a cylinder's facet may lean along its axis, and all of them on average.
pub(super) const LEAN: [f64; 2] = [0.15, 0.03];
/// How far facets may stray from a round wall: as a share of its radius, and in cells.
const STRAY: [f64; 2] = [0.09, 0.6];
/// How far a facet's normal may point past the axis of a surface of revolution.
const PAST: f64 = 0.33;
/// The points of a profile that are compared around its axis, in how many sectors, and how often.
const PROBES: usize = 128;
const SECTORS: usize = 6;
const ROUNDS: usize = 4;

/// A face, with its point on the true wall and the outward normal there.
#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub face: Face,
    pub point: Vector,
    pub normal: Vector,
}

pub(super) fn cylinder(grid: &Grid, samples: &[Sample]) -> Option<(Round, f64)> {
    let least = || Symmetric::of_squares(samples.iter().map(|it| it.normal)).eigen()[2].1;
    let axis = if grid.dimension == 2 { along(2) } else { snapped(least(), 5e-3) };
    let leans = || samples.iter().map(|sample| dot(sample.normal, axis));
    let is_straight = leans().all(|lean| lean.abs() < LEAN[0])
        && leans().sum::<f64>().abs() < LEAN[1] * samples.len() as f64;
    fit(grid, samples, axis).filter(|_| is_straight)
}

/// The centre from which all tangent planes are equally far, and that distance. This is exact for
/// the facets of a regular polygon too.
pub(super) fn fit(grid: &Grid, samples: &[Sample], axis: Vector) -> Option<(Round, f64)> {
    let middle = mean(samples.iter().map(|sample| sample.point));
    let (mut squares, mut sums) = (Symmetric::ZERO, [0.0; 4]);
    for &Sample { point, normal, .. } in samples {
        let normal = unit(moved(normal, -dot(normal, axis), axis));
        let (row, height) =
            ([normal[0], normal[1], normal[2], -1.0], dot(normal, difference(point, middle)));
        squares.add_square(1.0, row);
        (0..4).for_each(|at| sums[at] += height * row[at]);
    }
    let values = squares.eigen().map(|pair| pair.0);
    let is_curved = values[if axis == [0.0; 3] { 3 } else { 2 }] > 1e-9 * values[0];
    let [x, y, z, radius] = squares.inverse(1e-9).times(sums);
    let round = Round { centre: moved(middle, 1.0, [x, y, z]), axis, has_profile: false };
    let stray = (STRAY[0] * radius.abs()).min(STRAY[1] * grid.unit_length());
    let is_on =
        |it: &Sample| (distance(round.offset(it.point), [0.0; 3]) - radius.abs()).abs() < stray;
    (is_curved && samples.iter().all(is_on)).then_some((round, radius))
}

/// The axis of a cone or the like. It starts as that of the rotation which moves the wall least
/// along its normals. Facets' normals are rough, so it is then fitted to their points.
pub(super) fn revolved(grid: &Grid, samples: &[Sample]) -> Option<Round> {
    let middle = mean(samples.iter().map(|sample| sample.point));
    let size = samples.iter().map(|sample| distance(sample.point, middle)).fold(0.0, f64::max);
    let place = |point: Vector| difference(point, middle).map(|part| part / size);
    let rows = samples.iter().map(|sample| wrench(place(sample.point), sample.normal));
    let [x, y, z, turn @ ..] = Symmetric::of_squares(rows).eigen()[5].1;
    let square = Some(dot(turn, turn)).filter(|&square| square > 0.2)?;
    let centre = moved(middle, size / square, cross(turn, [x, y, z]));
    let mut round = Round { centre, axis: unit(turn), has_profile: true };
    let cell = grid.unit_length();
    for _ in 0..ROUNDS {
        let (mut squares, mut sums) = (Symmetric::ZERO, [0.0; 6]);
        for (pair, gap) in gaps(&round, samples, cell) {
            let [from, to] = pair.map(|it| wrench(place(it.point), it.normal));
            let row: Screw = from_fn(|at| to[at] - from[at]);
            squares.add_square(1.0, row);
            (0..6).for_each(|at| sums[at] += row[at] * gap / size);
        }
        let motion = squares.inverse(1e-2).times(sums);
        round.centre = moved(round.centre, size, velocity(&motion, place(round.centre)));
        round.axis =
            unit(moved(round.axis, 1.0, cross([motion[3], motion[4], motion[5]], round.axis)));
    }
    round.axis = snapped(round.axis, 1e-2);

    let outward = |sample: &Sample| unit(round.offset(sample.point));
    let aims = |it: &Sample| dot(it.normal, cross(round.axis, outward(it))).abs() < PAST;
    // A narrow strip of any wall could pass for part of a round one.
    let fan = Symmetric::of_squares(samples.iter().map(outward)).eigen()[1].0;
    let is_closed = |(pair, gap): ([Sample; 2], f64)| {
        let radius = distance(round.offset(pair[0].point), [0.0; 3]);
        gap.abs() < (STRAY[0] * radius + 0.1 * cell).min(STRAY[1] * cell)
    };
    let is_round = fan > 0.15 * samples.len() as f64
        && samples.iter().all(aims)
        && gaps(&round, samples, cell).into_iter().all(is_closed);
    is_round.then_some(round)
}

/// Turned about the true axis into one half-plane, all points lie on one line. These are pairs that
/// then lie side by side, with their normals in that plane, and the gap across the line between them.
fn gaps(round: &Round, samples: &[Sample], cell: f64) -> Vec<([Sample; 2], f64)> {
    let first = unit(round.offset(samples[0].point));
    let turned = |sample: &Sample| {
        let outward = unit(round.offset(sample.point));
        let angle = dot(cross(first, outward), round.axis).atan2(dot(first, outward));
        let flat = |vector: Vector| [dot(vector, outward), dot(vector, round.axis), 0.0];
        let (at, up) = (flat(difference(sample.point, round.centre)), unit(flat(sample.normal)));
        let normal = moved(outward.map(|part| part * up[0]), up[1], round.axis);
        let sector = ((angle / TAU + 1.0) * SECTORS as f64) as usize % SECTORS;
        (sector, at, up, Sample { normal, ..*sample })
    };
    let (all, mut pairs) = (Vec::from_iter(samples.iter().map(turned)), vec![]);
    for &(own, at, up, sample) in all.iter().step_by(all.len().div_ceil(PROBES)) {
        for sector in (0..SECTORS).filter(|&sector| sector != own) {
            let alike = all.iter().filter(|it| it.0 == sector && dot(it.2, up) > 0.9);
            let along = |other: Vector| cross(difference(other, at), up)[2].abs();
            let beside = alike.filter(|it| along(it.1) < 0.75 * cell);
            let nearest = beside.min_by(|a, b| distance(a.1, at).total_cmp(&distance(b.1, at)));
            pairs.extend(nearest.map(|&(_, other, its_up, partner)| {
                ([sample, partner], dot(difference(other, at), unit(moved(up, 1.0, its_up))))
            }));
        }
    }
    pairs
}

/// A direction without the parts that are only rounding.
pub(super) fn snapped(direction: Vector, least: f64) -> Vector {
    unit(direction.map(|part| if part.abs() < least { 0.0 } else { part }))
}
