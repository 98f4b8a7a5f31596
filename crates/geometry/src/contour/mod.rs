//! The closed surface around a field's positive values, kept to the walls.
//!
//! Away from walls this is marching cubes. At them it is cubical marching squares (Ho and others
//! 2005) on an octree. Each cube's triangles stay inside it, so the surface never crosses itself.

mod bend;
mod fans;
mod lattice;
mod march;
mod material;
mod misses;
mod octree;
mod patch;
mod rings;
mod scraps;
mod states;
mod weld;

use osteon_core::grid::Grid;
use osteon_core::manufacture::Overhang;
use rayon::prelude::*;

use crate::body::Body;
use crate::surface::table::CASES;
use crate::vector::normal;
use crate::walls::{Scene, Walls};
use lattice::Lattice;
use octree::Octree;
use states::States;

/// Keeps its cubes from one field to the next, and cuts only those that change.
pub struct Contour<'a> {
    scene: Scene<'a>,
    lattice: Lattice,
    states: States,
    octree: Octree,
}

impl<'a> Contour<'a> {
    pub fn new(grid: &Grid, walls: &'a Walls) -> Self {
        // Built here, so that no worker waits for another to build it.
        std::sync::LazyLock::force(&CASES);
        let scene = Scene::new(grid, walls, Lattice::clearance(grid));
        let lattice = Lattice::new(grid, &scene.facets);
        let states = States::new(&lattice, &scene);
        Self { octree: Octree::new(&lattice, &scene, &states), scene, lattice, states }
    }

    /// Lets the surface leave a wall gradually at these cells.
    pub fn taper(&mut self, cells: Vec<bool>, overhang: Option<Overhang>) {
        (self.lattice.tapers, self.lattice.overhang) = (cells, overhang);
    }

    pub fn tapers(&self, cell: usize) -> bool {
        self.lattice.tapers.get(cell) == Some(&true)
    }

    /// Whether there are any besides the box.
    pub fn has_walls(&self) -> bool {
        !self.scene.is_empty()
    }

    /// The cells around the cubes at the walls. A cell may come more than once.
    pub fn cells_at_walls(&self) -> impl Iterator<Item = usize> {
        self.octree.cubes().flat_map(|cube| self.lattice.cells(cube.root()))
    }

    /// `field` has a value for each cell.
    pub fn body(&mut self, field: &[f32]) -> Body {
        self.octree.cut(&self.lattice, &self.scene, &mut self.states, field);
        let mut body = self.welded(field);
        if self.has_walls() {
            scraps::remove(&mut body, &self.scene, self.lattice.grid.cell_widths());
        }
        body.vertices.par_iter_mut().for_each(|vertex| *vertex = self.lattice.in_problem(*vertex));
        body
    }

    /// The body's volume, and the body too if it had to be made for that.
    pub fn measure(&mut self, field: &[f32]) -> (f64, Option<Body>) {
        if self.has_walls() {
            let body = self.body(field);
            return (body.volume(), Some(body));
        }
        let layers = (0..self.lattice.cubes.0[0]).into_par_iter().map(|x| {
            let mut prisms = 0.0;
            self.march(field, x, |([a, b, c], _)| {
                prisms += normal([a, b, c])[2] * (a[2] + b[2] + c[2])
            });
            prisms
        });
        let volume = layers.collect::<Vec<f64>>().into_iter().sum::<f64>() / 6.0;
        let grid = &self.lattice.grid;
        (volume / grid.cell_widths().iter().product::<f64>() * grid.cell_volume(), None)
    }
}
