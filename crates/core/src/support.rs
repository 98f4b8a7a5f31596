//! What ties a body to the ground: held axes, walls that are held along their normals, and springs.

use std::array::from_fn;
use std::collections::BTreeMap;

use crate::grid::Grid;
use crate::model::{Model, Normals, Round, Support, Wall, without_held};
use crate::rigid::cross;
use crate::sums::dot;
use crate::symmetric::Symmetric;

type Vector = [f64; 3];

/// Two held directions that differ by less than about 6 degrees are one.
const DISTINCT: f64 = 5e-3;
/// A unit vector whose other components are smaller lies along an axis.
const ALIGNED: f64 = 1e-6;

impl Round {
    /// From the centre line to a point.
    pub fn offset(&self, point: Vector) -> Vector {
        let offset: Vector = from_fn(|axis| point[axis] - self.centre[axis]);
        let along = dot(&offset, &self.axis);
        from_fn(|axis| offset[axis] - along * self.axis[axis])
    }
}

impl Wall {
    /// The normal at any point near a node whose own is `near`. That of a round wall points
    /// at its axis wherever the point lies, so that steps in the wall do not keep it from turning.
    pub fn normal_at(&self, point: Vector, near: Vector) -> Vector {
        let offset = self.round.map_or([0.0; 3], |round| round.offset(point));
        let normal = match self.round {
            Some(Round { axis, has_profile: true, .. }) => {
                let around = cross(axis, offset);
                cross(around, cross(near, around))
            }
            _ => offset,
        };
        let length = dot(&normal, &normal).sqrt();
        if length > 0.0 { normal.map(|part| part / length) } else { near }
    }

    /// The wall on other nodes, each with the normal of a node near it.
    pub fn on(&self, grid: &Grid, nodes: impl Iterator<Item = (usize, Vector)>) -> Self {
        let normal = |(node, near)| (node, self.normal_at(grid.node_position(node), near));
        let normals: BTreeMap<_, _> = nodes.map(normal).collect();
        Self { normals: normals.into_iter().collect(), round: self.round }
    }
}

impl Support {
    pub fn new(nodes: Vec<usize>, axes: u8) -> Self {
        Self { nodes, axes, walls: vec![], is_pin: false }
    }

    /// The directions in which it holds a node.
    pub fn directions(&self, node: usize) -> impl Iterator<Item = Vector> {
        let axes = if self.nodes.binary_search(&node).is_ok() { self.axes } else { 0 };
        let along = (0..3).filter(move |axis| axes >> axis & 1 == 1);
        let normals = self.walls.iter().filter_map(move |Wall { normals, .. }| {
            Some(normals[normals.binary_search_by_key(&node, |it| it.0).ok()?].1)
        });
        along.map(|axis| from_fn(|other| f64::from(other == axis))).chain(normals)
    }

    /// The same support with each node moved, on a grid that may be another.
    pub fn moved(&self, grid: &Grid, to: impl Fn(usize) -> usize) -> Self {
        let mut nodes: Vec<_> = self.nodes.iter().map(|&node| to(node)).collect();
        nodes.sort_unstable();
        nodes.dedup();
        let wall = |wall: &Wall| wall.on(grid, wall.normals.iter().map(|it| (to(it.0), it.1)));
        Self { nodes, walls: self.walls.iter().map(wall).collect(), ..*self }
    }
}

/// All that holds a node, as its held axes and what is left of the normals.
pub fn combined(mut axes: u8, normals: &[Vector]) -> (u8, Normals) {
    loop {
        let left = Symmetric::of_squares(normals.iter().map(|&normal| without_held(normal, axes)));
        let held =
            left.eigen().map(|(value, vector)| if value > DISTINCT { vector } else { [0.0; 3] });
        let share = |axis: usize| held.iter().map(|normal| normal[axis].powi(2)).sum::<f64>();
        match (0..3).find(|&axis| share(axis) > 1.0 - ALIGNED * ALIGNED) {
            Some(axis) => axes |= 1 << axis,
            None => return (axes, [held[0], held[1]]),
        }
    }
}

/// Clears the parts of a vector that lie along the normals.
#[inline]
pub fn tangential(mut vector: Vector, normals: &Normals) -> Vector {
    for normal in normals {
        let along = dot(normal, &vector);
        vector = from_fn(|axis| vector[axis] - along * normal[axis]);
    }
    vector
}

impl Model {
    /// Takes these supports, and works out what they hold.
    pub fn set_supports(&mut self, supports: Vec<Support>) {
        self.held = vec![0; self.grid.node_count()];
        let mut normals = BTreeMap::<usize, Vec<Vector>>::new();
        for support in &supports {
            support.nodes.iter().for_each(|&node| self.held[node] |= support.axes);
            for &(node, normal) in support.walls.iter().flat_map(|wall| &wall.normals) {
                normals.entry(node).or_default().push(normal);
            }
        }
        self.guided.clear();
        for (node, normals) in normals {
            let (axes, normals) = combined(self.held[node], &normals);
            self.held[node] = axes;
            self.guided.extend((normals[0] != [0.0; 3]).then_some((node, normals)));
        }
        self.supports = supports;
    }

    /// What the supports allow of a vector at a node.
    pub fn allowed(&self, node: usize, vector: Vector) -> Vector {
        let vector = without_held(vector, self.held[node]);
        let found = self.guided.binary_search_by_key(&node, |it| it.0);
        found.map_or(vector, |at| tangential(vector, &self.guided[at].1))
    }

    /// The nodes at which a part must touch the ground; some may come twice. For a free body that
    /// is one node, to which all else must be joined.
    pub fn held_nodes(&self) -> impl Iterator<Item = usize> {
        let springs = self.springs.iter().take(if self.inertia_relief { 1 } else { usize::MAX });
        let held = (0..self.held.len()).filter(|&node| self.held[node] != 0);
        held.chain(self.guided.iter().map(|it| it.0)).chain(springs.map(|it| it.0))
    }

    /// What a load is cut off from, if no material joins it to the held nodes.
    pub fn ground(&self) -> &'static str {
        if self.inertia_relief { "the rest of the part" } else { "the supports" }
    }
}
