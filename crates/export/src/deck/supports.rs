//! The nodes of the mesh that stand for a support's nodes on the grid.

use std::mem::take;

use osteon_core::model::Model;
use osteon_geometry::vector::{Vector, distance, moved, unit};
use osteon_problem::Restraint;
use rayon::prelude::*;

use super::footprint::Footprint;
use super::footprint::REACH;
use crate::mesher::{Linear, Quadratic};
use crate::shape::{BoxTree, Simplex, square_distance};

/// A node is held where the support's cover is this much, which is to a quarter cell past its rim.
const HELD: f64 = 0.74;
/// A true wall lies beside the steps that the grid holds, so it looks for them along its normal.
const PROBES: [f64; 5] = [0.0, -0.25, 0.25, -0.5, 0.5];
/// A held plane is exact, so it takes no node that is further from it, but for those of a wall.
const IN_PLANE: f64 = 0.02;

impl Footprint {
    pub fn held_vertices(&self, mesh: &Linear) -> Vec<bool> {
        self.covered(mesh, &mesh.points, |facet| facet.to_vec())
    }

    /// In rising order.
    pub fn held_nodes(&self, mesh: &Linear, bent: &Quadratic) -> Vec<u32> {
        let mut is_held = self.covered(mesh, &bent.nodes, |facet| bent.nodes_of(facet).collect());
        // The middle nodes of a held line are tied to its vertices.
        let points = self.held_points(mesh, &mesh.vertex_finder());
        points.into_iter().for_each(|vertex| is_held[vertex as usize] = true);
        (0..).zip(is_held).filter(|it| it.1).map(|it| it.0).collect()
    }

    /// The vertices that stand for held points and lines. Where these leave the part, they end.
    pub fn held_points(&self, mesh: &Linear, nearest: &impl Fn(Vector) -> Option<u32>) -> Vec<u32> {
        let mut held = vec![];
        for cluster in self.clusters() {
            if !cluster.iter().any(|&number| self.is_pointed(number)) {
                continue;
            }
            let found = cluster.iter().filter_map(|&number| {
                let place = self.place(self.nodes[number]);
                nearest(place).map(|it| (number, it, distance(place, mesh.points[it as usize])))
            });
            let found: Vec<_> = found.collect();
            let least = found.iter().map(|it| it.2).fold(f64::INFINITY, f64::min);
            let reach = (least + 0.2).clamp(0.6, REACH);
            held.extend(
                found.iter().filter(|it| self.is_pointed(it.0) && it.2 <= reach).map(|it| it.1),
            );
        }
        held
    }

    /// Per node, whether a held face or cell has it.
    fn covered(
        &self,
        mesh: &Linear,
        nodes: &[Vector],
        nodes_of: impl Fn(Simplex) -> Vec<u32> + Sync,
    ) -> Vec<bool> {
        if self.nodes.is_empty() {
            return vec![false; nodes.len()];
        }
        let covers: Vec<f64> = nodes.par_iter().map(|&node| self.cover(node)).collect();
        let place = |number: usize| self.place(self.nodes[number]);
        let is_level = |&a: &usize| (0..self.nodes.len()).all(|it| place(it)[a] == place(0)[a]);
        let plane = (0..self.grid.dimension).find(is_level);
        let is_near = |at: &Vector| plane.is_none_or(|a| (at[a] - place(0)[a]).abs() < IN_PLANE);
        let mut is_held: Vec<bool> =
            covers.iter().zip(nodes).map(|(&cover, at)| cover >= HELD && is_near(at)).collect();
        for facet in mesh.skin.present() {
            let normal = unit(facet.at(&mesh.points).normal());
            // A member that slopes towards a held plane is not held along its side.
            if plane.is_some_and(|axis| normal[axis].abs() < 0.9) {
                continue;
            }
            for node in nodes_of(facet).into_iter().map(|node| node as usize) {
                let reaches = |&step: &f64| self.cover(moved(nodes[node], step, normal)) >= HELD;
                is_held[node] = is_held[node] || covers[node] > 0.0 && PROBES.iter().any(reaches);
            }
        }
        is_held
    }
}

/// What holds the mesh.
pub struct Held {
    /// Of each support, and then of the springs along each axis.
    pub nodes: Vec<Vec<u32>>,
    pub normals: Vec<(u32, Vector)>,
}

impl Held {
    /// `footprints` are in the order of `nodes`.
    pub fn new(model: &Model, footprints: &[Footprint], mesh: &Linear, bent: &Quadratic) -> Self {
        let (grid, mut normals) = (&model.grid, vec![]);
        for wall in model.supports.iter().flat_map(|support| &support.walls) {
            let footprint = Footprint::new(grid, wall.normals.iter().map(|it| it.0).collect());
            let places = footprint.nodes.iter().map(|&node| footprint.place(node));
            let tree = BoxTree::new(places.map(|place| [place; 2]));
            for node in footprint.held_nodes(mesh, bent) {
                let at = bent.nodes[node as usize];
                let square =
                    |it: u32| square_distance(at, footprint.place(footprint.nodes[it as usize]));
                let near = tree.nearest(at, f64::INFINITY, square).unwrap_or(0) as usize;
                normals.push((node, wall.normal_at(grid.position(at), wall.normals[near].1)));
            }
        }
        Self { nodes: footprints.iter().map(|it| it.held_nodes(mesh, bent)).collect(), normals }
    }
}

/// Per element its piece, and per piece whether the supports leave it no rigid motion. Of a free
/// body, the largest piece counts as held.
pub fn held_pieces(
    model: &Model,
    mesh: &Linear,
    bent: &Quadratic,
    held: &Held,
) -> (Vec<u32>, Vec<bool>) {
    let mut axes = vec![0; bent.nodes.len()];
    for (nodes, own) in
        held.nodes.iter().zip(model.supports.iter().map(|it| it.axes).chain([1, 2, 4]))
    {
        nodes.iter().for_each(|&node| axes[node as usize] |= own);
    }
    let mut normals = vec![vec![]; bent.nodes.len()];
    held.normals.iter().for_each(|&(node, normal)| normals[node as usize].push(normal));
    let (pieces, count) = mesh.pieces();
    if model.inertia_relief {
        let mut volumes = vec![0.0; count];
        for (element, &piece) in mesh.elements.present().zip(&pieces) {
            volumes[piece as usize] += bent.volume(element);
        }
        let largest = (0..count).max_by(|&a, &b| volumes[a].total_cmp(&volumes[b]));
        return (pieces, (0..count).map(|piece| Some(piece) == largest).collect());
    }
    let mut restraints: Vec<_> = (0..count).map(|_| Restraint::new(model.grid.dimension)).collect();
    for (element, &piece) in mesh.elements.present().zip(&pieces) {
        for node in bent.nodes_of(element).map(|node| node as usize) {
            let sixteenths = bent.nodes[node].map(|part| (16.0 * part).round() as usize);
            restraints[piece as usize].hold(sixteenths, axes[node]);
            let exact = bent.nodes[node].map(|part| 16.0 * part);
            restraints[piece as usize].guide(&model.grid, exact, &take(&mut normals[node]));
        }
    }
    restraints.iter_mut().for_each(Restraint::settle);
    (pieces, restraints.iter().map(Restraint::is_complete).collect())
}
