//! Bounds on the floors' responses over a span of linear ground acceleration, from its two ends.
//!
//! A [state](crate::state)'s second and higher derivatives move freely, so their energy never
//! grows. That bounds a response's curvature, and so its distance from a straight line.

use crate::Response;
use crate::chain::Chain;

/// A quantity stays within `margin` of the straight line between `ends`.
#[derive(Clone, Copy)]
pub struct Band {
    pub ends: [f64; 2],
    pub margin: f64,
}

impl Band {
    pub fn range(&self) -> [f64; 2] {
        let [a, b] = self.ends;
        [a.min(b) - self.margin, a.max(b) + self.margin]
    }
}

#[derive(Clone, Copy)]
pub struct Envelope {
    pub value: Band,
    pub slope: Band,
}

/// A span of one direction, seen in one response.
pub struct Stretch<'a> {
    pub chain: &'a Chain<'a>,
    pub response: Response,
    pub ends: &'a [Vec<f64>; 2],
    pub length: f64,
}

fn mix([a, b]: [f64; 2], x: &[f64], y: &[f64]) -> Vec<f64> {
    x.iter().zip(y).map(|(x, y)| a * x + b * y).collect()
}

impl Stretch<'_> {
    /// Of each floor, by curvature alone. The lines pass through the true ends.
    pub fn plain(&self) -> Vec<Envelope> {
        let curvature = self.chain.slope(&self.chain.slope(&self.ends[0]));
        self.around(self.ends, &curvature, None)
    }

    /// Of each floor, with fast ripples counted by their height, as their curvature is huge.
    ///
    /// With `R = (I - h A)^-1` and `w = (R - I)^2 x`, the ripple `w + 2 R w` moves freely, and
    /// the rest of `x` has the curvature `(3 w - 2 R w) / h^2`.
    pub fn rippled(&self) -> Vec<Envelope> {
        let smooth = |state: &[f64]| self.chain.smoothed(state, self.length);
        let rough = |state: &[f64]| mix([1.0, -1.0], &smooth(state), state);
        let parts = self.ends.each_ref().map(|state| {
            let mut free = rough(&rough(state));
            // Only rounding is left of the ground's motion.
            free[state.len() - 2..].fill(0.0);
            (smooth(&free), free)
        });
        let ripples = parts.each_ref().map(|(smoothed, free)| mix([1.0, 2.0], free, smoothed));
        let slow = [0, 1].map(|end| mix([1.0, -1.0], &self.ends[end], &ripples[end]));
        let weights = [3.0, -2.0].map(|weight| weight / self.length.powi(2));
        self.around(&slow, &mix(weights, &parts[0].1, &parts[0].0), Some(&ripples[0]))
    }

    fn around(
        &self,
        ends: &[Vec<f64>; 2],
        curvature: &[f64],
        ripple: Option<&[f64]>,
    ) -> Vec<Envelope> {
        let read = |state: &[f64]| self.chain.responses(state, self.response);
        let values = ends.each_ref().map(|state| read(state));
        let slopes = ends.each_ref().map(|state| read(&self.chain.slope(state)));
        let (bends, ripples) = (self.reaches(curvature), ripple.map(|it| self.reaches(it)));
        let band = |ends: &[Vec<f64>; 2], order: usize, i: usize| Band {
            ends: [ends[0][i], ends[1][i]],
            margin: self.length.powi(2) / 8.0 * bends[order][i]
                + ripples.as_ref().map_or(0.0, |it| it[order][i]),
        };
        let envelope = |i| Envelope { value: band(&values, 0, i), slope: band(&slopes, 1, i) };
        (0..values[0].len()).map(envelope).collect()
    }

    /// How large each floor's response, and its slope, can get in free motion from a state.
    fn reaches(&self, state: &[f64]) -> [Vec<f64>; 2] {
        let slope = self.chain.slope(state);
        let norms = [state, &slope, &self.chain.slope(&slope)].map(|it| self.chain.energy_norm(it));
        [self.reach(state, norms[0], norms[1]), self.reach(&slope, norms[1], norms[2])]
    }

    /// The norms are of the state and of its slope. Each bound is the least of several, as no one
    /// of them suits both soft and stiff storeys.
    fn reach(&self, state: &[f64], norm: f64, slope_norm: f64) -> Vec<f64> {
        let Chain { mass, stiffness, damping } = self.chain;
        let mut reach = vec![0.0; mass.len()];
        let (mut mass_above, mut force_above) = (0.0, 0.0);
        for i in (0..mass.len()).rev() {
            let (k, c, start) = (stiffness[i], damping[i], state[i].abs());
            mass_above += mass[i];
            let rate = norm * (1.0 / mass[i] + if i > 0 { 1.0 / mass[i - 1] } else { 0.0 }).sqrt();
            // A storey's force is that of its spring and damper, and accelerates all above it.
            let force = (k.sqrt() * norm + c * rate).min(mass_above.sqrt() * slope_norm);
            reach[i] = if self.response == Response::Acceleration {
                (slope_norm / mass[i].sqrt()).min((force + force_above) / mass[i])
            } else {
                let drift = start + self.length * if c > 0.0 { rate.min(force / c) } else { rate };
                if k > 0.0 { drift.min(norm / k.sqrt()).min(start.max(force / k)) } else { drift }
            };
            force_above = force;
        }
        if self.response == Response::Displacement {
            (1..reach.len()).for_each(|i| reach[i] += reach[i - 1]);
        }
        reach
    }
}
