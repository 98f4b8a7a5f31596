//! Stages that give each cell the level of other places.

use std::array::from_fn;

use super::nearest::Nearest;
use crate::backend::Backend;
use crate::design::stage::{Pass, Stage};
use crate::grid::Shape;
use crate::links::Links;
use crate::manufacture::{Cyclic, across};
use crate::model::{CellState, Model};

pub struct Linked<B: Backend>([B::Links; 2]);

impl<B: Backend> Linked<B> {
    fn new(backend: &mut B, links: &Links) -> Self {
        Self([backend.links(links), backend.links(&links.transposed())])
    }

    /// The mean of each cell's images in all sectors.
    pub fn around(backend: &mut B, model: &Model, cyclic: Cyclic) -> Self {
        let (grid, axis) = (&model.grid, cyclic.axis);
        let (shape, layer) = (grid.cell_shape(), Links::layer(grid.cell_shape(), Some(axis)));
        // The level fades in void, so a line of cells that is all void is left out.
        let mut is_open = vec![false; layer.count()];
        for (at, &state) in shape.points().zip(&model.states) {
            is_open[layer.index(from_fn(|a| at[a] * usize::from(a != axis)))] |=
                state != CellState::Void;
        }
        let row = |at: [usize; 3]| {
            let (centre, mut taps, mut images) = (grid.cell_centre(shape.index(at)), vec![], 0.0);
            for image in (0..cyclic.count).map(|sectors| cyclic.turned(centre, sectors)) {
                let place = across(axis).map(|a| {
                    let place = (image[a] - grid.origin[a]) / grid.cell_size[a] - 0.5;
                    ((place * 1e6).round() / 1e6).clamp(0.0, (grid.cells[a] - 1) as f64)
                });
                let corner = |[u, v, _]: [usize; 3]| {
                    let (mut at, mut weight) = ([0; 3], 1.0);
                    for ((a, place), side) in across(axis).into_iter().zip(place).zip([u, v]) {
                        at[a] = place as usize + side;
                        weight *= 1.0 - (place - at[a] as f64).abs();
                    }
                    (weight > 0.0).then(|| (layer.index(at), weight)).filter(|it| is_open[it.0])
                };
                let corners = || Shape([2, 2, 1]).points().filter_map(corner);
                let whole: f64 = corners().map(|it| it.1).sum();
                taps.extend(corners().map(|(cell, weight)| (cell, weight / whole)));
                images += f64::from(whole > 0.0);
            }
            taps.retain(|_| is_open[layer.index(at)]);
            taps.into_iter().map(move |(cell, weight)| (cell, weight / images))
        };
        Self::new(backend, &Links::new(Some(axis), layer.points().map(row)))
    }

    /// A cell that is too near a wall for a ball takes the level of the nearest that is not. The
    /// wall then cannot cut a member thin, and yet the members reach it.
    pub fn inwards(backend: &mut B, model: &Model, centres: &Nearest) -> Self {
        let row = |cell: usize| centres.of(cell).map(|centre| (centre, 1.0));
        Self::new(backend, &Links::new(None, (0..model.states.len()).map(row)))
    }
}

impl<B: Backend> Stage<B> for Linked<B> {
    fn forward(&self, backend: &mut B, _: &Pass<B::Array>, field: &mut B::Array) {
        backend.gather(&self.0[0], field);
    }

    fn pull_back(&self, backend: &mut B, gradient: &mut B::Array) {
        backend.gather(&self.0[1], gradient);
    }
}
