//! Between cells and nodes on the full grid: masses, body forces and measures per cell.

use crate::band::Band;
use crate::buffer::{Buffer, with_scratch};
use crate::front::Between;
use crate::ghosts::sum_around_nodes;
use crate::operator::Operator;
use crate::planes::{Measure, inertia};
use crate::simd::{with_isa, with_isa_and_dimension};
use crate::sweep::{SWEEP_COST, sweep};
use crate::{parallel, vectors};

/// Per cell of a band and without ghosts, the sum of each column's measure.
pub fn measure(
    operator: &Operator,
    band: &Band,
    columns: &[Buffer],
    measures: &[Measure],
    result: &mut [f32],
) {
    let layout = &operator.layout;
    // A gradient for each of many cases weights one column at a time.
    let mut counted: Vec<_> = columns.iter().zip(measures).collect();
    counted.retain(|(_, measure)| {
        !matches!(measure, Measure::Energy(_, 0.0) | Measure::Work([0.0, 0.0, 0.0]))
    });
    per_cell(operator, result, |plane, totals| {
        for (x, measure) in &counted {
            let x = Between::new(layout, x, plane);
            with_isa_and_dimension!(operator.simd, layout.dimension, isa, D => for cells in band.plane(plane).ranges() {
                measure.add::<_, D>(isa, x, cells, totals);
            });
        }
    });
}

/// Has `add` fill each plane of cells with ghosts, from zero, and stores it without them.
pub fn per_cell(operator: &Operator, result: &mut [f32], add: impl Fn(usize, &mut [f32]) + Sync) {
    let layout = &operator.layout;
    let [_, rows, row] = layout.cells().0;
    parallel::planes(result, rows * row, SWEEP_COST * layout.plane(), |plane, result| {
        with_scratch(layout.span, |padded| {
            padded.fill(0.0);
            add(plane, padded);
            with_isa!(operator.simd, isa => vectors::copy_rows(isa, row, (result, row), (padded, layout.row)));
        });
    });
}

pub fn add_body_force(operator: &Operator, padded: &[f32], vector: [f32; 3], forces: &mut [f32]) {
    let layout = &operator.layout;
    parallel::planes(forces, layout.plane(), layout.plane(), |plane, forces| {
        let mut sums = vec![0.0; layout.component];
        sum_around_nodes(operator.simd, layout, padded, plane, &mut sums);
        for (forces, part) in forces.chunks_exact_mut(layout.component).zip(vector) {
            let share = part / (1 << layout.dimension) as f32;
            with_isa!(operator.simd, isa => vectors::combine(isa, forces, 1.0, share, &sums));
        }
        operator.hold(plane, forces);
    });
}

#[derive(Default)]
pub struct Mass {
    /// With ghosts.
    pub cells: Buffer,
    /// Per plane, nodes by their place in it.
    pub nodes: Vec<Vec<(usize, f32)>>,
}

impl Mass {
    pub fn apply(&self, operator: &Operator, x: &[f32], product: &mut [f32]) {
        let layout = &operator.layout;
        sweep(layout, product, |front, product| {
            let (plane, cells) = (front.plane, front.cells);
            let (mass, around) =
                (&self.cells[cells * layout.span..], Between::new(layout, x, cells));
            with_isa_and_dimension!(operator.simd, layout.dimension, isa, D => inertia::<_, D>(isa, mass, around, front, product));
            let x = layout.plane_of(x, plane);
            for &(node, mass) in &self.nodes[plane] {
                (node..layout.plane())
                    .step_by(layout.component)
                    .for_each(|index| product[index] += mass * x[index]);
            }
            operator.hold(plane, product);
            0.0
        });
    }
}
