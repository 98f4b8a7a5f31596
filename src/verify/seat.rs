//! Keeps supports and loads on the part. A node of a half-full cell may lie outside the surface,
//! which the run's grid cannot see and a finer one can.

use osteon_core::grid::{Grid, Shape, gathered};
use osteon_core::model::{Model, Support};
use osteon_core::part_figures::COUNTS;

type Forces = Vec<(usize, [f64; 3])>;

fn is_on_part(grid: &Grid, shares: &[f32], node: usize) -> bool {
    grid.cells_at(node).any(|cell| shares[cell] >= COUNTS)
}

/// The indices within some steps of a point along each axis, each with those steps.
pub(super) fn around(
    shape: Shape,
    at: [usize; 3],
    reach: usize,
) -> impl Iterator<Item = (usize, [isize; 3])> + Clone {
    let low = at.map(|index| index.saturating_sub(reach));
    let window = Shape(std::array::from_fn(|a| (at[a] + reach + 1).min(shape.0[a]) - low[a]));
    (0..window.count()).map(move |index| {
        let inner = window.point(index);
        let point = std::array::from_fn(|axis| low[axis] + inner[axis]);
        (shape.index(point), std::array::from_fn(|axis| point[axis] as isize - at[axis] as isize))
    })
}

/// The nodes of the part that are equally near to one, and within some steps of it.
fn nearest(grid: &Grid, shares: &[f32], node: usize, reach: usize) -> Vec<usize> {
    let (shape, widths) = (grid.node_shape(), grid.cell_widths());
    let gap =
        |steps: [isize; 3]| (0..3).map(|a| (steps[a] as f64 * widths[a]).powi(2)).sum::<f64>();
    let near = around(shape, shape.point(node), reach).filter(|it| is_on_part(grid, shares, it.0));
    let least = near.clone().map(|(_, steps)| gap(steps)).fold(f64::INFINITY, f64::min);
    near.filter(|&(_, steps)| gap(steps) <= least + 1e-9).map(|(node, _)| node).collect()
}

/// Moves a support or a spring where it holds the part on the run's grid, but not on this one.
pub(super) fn supports(model: &mut Model, shares: &[f32], (coarse, its_shares): (&Grid, &[f32])) {
    let (grid, factor) = (&model.grid, model.grid.cells[0] / coarse.cells[0]);
    let shape = grid.node_shape();
    let held_before = |node: usize| {
        let at = shape.point(node).map(|index| (index + factor / 2) / factor);
        is_on_part(coarse, its_shares, coarse.node_shape().index(at))
    };
    let seated = |support: &Support| {
        let mut holds = vec![false; shape.count()];
        support.nodes.iter().for_each(|&node| holds[node] = is_on_part(grid, shares, node));
        support.moved(grid, |node| {
            let mut near = around(shape, shape.point(node), 2 * factor);
            if holds[node] || !held_before(node) || near.any(|(other, _)| holds[other]) {
                return node;
            }
            nearest(grid, shares, node, factor).first().copied().unwrap_or(node)
        })
    };
    let supports = model.supports.iter().map(seated).collect();
    model.springs = forces(grid, (shares, factor), &model.springs, |node, _| held_before(node));
    model.set_supports(supports);
}

/// Moves the forces and masses that lie off the part to its nearest nodes within some steps.
pub(super) fn loads(model: &mut Model, shares: &[f32], reach: usize) {
    let works = |node, force| {
        model.allowed(node, force)[..model.grid.dimension].iter().any(|&it| it != 0.0)
    };
    let seated = |given: &Forces| forces(&model.grid, (shares, reach), given, works);
    let cases: Vec<_> = model.cases.iter().map(|case| seated(&case.forces)).collect();
    let masses = seated(&model.masses.iter().map(|&(node, mass)| (node, [mass; 3])).collect());
    model.masses = masses.into_iter().map(|(node, [mass, ..])| (node, mass)).collect();
    model.cases.iter_mut().zip(cases).for_each(|(case, forces)| case.forces = forces);
}

/// The same for any vectors on nodes, of which only some `matter`.
pub(super) fn forces(
    grid: &Grid,
    (shares, reach): (&[f32], usize),
    given: &Forces,
    matter: impl Fn(usize, [f64; 3]) -> bool,
) -> Forces {
    gathered(given.iter().flat_map(|&(node, force)| {
        let mut targets = vec![];
        if matter(node, force) && !is_on_part(grid, shares, node) {
            targets = nearest(grid, shares, node, reach);
        }
        targets.extend(targets.is_empty().then_some(node));
        let share = force.map(|part| part / targets.len() as f64);
        targets.into_iter().map(move |target| (target, share))
    }))
}
