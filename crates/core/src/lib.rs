//! Osteon's problem model and algorithms. Internal: depend on `osteon` instead.

pub mod analysis;
pub mod backend;
pub mod banded;
pub mod checkpoint;
mod coarse_start;
pub mod design;
pub mod eigen;
pub mod element;
pub mod error;
pub mod footings;
pub mod formula;
pub mod formulation;
pub mod free_body;
pub mod grid;
pub mod grid_study;
pub mod hierarchy;
pub mod limit;
pub mod links;
pub mod manufacture;
pub mod measure;
pub mod model;
pub mod monitor;
pub mod multiplier;
pub mod outcome;
pub mod part_figures;
pub mod reference;
pub mod report;
pub mod response;
pub mod rigid;
pub mod run;
pub mod sets;
pub mod solver;
pub mod stencil;
pub mod stiffest;
pub mod sums;
pub mod support;
pub mod symmetric;
pub mod tether;
pub mod units;
pub mod update;
pub mod vibration;
pub mod words;

pub fn knob(n: &str, d: f64) -> f64 {
    std::env::var(format!("K_{n}")).ok().map_or(d, |v| v.parse().unwrap())
}
