//! The reference back end and the algorithms, against dense algebra and closed forms.

mod dense;
mod design;
mod multigrid;
mod solves;
