//! Turns each of a plate's triangles into three tetrahedra through its thickness.

use std::array::from_fn;

use osteon_core::grid::Grid;

use super::Deck;
use crate::mesher::{Linear, Quadratic};
use crate::shape::{EDGES, Simplex};

/// Each node of the triangles becomes one on the lower face, one in the middle and one on the upper.
const LEVELS: [u32; 3] = [0, 1, 2];
/// How an even load is shared among them.
const SIMPSON: [f64; 3] = [1.0 / 6.0, 4.0 / 6.0, 1.0 / 6.0];
/// Corners and their levels. Each diagonal rises from the lower number, so that neighbours fit.
const PRISM: [[(usize, u32); 4]; 3] = [
    [(0, 0), (1, 0), (2, 0), (2, 2)],
    [(0, 0), (1, 0), (2, 2), (1, 2)],
    [(0, 0), (1, 2), (2, 2), (0, 2)],
];

impl Deck {
    pub(super) fn extruded(self, grid: &Grid, mesh: &Linear, bent: &Quadratic) -> Self {
        let column = |node: u32| LEVELS.map(|level| 3 * node + level);
        let heights = LEVELS.map(|level| grid.position([0.5 * f64::from(level); 3])[2]);
        let elements = mesh.elements.present().map(Simplex::sorted).flat_map(|triangle| {
            let is_clockwise = triangle.at(&mesh.points).volume() < 0.0;
            PRISM.map(|mut corners| {
                corners.swap(0, usize::from(is_clockwise));
                from_fn(|node| {
                    let ends = if node < 4 { [node; 2] } else { EDGES[node - 4] };
                    let [(a, low), (b, high)] = ends.map(|end| corners[end]);
                    3 * bent.middle([triangle[a], triangle[b]]) + (low + high) / 2
                })
            })
        });
        let forces = self.forces.iter().map(|forces| {
            let shared = forces.iter().flat_map(|&(node, force)| {
                column(node).into_iter().zip(SIMPSON.map(|share| force.map(|part| share * part)))
            });
            shared.collect()
        });
        let ties = self.ties.iter().flat_map(|tie| LEVELS.map(|at| tie.map(|node| 3 * node + at)));
        let thirds = |all: &Vec<(u32, f64)>| {
            all.iter().flat_map(|it| column(it.0).map(|node| (node, it.1 / 3.0))).collect()
        };
        let normals = self.normals.iter().flat_map(|it| column(it.0).map(|node| (node, it.1)));
        let supports = self.supports.iter().map(|it| it.iter().copied().flat_map(column).collect());
        Self {
            nodes: self.nodes.iter().flat_map(|&[x, y, _]| heights.map(|z| [x, y, z])).collect(),
            elements: elements.collect(),
            ties: ties.collect(),
            supports: supports.collect(),
            forces: forces.collect(),
            masses: thirds(&self.masses),
            springs: self.springs.each_ref().map(thirds),
            normals: normals.collect(),
            ..self
        }
    }
}
