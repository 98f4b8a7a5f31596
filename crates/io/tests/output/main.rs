//! Densities and surfaces, written and read back.

mod npy;
mod stl;
