//! The places in the layer below on which a printed cell can stand.

use std::f64::consts::TAU;

use crate::grid::{Grid, Shape};
use crate::manufacture::{Overhang, Side, across};
use crate::stencil::Stencil;

/// A cell whose value is above this stands by itself, and counts as 1.
pub const STANDING: f64 = 5.0;
/// The places on the rim of the cone. The slope between two is about 2 degrees steeper.
const RIM: usize = 8;

#[derive(Clone, Debug, PartialEq)]
pub struct Footings {
    pub build: Side,
    /// Each interpolates between at most four cells of the layer below.
    pub places: Vec<Stencil>,
}

impl Footings {
    pub fn new(grid: &Grid, Overhang { build, angle }: Overhang) -> Self {
        let (axes, run) =
            (across(build.axis), grid.cell_size[build.axis] / angle.to_radians().tan());
        let radii = axes.map(|a| if grid.cells[a] > 1 { run / grid.cell_size[a] } else { 0.0 });
        let rim = (0..RIM).map(|at| (TAU * at as f64 / RIM as f64).sin_cos());
        let rim = rim.map(|(sin, cos)| [radii[0] * cos, radii[1] * sin]);
        // Within a wide cone, a thin member could lie between the rim and the middle.
        let inner = Shape([3, 3, 1]).points().map(|[u, v, _]| [u as f64 - 1.0, v as f64 - 1.0]);
        let is_inside = |at: &[f64; 2]| {
            (0..2).filter(|&a| at[a] != 0.0).map(|a| (at[a] / radii[a]).powi(2)).sum::<f64>() < 0.7
        };
        let is_flat = radii.contains(&0.0);
        let rim = rim.enumerate().filter(|it| !is_flat || it.0 % 2 == 0).map(|it| it.1);
        let mut places: Vec<Stencil> = vec![];
        for at in inner.filter(is_inside).chain(rim).map(|at| at.map(|it| (it * 1e6).round() / 1e6))
        {
            let tap = |[u, v, _]: [usize; 3]| {
                let (mut offset, mut weight) = ([-build.sign(); 3], 1.0);
                for (index, side) in [u, v].into_iter().enumerate() {
                    let cell = at[index].floor() + side as f64;
                    offset[axes[index]] = cell as isize;
                    weight *= 1.0 - (at[index] - cell).abs();
                }
                (offset, weight)
            };
            let taps = Shape([2, 2, 1]).points().map(tap).filter(|tap| tap.1 > 0.0);
            let place = Stencil { taps: taps.collect() };
            if !places.contains(&place) {
                places.push(place);
            }
        }
        Self { build, places }
    }
}
