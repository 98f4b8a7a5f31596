//! Inertia relief, on the host: a body without supports accelerates, and its inertia balances its
//! loads.
//!
//! The stiffness of such a body is singular. So it is *anchored* by one spring for each rigid
//! motion, the fewest that hold it. These are statically determinate, so balanced loads leave them
//! without force, wherever they are. The rigid motion that they impose is then taken out again.

use std::array::from_fn;

use crate::grid::gathered;
use crate::model::{CellState, Model};
use crate::rigid::{Frame, Screw, freedoms, resultant, velocity, wrench};
use crate::sums::dot;
use crate::symmetric::Symmetric;

type Vector = [f64; 3];

/// A rigid motion with less than this share of the body's inertia has none.
pub const MASSLESS: f64 = 1e-13;
/// What a node counts for as an anchor if it is beside a load, and if it is only in the design space.
const BESIDE: f32 = 1e-2;
const ELSEWHERE: f32 = 1e-5;

impl Model {
    /// Anchors a free body where any design has material.
    pub fn anchor_at_loads(&mut self) {
        let grid = self.grid;
        let mut firmness = vec![0.0f32; grid.node_count()];
        let mut raise = |cell: usize, to: f32| {
            let corners = grid.corners(grid.cell_shape().point(cell));
            corners.for_each(|node| firmness[node] = firmness[node].max(to));
        };
        for (cell, state) in self.states.iter().enumerate() {
            match state {
                CellState::Solid => raise(cell, 1.0),
                CellState::Free => raise(cell, ELSEWHERE),
                CellState::Void => {}
            }
        }
        let beside = self.loaded_nodes().flat_map(|node| grid.cells_at(node));
        beside.filter(|&it| self.states[it] != CellState::Void).for_each(|it| raise(it, BESIDE));
        self.loaded_nodes().for_each(|node| firmness[node] = 1.0);
        self.anchor(&firmness);
    }

    /// Each anchor in turn takes the node and the axis that best stop what the earlier ones leave
    /// free, weighed by how surely the node has material.
    pub fn anchor(&mut self, firmness: &[f32]) {
        let (frame, dimension) = (Frame::new(&self.grid), self.grid.dimension);
        let (mut stopped, mut anchors) = (Vec::<Screw>::new(), vec![]);
        // The best node of a row lies at an end of it, or where the firmness changes.
        let row = self.grid.node_shape().0[dimension - 1];
        let is_inner = |node: usize| {
            (1..row - 1).contains(&(node % row))
                && firmness[node - 1].min(firmness[node + 1]) >= firmness[node]
        };
        let nodes = (0..firmness.len()).filter(|&node| firmness[node] > 0.0 && !is_inner(node));
        let nodes: Vec<_> = nodes.collect();
        for _ in freedoms(dimension) {
            let mut best = (0.0, 0, [0.0; 3], [0.0; 6]);
            for &node in &nodes {
                let (at, firm) = (frame.node(node), firmness[node]);
                for along in (0..dimension).map(|axis| from_fn(|a| f64::from(a == axis))) {
                    let left = stopped.iter().fold(wrench(at, along), |row, other| {
                        let shared = dot(&row, other);
                        from_fn(|entry| row[entry] - shared * other[entry])
                    });
                    let worth = f64::from(firm).powi(2) * dot(&left, &left);
                    if worth > best.0 {
                        best = (worth, node, along, left);
                    }
                }
            }
            let (worth, node, along, left) = best;
            if worth > 0.0 {
                stopped.push(left.map(|part| part / dot(&left, &left).sqrt()));
                anchors.push((node, along.map(|part| part * self.stiffness_unit())));
            }
        }
        self.springs = gathered(anchors.into_iter());
    }

    /// The masses on nodes, in those of a full cell.
    pub fn carried_masses(&self) -> impl Iterator<Item = (usize, f64)> {
        self.masses.iter().map(|&(node, mass)| (node, mass / self.cell_mass()))
    }
}

