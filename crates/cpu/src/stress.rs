//! What an adjoint needs on the full grid: the forces of squared stresses, and mutual energies.

use std::ops::Range;

use osteon_core::element::uniform::{UniformCell, modal_product};

use crate::buffer::Buffer;
use crate::front::Between;
use crate::full_grid::per_cell;
use crate::operator::Operator;
use crate::planes::FinePlane;
use crate::simd::{Isa, Pack, with_isa_and_dimension};
use crate::sweep::sweep;

/// The product with cells of this kind, whose `weights` have ghosts.
pub fn forces(
    operator: &Operator,
    (cell, weights): (&UniformCell<f32>, &[f32]),
    x: &[f32],
    forces: &mut [f32],
) {
    let layout = &operator.layout;
    sweep(layout, forces, |front, forces| {
        let (plane, around) = (front.plane, Between::new(layout, x, front.cells));
        // Few cells are near their limit, so the sweep that skips the others is the faster.
        let stiffness = &weights[front.cells * layout.span..];
        let cells = FinePlane { cell, stiffness };
        with_isa_and_dimension!(operator.simd, layout.dimension, isa, D => cells.skipping_forces::<_, D>(
            isa,
            around,
            front,
            forces,
            #[inline(always)]
            |_, _, force| force,
        ));
        operator.hold(plane, forces);
        0.0
    });
}

pub fn mutual_energy(
    operator: &Operator,
    cell: &UniformCell<f32>,
    [a, b]: [&[Buffer]; 2],
    energy: &mut [f32],
) {
    let layout = &operator.layout;
    per_cell(operator, energy, |plane, totals| {
        for (a, b) in a.iter().zip(b) {
            let pair = [a, b].map(|column| Between::new(layout, column, plane));
            with_isa_and_dimension!(operator.simd, layout.dimension, isa, D => for cells in operator.band.plane(plane).ranges() {
                add_mutual::<_, D>(isa, cell, pair, cells, totals);
            });
        }
    });
}

#[inline(always)]
fn add_mutual<S: Isa, const D: usize>(
    isa: S,
    cell: &UniformCell<f32>,
    [a, b]: [Between; 2],
    cells: Range<usize>,
    totals: &mut [f32],
) {
    for at in (cells.start..cells.end.min(a.layout.span)).step_by(Pack::<S>::LANES) {
        let forces = cell.forces::<_, D>(
            #[inline(always)]
            |value| Pack::splat(isa, value),
            Pack::splat(isa, 1.0),
            &a.modes::<S, D>(isa, at),
        );
        let energy = modal_product::<_, D>(&forces, &b.modes::<S, D>(isa, at));
        (Pack::load(isa, totals, at) + energy).store(totals, at);
    }
}
