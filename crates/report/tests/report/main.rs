//! Result files and pictures, read back.

mod fixture;
mod folder;
mod picture;
mod vti;
