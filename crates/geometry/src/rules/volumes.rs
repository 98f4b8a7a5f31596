//! The voxels that break each of the rules that are judged by volume.
//!
//! A ball or a tool is taken a cell smaller than it must fit, or a cell larger than it must not, and
//! covers what lies just beyond it.

use osteon_core::manufacture::{Cyclic, Side};
use osteon_core::sets;
use rayon::prelude::*;

use super::voxels::Voxels;

fn not(set: &[bool]) -> Vec<bool> {
    set.iter().map(|it| !it).collect()
}

fn without(set: &[bool], other: &[bool]) -> Vec<bool> {
    set.iter().zip(other).map(|(&it, &other)| it && !other).collect()
}

/// The material, or else the void, that no ball of this diameter covers from within.
pub fn thin(voxels: &Voxels, is_material: bool, diameter: f64) -> Vec<bool> {
    let set = if is_material { voxels.inside.clone() } else { not(&voxels.inside) };
    let radius = 0.5 * (diameter - voxels.cell);
    let centres = not(&voxels.near(&not(&set), None, radius));
    without(&set, &voxels.near(&centres, None, radius + voxels.cell))
}

/// The material within larger balls. Those in the middle of a solid region are its own affair.
pub fn thick(voxels: &Voxels, diameter: f64) -> Vec<bool> {
    let radius = 0.5 * (diameter + voxels.cell);
    let mut centres = not(&voxels.near(&not(&voxels.inside), None, radius));
    let mut balls = voxels.near(&centres, None, radius);
    centres.iter_mut().enumerate().for_each(|(voxel, it)| *it = *it && voxels.is_free(voxel));
    let designed = voxels.near(&centres, None, radius);
    balls
        .iter_mut()
        .enumerate()
        .for_each(|(at, it)| *it = *it && (designed[at] || !voxels.is_free(at)));
    balls
}

/// The void that no flat-ended tool of this diameter reaches from any of the sides.
pub fn hidden(voxels: &Voxels, sides: &[Side], diameter: f64) -> Vec<bool> {
    let (extent, counts) = (voxels.extent(), voxels.grid.cells);
    // Behind a flat back lies the table, or the mould's other half.
    let is_hollow =
        |(at, inside): ([usize; 3], &bool)| !inside && (0..3).all(|a| extent[a].contains(&at[a]));
    let mut hidden: Vec<bool> =
        voxels.grid.cell_shape().points().zip(&voxels.inside).map(is_hollow).collect();
    let radius = 0.5 * (diameter - voxels.cell).max(0.0);
    for side in sides {
        let mut blocked = voxels.near(&voxels.inside, Some(side.axis), radius);
        let (count, inner) = (counts[side.axis], counts[side.axis + 1..].iter().product::<usize>());
        blocked.par_chunks_mut(count * inner).for_each(|group| {
            for depth in 1..count {
                let [last, here] = [depth - 1, depth].map(|it| side.layer(it, count) * inner);
                (0..inner).for_each(|at| group[here + at] |= group[last + at]);
            }
        });
        let reach = if diameter > 0.0 { radius + 0.5 * voxels.cell } else { 0.0 };
        hidden = without(&hidden, &voxels.near(&not(&blocked), Some(side.axis), reach));
    }
    hidden
}

/// The holes of a plate that are as large as a cell.
pub fn enclosed(voxels: &Voxels) -> Vec<bool> {
    let (labels, count) = sets::bodies(voxels.grid.cell_shape(), |voxel| !voxels.inside[voxel]);
    let mut sizes = vec![0.0; count];
    let area = voxels.grid.cell_size[0] * voxels.grid.cell_size[1];
    labels
        .iter()
        .for_each(|&it| sizes.get_mut(it as usize).into_iter().for_each(|size| *size += area));
    let is_hole = |&label: &u32| {
        label != labels[0]
            && sizes.get(label as usize).is_some_and(|&size| size >= voxels.cell.powi(2))
    };
    labels.iter().map(is_hole).collect()
}

/// The material that is missing in one of the other sectors.
pub fn unrepeated(voxels: &Voxels, cyclic: Cyclic) -> Vec<bool> {
    let (grid, near) = (&voxels.grid, voxels.near(&voxels.inside, None, 0.75 * voxels.cell));
    let is_missing = |voxel: usize, sectors: usize| {
        !grid.cell_at(cyclic.turned(grid.cell_centre(voxel), sectors)).is_some_and(|it| near[it])
    };
    let sectors = [1, cyclic.count / 2, cyclic.count - 1];
    let is_broken =
        |voxel: usize| voxels.inside[voxel] && sectors.iter().any(|&it| is_missing(voxel, it));
    (0..near.len()).into_par_iter().map(is_broken).collect()
}
