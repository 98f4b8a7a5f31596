//! The grey cells that a design's members hang on.
//!
//! A light design keeps members that are thinner than a cell, as grey cells or as cells that meet
//! at corners. A cut would break them. To find their cores, the faint material is joined through
//! faces and then worn away from its faintest cell on, as far as that changes no connection.

use std::array::from_fn;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::grid::Shape;
use crate::model::{CellState, Model};
use crate::sets;

/// The block of 27 cells around a cell, with that cell in its middle.
const BLOCK: Shape = Shape([3; 3]);
const MIDDLE: usize = 13;
/// The orders in which a path can take the three axes.
const ORDERS: [[usize; 3]; 6] = [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]];

/// The cells that keep all material above `faint` connected as it is, through faces, beside the firm ones.
pub fn find(
    model: &Model,
    density: &[f64],
    faint: f64,
    is_firm: &dyn Fn(usize) -> bool,
) -> Vec<usize> {
    let shape = model.grid.cell_shape();
    let mut kept: Vec<bool> = density.iter().map(|&density| density > faint).collect();
    bridge(model, density, faint, &mut kept);
    let anchors = anchors(model, density);
    let may_go = |cell: usize| !is_firm(cell) && anchors.binary_search(&cell).is_err();
    let turn = |cell: usize| Reverse(((density[cell] as f32).to_bits(), cell));
    let mut queue: BinaryHeap<_> =
        (0..kept.len()).filter(|&cell| kept[cell] && may_go(cell)).map(turn).collect();
    while let Some(Reverse((_, cell))) = queue.pop() {
        let around = block(shape, cell);
        if kept[cell] && is_simple(around.map(|cell| cell.is_some_and(|cell| kept[cell]))) {
            kept[cell] = false;
            queue.extend(
                around.into_iter().flatten().filter(|&it| kept[it] && may_go(it)).map(turn),
            );
        }
    }
    // A speck of grey leaves a cell behind that holds nothing.
    let (labels, count) = sets::bodies(shape, |cell| kept[cell]);
    let mut holds = vec![false; count];
    let cells = || (0..kept.len()).filter(|&cell| kept[cell]);
    cells().for_each(|cell| holds[labels[cell] as usize] |= is_firm(cell));
    cells().filter(|&cell| !is_firm(cell) && holds[labels[cell] as usize]).collect()
}

fn offset(place: usize) -> [isize; 3] {
    BLOCK.point(place).map(|step| step as isize - 1)
}

fn block(shape: Shape, cell: usize) -> [Option<usize>; 27] {
    let at = shape.point(cell);
    from_fn(|place| shape.shifted(at, offset(place)).map(|at| shape.index(at)))
}

/// Where two cells meet only along an edge or at a corner, adds the densest path between them.
fn bridge(model: &Model, density: &[f64], faint: f64, kept: &mut [bool]) {
    let shape = model.grid.cell_shape();
    let is_material = |cell: usize| density[cell] > faint;
    let on_surface = |&cell: &usize| is_material(cell) && !shape.neighbours(cell).all(is_material);
    for cell in (0..kept.len()).filter(on_surface) {
        let around = block(shape, cell);
        // Each pair is taken once, or it could get two paths.
        for place in (MIDDLE + 1..27).filter(|&place| around[place].is_some_and(is_material)) {
            let goal = BLOCK.point(place);
            let path = |order: [usize; 3]| {
                let mut at = [1; 3];
                order.map(|axis| {
                    at[axis] = goal[axis];
                    around[BLOCK.index(at)].unwrap_or(cell)
                })
            };
            let thinnest =
                |path: &[usize; 3]| path.iter().map(|&it| density[it]).fold(1.0, f64::min);
            let is_open =
                |path: &[usize; 3]| path.iter().all(|&it| model.states[it] != CellState::Void);
            let paths = ORDERS.into_iter().map(path).filter(is_open);
            let best = paths.max_by(|a, b| thinnest(a).total_cmp(&thinnest(b)));
            best.into_iter().flatten().for_each(|cell| kept[cell] = true);
        }
    }
}

