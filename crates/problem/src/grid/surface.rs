//! The true walls behind the faces of a selection.
//!
//! Cells follow a wall in steps, and a mesh follows a bore in facets. Held along the normals of
//! either, a bore could not turn. So each face finds its point on the wall that the user gave, and
//! a plane or a surface of revolution is fitted to those points.

use std::array::from_fn;
use std::collections::BTreeMap;

use osteon_core::grid::{Grid, gathered};
use osteon_core::model::{CellState, Round, Wall};
use osteon_core::sets::Sets;
use osteon_core::symmetric::Symmetric;
use osteon_geometry::vector::{Vector, along, cross, difference, distance, dot, mean, moved, unit};
use osteon_geometry::walls::{Crossing, Scene, Walls};

use super::contact::{Contact, Face};
use super::round::{LEAN, Sample, cylinder, fit, revolved, snapped};
use super::spec::{Fill, Region};
use super::walls::shape;
use crate::ranges::{Checked, refuse};
use crate::selection::Selection;

/// The cosines of the sharpest bend within a smooth wall, and within a bore, which may be small.
const SMOOTH: f64 = 0.75;
const IN_BORE: f64 = 0.3;
/// Normals that differ by less are those of one plane.
const FLAT: f64 = 1e-3;
/// In cells. A shape that is this near to a wall rests on it.
const RESTS: f64 = 2e-3;
/// The pairs of normals that are tried for the axis of a bore.
const TRIALS: usize = 32;

/// A cylindrical wall.
pub(super) struct Bore {
    pub samples: Vec<Sample>,
    pub round: Round,
    /// Negative for a shaft, whose material is inside.
    pub radius: f64,
}

impl Bore {
    pub fn wall(&self, grid: &Grid) -> Wall {
        wall(grid, &self.samples, Some(self.round))
    }
}

fn samples(key: &str, place: &Selection, contact: &Contact) -> Checked<Vec<Sample>> {
    let (grid, faces) = (contact.grid, contact.faces(key, place)?);
    let beyond = |face: &Face, cells: f64| {
        let centre = from_fn(|axis| face.at[axis] as f64 + 0.5 * face.piece.0[axis] as f64);
        grid.position(moved(centre, cells * face.outward, along(face.axis)))
    };
    let reach = |face: &Face| if face.is_on_box { [-0.5, 0.0] } else { [-1.0, 1.0] };
    let lines: Vec<_> = faces.iter().map(|it| reach(it).map(|cells| beyond(it, cells))).collect();
    let found = faces.iter().zip(contact.walls.crossings(grid, &lines));
    let sample = |(&face, crossing): (&Face, Option<_>)| match crossing {
        Some(Crossing { point, normal }) => Some(Sample { face, point, normal }),
        None => face.is_on_box.then(|| {
            let normal = along(face.axis).map(|part| face.outward * part);
            Sample { face, point: beyond(&face, 0.0), normal }
        }),
    };
    Ok(found.filter_map(sample).collect())
}

/// The groups of faces that meet at nodes, where their normals' cosine is above a limit.
fn patches(grid: &Grid, samples: &[Sample], limit: f64) -> Vec<Vec<Sample>> {
    let (mut sets, mut at_node) = (Sets::new(samples.len()), BTreeMap::<_, Vec<u32>>::new());
    for (sample, number) in samples.iter().zip(0..) {
        for node in sample.face.nodes(grid) {
            let others = at_node.entry(node).or_default();
            let joins = |other: &&u32| dot(sample.normal, samples[**other as usize].normal) > limit;
            others.iter().filter(joins).for_each(|&other| sets.join(number, other));
            others.push(number);
        }
    }
    let (labels, count) = sets.into_labels();
    let mut patches = vec![vec![]; count];
    samples.iter().zip(labels).for_each(|(&sample, label)| patches[label as usize].push(sample));
    patches
}

/// The smooth walls that a selection picks.
pub(super) fn walls(key: &str, place: &Selection, contact: &Contact) -> Checked<Vec<Wall>> {
    let grid = contact.grid;
    let mut patches = patches(grid, &samples(key, place, contact)?, SMOOTH);
    patches.sort_by_key(|patch| std::cmp::Reverse(patch.len()));
    let mut walls: Vec<Wall> = vec![];
    for patch in patches {
        // A shape that rests on a wall laps over its edges, by less than a cell.
        let has = |wall: &Wall, node| wall.normals.binary_search_by_key(&node, |it| it.0).is_ok();
        let borders =
            |it: &Sample| it.face.nodes(grid).any(|node| walls.iter().any(|it| has(it, node)));
        if place.has_shape() && patch.iter().all(borders) {
            continue;
        }
        // At a shallow bend it laps further, but there it only comes near the wall.
        let rested = || regular(grid, &resting(grid, place, &patch)?);
        walls.push(
            regular(grid, &patch).or_else(rested).unwrap_or_else(|| wall(grid, &patch, None)),
        );
    }
    Ok(walls)
}

