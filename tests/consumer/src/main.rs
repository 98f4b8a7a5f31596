//! Solves a small 3D problem. Unoptimised kernels must fit in a worker thread's stack.

use std::ops::ControlFlow;

use osteon::{Device, ErrorKind, Options, Problem, Solver};

fn main() -> Result<(), osteon::Error> {
    let problem = Problem::builder()
        .set("grid.elements", [24, 8, 8])?
        .set("design.volume_fraction", 0.4)?
        .set("support.0.where.x", "min")?
        .set("load.0.where.x", "max")?
        .set("load.0.force", [0, 0, -1])?
        .set("solver.max_iterations", 5)?
        .build()?;
    let mut options = Options::default();
    let solution = Solver::new(&problem, &options)?.run(|_| ControlFlow::Continue(()))?;
    let (first, last) = (solution.history()[0].objective, solution.objective());
    println!("compliance: {first} at the start, {last} at the end");
    assert!(last < 0.8 * first);

    if !cfg!(feature = "gpu") {
        options.device = Device::Gpu;
        let error = Solver::new(&problem, &options).expect_err("there is no GPU back end");
        assert_eq!(error.kind(), ErrorKind::Device);
        assert!(error.to_string().contains("without its `gpu` feature"), "{error}");
    }
    Ok(())
}
