//! The methods against known optima.

mod parts;
mod standard;

use osteon_minimax::{Descent, Motion, Problem};

fn minimise<'a, P: Problem>(problem: &'a P, start: &[f64]) -> Descent<'a, P> {
    let mut descent = Descent::new(problem, start);
    let steps = (0..200).take_while(|_| descent.step(1e-4) == Motion::Moving).count();
    println!("{:?} after {steps} steps", descent.levels());
    assert_eq!(descent.motion(), Motion::Stationary, "{}", descent.optimality());
    descent
}
