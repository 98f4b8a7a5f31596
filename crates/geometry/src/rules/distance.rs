//! Exact distances on a grid (Felzenszwalb and Huttenlocher 2012).

use osteon_core::grid::Grid;
use rayon::prelude::*;

/// Whether each cell's centre lies within `reach` of a seed's, going only along these axes.
pub fn within(grid: &Grid, seeds: &[bool], axes: [bool; 3], reach: f64) -> Vec<bool> {
    let mut squares: Vec<f32> =
        seeds.iter().map(|&it| if it { 0.0 } else { f32::INFINITY }).collect();
    let unit = grid.cell_size[0];
    for axis in (0..3).filter(|&axis| axes[axis] && grid.cells[axis] > 1) {
        let (count, inner) = (grid.cells[axis], grid.cells[axis + 1..].iter().product::<usize>());
        let step = (grid.cell_size[axis] / unit).powi(2) as f32;
        squares.par_chunks_mut(count * inner).for_each_init(Vec::new, |hull, group| {
            (0..inner).for_each(|first| lower_envelope(&mut group[first..], inner, step, hull));
        });
    }
    let most = (reach / unit).powi(2) as f32 * (1.0 + 1e-5);
    squares.into_par_iter().map(|square| square <= most).collect()
}

/// Replaces every `stride`-th value by the least of their parabolas there. `hull` is working memory,
/// for each parabola's place and height, and the place from which it is the least.
fn lower_envelope(line: &mut [f32], stride: usize, step: f32, hull: &mut Vec<[f32; 3]>) {
    hull.clear();
    for (at, &height) in line.iter().step_by(stride).enumerate().filter(|it| it.1.is_finite()) {
        let (at, mut from) = (at as f32, f32::NEG_INFINITY);
        while let Some(&[place, low, since]) = hull.last() {
            from = 0.5 * (at + place + (height - low) / (step * (at - place)));
            if from > since {
                break;
            }
            hull.pop();
        }
        hull.push([at, height, from]);
    }
    let mut parabolas = hull.as_slice();
    for (at, value) in line.iter_mut().step_by(stride).enumerate() {
        while parabolas.get(1).is_some_and(|next| next[2] < at as f32) {
            parabolas = &parabolas[1..];
        }
        let Some(&[place, height, _]) = parabolas.first() else { return };
        *value = height + step * (at as f32 - place).powi(2);
    }
}
