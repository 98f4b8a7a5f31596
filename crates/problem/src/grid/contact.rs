//! The material's surface, and where a selection meets it.
//!
//! Cells follow a wall only to within half a cell. A bolt fills its hole and overlaps no material,
//! and a body that is flush with a wall may lie on either side of the cells' surface. So a shape
//! also takes the surface within half a cell of it, measured along the surface's normal.

use std::array::from_fn;
use std::collections::BTreeSet;

use osteon_core::grid::Grid;
use osteon_core::model::CellState;
use osteon_geometry::walls::Walls;

use super::select::{Ellipsoid, Piece, Selector};
use super::spec::{Fill, GridProblem};
use crate::file::SelectionRules::{self, Version1, Version2};
use crate::ranges::Checked;
use crate::selection::Selection;

type Index = [usize; 3];

/// A face between material and void, or on the box.
#[derive(Clone, Copy)]
pub(super) struct Face {
    pub piece: Piece,
    pub at: Index,
    pub axis: usize,
    /// 1 or -1: the outward normal along `axis`.
    pub outward: f64,
    /// The material behind it.
    cell: Index,
    pub is_on_box: bool,
}

impl Face {
    pub fn nodes(&self, grid: &Grid) -> impl Iterator<Item = usize> + use<> {
        let (shape, at) = (grid.node_shape(), self.at);
        self.piece.corners().map(move |corner| shape.index(from_fn(|a| at[a] + corner[a])))
    }
}

/// What a total force or mass is spread over.
pub(super) enum Target {
    Faces(Vec<Face>),
    Pieces(Piece),
}

/// In its methods, `key` is that of the `where`.
pub(super) struct Contact<'a> {
    pub grid: &'a Grid,
    pub states: &'a [CellState],
    pub walls: Walls,
    rules: SelectionRules,
    /// The cylinders and spheres of the void regions.
    bores: Vec<Ellipsoid>,
}

impl<'a> Contact<'a> {
    pub fn new(problem: &GridProblem, grid: &'a Grid, states: &'a [CellState]) -> Self {
        let voids = problem.regions.iter().filter(|region| region.fill == Fill::Void);
        // The regions have been checked by now.
        let balls = voids.flat_map(|it| it.place.balls("", grid.dimension).unwrap_or_default());
        let bores = balls.map(|ball| Ellipsoid::new(&ball, grid)).collect();
        Self { grid, states, walls: problem.walls(), rules: problem.rules, bores }
    }

    pub fn touches_material(&self, piece: Piece, at: Index) -> bool {
        piece.cells(self.grid, at).any(|cell| self.states[cell] != CellState::Void)
    }

    /// The face at an index, if it is on the surface and has this outward normal.
    fn face(&self, at: Index, axis: usize, outward: f64) -> Option<Face> {
        let shape = self.grid.cell_shape();
        let [below, above] =
            [-1, 0].map(|step| shape.shifted(at, from_fn(|a| step * isize::from(a == axis))));
        let (behind, ahead) = if outward > 0.0 { (below, above) } else { (above, below) };
        let is_material = |cell: &Index| self.states[shape.index(*cell)] != CellState::Void;
        let cell = behind.filter(is_material).filter(|_| ahead.filter(is_material).is_none())?;
        let piece = Piece::face(self.grid, axis);
        Some(Face { piece, at, axis, outward, cell, is_on_box: ahead.is_none() })
    }

