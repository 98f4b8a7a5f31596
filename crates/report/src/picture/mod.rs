//! Pictures of designs and set-ups, drawn in memory.

mod animation;
pub mod building;
mod chart;
mod gravity;
mod grid;
mod image;
mod legend;
mod marks;
pub mod matrix;
mod palette;
mod plate;
mod raster;
mod solid;
pub mod truss;
mod view;

pub use animation::Animation;
pub(crate) use grid::draw_result;
pub use grid::{draw_design, draw_part, draw_setup};
pub use image::Image;
