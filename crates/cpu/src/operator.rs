//! The stiffness operator of one level, with the smoother fused into its sweep.

use osteon_core::element::uniform::UniformCell;
use osteon_core::element::{Lame, slope};
use osteon_core::hierarchy::{Level, SPRING_BOUND};

use crate::buffer::Buffer;
use crate::layout::Layout;
use crate::simd::{Simd, with_isa, with_isa_and_dimension};
use crate::sweep::{Between, CoarsePlane, FinePlane, moment_index, sweep};
use crate::{full_grid, parallel, vectors};

pub struct Operator {
    pub simd: Simd,
    pub level: Level,
    pub layout: Layout,
    pub cells: Cells,
    /// On the full grid the components differ by a factor only, so one is stored.
    inverse_diagonal: Buffer,
}

pub enum Cells {
    Fine(Box<Fine>),
    Coarse(Coarse),
}

pub struct Fine {
    pub cell: UniformCell<f32>,
    pub stiffness: Buffer,
    /// Per plane, where the held displacements lie in it.
    pub held: Vec<Vec<u32>>,
}

pub struct Coarse {
    pub lame: Lame,
    pub moments: Buffer,
    pub springs: Buffer,
    /// Per cell of a plane, along axes 1 and 2.
    slopes: [Buffer; 2],
}