/// The cells at which members end on supports: those that are denser than their like beside them.
fn anchors(model: &Model, density: &[f64]) -> Vec<usize> {
    let mut held: Vec<_> = model.held_nodes().flat_map(|node| model.grid.cells_at(node)).collect();
    held.sort_unstable();
    held.dedup();
    let is_densest = |&cell: &usize| {
        let mut beside = block(model.grid.cell_shape(), cell).into_iter().flatten();
        !beside.any(|it| density[it] > density[cell] && held.binary_search(&it).is_ok())
    };
    held.iter().copied().filter(is_densest).collect()
}

/// Whether the middle cell can go without parting the material, joined through faces, or joining
/// the void, joined through corners too (Bertrand and Malandain 1994).
fn is_simple(full: [bool; 27]) -> bool {
    // Sets of places are bits. These spread one by a step along an axis, both ways.
    let spread = |set: u32, axis: usize| {
        let (stride, first) = [(9, 0x1ff), (3, 0x1c0e07), (1, 0x1249249)][axis];
        set | (set & !(first << (2 * stride))) << stride | (set & !first) >> stride
    };
    let through_faces = |set| spread(set, 0) | spread(set, 1) | spread(set, 2);
    let through_corners = |set| (0..3).fold(set, spread);
    let (middle, full) = (1 << MIDDLE, (0..27).fold(0, |set, at| set | u32::from(full[at]) << at));
    let (faces, all) = (through_faces(middle) & !middle, through_corners(middle) & !middle);
    let material = full & through_faces(faces) & all;
    is_one_group(material, material & faces, through_faces)
        && is_one_group(all & !full, all & !full, through_corners)
}

/// Whether there are seeds, and all are connected through members.
fn is_one_group(members: u32, seeds: u32, spread: impl Fn(u32) -> u32) -> bool {
    let mut group = seeds & seeds.wrapping_neg();
    while spread(group) & members != group {
        group = spread(group) & members;
    }
    seeds != 0 && seeds & !group == 0
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::grid::Grid;
    use crate::model::DesignRules;

    fn cores(
        counts: &[usize],
        density: impl Fn([usize; 3]) -> f64,
    ) -> (Shape, Vec<f64>, Vec<usize>) {
        let grid = Grid::unit(counts);
        let model = Model::new(grid, DesignRules::new(0.5), vec![0; grid.node_count()], vec![]);
        let density: Vec<_> = grid.cell_shape().points().map(density).collect();
        let cores = find(&model, &density, 0.15, &|cell| density[cell] >= 0.7);
        (grid.cell_shape(), density, cores)
    }

    #[test]
    fn a_grey_diagonal_between_two_blocks_gets_a_shortest_core_through_faces() {
        for counts in [&[12, 12][..], &[12, 12, 12]] {
            let (shape, density, cores) = cores(counts, |at| {
                let at = &at[..counts.len()];
                let is_block = at.iter().all(|&it| it < 3) || at.iter().all(|&it| it > 8);
                if is_block { 1.0 } else { 0.4 * f64::from(at.iter().all(|&it| it == at[0])) }
            });
            assert_eq!(
                sets::bodies(shape, |cell| density[cell] == 1.0 || cores.contains(&cell)).1,
                1
            );
            assert_eq!(cores.len(), 7 * counts.len() - 1);
        }
    }

    #[test]
    fn grey_edges_loose_ends_and_specks_get_none() {
        let (_, _, cores) = cores(&[12, 9, 9], |[x, y, z]| match x {
            ..3 => 1.0,
            3 => 0.6,
            4..8 if (y, z) == (4, 4) => 0.5,
            _ => 0.5 * f64::from([x, y, z] == [10, 1, 1]),
        });
        assert_eq!(cores, []);
    }
}
