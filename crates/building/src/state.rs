//! A chain's equation of motion as `x' = A x`. The state `x` lists the storeys' drifts, then their
//! rates, then the ground's acceleration and its slope.

use crate::chain::Chain;
use crate::{Coefficient, Property, Response};

impl Chain<'_> {
    pub fn state_size(&self) -> usize {
        2 * self.mass.len() + 2
    }

    /// Of the spring and the damper together. There is none above the roof.
    fn force(&self, state: &[f64], storey: usize) -> f64 {
        let floors = self.mass.len();
        if storey == floors {
            return 0.0;
        }
        self.stiffness[storey] * state[storey] + self.damping[storey] * state[floors + storey]
    }

    fn acceleration(&self, state: &[f64], floor: usize) -> f64 {
        (self.force(state, floor + 1) - self.force(state, floor)) / self.mass[floor]
    }

    /// Of every floor.
    pub fn responses(&self, state: &[f64], response: Response) -> Vec<f64> {
        let mut values = state[..self.mass.len()].to_vec();
        for i in 0..values.len() {
            match response {
                Response::Acceleration => values[i] = self.acceleration(state, i),
                Response::Displacement if i > 0 => values[i] += values[i - 1],
                _ => {}
            }
        }
        values
    }

    /// Of one floor, from a state that is followed by its derivative by a coefficient.
    pub fn response_and_derivative(
        &self,
        states: &[f64],
        by: &Coefficient,
        response: Response,
        floor: usize,
    ) -> [f64; 2] {
        let (state, derivative) = states.split_at(self.state_size());
        let [value, mut change] = [state, derivative].map(|it| self.responses(it, response)[floor]);
        if response == Response::Acceleration {
            let offset = if by.property == Property::Damping { self.mass.len() } else { 0 };
            let sign = f64::from(by.storey == floor + 1) - f64::from(by.storey == floor);
            change += sign * state[offset + by.storey] / self.mass[floor];
        }
        [value, change]
    }

    /// `A x`.
    pub fn slope(&self, state: &[f64]) -> Vec<f64> {
        let floors = self.mass.len();
        let mut slope = Vec::with_capacity(state.len());
        slope.extend_from_slice(&state[floors..2 * floors]);
        let mut below = state[2 * floors];
        for floor in 0..floors {
            let acceleration = self.acceleration(state, floor);
            slope.push(acceleration - std::mem::replace(&mut below, acceleration));
        }
        slope.extend([state[2 * floors + 1], 0.0]);
        slope
    }

    /// `(I - time A)^-1 x`, which keeps motions that are slow against `time` and loses the rest.
    pub fn smoothed(&self, state: &[f64], time: f64) -> Vec<f64> {
        let floors = self.mass.len();
        let mut result = state.to_vec();
        result[2 * floors] += time * state[2 * floors + 1];
        // The new rates solve a tridiagonal system whose columns are diagonally dominant.
        let spring = |i: usize| if i < floors { self.stiffness[i] * state[i] } else { 0.0 };
        let drag =
            |i: usize| if i < floors { time * self.stiffness[i] + self.damping[i] } else { 0.0 };
        let mut carried = vec![0.0; floors];
        let (mut below, mut pull) = (time * result[2 * floors], 0.0);
        for i in 0..floors {
            let reach = time / self.mass[i];
            let kick = reach * (spring(i + 1) - spring(i));
            let (mut pivot, mut right) =
                (1.0 + (reach + pull) * drag(i), state[floors + i] + kick - below);
            if i > 0 {
                pivot -= pull * drag(i - 1) * carried[i - 1];
                right += pull * drag(i - 1) * result[floors + i - 1];
            }
            (carried[i], result[floors + i]) = (reach * drag(i + 1) / pivot, right / pivot);
            (below, pull) = (kick, reach);
        }
        let mut above = 0.0;
        for i in (0..floors).rev() {
            above = result[floors + i] + carried[i] * above;
            (result[i], result[floors + i]) = (state[i] + time * above, above);
        }
        result
    }

    /// The root of twice the energy. In free motion it never grows.
    pub fn energy_norm(&self, state: &[f64]) -> f64 {
        let (floors, mut velocity, mut sum) = (self.mass.len(), 0.0, 0.0);
        for i in 0..floors {
            velocity += state[floors + i];
            sum += self.stiffness[i] * state[i] * state[i] + self.mass[i] * velocity * velocity;
        }
        sum.sqrt()
    }
}
