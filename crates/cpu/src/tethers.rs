//! Springs and oblique supports. They are few, so a plane is mended at their nodes after its sweep.

use std::array::from_fn;

use osteon_core::model::Model;
use osteon_core::sums::dot;
use osteon_core::tether::{Tether, coupled};

use crate::layout::{AxisOrder, Layout};
use crate::operator::{Cells, Coarse, Finish, Operator};

type Vector = [f64; 3];

/// Per plane, with each node as its place in that plane.
pub fn by_plane(model: &Model, order: AxisOrder, layout: &Layout) -> Vec<Vec<Tether>> {
    let mut planes = vec![vec![]; layout.planes];
    for Tether { node, spring, normals } in model.tethers() {
        let at = order.arrange(&model.grid.node_shape().point(node));
        let (spring, normals) = (order.arrange(&spring), normals.map(|it| order.arrange(&it)));
        planes[at[0]].push(Tether { node: layout.in_plane(at), spring, normals });
    }
    planes
}

impl Layout {
    /// A node's vector in a plane.
    #[inline]
    pub fn get(&self, plane: &[f32], node: usize) -> Vector {
        from_fn(
            |at| if at < self.dimension { plane[at * self.component + node].into() } else { 0.0 },
        )
    }

    #[inline]
    pub fn set(&self, plane: &mut [f32], node: usize, vector: Vector) {
        (0..self.dimension).for_each(|at| plane[at * self.component + node] = vector[at] as f32);
    }
}

impl Coarse {
    /// Lists the nodes that have couplings.
    pub fn find_coupled(&mut self, layout: &Layout) {
        let planes = self.couplings.chunks_exact(layout.plane());
        let nodes =
            |plane| (0..layout.component).filter(move |&it| layout.get(plane, it) != [0.0; 3]);
        self.coupled = planes.map(|plane| nodes(plane).collect()).collect();
    }
}

impl Operator {
    pub fn tethers(&self, plane: usize) -> &[Tether] {
        if let Cells::Fine(fine) = &self.cells { &fine.tethers[plane] } else { &[] }
    }

    /// Clears the parts of a vector that lie along the normals.
    pub fn guide(&self, values: &mut [f32]) {
        let planes = values.chunks_exact_mut(self.layout.plane()).enumerate();
        planes.for_each(|(plane, values)| self.guide_plane(plane, values));
    }

    pub fn guide_plane(&self, plane: usize, values: &mut [f32]) {
        for tether in self.tethers(plane).iter().filter(|it| it.normals[0] != [0.0; 3]) {
            let allowed = tether.allowed(self.layout.get(values, tether.node));
            self.layout.set(values, tether.node, allowed);
        }
    }

    /// The smoother's diagonal at a node. On the full grid it is that of the cells alone.
    pub fn diagonal(&self, plane: usize, node: usize) -> Vector {
        self.softness(plane, node).map(|it| if it > 0.0 { 1.0 / it } else { 0.0 })
    }

    fn softness(&self, plane: usize, node: usize) -> Vector {
        let of = |(factor, inverse): (f32, &[f32])| f64::from(factor) * f64::from(inverse[node]);
        let dimension = self.layout.dimension;
        from_fn(|at| if at < dimension { of(self.inverse_diagonal(plane, at)) } else { 0.0 })
    }

    /// Adds what a sweep has left out of a plane of its result, given that plane of `x`. Returns the energy of that.
    pub fn mend(&self, plane: usize, x: &[f32], finish: Finish, result: &mut [f32]) -> f64 {
        let (layout, mut energy) = (&self.layout, 0.0);
        let mut add = |node: usize, force: Vector, tether: Option<&Tether>| {
            let (own, swept) = (layout.get(x, node), layout.get(result, node));
            let mended = match (finish, tether) {
                (Finish::Product, _) => {
                    energy += dot(&own, &force);
                    from_fn(|at| swept[at] + force[at])
                }
                (Finish::Residual { .. }, _) => from_fn(|at| swept[at] - force[at]),
                (Finish::Smooth { weight, .. }, None) => {
                    let softness = self.softness(plane, node);
                    from_fn(|at| swept[at] - f64::from(weight) * softness[at] * force[at])
                }
                (Finish::Smooth { b, weight }, Some(tether)) => {
                    let (diagonal, weight) = (self.diagonal(plane, node), f64::from(weight));
                    let b = layout.get(layout.plane_of(b, plane), node);
                    // The sweep's step gives its residual back, unless the node has no cells.
                    let residual = |at: usize| match diagonal[at] > 0.0 {
                        true => (swept[at] - own[at]) * diagonal[at] / weight,
                        false => b[at],
                    };
                    let step = tether.step(diagonal, from_fn(|at| residual(at) - force[at]));
                    from_fn(|at| own[at] + weight * step[at])
                }
            };
            layout.set(result, node, mended);
        };
        for tether in self.tethers(plane) {
            add(tether.node, tether.force(layout.get(x, tether.node)), Some(tether));
        }
        if let Cells::Coarse(coarse) = &self.cells {
            for &node in coarse.coupled.get(plane).into_iter().flatten() {
                let couplings = layout.get(layout.plane_of(&coarse.couplings, plane), node);
                add(node, coupled(couplings, layout.get(x, node)), None);
            }
        }
        energy
    }

    /// The same for a smoothing step from zero.
    pub fn mend_first_sweep(&self, plane: usize, b: &[f32], weight: f32, result: &mut [f32]) {
        let layout = &self.layout;
        for tether @ &Tether { node, .. } in self.tethers(plane) {
            let residual = layout.get(layout.plane_of(b, plane), node);
            let step = tether.step(self.diagonal(plane, node), residual);
            layout.set(result, node, step.map(|part| f64::from(weight) * part));
        }
    }
}
