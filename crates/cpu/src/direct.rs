//! The last level's matrix, assembled from its moments in f64.

use osteon_core::banded::{Banded, LostPivot, Numbering};
use osteon_core::element::{Lame, Lane, moments, slope, to_corners, to_modes};
use osteon_core::hierarchy::Level;

use crate::operator::{Cells, Operator};
use crate::planes::moment_index;
use crate::simd::{DoublePack, Isa, WIDEST, with_isa, with_isa_and_dimension};

/// Whether factoring a level costs little beside an iteration on `cells` cells. A finer direct
/// solve saves V-cycles, most of all on slender parts.
pub fn is_affordable(level: &Level, cells: usize) -> bool {
    const PER_CELL: f64 = 20.0;
    const ALWAYS: f64 = 2e5;
    Numbering::new(level).cost() <= ALWAYS.max(PER_CELL * cells as f64)
}

pub struct Direct {
    matrix: Banded,
    /// Each unknown's place in a nodal vector.
    places: Vec<usize>,
}

impl Direct {
    pub fn new(operator: &Operator) -> Self {
        let (matrix, layout) = (Banded::new(&operator.level), &operator.layout);
        let mut places = vec![0; matrix.numbering.unknowns];
        for node in operator.level.nodes().points() {
            for component in 0..layout.dimension {
                places[matrix.numbering.of(node) + component] =
                    layout.index(node) + component * layout.component;
            }
        }
        Self { matrix, places }
    }

    pub fn factor(&mut self, operator: &Operator) {
        let (level, layout, Cells::Coarse(coarse)) =
            (&operator.level, &operator.layout, &operator.cells)
        else {
            return;
        };
        let dimension = layout.dimension;
        self.matrix.clear();
        let mut entries = [[0.0; 24]; 24];
        for cell in level.cells().points() {
            let stored = &coarse.moments
                [moment_index(dimension, cell[0] * layout.span + layout.in_plane(cell))..];
            with_isa_and_dimension!(operator.simd, dimension, isa, D => {
                cell_matrix::<_, D>(isa, coarse.lame, level.widths(cell), stored, &mut entries)
            });
            self.matrix.add_cell(cell, |row, column| entries[row][column]);
        }
        for node in level.nodes().points() {
            for component in 0..dimension {
                let spring = coarse.springs[layout.index(node) + component * layout.component];
                self.matrix.add_spring(node, component, spring.into());
            }
            if !coarse.couplings.is_empty() {
                self.matrix.add_couplings(node, layout.get(&coarse.couplings, layout.index(node)));
            }
        }
        with_isa!(operator.simd, _ => self.matrix.factor(LostPivot::Skip));
    }

    pub fn solve(&self, operator: &Operator, b: &[f32], x: &mut [f32]) {
        let mut values: Vec<f64> = self.places.iter().map(|&place| b[place].into()).collect();
        with_isa!(operator.simd, _ => self.matrix.solve(&mut values));
        self.places.iter().zip(values).for_each(|(&place, value)| x[place] = value as f32);
    }
}

/// Applies a cell to unit displacements, one per lane.
#[inline(always)]
fn cell_matrix<S: Isa, const D: usize>(
    isa: S,
    lame: Lame,
    widths: [f64; 3],
    stored: &[f32],
    entries: &mut [[f64; 24]; 24],
) {
    let zero = DoublePack::splat(isa, 0.0);
    let mut cell_moments = [zero; 27];
    for (slot, &moment) in moments::used(D).iter().enumerate() {
        cell_moments[moment] = zero.constant(stored[slot * WIDEST].into());
    }
    let mut slopes = [zero; 3];
    for axis in 0..D {
        slopes[axis] = zero.constant(slope(D, widths[axis]));
    }
    // Windows of this array are the rows of an identity matrix.
    let mut single = [0.0; 48];
    single[24] = 1.0;
    for first in (0..D << D).step_by(DoublePack::<S>::LANES) {
        let mut values = [[zero; 8]; 3];
        for row in 0..D << D {
            values[row % D][row / D] = DoublePack::load(isa, &single, 24 + first - row);
        }
        to_modes::<_, D>(&mut values);
        let mut forces = moments::forces::<_, D>(lame, slopes, &cell_moments, &values);
        to_corners::<_, D>(&mut forces);
        for row in 0..D << D {
            forces[row % D][row / D].store(&mut entries[row], first);
        }
    }
}
