//! Carries forces and masses from the grid's nodes to those of the mesh.
//!
//! A node's force is spread by its shape function over the loaded faces or cells at it. Each sample
//! of that acts on the nearest point of the mesh. A point or a line acts on the nearest vertex.

use std::array::from_fn;
use std::collections::BTreeMap;

use osteon_core::grid::{Grid, Shape};
use osteon_geometry::vector::{Vector, along, cross, difference, distance, dot, mean, moved};
use rayon::prelude::*;

use super::footprint::Footprint;
use crate::mesher::{Linear, Quadratic};
use crate::shape::{BoxTree, Complex, EDGES, Simplex, solve};

/// Gauss's three points across a cell, with their weights.
const GAUSS: [(f64, f64); 3] =
    [(0.112_701_665_379_258, 5.0), (0.5, 8.0), (0.887_298_334_620_742, 5.0)];
/// A face is sampled in this many strips each way, as a small element on it shows any unevenness.
const STRIPS: usize = 3;
/// How far the steps of a wall on the grid may be from the wall.
const STEP: f64 = 0.9;

/// A simplex, and the weights of its corners in a point.
type Spot = (Simplex, [f64; 4]);
/// The shape functions of a corner and of a middle node, from the weights of the corners.
type Basis = (fn(f64) -> f64, fn(f64, f64) -> f64);
const LAGRANGE: Basis = (|a| a * (2.0 * a - 1.0), |a, b| 4.0 * a * b);
/// It is never negative, as a mass must not be, and it keeps the centre too.
const BERNSTEIN: Basis = (|a| a * a, |a, b| 2.0 * a * b);

pub struct Carrier<'a> {
    grid: &'a Grid,
    mesh: &'a Linear,
    bent: &'a Quadratic,
    elements: BoxTree,
    skin: BoxTree,
    vertex: Box<dyn Fn(Vector) -> Option<u32> + Sync + 'a>,
}

impl<'a> Carrier<'a> {
    pub fn new(grid: &'a Grid, mesh: &'a Linear, bent: &'a Quadratic) -> Self {
        let tree = |of: &Complex| BoxTree::new(of.present().map(|it| it.at(&mesh.points).bounds()));
        let (elements, skin) = (tree(&mesh.elements), tree(&mesh.skin));
        Self { grid, mesh, bent, elements, skin, vertex: Box::new(mesh.vertex_finder()) }
    }

    pub fn reaches(&self, point: Vector, reach: f64) -> bool {
        self.find((&self.elements, &self.mesh.elements), point, reach).is_some()
    }

    /// Each cluster of forces keeps its total and its moment.
    pub fn forces(&self, footprint: &Footprint, given: &[(usize, Vector)]) -> Vec<(u32, Vector)> {
        let (shares, mut all) = (self.shares(footprint, LAGRANGE), BTreeMap::new());
        for cluster in footprint.clusters() {
            let (mut forces, mut weights) = (BTreeMap::new(), BTreeMap::new());
            let origin = self.grid.position(footprint.place(given[cluster[0]].0));
            let lever = |at: Vector| difference(self.grid.position(at), origin);
            let (mut missing, mut gross) = ([0.0; 3], 0.0);
            for number in cluster {
                let (node, force) = given[number];
                let (size, mut offset) = (dot(force, force).sqrt(), lever(footprint.place(node)));
                for &(to, share) in &shares[number] {
                    add(&mut forces, to, force.map(|part| share * part));
                    offset = moved(offset, -share, lever(self.bent.nodes[to as usize]));
                    *weights.entry(to).or_default() += size * share.abs();
                    // One vertex alone can take no moment.
                    if footprint.is_pointed(number) {
                        for near in self.mesh.elements.neighbours(to) {
                            *weights.entry(near).or_default() += 0.1 * size;
                        }
                    }
                }
                (missing, gross) = (moved(missing, 1.0, cross(offset, force)), gross + size);
            }
            if distance(missing, [0.0; 3]) > 1e-11 * gross * self.grid.unit_length() {
                let at = |(node, weight): (u32, f64)| {
                    (node, lever(self.bent.nodes[node as usize]), weight)
                };
                let couple = couple(&weights.into_iter().map(at).collect::<Vec<_>>(), missing);
                couple.into_iter().for_each(|(node, force)| add(&mut forces, node, force));
            }
            forces.into_iter().for_each(|(node, force)| add(&mut all, node, force));
        }
        all.into_iter().collect()
    }