/// A design's masses. That of a cell is at its centre, and moves as the mean of its nodes.
pub struct FreeBody<'a> {
    model: &'a Model,
    frame: Frame,
    density: &'a [f32],
    /// From a force and a moment to the rigid acceleration.
    mobility: Symmetric<6>,
}

impl<'a> FreeBody<'a> {
    pub fn new(model: &'a Model, density: &'a [f32]) -> Self {
        let frame = Frame::new(&model.grid);
        let mut body = Self { model, frame, density, mobility: Symmetric::ZERO };
        let mut inertia = Symmetric::ZERO;
        body.for_each_mass(|mass, at, _| add_inertia(&mut inertia, model.grid.dimension, mass, at));
        body.mobility = inertia.inverse(MASSLESS);
        body
    }

    /// Visits each mass with its place, and the nodes that share it.
    fn for_each_mass(&self, mut visit: impl FnMut(f64, Vector, &[usize])) {
        let (grid, mut nodes) = (&self.model.grid, vec![]);
        for (cell, &density) in self.density.iter().enumerate().filter(|it| *it.1 > 0.0) {
            nodes.clear();
            nodes.extend(grid.corners(grid.cell_shape().point(cell)));
            let mass = f64::from(density).powf(self.model.design.mass_penalty);
            visit(mass, self.frame.cell(cell), &nodes);
        }
        for (node, mass) in self.model.carried_masses() {
            visit(mass, self.frame.node(node), &[node]);
        }
    }

    /// Adds the inertia that balances a force on each node.
    pub fn balance(&self, forces: &mut [(usize, Vector)]) {
        let sum = resultant(forces.iter().map(|&(node, force)| (self.frame.node(node), force)));
        let acceleration = self.mobility.times(sum);
        self.for_each_mass(|mass, at, nodes| {
            let share = velocity(&acceleration, at).map(|part| part * mass / nodes.len() as f64);
            nodes.iter().for_each(|&node| (0..3).for_each(|a| forces[node].1[a] -= share[a]));
        });
    }

    /// Takes out the rigid motion, so that the displacements have no momentum (mean axes).
    pub fn centre(&self, u: &mut [Vector]) {
        let mut momentum = [0.0; 6];
        self.for_each_mass(|mass, at, nodes| {
            let sum = |axis: usize| nodes.iter().map(|&node| u[node][axis]).sum::<f64>();
            let own = wrench(at, from_fn(|axis| mass * sum(axis) / nodes.len() as f64));
            (0..6).for_each(|entry| momentum[entry] += own[entry]);
        });
        self.subtract(&self.mobility.times(momentum), u);
    }

    /// Moves the displacements rigidly, so that the anchors are slack.
    pub fn return_to_anchors(&self, u: &mut [Vector]) {
        let (mut rows, mut pull) = (Symmetric::ZERO, [0.0; 6]);
        for &(node, spring) in &self.model.springs {
            for axis in (0..3).filter(|&axis| spring[axis] > 0.0) {
                let row = wrench(self.frame.node(node), from_fn(|other| f64::from(other == axis)));
                rows.add_square(1.0, row);
                (0..6).for_each(|entry| pull[entry] += row[entry] * u[node][axis]);
            }
        }
        self.subtract(&rows.inverse(MASSLESS).times(pull), u);
    }

    fn subtract(&self, motion: &Screw, u: &mut [Vector]) {
        for (node, u) in u.iter_mut().enumerate() {
            let rigid = velocity(motion, self.frame.node(node));
            (0..self.model.grid.dimension).for_each(|axis| u[axis] -= rigid[axis]);
        }
    }
}

/// Adds a point mass to the matrix that takes a rigid acceleration to its force and moment.
pub fn add_inertia(inertia: &mut Symmetric<6>, dimension: usize, mass: f64, at: Vector) {
    for axis in 0..dimension {
        inertia.add_square(mass, wrench(at, from_fn(|other| f64::from(other == axis))));
    }
}
