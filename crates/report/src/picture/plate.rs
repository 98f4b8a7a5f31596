//! A plate's cells as pixels.

use osteon_core::grid::Grid;
use rayon::prelude::*;

use super::image::{Colour, Image};
use super::view::{View, WIDTH};

/// Gives each pixel the mean colour of the cells under it, so that cells larger than a pixel stay
/// sharp and members thinner than one stay visible.
pub fn paint(image: &mut Image, view: &View, grid: &Grid, colour: impl Fn(usize) -> Colour + Sync) {
    let [nx, ny, _] = grid.cells;
    let [left, top, _] = view.project([0.0, ny as f64, 0.0]);
    let columns: Vec<Vec<_>> =
        (0..WIDTH).map(|x| overlaps(x, left, view.cell_pixels[0], nx).collect()).collect();
    image.pixels.par_chunks_mut(WIDTH).enumerate().for_each(|(y, line)| {
        // Summed as ink on white paper, which needs no special case at the plate's edge.
        let mut ink = Vec::new();
        for (from_top, share) in overlaps(y, top, view.cell_pixels[1], ny) {
            ink.resize(nx, [0.0; 3]);
            for (x, ink) in ink.iter_mut().enumerate() {
                let colour = colour(x * ny + ny - 1 - from_top);
                *ink = [0, 1, 2].map(|part| ink[part] + share * f32::from(255 - colour[part]));
            }
        }
        if ink.is_empty() {
            return;
        }
        for (pixel, cells) in line.iter_mut().zip(&columns) {
            let total = cells.iter().fold([0.0; 3], |total, &(x, share)| {
                [0, 1, 2].map(|part| total[part] + share * ink[x][part])
            });
            *pixel = total.map(|ink| (255.5 - ink) as u8);
        }
    });
}

/// The cells under a pixel along one axis, each with the share of the pixel that it covers.
fn overlaps(
    pixel: usize,
    start: f32,
    cell_pixels: f64,
    cells: usize,
) -> impl Iterator<Item = (usize, f32)> {
    let from = (pixel as f64 - f64::from(start)) / cell_pixels;
    let to = from + 1.0 / cell_pixels;
    (from as usize..cells.min(to.ceil() as usize)).map(move |cell| {
        (cell, ((to.min(cell as f64 + 1.0) - from.max(cell as f64)) * cell_pixels) as f32)
    })
}
