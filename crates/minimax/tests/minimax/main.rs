//! The methods against known optima.

mod parts;
mod standard;

use osteon_minimax::{Descent, Problem, Progress};

fn minimise<'a, P: Problem>(problem: &'a P, start: &[f64]) -> Descent<'a, P> {
    let mut descent = Descent::new(problem, start);
    let steps = (0..200).take_while(|_| descent.step(1e-4) == Progress::Moving).count();
    println!("{:?} after {steps} steps", descent.levels());
    assert_eq!(descent.progress(), Progress::Stationary, "{}", descent.optimality());
    descent
}
