//! Result files, pictures and densities read back.

mod fixture;
mod folder;
mod npy;
mod picture;
mod stl;
mod vti;
