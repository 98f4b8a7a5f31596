//! The reference back end and the algorithms, against dense algebra and closed forms.

mod bilevel;
mod dense;
mod design;
mod gradients;
mod multigrid;
mod solves;
