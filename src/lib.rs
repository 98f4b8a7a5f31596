//! Topology optimization: the stiffest part for a material budget.
//!
//! Load or build a [`Problem`], hand it to a [`Solver`], and read the [`Solution`] or write it to
//! a [`ResultFolder`]. A problem built in code has the keys of a problem file.
//!
//! ```
//! use std::ops::ControlFlow;
//! use osteon::{Options, Problem, Solver};
//!
//! let problem = Problem::builder()
//!     .set("grid.elements", [48, 24])?
//!     .set("design.volume_fraction", 0.4)?
//!     .set("support.0.where.x", "min")?
//!     .set("load.0.where.x", "max")?
//!     .set("load.0.force", [0, -1])?
//!     .build()?;
//! let solution = Solver::new(&problem, &Options::default())?.run(|step| {
//!     println!("{}: {}", step.iteration, step.objective);
//!     ControlFlow::Continue(())
//! })?;
//! assert!(solution.objective() < solution.history()[0].objective);
//! assert_eq!(solution.density().map(<[f32]>::len), Some(48 * 24));
//! # Ok::<(), osteon::Error>(())
//! ```

#![warn(missing_docs)]

mod breaches;
mod builder;
mod checkpoint;
mod deliver;
mod device;
mod error;
mod export;
mod fit;
mod folder;
mod grid_answer;
mod kinds;
mod memory;
mod mesh_analysis;
mod monitor;
mod part;
mod pictures;
#[cfg_attr(not(feature = "gpu"), path = "without_gpu.rs")]
mod placement;
mod problem;
mod resuming;
mod solution;
mod solver;
mod soundness;
mod sweep;
mod unmakeable;
mod verify;

pub use builder::{ProblemBuilder, Value};
pub use checkpoint::Checkpoint;
pub use device::{Device, Options};
pub use error::{Error, ErrorKind};
pub use export::{Export, Exported};
pub use folder::{Pictures, ResultFolder};
pub use monitor::{Monitor, Phase};
pub use part::{Part, PartCase, PartLimit, PartRule, Reaction, SolidDesign};
pub use problem::Problem;
pub use solution::{Iteration, Solution, Status};
pub use solver::{Solver, devices};
pub use sweep::Sweep;
pub use verify::{Notch, Verified, Verify};