    /// They are given as forces along x. Springs are carried alike.
    pub fn masses(&self, footprint: &Footprint, given: &[(usize, Vector)]) -> Vec<(u32, f64)> {
        let mut masses = BTreeMap::new();
        for (shares, (_, [mass, ..])) in self.shares(footprint, BERNSTEIN).into_iter().zip(given) {
            shares.into_iter().for_each(|it| *masses.entry(it.0).or_insert(0.0) += it.1 * mass);
        }
        masses.into_iter().filter(|it| it.1 > 0.0).collect()
    }

    /// Per node of the grid, how its load is shared among the mesh's nodes.
    fn shares(&self, footprint: &Footprint, basis: Basis) -> Vec<Vec<(u32, f64)>> {
        let of_node = |number: usize| {
            let place = footprint.place(footprint.nodes[number]);
            if footprint.is_pointed(number) {
                return (self.vertex)(place).into_iter().map(|vertex| (vertex, 1.0)).collect();
            }
            let (mut shares, mut sum) = (BTreeMap::new(), 0.0);
            let strips = if footprint.fills_cell(number) { 1 } else { STRIPS };
            let sample = |index: usize| {
                let (within, weight) = GAUSS[index % GAUSS.len()];
                (((index / GAUSS.len()) as f64 + within) / strips as f64, weight)
            };
            for steps in footprint.largest_pieces(number) {
                for at in Shape(steps.map(|step| if step == 0 { 1 } else { strips * GAUSS.len() }))
                    .points()
                {
                    let samples = at.map(sample);
                    let point = from_fn(|axis| place[axis] + steps[axis] as f64 * samples[axis].0);
                    let weight: f64 = samples.iter().map(|(t, part)| (1.0 - t) * part).product();
                    let Some(spot) = self.spot(point, !footprint.fills_cell(number)) else {
                        continue;
                    };
                    for (node, share) in self.weights(spot, basis) {
                        *shares.entry(node).or_insert(0.0) += weight * share;
                    }
                    sum += weight;
                }
            }
            let shares = shares.into_iter().map(|(node, share)| (node, share / sum));
            shares.filter(|(_, share)| share.abs() > 1e-13).collect()
        };
        (0..footprint.nodes.len()).into_par_iter().map(of_node).collect()
    }

    fn spot(&self, point: Vector, is_on_face: bool) -> Option<Spot> {
        let on_wall = is_on_face.then(|| self.find((&self.skin, &self.mesh.skin), point, STEP));
        let anywhere = || self.find((&self.elements, &self.mesh.elements), point, f64::INFINITY);
        on_wall.flatten().or_else(anywhere)
    }

    fn find(&self, (tree, among): (&BoxTree, &Complex), point: Vector, reach: f64) -> Option<Spot> {
        let corners = |number: u32| among.simplices[number as usize].at(&self.mesh.points);
        let number = tree.nearest(point, reach, |number| corners(number).square_to(point))?;
        Some((among.simplices[number as usize], corners(number).nearest(point)))
    }

    fn weights(&self, (simplex, at): Spot, basis: Basis) -> impl Iterator<Item = (u32, f64)> {
        let corners = (0..simplex.len()).map(move |corner| basis.0(at[corner]));
        let middles = EDGES.into_iter().map(move |[a, b]| basis.1(at[a], at[b]));
        self.bent.nodes_of(simplex).zip(corners.chain(middles))
    }
}

fn add(forces: &mut BTreeMap<u32, Vector>, node: u32, force: Vector) {
    forces.entry(node).and_modify(|sum| *sum = moved(*sum, 1.0, force)).or_insert(force);
}

/// The least forces on some weighted nodes that have a moment and no total.
fn couple(nodes: &[(u32, Vector, f64)], moment: Vector) -> Vec<(u32, Vector)> {
    let total: f64 = nodes.iter().map(|node| node.2).sum();
    let scale = nodes.len() as f64 / total;
    let centre = mean(nodes.iter().map(|&(_, at, weight)| at.map(|part| part * weight * scale)));
    let push = |turn: Vector, (_, at, weight): (u32, Vector, f64)| {
        cross(turn, difference(at, centre)).map(|part| part * weight / total)
    };
    let mut inertia: [Vector; 3] = from_fn(|axis| {
        let moments =
            nodes.iter().map(|&it| cross(difference(it.1, centre), push(along(axis), it)));
        moments.fold([0.0; 3], |sum, moment| moved(sum, 1.0, moment))
    });
    // Nodes in a line have no inertia about it.
    let trace: f64 = (0..3).map(|axis| inertia[axis][axis]).sum();
    (0..3).for_each(|axis| inertia[axis][axis] += 1e-10 * trace);
    let turn = solve(inertia, moment);
    nodes.iter().filter(|_| trace > 0.0).map(|&node| (node.0, push(turn, node))).collect()
}