    /// The faces of the surface that a selection picks. A single value admits only its plane.
    pub fn faces(&self, key: &str, place: &Selection) -> Checked<Vec<Face>> {
        let (grid, given) = (self.grid, Piece::of(place, self.grid));
        let mut faces = vec![];
        for axis in 0..grid.dimension {
            let piece = Piece::face(grid, axis);
            if given != piece && given != Piece::cell(grid) {
                continue;
            }
            let selector = Selector::new(key, place, grid, piece)?;
            let near = (self.rules == Version2).then(|| selector.stretched(grid, piece, axis));
            for outward in [-1.0, 1.0] {
                let beyond =
                    (self.rules == Version1).then(|| selector.moved(grid, axis, 0.5 * outward));
                let clearance = (self.rules == Version2 && given != piece)
                    .then(|| selector.clearance(grid, &self.bores, piece, axis, 0.5 * outward));
                let is_picked = |&Face { at, is_on_box, .. }: &Face| {
                    // The box's sides are exact. Only a mesh may miss them, by the grid's rounding.
                    let may_reach = given != piece && (!is_on_box || place.mesh.is_some());
                    let reach = if may_reach { 0.5 * outward } else { 0.0 };
                    selector.holds(at)
                        || near.as_ref().is_some_and(|shapes| shapes.reach(at, axis, reach))
                        || may_reach && beyond.as_ref().is_some_and(|shapes| shapes.holds(at))
                        || !is_on_box && clearance.as_ref().is_some_and(|gap| gap.holds(at))
                };
                let surface = selector.candidates().filter_map(|at| self.face(at, axis, outward));
                faces.extend(surface.filter(is_picked));
            }
        }
        // The ends of the cells that a cylinder grazes are no part of its bore's wall.
        if let Some(along) = self.cylinder_axis(place).filter(|_| given == Piece::cell(grid)) {
            let cells = Selector::new(key, place, grid, given)?;
            let is_end = |face: &Face| face.axis == along && cells.picks(face.cell);
            let has_wall = faces.iter().any(|face| face.axis != along && !face.is_on_box);
            if has_wall && self.only_grazes(&cells, given) {
                faces.retain(|face| !is_end(face));
            }
        }
        Ok(faces)
    }

    /// The axis of a selection whose only shape is a cylinder, if the rules allow for facets.
    fn cylinder_axis(&self, place: &Selection) -> Option<usize> {
        let applies = self.rules == Version2 && place.mesh.is_none() && place.sphere.is_none();
        place.cylinder.as_ref().filter(|_| applies).map(|cylinder| cylinder.axis)
    }

    /// Whether all the material in a cylinder may be what the facets of its bore leave there.
    fn only_grazes(&self, selector: &Selector, piece: Piece) -> bool {
        selector.pieces().all(|at| !self.touches_material(piece, at) || selector.barely_holds(at))
    }

    /// A shape loads the surface if it rests on more faces than it overlaps cells of material.
    pub fn target(&self, key: &str, place: &Selection) -> Checked<Target> {
        let piece = Piece::of(place, self.grid);
        let (is_cell, is_mesh) = (piece == Piece::cell(self.grid), place.mesh.is_some());
        if !place.has_shape() || self.rules == Version1 && !(is_mesh && is_cell) {
            return Ok(Target::Pieces(piece));
        }
        let selector = Selector::new(key, place, self.grid, piece)?;
        let overlap = selector.pieces().filter(|&at| self.touches_material(piece, at)).count();
        // A cylinder in a faceted bore may graze more cells than it rests on.
        let sees_wall = |axis| is_cell || piece == Piece::face(self.grid, axis);
        if overlap > 0
            && self.cylinder_axis(place).is_some_and(sees_wall)
            && self.only_grazes(&selector, piece)
            && self.fills_bore(key, place)?
        {
            if !is_cell {
                return Ok(Target::Pieces(Piece::NODE));
            }
            let faces = self.faces(key, place)?;
            if !faces.is_empty() {
                return Ok(Target::Faces(faces));
            }
        }
        if overlap > 0 && !(is_cell && (is_mesh || self.fills_bore(key, place)?)) {
            return Ok(Target::Pieces(piece));
        }
        let faces = self.faces(key, place)?;
        if faces.iter().filter(|face| !is_cell || !selector.picks(face.cell)).count() > overlap {
            return Ok(Target::Faces(faces));
        }
        // A plane across a bore holds only void, and meets the material in a ring of nodes.
        let is_ring = !is_cell && overlap == 0 && selector.pieces().next().is_some();
        Ok(Target::Pieces(if is_ring { Piece::NODE } else { piece }))
    }

    /// Whether a selection's shapes rest against a wall that the cells follow in steps.
    fn fills_bore(&self, key: &str, place: &Selection) -> Checked<bool> {
        let shapes = Selection { axes: [None; 3], ..place.clone() };
        let cells = Selector::new(key, &shapes, self.grid, Piece::cell(self.grid))?;
        let mut resting = self.faces(key, &shapes)?;
        resting.retain(|face| !face.is_on_box && !cells.picks(face.cell));
        Ok(resting.iter().any(|face| face.axis != resting[0].axis))
    }

