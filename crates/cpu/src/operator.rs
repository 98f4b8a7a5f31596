//! The stiffness operator of one level, with the smoother fused into its sweep.

use osteon_core::element::uniform::UniformCell;
use osteon_core::element::{Lame, Lane, slope};
use osteon_core::hierarchy::Level;
use osteon_core::model::Model;
use osteon_core::tether::Tether;
use osteon_core::unrolled;

use crate::band::Band;
use crate::block::within;
use crate::buffer::Buffer;
use crate::front::{Between, Front, components, prefetch};
use crate::layout::Layout;
use crate::planes::{CoarsePlane, FinePlane, moment_index};
use crate::simd::{Isa, Pack, Simd, with_isa, with_isa_and_dimension};
use crate::sweep::{sweep, sweep_within};
use crate::{ghosts, parallel, vectors};

pub struct Operator {
    pub simd: Simd,
    pub level: Level,
    pub layout: Layout,
    pub cells: Cells,
    /// The nodes that have any stiffness.
    pub band: Band,
    /// On the full grid the components differ by a factor only, so one is stored.
    inverse_diagonal: Buffer,
}

pub enum Cells {
    Fine(Box<Fine>),
    Coarse(Box<Coarse>),
}

pub struct Fine {
    pub cell: UniformCell<f32>,
    pub stiffness: Buffer,
    /// Per plane, where the held displacements lie in it.
    pub held: Vec<Vec<u32>>,
    pub tethers: Vec<Vec<Tether>>,
}

