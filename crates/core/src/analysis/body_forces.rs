//! Forces in proportion to the cells' masses, under an acceleration that is linear in the position.
//! Each cell takes that at its centre.

use crate::backend::Backend;
use crate::formula::{cell, current};
use crate::grid::Grid;
use crate::rigid::{Field, Frame};

pub struct BodyForces<B: Backend> {
    /// Of the cells' centres. There are none if all fields are even.
    coordinates: Vec<B::Array>,
}

impl<B: Backend> BodyForces<B> {
    pub fn new(backend: &mut B, grid: &Grid, is_even: bool) -> Self {
        let frame = Frame::new(grid);
        let along = |axis: usize| {
            let mut cells = backend.cells();
            let centres = (0..grid.cell_count()).map(|cell| frame.cell(cell)[axis]);
            backend.write_cells(&mut cells, &centres.collect::<Vec<_>>());
            cells
        };
        Self { coordinates: (0..grid.dimension).filter(|_| !is_even).map(along).collect() }
    }

    /// Each coordinate along which some field changes, with those changes.
    fn slopes<'a>(
        &'a self,
        fields: &'a [Field],
    ) -> impl Iterator<Item = (&'a B::Array, Vec<[f64; 3]>)> {
        let slopes = (0..3).map(|axis| Vec::from_iter(fields.iter().map(|it| it.slopes[axis])));
        self.coordinates.iter().zip(slopes).filter(|it| it.1.iter().any(|&slope| slope != [0.0; 3]))
    }

    /// Adds the masses times a field to each column.
    pub fn add(&self, backend: &mut B, masses: &B::Array, fields: &[Field], forces: &mut B::Block) {
        backend.add_body_force(masses, &at_centre(fields), forces);
        let mut moments = None;
        for (coordinate, slopes) in self.slopes(fields) {
            let moments = moments.get_or_insert_with(|| backend.cells());
            backend.assign(moments, &(cell(masses) * cell(coordinate)));
            backend.add_body_force(moments, &slopes, forces);
        }
    }

    /// The transpose: the work per mass in each cell, summed over the columns.
    pub fn work(&self, backend: &mut B, u: &B::Block, fields: &[Field], work: &mut B::Array) {
        backend.body_work(u, &at_centre(fields), work);
        let mut term = None;
        for (coordinate, slopes) in self.slopes(fields) {
            let term = term.get_or_insert_with(|| backend.cells());
            backend.body_work(u, &slopes, term);
            backend.assign(work, &(current() + cell(&*term) * cell(coordinate)));
        }
    }
}

fn at_centre(fields: &[Field]) -> Vec<[f64; 3]> {
    fields.iter().map(|field| field.at_centre).collect()
}
