//! Peaks of the weighted frequency response, Polak's (1.3), and their gradients. Directions do not
//! act on each other, so the singular values of the transfer matrix are the lengths of its columns.

use std::f64::consts::TAU;

use osteon_minimax::peaks;

use crate::chain::Chain;
use crate::{Building, Coefficient, Peak, Property, Response, Spectrum};

type Complex = nalgebra::Complex<f64>;

/// Of the grid that catches broad peaks.
const POINTS: usize = 64;
/// Of that grid, should the poles be unknown.
const POINTS_WITHOUT_POLES: usize = 20_000;

/// Each floor's response to a unit harmonic ground acceleration, and its derivative by a
/// coefficient.
fn transfer(
    chain: &Chain,
    response: Response,
    frequency: f64,
    by: Option<&Coefficient>,
) -> Vec<[Complex; 2]> {
    let (zero, one, omega) = (Complex::from(0.0), Complex::from(1.0), TAU * frequency);
    // Downwards: `carried` is the force in a storey per acceleration of its floor. Per
    // acceleration of the floor below, `drift` is the storey's and `1 - omega^2 drift` the floor's.
    let mut floors = vec![[zero; 2]; chain.mass.len()];
    let mut carried = [zero; 2];
    for storey in (0..floors.len()).rev() {
        carried[0] += chain.mass[storey];
        let spring = Complex::new(chain.stiffness[storey], omega * chain.damping[storey]);
        let spring_change = match by.filter(|by| by.storey == storey).map(|by| by.property) {
            Some(Property::Stiffness) => one,
            Some(Property::Damping) => Complex::new(0.0, omega),
            None => zero,
        };
        let inverse = (spring - omega * omega * carried[0]).inv();
        let drift = -carried[0] * inverse;
        let drift_change = (carried[0] * spring_change - spring * carried[1]) * inverse * inverse;
        floors[storey] = [drift, drift_change];
        carried = [-spring * drift, -spring_change * drift - spring * drift_change];
    }
    let (mut acceleration, mut displacement) = ([one, zero], [zero; 2]);
    for floor in &mut floors {
        let drift =
            [floor[0] * acceleration[0], floor[1] * acceleration[0] + floor[0] * acceleration[1]];
        for order in 0..2 {
            acceleration[order] -= omega * omega * drift[order];
            displacement[order] += drift[order];
        }
        *floor = match response {
            Response::Acceleration => acceleration,
            Response::Displacement => displacement,
            Response::Drift => drift,
        };
    }
    floors
}

/// Frequencies among which every peak shows: a resonance is as wide as its pole's decay, so the
/// points close in on each pole until they are finer than that.
fn grid(chain: &Chain, spectrum: &Spectrum, points: usize) -> Vec<f64> {
    let [low, high] = spectrum.band;
    let poles = chain.poles();
    let points = if poles.is_some() { points } else { POINTS_WITHOUT_POLES };
    let from = if low > 0.0 { low } else { 1e-4 * high };
    let spread = (0..points).map(|i| from * (high / from).powf(i as f64 / points as f64));
    let mut grid: Vec<f64> = spread.chain(spectrum.weight.iter().map(|point| point[0])).collect();
    for pole in poles.into_iter().flatten().filter(|pole| pole.im > 0.0) {
        let (centre, width) = (pole.im / TAU, pole.re.abs().max(1e-9 * pole.im) / TAU);
        let offsets = (-2..).map(|doublings| width * 2f64.powi(doublings));
        let offsets = offsets.take_while(|offset| *offset < 0.5 * centre);
        grid.extend(offsets.flat_map(|offset| [centre - offset, centre + offset]).chain([centre]));
    }
    grid.retain(|&frequency| low < frequency && frequency < high);
    grid.extend(spectrum.band);
    grid.sort_by(f64::total_cmp);
    grid.dedup_by(|next, kept| *next - *kept <= 1e-11 * *kept);
    grid
}

impl Building {
    /// The height of the curve that a peak lies on, at any frequency, and its derivative.
    fn gain(
        &self,
        chains: &[Chain],
        on: &Peak,
        frequency: f64,
        by: Option<&Coefficient>,
    ) -> [f64; 2] {
        let criterion = &self.criteria[on.criterion];
        let floors = transfer(&chains[on.source], criterion.response, frequency, by);
        let storeys = if on.storey.is_some() { on.storey.as_slice() } else { &criterion.storeys };
        let (square, change) = storeys.iter().fold((0.0, 0.0), |(square, change), &storey| {
            let [value, slope] = floors[storey];
            (square + value.norm_sqr(), change + (value.conj() * slope).re)
        });
        let weight = self.spectrum.as_ref().map_or(1.0, |spectrum| spectrum.weight_at(frequency));
        [weight * square.sqrt(), weight * change / square.sqrt()]
    }

    pub(crate) fn frequency_peaks(&self, chains: &[Chain], found: &mut Vec<Peak>) {
        let Some(spectrum) = &self.spectrum else { return };
        for (source, chain) in chains.iter().enumerate() {
            let grid = grid(chain, spectrum, POINTS);
            for (index, criterion) in self.criteria.iter().enumerate() {
                if self.spectrum_of(index).is_none() || !criterion.directions.contains(&source) {
                    continue;
                }
                // A limit holds for each of its storeys alone.
                let alone = criterion.storeys.iter().copied().map(Some);
                for storey in if index == 0 { vec![None] } else { alone.collect() } {
                    let curve = Peak { criterion: index, source, storey, place: 0.0, value: 0.0 };
                    // Zero is divided by zero only where a part without damping resonates.
                    let height = |frequency| self.gain(chains, &curve, frequency, None)[0].max(0.0);
                    let located = peaks::locate(&grid, height).into_iter();
                    found.extend(located.map(|(place, value)| Peak { place, value, ..curve }));
                }
            }
        }
    }

    pub(crate) fn frequency_gradient(&self, chains: &[Chain], peak: &Peak) -> Vec<f64> {
        let slope = |by: &Coefficient| match by.directions.contains(&peak.source) {
            true => self.gain(chains, peak, peak.place, Some(by))[1],
            false => 0.0,
        };
        self.variables().map(slope).collect()
    }

    /// The largest over the directions of the curve that a peak lies on.
    pub(crate) fn frequency_trace(
        &self,
        chains: &[Chain],
        spectrum: &Spectrum,
        peak: &Peak,
    ) -> Vec<[f64; 2]> {
        let directions = &self.criteria[peak.criterion].directions;
        let grids = directions.iter().flat_map(|&d| grid(&chains[d], spectrum, 16 * POINTS));
        let mut frequencies: Vec<f64> = grids.chain([peak.place]).collect();
        frequencies.sort_by(f64::total_cmp);
        let point = |frequency: f64| {
            let height =
                |&source: &usize| self.gain(chains, &Peak { source, ..*peak }, frequency, None)[0];
            [frequency, directions.iter().map(height).fold(0.0, f64::max)]
        };
        frequencies.into_iter().map(point).collect()
    }
}
