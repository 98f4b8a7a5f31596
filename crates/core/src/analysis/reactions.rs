//! What the supports exert on a part.

use std::array::from_fn;

use crate::model::{LoadCase, Model};
use crate::part_figures::Reaction;
use crate::rigid::{Frame, resultant};
use crate::solver::exact::ExactOperator;
use crate::symmetric::Symmetric;
use crate::units::ScaledCase;

/// `K u - f` at the held nodes. Supports that hold a node in the same direction share its force.
pub fn reactions(
    model: &Model,
    shares: &[f32],
    (case, units): (&LoadCase, &ScaledCase),
    u: &[[f64; 3]],
) -> Vec<Reaction> {
    let (grid, operator, void) =
        (&model.grid, ExactOperator::elastic(model), model.design.min_stiffness);
    let stiffness = |cell: usize| void + (1.0 - void) * f64::from(shares[cell]);
    let corner_weight = model.cell_weight(case).map(|part| part / f64::from(1 << grid.dimension));
    let (frame, forces) = (Frame::new(grid), model.applied_forces(case));
    let at_node = |node: usize| -> [f64; 3] {
        let elastic = operator.force_at(node, u, stiffness);
        let loaded = forces.binary_search_by_key(&node, |force| force.0);
        let load = loaded.map_or([0.0; 3], |at| forces[at].1);
        let weight = |axis: usize| -> f64 {
            let cells = grid.cells_at(node);
            if corner_weight.is_even() {
                let filled: f64 = cells.map(|cell| f64::from(shares[cell])).sum();
                return filled * corner_weight.at_centre[axis];
            }
            cells.map(|it| f64::from(shares[it]) * corner_weight.at(frame.cell(it))[axis]).sum()
        };
        from_fn(|axis| elastic[axis] * units.force_unit - load[axis] - weight(axis))
    };
    let sums = model.supports.iter().map(|support| {
        let forces = support.nodes.iter().map(|&node| {
            let all = model.supports.iter().flat_map(|support| support.directions(node));
            let each = Symmetric::of_squares(all).inverse(1e-9).times(at_node(node));
            (grid.node_position(node), Symmetric::of_squares(support.directions(node)).times(each))
        });
        let [x, y, z, moment @ ..] = resultant(forces);
        Reaction { force: [x, y, z], moment }
    });
    sums.collect()
}