    /// The nodes that a selection picks, in C order. A mesh picks none in void.
    pub fn nodes(&self, key: &str, place: &Selection, selector: &Selector) -> Checked<Vec<Index>> {
        let is_mesh = place.mesh.is_some();
        let reached = match self.rules {
            Version1 if is_mesh => self.reached_from_void(selector),
            Version2 if is_mesh || place.has_shape() && self.fills_bore(key, place)? => {
                self.reached(selector, is_mesh)
            }
            _ => return Ok(selector.pieces().collect()),
        };
        let picked = selector.candidates().filter(|at| selector.holds(*at) || reached.contains(at));
        Ok(picked.filter(|&at| !is_mesh || self.touches_material(Piece::NODE, at)).collect())
    }

    /// The surface's nodes that the shapes reach. A node is reached if it is near them itself, or
    /// if the surface around it is: all its faces of one normal, or their edges in one direction.
    /// This takes the corners of a stepped wall, but nothing beyond the rim of a flat pad.
    fn reached(&self, selector: &Selector, is_mesh: bool) -> BTreeSet<Index> {
        let (grid, mut reached) = (self.grid, BTreeSet::new());
        for axis in 0..grid.dimension {
            let offsets: Vec<Index> = Piece::face(grid, axis).corners().collect();
            let faces_at = |node: Index, outward: f64| {
                let starts = offsets.iter().map(|offset| offset.map(|step| -(step as isize)));
                let starts = starts.filter_map(move |back| grid.node_shape().shifted(node, back));
                let faces = starts.filter_map(move |at| self.face(at, axis, outward));
                faces.filter(move |face| is_mesh || !face.is_on_box)
            };
            let outside = selector.candidates().filter(|&node| !selector.holds(node));
            let mut surface: Vec<_> = outside
                .flat_map(|node| [(node, -1.0), (node, 1.0)])
                .filter(|&(node, outward)| faces_at(node, outward).next().is_some())
                .collect();
            // The offsets are also the lengths of a node, of the face's edges and of the face.
            for &lengths in &offsets {
                surface.retain(|(node, _)| !reached.contains(node));
                if surface.is_empty() {
                    break;
                }
                let shapes = selector.stretched(grid, Piece(lengths), axis);
                let clearances = [-0.5, 0.5].map(|cells| {
                    selector.clearance(grid, &self.bores, Piece(lengths), axis, cells)
                });
                let is_reached = |&&(node, outward): &&(Index, f64)| {
                    faces_at(node, outward).all(|face| {
                        let at = from_fn(|a| if lengths[a] == 1 { face.at[a] } else { node[a] });
                        shapes.reach(at, axis, 0.5 * outward)
                            || !face.is_on_box && clearances[usize::from(outward > 0.0)].holds(at)
                    })
                };
                reached.extend(surface.iter().filter(is_reached).map(|&(node, _)| node));
            }
        }
        reached
    }

    /// By the rules of version 1: the nodes with an edge in void whose middle is in the shapes.
    fn reached_from_void(&self, selector: &Selector) -> BTreeSet<Index> {
        let (grid, mut reached) = (self.grid, BTreeSet::new());
        for (axis, step) in (0..grid.dimension).flat_map(|axis| [(axis, -1), (axis, 1)]) {
            let shapes = selector.moved(grid, axis, 0.5 * step as f64);
            let edge = Piece(from_fn(|other| usize::from(other == axis)));
            let back = from_fn(|other| if other == axis { isize::min(step, 0) } else { 0 });
            let is_in_void = |at| {
                grid.node_shape()
                    .shifted(at, back)
                    .is_none_or(|start| !self.touches_material(edge, start))
            };
            let on_material =
                selector.candidates().filter(|&at| self.touches_material(Piece::NODE, at));
            reached.extend(on_material.filter(|&at| shapes.holds(at) && is_in_void(at)));
        }
        reached
    }
}