/// What becomes of `K x`.
#[derive(Clone, Copy)]
pub enum Finish<'a> {
    Product,
    Residual { b: &'a [f32] },
    Smooth { b: &'a [f32], weight: f32 },
}

impl Operator {
    pub fn fine(simd: Simd, level: Level, lame: Lame, held: Vec<Vec<u32>>) -> Self {
        let layout = Layout::new(level.dimension, level.cells().0);
        let cell =
            UniformCell::new(level.dimension, lame, level.widths([0; 3])).map(|value| value as f32);
        let stiffness = Buffer::zeros((layout.planes - 1) * layout.span);
        let inverse_diagonal = Buffer::zeros(layout.planes * layout.component);
        Self {
            simd,
            level,
            layout,
            cells: Cells::Fine(Box::new(Fine { cell, stiffness, held })),
            inverse_diagonal,
        }
    }

    pub fn coarse(simd: Simd, level: Level, lame: Lame) -> Self {
        let layout = Layout::new(level.dimension, level.cells().0);
        let slopes = [1, 2].map(|axis| {
            let mut slopes = Buffer::zeros(layout.span);
            for cell in level.cells().points().take_while(|cell| cell[0] == 0) {
                slopes[layout.in_plane(cell)] =
                    slope(level.dimension, level.widths(cell)[axis]) as f32;
            }
            slopes
        });
        let moments =
            Buffer::zeros((layout.planes - 1) * moment_index(level.dimension, layout.span));
        let coarse = Coarse { lame, moments, springs: Buffer::zeros(layout.field()), slopes };
        Self {
            simd,
            level,
            layout,
            cells: Cells::Coarse(coarse),
            inverse_diagonal: Buffer::zeros(layout.field()),
        }
    }

    /// Sets `result` from `K x`. Returns `x.K.x` for a product.
    pub fn apply(&self, x: &[f32], finish: Finish, result: &mut [f32]) -> f64 {
        let layout = &self.layout;
        let add_forces = |plane, planes: [&mut [f32]; 2]| {
            let x = Between::new(layout, x, plane);
            match &self.cells {
                Cells::Fine(fine) => {
                    let cells = FinePlane {
                        cell: &fine.cell,
                        stiffness: &fine.stiffness[plane * layout.span..],
                    };
                    with_isa_and_dimension!(self.simd, layout.dimension, isa, D => cells.add_forces::<_, D>(isa, x, planes));
                }
                Cells::Coarse(coarse) => {
                    let cells = coarse.plane(&self.level, layout, plane);
                    with_isa_and_dimension!(self.simd, layout.dimension, isa, D => cells.add_forces::<_, D>(isa, x, planes));
                }
            }
        };
        sweep(layout, result, add_forces, |plane, forces, result| {
            self.hold(plane, forces);
            let x = layout.plane_of(x, plane);
            with_isa!(self.simd, isa => {
                if let Cells::Coarse(coarse) = &self.cells {
                    vectors::add_product(isa, forces, layout.plane_of(&coarse.springs, plane), x);
                }
                match finish {
                    Finish::Product => {
                        result.copy_from_slice(forces);
                        return vectors::dot(isa, x, forces);
                    }
                    Finish::Residual { b } => vectors::difference(isa, result, layout.plane_of(b, plane), forces),
                    Finish::Smooth { b, weight } => {
                        let b = layout.plane_of(b, plane);
                        for (component, result) in result.chunks_exact_mut(layout.component).enumerate() {
                            let (factor, inverse) = self.inverse_diagonal(plane, component);
                            let at = component * layout.component;
                            vectors::relax(isa, result, &x[at..], weight * factor, inverse, &b[at..], &forces[at..]);
                        }
                    }
                }
                0.0
            })
        })
    }

    /// A smoothing step from zero.
    pub fn scale_by_diagonal(&self, b: &[f32], weight: f32, result: &mut [f32]) {
        let layout = &self.layout;
        parallel::planes(result, layout.plane(), layout.plane(), |plane, result| {
            for (component, result) in result.chunks_exact_mut(layout.component).enumerate() {
                let (factor, inverse) = self.inverse_diagonal(plane, component);
                let b = &layout.plane_of(b, plane)[component * layout.component..];
                with_isa!(self.simd, isa => vectors::scaled_product(isa, result, weight * factor, inverse, b));
            }
        });
    }

    /// Clears the held displacements in a plane of a vector.
    pub fn hold(&self, plane: usize, values: &mut [f32]) {
        if let Cells::Fine(fine) = &self.cells {
            fine.held[plane].iter().for_each(|&index| values[index as usize] = 0.0);
        }
    }

    /// A component of `1 / D` in a plane, as a factor and an array.
    #[inline(always)]
    pub fn inverse_diagonal(&self, plane: usize, component: usize) -> (f32, &[f32]) {
        let (factor, array) = match &self.cells {
            Cells::Fine(fine) => (1.0 / fine.cell.diagonal[component], plane),
            Cells::Coarse(_) => (1.0, plane * self.layout.dimension + component),
        };
        (factor, &self.inverse_diagonal[array * self.layout.component..][..self.layout.component])
    }

    /// Takes the full grid's stiffness from an array without ghosts.
    pub fn set_stiffness(&mut self, stiffness: &[f32]) {
        let (layout, Cells::Fine(fine)) = (&self.layout, &mut self.cells) else { return };
        full_grid::add_ghosts(layout, stiffness, &mut fine.stiffness);
        self.update_diagonal();
    }

    pub fn update_diagonal(&mut self) {
        let (layout, simd) = (&self.layout, self.simd);
        match &self.cells {
            Cells::Fine(fine) => {
                parallel::planes(
                    &mut self.inverse_diagonal,
                    layout.component,
                    layout.plane(),
                    |plane, sums| {
                        full_grid::sum_around_nodes(simd, layout, &fine.stiffness, plane, sums);
                        with_isa!(simd, _ => vectors::invert(sums));
                    },
                );
            }
            Cells::Coarse(coarse) => {
                let add_bound = |plane, planes: [&mut [f32]; 2]| {
                    let cells = coarse.plane(&self.level, layout, plane);
                    with_isa_and_dimension!(simd, layout.dimension, isa, D => cells.add_diagonal::<_, D>(isa, layout, planes));
                };
                sweep(layout, &mut self.inverse_diagonal, add_bound, |plane, bound, result| {
                    result.copy_from_slice(bound);
                    with_isa!(simd, isa => {
                        vectors::combine(isa, result, 1.0, SPRING_BOUND as f32, layout.plane_of(&coarse.springs, plane));
                        vectors::invert(result);
                    });
                    0.0
                });
            }
        }
    }
}

impl Coarse {
    fn plane(&self, level: &Level, layout: &Layout, plane: usize) -> CoarsePlane<'_> {
        CoarsePlane {
            lame: self.lame,
            moments: &self.moments[plane * moment_index(layout.dimension, layout.span)..],
            slope_across: slope(layout.dimension, level.axes[0].widths[plane]) as f32,
            slopes: [&self.slopes[0], &self.slopes[1]],
        }
    }
}
