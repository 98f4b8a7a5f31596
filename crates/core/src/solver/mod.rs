//! Solving `K u = f`.

pub mod conjugate_gradient;
mod conjugate_residual;
pub mod exact;
pub mod first_order;
mod layers;
pub mod v_cycle;
