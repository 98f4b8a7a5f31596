//! Sharpens the ridges of a printed part's undersides.
//!
//! Where two slopes meet between the centres of two cells, the contour would cut the ridge off flat.
//! So the higher side is raised, by less than a cell, until it is the ridge itself.

use std::array::from_fn;

use foldhash::HashMap;
use osteon_core::design::pads::mirror_and_extrude;
use osteon_core::manufacture::{Overhang, across};
use osteon_core::model::{CellState, Model};

use super::fairing::LEVEL;

/// In degrees: a facet that lacks less than this of the angle is left as it is.
const SLACK: f64 = 3.0;
/// The layers below and above a ridge that move with it.
const COLUMN: [usize; 2] = [2, 2];
/// What must be left of the level over a ridge, beyond the surface's.
const COVER: f64 = 0.03;

pub fn sharpen(model: &Model, Overhang { build, angle }: Overhang, values: &mut [f32]) {
    let (grid, shape, axis) = (&model.grid, model.grid.cell_shape(), build.axis);
    let above = |cell: usize, layers: isize| {
        let at = shape.shifted(
            shape.point(cell),
            from_fn(|a| layers * build.sign() * isize::from(a == axis)),
        );
        at.map(|at| shape.index(at)).filter(|&it| model.states[it] == CellState::Free)
    };
    let depth = |cell: usize| f64::from(values[cell] - LEVEL);
    // Each underside by the cell beneath it, with its height in layers.
    let underside = |cell: usize| {
        let over = above(cell, 1)
            .filter(|&it| depth(it) > 0.0 && model.states[cell] == CellState::Free)?;
        let (layer, rise) = (
            build.opposite().layer(shape.point(cell)[axis], shape.0[axis]),
            depth(over) - depth(cell),
        );
        Some((layer as f64 - depth(cell) / rise, cell))
    };
    let mut undersides: Vec<_> =
        (0..values.len()).filter(|&it| depth(it) <= 0.0).filter_map(underside).collect();
    undersides.sort_by(|a, b| a.0.total_cmp(&b.0));

    // From the lowest up, as in fast marching (Sethian 1996).
    let slope = (angle - SLACK).to_radians().tan() / grid.cell_size[axis];
    let mut axes = across(axis);
    axes.sort_by_key(|&a| grid.cells[a] == 1);
    let steps = axes.map(|a| slope * grid.cell_size[a]);
    let (mut heights, mut drops) = (HashMap::default(), vec![0.0; values.len()]);
    for (height, cell) in undersides {
        let beside = |by: [isize; 2]| {
            let offset = |layers: isize| {
                from_fn(|a| if a == axis { layers } else { by[usize::from(a == axes[1])] })
            };
            let cells = [0, -1, 1]
                .into_iter()
                .filter_map(|it| shape.shifted(shape.point(cell), offset(it)));
            cells.filter_map(|at| heights.get(&shape.index(at)).copied()).next()
        };
        let mut wanted = height;
        for [u, v] in [[1, 1], [1, -1], [-1, 1], [-1, -1]] {
            let (arms, far): ([Option<f64>; 2], _) =
                ([beside([u, 0]), beside([0, v])], beside([u, v]));
            let far = if grid.cells[axes[1]] == 1 { arms[0] } else { far };
            wanted = wanted.max(steep_from(arms, far, steps));
        }
        // The ridge must stay under the middle of the member above it.
        let rises = |layers: &isize| {
            above(cell, *layers + 1)
                .zip(above(cell, *layers))
                .is_some_and(|(a, b)| depth(a) > depth(b).min(COVER))
        };
        let cover = height.floor() + 1.0 + (1..=2).take_while(rises).count() as f64 - 0.1;
        let lift = (wanted.min(cover) - height).min(steps[0].max(steps[1]));
        let lift = lift.max(0.0);
        heights.insert(cell, height + lift);
        let column = (1 - COLUMN[0] as isize..=COLUMN[1] as isize + lift as isize)
            .filter_map(|it| above(cell, it));
        for cell in column {
            let [near, far] =
                [0, 1].map(|more| depth(above(cell, -(lift as isize) - more).unwrap_or(cell)));
            drops[cell] = f64::max(drops[cell], depth(cell) - near - lift.fract() * (far - near));
        }
    }
    mirror_and_extrude(model, &mut drops);
    values.iter_mut().zip(drops).for_each(|(value, drop)| *value -= drop as f32);
}

/// The least height at which a corner of a square makes steep triangles with those of the others
/// that are known: the two beside it, and the far one. A steep side rises by its step.
fn steep_from(arms: [Option<f64>; 2], far: Option<f64>, steps: [f64; 2]) -> f64 {
    let mut least = f64::NEG_INFINITY;
    for (side, arm) in arms.into_iter().enumerate() {
        if let Some((arm, far)) = arm.zip(far) {
            let lack = 1.0 - ((far - arm) / steps[1 - side]).powi(2);
            least = least.max(if lack > 0.0 { arm + steps[side] * lack.sqrt() } else { least });
        }
    }
    if let [Some(a), Some(b)] = arms {
        let [p, q] = steps.map(|step| step.powi(-2));
        let root = p + q - p * q * (a - b).powi(2);
        let height = (p * a + q * b + root.max(0.0).sqrt()) / (p + q);
        least = least.max(if root > 0.0 { height } else { least });
    }
    least
}