pub struct Coarse {
    pub lame: Lame,
    pub moments: Buffer,
    pub springs: Buffer,
    /// Of each component with the next; empty unless a support is oblique.
    pub couplings: Buffer,
    /// Per plane, the nodes that have any.
    pub coupled: Vec<Vec<usize>>,
    spring_bound: f32,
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

/// Compiles `$body` once for each kind of finish, so that its loops do not ask.
macro_rules! with_kind {
    ($finish:ident => $body:expr) => {
        match $finish {
            Finish::Product => {
                let $finish = Finish::Product;
                $body
            }
            Finish::Residual { b } => {
                let $finish = Finish::Residual { b };
                $body
            }
            Finish::Smooth { b, weight } => {
                let $finish = Finish::Smooth { b, weight };
                $body
            }
        }
    };
}

/// A plane of nodes, which turns each force into its result while that is in a register.
struct Nodes<'a, S: Isa, const D: usize> {
    isa: S,
    finish: Finish<'a>,
    x: [&'a [f32]; D],
    b: [&'a [f32]; D],
    /// The smoother's weight over the diagonal, as a factor and an array.
    weights: [(f32, &'a [f32]); D],
    /// `x.K.x`: the latest terms in f32, the earlier ones in f64, and the count of the latest.
    energy: (Pack<S>, f64, usize),
}

impl<'a, S: Isa, const D: usize> Nodes<'a, S, D> {
    #[inline(always)]
    fn new(
        isa: S,
        operator: &'a Operator,
        front: &Front,
        x: &'a [f32],
        finish: Finish<'a>,
    ) -> Self {
        let (layout, len, plane) = (&front.layout, front.layout.component, front.plane);
        let (b, weight) = match finish {
            Finish::Product => (x, 0.0),
            Finish::Residual { b } => (b, 0.0),
            Finish::Smooth { b, weight } => (b, weight),
        };
        let b = if let Finish::Product = finish { b } else { layout.plane_of(b, plane) };
        let (x, b) = (components(x, len), components(b, len));
        let mut weights = [(0.0, x[0]); D];
        unrolled!(axis component < D => {
            let (factor, inverse) = operator.inverse_diagonal(plane, component);
            weights[component] = (weight * factor, &inverse[..len]);
        });
        Self { isa, finish, x, b, weights, energy: (Pack::splat(isa, 0.0), 0.0, 0) }
    }

    #[inline(always)]
    fn x(&self, component: usize, at: usize) -> Pack<S> {
        Pack::load(self.isa, self.x[component], at)
    }

    #[inline(always)]
    fn b(&self, component: usize, at: usize) -> Pack<S> {
        prefetch::<D>(self.b[component], at);
        Pack::load(self.isa, self.b[component], at)
    }

    #[inline(always)]
    fn finish(&mut self, component: usize, at: usize, force: Pack<S>) -> Pack<S> {
        let isa = self.isa;
        match self.finish {
            Finish::Product => {
                if component == 0 {
                    if self.energy.2 == vectors::RUN {
                        self.energy = (force.zero(), self.energy(), 0);
                    }
                    self.energy.2 += Pack::<S>::LANES;
                }
                self.energy.0 = self.x(component, at).times_plus(force, self.energy.0);
                force
            }
            Finish::Residual { .. } => self.b(component, at) - force,
            Finish::Smooth { .. } => {
                let (factor, inverse) = self.weights[component];
                let weight = Pack::splat(isa, factor) * Pack::load(isa, inverse, at);
                prefetch::<D>(inverse, at);
                weight.times_plus(self.b(component, at) - force, self.x(component, at))
            }
        }
    }

    #[inline(always)]
    fn energy(&self) -> f64 {
        self.energy.0.total() + self.energy.1
    }
}

impl Operator {
    pub fn fine(
        simd: Simd,
        level: Level,
        lame: Lame,
        held: Vec<Vec<u32>>,
        tethers: Vec<Vec<Tether>>,
    ) -> Self {
        let layout = Layout::new(level.dimension, level.cells().0);
        let cell =
            UniformCell::new(level.dimension, lame, level.widths([0; 3])).map(|value| value as f32);
        let stiffness = Buffer::zeros((layout.planes - 1) * layout.span);
        let inverse_diagonal = Buffer::zeros(layout.planes * layout.component);
        Self {
            simd,
            level,
            layout,
            band: Band::empty(&layout),
            cells: Cells::Fine(Box::new(Fine { cell, stiffness, held, tethers })),
            inverse_diagonal,
        }
    }

    pub fn coarse(simd: Simd, level: Level, lame: Lame, model: &Model) -> Self {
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
        let coarse = Coarse {
            lame,
            moments,
            springs: Buffer::zeros(layout.field()),
            couplings: if model.guided.is_empty() {
                Buffer::default()
            } else {
                Buffer::zeros(layout.field())
            },
            coupled: vec![],
            spring_bound: model.coarse_spring_bound() as f32,
            slopes,
        };
        Self {
            simd,
            level,
            layout,
            band: Band::empty(&layout),
            cells: Cells::Coarse(Box::new(coarse)),
            inverse_diagonal: Buffer::zeros(layout.field()),
        }
    }

    /// Sets `result` from `K x`, within the band. Returns `x.K.x` for a product.
    pub fn apply(&self, x: &[f32], finish: Finish, result: &mut [f32]) -> f64 {
        sweep_within(&self.layout, &self.band, result, |front, result| {
            self.complete(front, Between::new(&self.layout, x, front.cells), finish, result)
        })
    }

    /// One plane of that.
    #[inline(never)]
    pub fn complete(
        &self,
        front: &mut Front,
        x: Between,
        finish: Finish,
        result: &mut [f32],
    ) -> f64 {
        let (plane, own, dimension) = (front.plane, x.at(front), self.layout.dimension);
        let energy = match &self.cells {
            Cells::Fine(fine) => {
                with_isa_and_dimension!(self.simd, dimension, isa, D => with_kind!(finish => {
                    let front = &mut front.copied();
                    let (layout, cell) = (front.layout, fine.cell);
                    let stiffness = &fine.stiffness[front.cells * layout.span..][..layout.span];
                    let around = x.copied(&layout);
                    let mut nodes = Nodes::<_, D>::new(isa, self, front, own, finish);
                    FinePlane { cell: &cell, stiffness }.forces::<_, D>(isa, around, front, result, #[inline(always)] |component, at, force| {
                        nodes.finish(component, at, force)
                    });
                    nodes.energy()
                }))
            }
            Cells::Coarse(coarse) => {
                with_isa_and_dimension!(self.simd, dimension, isa, D => with_kind!(finish => {
                    let front = &mut front.copied();
                    let layout = front.layout;
                    let cells = coarse.plane(&self.level, &layout, front.cells);
                    let around = x.copied(&layout);
                    let mut nodes = Nodes::<_, D>::new(isa, self, front, own, finish);
                    let springs = components::<D>(layout.plane_of(&coarse.springs, plane), layout.component);
                    cells.forces::<_, D>(isa, around, front, result, #[inline(always)] |component, at, force| {
                        prefetch::<D>(springs[component], at);
                        let spring = Pack::load(isa, springs[component], at);
                        nodes.finish(component, at, spring.times_plus(nodes.x(component, at), force))
                    });
                    nodes.energy()
                }))
            }
        };
        let energy = energy + self.mend(plane, own, finish, result);
        self.hold(plane, result);
        energy
    }

    /// A smoothing step from zero, within the band.
    pub fn first_sweep(&self, b: &[f32], weight: f32, result: &mut [f32]) {
        within(&self.layout, &self.band, result, |plane, _, result| {
            self.first_sweep_of(plane, b, weight, result);
        });
    }

    pub fn first_sweep_of(&self, plane: usize, b: &[f32], weight: f32, result: &mut [f32]) {
        let layout = &self.layout;
        with_isa!(self.simd, isa => for (component, result) in result.chunks_exact_mut(layout.component).enumerate() {
            let (factor, inverse) = self.inverse_diagonal(plane, component);
            let b = &layout.plane_of(b, plane)[component * layout.component..];
            for range in self.band.plane(plane).ranges() {
                let (inverse, b) = (&inverse[range.start..], &b[range.start..]);
                vectors::scaled_product(isa, &mut result[range], weight * factor, inverse, b);
            }
        });
        self.mend_first_sweep(plane, b, weight, result);
    }

    /// Clears the held displacements in a plane of a vector.
    pub fn hold(&self, plane: usize, values: &mut [f32]) {
        if let Cells::Fine(fine) = &self.cells {
            fine.held[plane].iter().for_each(|&index| values[index as usize] = 0.0);
            self.guide_plane(plane, values);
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
        ghosts::add_ghosts(self.simd, layout, stiffness, &mut fine.stiffness);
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
                        ghosts::sum_around_nodes(simd, layout, &fine.stiffness, plane, sums);
                        with_isa!(simd, _ => vectors::invert(sums));
                    },
                );
            }
            Cells::Coarse(coarse) => {
                sweep(layout, &mut self.inverse_diagonal, |front, result| {
                    let (cells, plane) =
                        (coarse.plane(&self.level, layout, front.cells), front.plane);
                    with_isa_and_dimension!(simd, layout.dimension, isa, D => cells.diagonal::<_, D>(isa, front, result));
                    with_isa!(simd, isa => {
                        vectors::combine(isa, result, 1.0, coarse.spring_bound, layout.plane_of(&coarse.springs, plane));
                        vectors::invert(result);
                    });
                    0.0
                });
            }
        }
        let components = self.inverse_diagonal.len() / (layout.planes * layout.component);
        let mut band = Band::of(layout, &self.inverse_diagonal, components);
        for plane in 0..layout.planes {
            self.tethers(plane).iter().for_each(|tether| band.insert(plane, tether.node));
        }
        self.band = band;
    }
}

impl Coarse {
    #[inline(always)]
    fn plane(&self, level: &Level, layout: &Layout, plane: usize) -> CoarsePlane<'_> {
        CoarsePlane {
            lame: self.lame,
            moments: &self.moments[plane * moment_index(layout.dimension, layout.span)..],
            slope_across: slope(layout.dimension, level.axes[0].widths[plane]) as f32,
            slopes: [&self.slopes[0][..layout.span], &self.slopes[1][..layout.span]],
        }
    }
}
