//! The geometric stiffness of the full grid, and its derivatives.

use osteon_core::element::Lame;
use osteon_core::element::geometric::{GeometricCell, Tensor};

use crate::buffer::Buffer;
use crate::front::Between;
use crate::full_grid::per_cell;
use crate::operator::Operator;
use crate::simd::{Isa, Pack, lanes, with_isa_and_dimension};
use crate::sweep::sweep;

#[derive(Clone, Copy)]
pub struct Geometric<'a> {
    operator: &'a Operator,
    cell: GeometricCell,
}

impl<'a> Geometric<'a> {
    pub fn new(operator: &'a Operator, lame: Lame) -> Self {
        let level = &operator.level;
        Self { operator, cell: GeometricCell::new(level.dimension, lame, level.widths([0; 3])) }
    }

    /// The moduli have ghosts, here and below.
    pub fn apply(self, moduli: &[f32], u: &[f32], x: &[f32], product: &mut [f32]) {
        let (Self { operator, cell }, layout) = (self, &self.operator.layout);
        sweep(layout, product, |front, product| {
            let moduli = &moduli[front.cells * layout.span..];
            let [u, x] = [u, x].map(|field| Between::new(layout, field, front.cells));
            with_isa_and_dimension!(operator.simd, layout.dimension, isa, D => front.advance::<_, D>(
                isa,
                product,
                #[inline(always)] |at| Pack::load(isa, moduli, at),
                #[inline(always)] |at| {
                    let modulus = Pack::load(isa, moduli, at);
                    let stress = cell.stress::<_, D>(modulus, &u.modes::<_, D>(isa, at));
                    cell.forces::<_, D>(&stress, &x.modes::<_, D>(isa, at))
                },
                #[inline(always)] |_, _, force| force,
            ));
            operator.hold(front.plane, product);
            0.0
        });
    }

    pub fn energies(self, u: &[f32], xs: &[Buffer], weights: &[f64], result: &mut [f32]) {
        let (Self { operator, cell }, layout) = (self, &self.operator.layout);
        per_cell(operator, result, |plane, energies| {
            let (u, xs) = (Between::new(layout, u, plane), self.around(xs, weights, plane));
            with_isa_and_dimension!(operator.simd, layout.dimension, isa, D => {
                for at in (0..layout.span).step_by(lanes(isa)) {
                    let squares = squares::<_, D>(isa, &cell, &xs, at);
                    cell.energy::<_, D>(&squares, &u.modes::<_, D>(isa, at)).store(energies, at);
                }
            });
        });
    }

    pub fn load(self, moduli: &[f32], xs: &[Buffer], weights: &[f64], load: &mut [f32]) {
        let (Self { operator, cell }, layout) = (self, &self.operator.layout);
        sweep(layout, load, |front, load| {
            let moduli = &moduli[front.cells * layout.span..];
            let xs = self.around(xs, weights, front.cells);
            with_isa_and_dimension!(operator.simd, layout.dimension, isa, D => front.advance::<_, D>(
                isa,
                load,
                #[inline(always)] |at| Pack::load(isa, moduli, at),
                #[inline(always)] |at| {
                    let squares = squares::<_, D>(isa, &cell, &xs, at);
                    cell.load::<_, D>(Pack::load(isa, moduli, at), &squares)
                },
                #[inline(always)] |_, _, force| force,
            ));
            operator.hold(front.plane, load);
            0.0
        });
    }

    /// The columns that have a weight, around a plane of cells.
    fn around(self, xs: &'a [Buffer], weights: &[f64], plane: usize) -> Vec<(Between<'a>, f32)> {
        let counted = xs.iter().zip(weights).filter(|(_, weight)| **weight != 0.0);
        let layout = &self.operator.layout;
        counted.map(|(x, &weight)| (Between::new(layout, x, plane), weight as f32)).collect()
    }
}

#[inline(always)]
fn squares<S: Isa, const D: usize>(
    isa: S,
    cell: &GeometricCell,
    xs: &[(Between, f32)],
    at: usize,
) -> Tensor<Pack<S>> {
    let mut squares = [[Pack::splat(isa, 0.0); 3]; 3];
    for (x, weight) in xs {
        cell.add_squares::<_, D>(
            Pack::splat(isa, *weight),
            &x.modes::<S, D>(isa, at),
            &mut squares,
        );
    }
    squares
}