/// The wall of a patch that is flat or round.
fn regular(grid: &Grid, patch: &[Sample]) -> Option<Wall> {
    let plane = snapped(unit(mean(patch.iter().map(|sample| sample.normal))), 1e-5);
    if patch.iter().all(|sample| distance(sample.normal, plane) < FLAT) {
        let flat = patch.iter().map(|&sample| Sample { normal: plane, ..sample });
        return Some(wall(grid, &flat.collect::<Vec<_>>(), None));
    }
    let solid = || Some(patch).filter(|_| grid.dimension == 3);
    let round = cylinder(grid, patch).or_else(|| fit(grid, solid()?, [0.0; 3])).map(|it| it.0);
    round.or_else(|| revolved(grid, solid()?)).map(|round| wall(grid, patch, Some(round)))
}

/// The samples that the selection's shapes truly touch, if those are most of them.
fn resting(grid: &Grid, place: &Selection, patch: &[Sample]) -> Option<Vec<Sample>> {
    let place =
        Some(Selection { axes: [None; 3], ..place.clone() }).filter(Selection::has_shape)?;
    let regions = vec![shape(&Region { place, fill: Fill::Void }, grid.dimension)?];
    let shapes = Walls { space: None, regions };
    let scene = Scene::new(grid, &shapes, [0.0; 3]);
    let touches = |sample: &&Sample| {
        let at = difference(sample.point, grid.origin).map(|part| part / grid.unit_length());
        scene.state(moved(at, RESTS, sample.normal)) == CellState::Void
    };
    let resting: Vec<_> = patch.iter().filter(touches).copied().collect();
    (2 * resting.len() > patch.len()).then_some(resting)
}

fn wall(grid: &Grid, samples: &[Sample], round: Option<Round>) -> Wall {
    let sums = samples.iter().flat_map(|it| it.face.nodes(grid).map(|node| (node, it.normal)));
    let normals = gathered(sums).into_iter().map(|(node, sum)| (node, unit(sum)));
    Wall { normals: vec![], round }.on(grid, normals)
}

/// The bores among the faces of a selection, or else its shafts. Ends and chamfers are left out.
pub(super) fn bores(key: &str, place: &Selection, contact: &Contact) -> Checked<Vec<Bore>> {
    let (grid, mut bores) = (contact.grid, vec![]);
    for cluster in patches(grid, &samples(key, place, contact)?, f64::NEG_INFINITY) {
        let around = |axis: Vector| {
            let across = cluster.iter().filter(|sample| dot(sample.normal, axis).abs() < LEAN[0]);
            let fitted = |samples: Vec<Sample>| {
                cylinder(grid, &samples).map(|(round, radius)| Bore { samples, round, radius })
            };
            let walls = patches(grid, &across.copied().collect::<Vec<_>>(), IN_BORE);
            Some(Vec::from_iter(walls.into_iter().filter_map(fitted))).filter(|it| !it.is_empty())
        };
        bores.extend(likely_axes(grid, &cluster).into_iter().find_map(around).unwrap_or_default());
    }
    if bores.iter().any(|bore| bore.radius > 0.0) {
        bores.retain(|bore| bore.radius > 0.0);
    }
    Ok(bores)
}

/// Directions, from the one around which the most normals fan out.
fn likely_axes(grid: &Grid, samples: &[Sample]) -> Vec<Vector> {
    if grid.dimension == 2 {
        return vec![along(2)];
    }
    // A prime scatters the pairs over the list.
    let normal = |trial: usize| samples[trial * 7919 % samples.len()].normal;
    let pairs = (0..TRIALS).map(|trial| cross(normal(2 * trial), normal(2 * trial + 1)));
    let axes = (0..3).map(along).chain(pairs.filter(|&it| dot(it, it) > 0.1).map(unit));
    let fan = |axis: Vector| {
        let across = samples.iter().map(|it| it.normal).filter(|&it| dot(it, axis).abs() < LEAN[0]);
        (Symmetric::of_squares(across).eigen()[1].0, axis)
    };
    let mut axes: Vec<_> = axes.map(fan).collect();
    axes.sort_by(|a, b| b.0.total_cmp(&a.0));
    axes.into_iter().map(|it| it.1).collect()
}

/// The error for a selection with no bore. `what` needs one.
pub(super) fn no_bore<T>(key: &str, what: &str) -> Checked<T> {
    refuse(
        key,
        format!("{what} needs the wall of a round bore, and this selection picks none"),
        "make the bore a void region or a hole in grid.mesh, at least three cells wide, and give its cylinder or a mesh that fills it",
    )
}
