//! Linear buckling: the factors on a case's loads at which `K + factor G` turns singular.
//!
//! `G` is the geometric stiffness under the case's stresses. The eigensolver finds the largest
//! inverse factors, so the negative ones, which would need the loads reversed, never come up.

mod analysis;
mod pencil;
mod verified;

pub use analysis::Buckling;
pub use verified::{Buckled, least_factor};
