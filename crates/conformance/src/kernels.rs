//! Each operation of a back end against the reference.

use fastrand::Rng;
use osteon_core::backend::{Backend, Factor, Ramp, Reduction};
use osteon_core::element::uniform::Sampling;
use osteon_core::footings::{Footings, STANDING};
use osteon_core::formula::{cell, constant, current, scalar};
use osteon_core::hierarchy::Hierarchy;
use osteon_core::links::Links;
use osteon_core::manufacture::{Overhang, Side};
use osteon_core::model::Model;
use osteon_core::model::Tie;
use osteon_core::reference::Reference;
use osteon_core::stencil::Stencil;

use crate::{assert_close, random};

/// What f32 can give on sums of some dozen terms.
const ROUNDING: f64 = 3e-5;
/// The residual of a direct solve, whose matrix a back end may shift a little to keep it positive.
const SOLVED: f64 = 1e-4;
const COLUMNS: usize = 2;

/// A back end's results, each with its name and tolerance.
struct Trial<'a, B: Backend> {
    backend: B,
    model: &'a Model,
    hierarchy: &'a Hierarchy,
    rng: Rng,
    results: Vec<(String, f64, Vec<f64>)>,
    /// Per component of each node, whether the next results count there.
    counted: Option<Vec<bool>>,
}

/// Checks every operation on every awkward grid.
pub fn check_all<B: Backend>(make: impl Fn(&Model, &Hierarchy) -> B) {
    for (seed, counts) in random::GRIDS.iter().enumerate() {
        check(counts, seed as u64, &make);
    }
}

pub fn check<B: Backend>(counts: &[usize], seed: u64, make: impl Fn(&Model, &Hierarchy) -> B) {
    let mut rng = Rng::with_seed(seed);
    let mut model = random::model(counts, &mut rng);
    // Supports off the coarse nodes too.
    for _ in 0..3 + model.held.len() / 20 {
        let node = rng.usize(..model.held.len());
        model.held[node] |= rng.u8(1..1 << model.grid.dimension);
    }
    if !seed.is_multiple_of(3) {
        random::tether(&mut model, seed % 3 == 1, &mut rng);
    }
    let hierarchy = Hierarchy::new(&model.grid, |level| level.cells().count() <= 4);
    let expected =
        Trial::run(Reference::with_hierarchy(&model, hierarchy.clone()), &model, &hierarchy, seed);
    let actual = Trial::run(make(&model, &hierarchy), &model, &hierarchy, seed);
    for ((name, tolerance, expected), (_, _, actual)) in expected.iter().zip(&actual) {
        assert_close(&format!("{name} on {counts:?}"), actual, expected, *tolerance);
    }
}

impl<'a, B: Backend> Trial<'a, B> {
    fn run(
        backend: B,
        model: &'a Model,
        hierarchy: &'a Hierarchy,
        seed: u64,
    ) -> Vec<(String, f64, Vec<f64>)> {
        let mut trial = Self {
            backend,
            model,
            hierarchy,
            rng: Rng::with_seed(seed),
            results: vec![],
            counted: None,
        };
        // Twice, so that nothing of the first design may linger.
        let stiffnesses = [(); 2].map(|()| trial.random_stiffness());
        for stiffness in &stiffnesses {
            trial.backend.set_stiffness(stiffness);
            trial.backend.coarsen();
        }
        (0..hierarchy.levels.len()).for_each(|level| trial.level(level));
        (0..hierarchy.levels.len() - 1).for_each(|level| trial.halves(level));
        trial.vectors(&stiffnesses[1]);
        trial.blocks();
        trial.bodies();
        trial.cells();
        trial.scans();
        trial.fits();
        trial.geometric();
        trial.results
    }

    fn random_cells(&mut self, draw: impl Fn(&mut Rng) -> f64) -> B::Array {
        let values: Vec<f64> =
            (0..self.model.states.len()).map(|_| f64::from(draw(&mut self.rng) as f32)).collect();
        let mut cells = self.backend.cells();
        self.backend.write_cells(&mut cells, &values);
        cells
    }

    /// Down to 1e-9, and on larger grids with a stretch of cells that have none.
    fn random_stiffness(&mut self) -> B::Array {
        let (count, index) = (self.model.states.len(), std::cell::Cell::new(0));
        let first_empty = self.rng.usize(..count);
        let empty = first_empty..first_empty + if count > 1000 { count / 4 } else { 0 };
        self.random_cells(|rng| match empty.contains(&index.replace(index.get() + 1)) {
            true => 0.0,
            false if rng.u8(..10) == 0 => 1e-9,
            false => rng.f64().powi(3),
        })
    }

    fn random_block(&mut self, level: usize) -> B::Block {
        let mut block = self.backend.block(level, COLUMNS);
        for column in 0..COLUMNS {
            let values: Vec<[f64; 3]> = (0..self.hierarchy.levels[level].nodes().count())
                .map(|node| {
                    let vector = random::vector(self.model.grid.dimension, &mut self.rng);
                    if level == 0 { self.model.allowed(node, vector) } else { vector }
                })
                .collect();
            self.backend.write_column(&mut block, column, &values);
        }
        block
    }

    fn record_block(&mut self, name: &str, tolerance: f64, level: usize, block: &B::Block) {
        for column in 0..COLUMNS {
            let mut values = vec![[f64::NAN; 3]; self.hierarchy.levels[level].nodes().count()];
            self.backend.read_column(block, column, &mut values).unwrap();
            let pairs = values.as_flattened_mut().iter_mut().zip(self.counted.iter().flatten());
            pairs.filter(|it| !it.1).for_each(|it| *it.0 = 0.0);
            self.results.push((
                format!("{name}, level {level}"),
                tolerance,
                values.into_flattened(),
            ));
        }
    }

    fn record_cells(&mut self, name: &str, cells: &B::Array) {
        self.results.push((name.into(), ROUNDING, self.backend.read_cells(cells).unwrap()));
    }

    fn record_scalars(&mut self, name: &str, arrays: &[&B::Array]) {
        self.results.push((
            name.into(),
            ROUNDING,
            self.backend.read_scalars(arrays).unwrap().concat(),
        ));
    }

    fn level(&mut self, level: usize) {
        let (x, b, mut result) =
            (self.random_block(level), self.random_block(level), self.random_block(level));
        let stiff = self.stiff_nodes(level);
        self.counted = Some(stiff.clone());
        self.backend.residual(&b, &x, &mut result);
        self.record_block("residual", ROUNDING, level, &result);
        self.counted = None;
        // A force in proportion to the stiffness, so that soft nodes do not drown the others.
        let (mut force, mut energy) =
            (self.backend.block(level, COLUMNS), self.backend.scalars(COLUMNS));
        self.backend.apply(&b, &mut force, &mut energy);
        self.record_block("product", ROUNDING, level, &force);
        self.record_scalars("energy", &[&energy]);
        self.backend.smooth(&force, None, 1.3, &mut result);
        self.record_block("first sweep", ROUNDING, level, &result);
        self.counted = Some(stiff);
        let mut spare = self.random_block(level);
        self.backend.smooth_twice(&force, [1.3, 0.8], &mut spare, &mut result);
        self.record_block("two sweeps", ROUNDING, level, &result);
        self.backend.smooth(&force, Some(&x), 1.7, &mut result);
        self.record_block("sweep", ROUNDING, level, &result);
        if level + 1 == self.hierarchy.levels.len() {
            self.backend.solve_directly(&force, &mut result);
            self.backend.apply(&result, &mut force, &mut energy);
            return self.record_block("direct solve", SOLVED, level, &force);
        }
        let mut coarse = self.random_block(level + 1);
        self.backend.prolong(&coarse, &mut result);
        self.record_block("prolongation", ROUNDING, level, &result);
        self.counted = None;
        self.backend.restrict(&x, &mut coarse);
        self.record_block("restriction", ROUNDING, level + 1, &coarse);
    }

    /// Per component of each node, whether that node has any stiffness or is held.
    fn stiff_nodes(&mut self, level: usize) -> Vec<bool> {
        let (b, mut step) = (self.random_block(level), self.backend.block(level, COLUMNS));
        let mut values = vec![[0.0; 3]; self.hierarchy.levels[level].nodes().count()];
        self.backend.smooth(&b, None, 1.0, &mut step);
        self.backend.read_column(&step, 0, &mut values).unwrap();
        let is_held = |node: usize| level == 0 && self.model.allowed(node, [1.0; 3]) == [0.0; 3];
        values
            .iter()
            .enumerate()
            .flat_map(|(node, it)| [*it != [0.0; 3] || is_held(node); 3])
            .collect()
    }

    /// Of a V-cycle.
    fn halves(&mut self, level: usize) {
        let (mut x, mut force, mut coarse) =
            (self.random_block(level), self.random_block(level), self.random_block(level + 1));
        let (correction, mut sums) = (self.random_block(level + 1), self.backend.scalars(COLUMNS));
        self.backend.apply(&x, &mut force, &mut sums);
        self.counted = None;
        self.backend.descend(&force, 1.6, &mut x, &mut coarse);
        self.record_block("descent", ROUNDING, level + 1, &coarse);
        self.counted = Some(self.stiff_nodes(level));
        self.backend.ascend(
            &force,
            1.6,
            &correction,
            &mut x,
            Some(&mut sums).filter(|_| level == 0),
        );
        // Two sweeps with a correction between them, each with its own rounding.
        self.record_block("ascent", 3.0 * ROUNDING, level, &x);
        self.record_scalars("alignment", &[&sums]);
        self.counted = None;
    }

    fn vectors(&mut self, stiffness: &B::Array) {
        let (x, mut y) = (self.random_block(0), self.random_block(0));
        let [mut xx, mut xy, zero] = [(); 3].map(|()| self.backend.scalars(COLUMNS));
        self.backend.dot(&x, &x, &mut xx);
        self.backend.dot(&x, &y, &mut xy);
        self.record_scalars("dot products", &[&xx, &xy, &zero]);
        self.backend.combine(&mut y, Factor::Value(0.5), Factor::ratio(-1.0, &xy, &xx), &x);
        self.record_block("combination", ROUNDING, 0, &y);
        self.backend.combine(&mut y, Factor::ratio(1.0, &xx, &zero), Factor::Value(2.0), &x);
        self.record_block("combination with a ratio to zero", ROUNDING, 0, &y);
        let mut energy = self.random_cells(Rng::f64);
        self.backend.cell_energy(&x, &[0.7, 0.2], &mut energy);
        let is_stiff = || constant(0.0).less(cell(stiffness));
        self.backend.assign(&mut energy, &(current() * is_stiff()));
        self.record_cells("cell energy", &energy);
        self.backend.mutual_energy([&x, &y], &mut energy);
        self.backend.assign(&mut energy, &(current() * is_stiff()));
        self.record_cells("mutual energy", &energy);
        for sampling in Sampling::ALL {
            self.backend.cell_stress(&x, (1, sampling), &mut energy);
            self.record_cells("cell stress", &energy);
            let weights = self.random_stiffness();
            self.backend.stress_forces(&weights, &x, (1, sampling), &mut y);
            self.record_block("stress forces", ROUNDING, 0, &y);
        }
    }

    fn blocks(&mut self) {
        let (x, mut y) = (self.random_block(0), self.random_block(0));
        let mut wide = self.backend.block(0, 3);
        self.backend.mix(&mut wide, 0.0, &x, &[1.0, -2.0, 0.0, 0.5, 3.0, 0.25]);
        self.backend.mix(&mut y, -0.5, &wide, &[0.3, 0.0, 1.0, -1.0, 2.0, 0.7]);
        self.record_block("mix", ROUNDING, 0, &y);
        let (mut gram, mut largest) = (self.backend.scalars(3 * COLUMNS), self.backend.scalars(3));
        self.backend.gram(&wide, &y, &mut gram);
        self.record_scalars("Gram matrix", &[&gram]);
        self.backend.largest(&wide, &mut largest);
        self.record_scalars("largest entry", &[&largest]);

        // Wider than a back end may keep in its registers.
        let (mut widest, mut other) = (self.backend.block(0, 7), self.random_block(0));
        let mut matrix = |entries: usize| (0..entries).map(|_| self.rng.f64() - 0.5).collect();
        let matrices: [Vec<f64>; 4] =
            [7 * COLUMNS, 7 * 3, COLUMNS * COLUMNS, 3 * COLUMNS].map(&mut matrix);
        let matrices = matrices.each_ref().map(Vec::as_slice);
        self.backend.mix_all(&mut [&mut widest, &mut other], 0.5, &[&x, &wide], &matrices);
        self.record_block("mix of several blocks", ROUNDING, 0, &other);
        let mut grams = [7 * 7, 3 * 7].map(|entries| self.backend.scalars(entries));
        self.backend.grams(&[[&widest, &widest], [&wide, &widest]], &mut grams);
        self.record_scalars("several Gram matrices", &grams.each_ref());
    }

    fn bodies(&mut self) {
        let (x, mut y, mut cells) =
            (self.random_block(0), self.random_block(0), self.random_cells(Rng::f64));
        let last = self.model.held.len() - 1;
        self.backend.set_mass(&cells, &[(1, 0.7), (last, 1.5)]);
        self.backend.apply_mass(&x, &mut y);
        self.record_block("mass product", ROUNDING, 0, &y);
        let vectors =
            [(); COLUMNS].map(|()| random::vector(self.model.grid.dimension, &mut self.rng));
        self.backend.add_body_force(&cells, &vectors, &mut y);
        self.record_block("body force", ROUNDING, 0, &y);
        self.backend.body_work(&x, &vectors, &mut cells);
        self.record_cells("body work", &cells);
        self.backend.cell_inertia(&x, &[0.7, -0.2], &mut cells);
        self.record_cells("cell inertia", &cells);
        for (tie, axis) in [Tie::Mirror, Tie::Extrude]
            .into_iter()
            .flat_map(|tie| (0..3).map(move |axis| (tie, axis)))
        {
            let mut cells = self.random_cells(Rng::f64);
            self.backend.tie(tie, axis, &mut cells);
            self.record_cells(&format!("{tie:?} along {axis}"), &cells);
        }
    }

    fn scans(&mut self) {
        let grid = self.model.grid;
        for (side, angle) in Side::all(grid.dimension).zip([30.0, 45.0, 60.0].into_iter().cycle()) {
            let mut cells = self.random_cells(Rng::f64);
            self.backend.accumulate(side, &mut cells);
            self.record_cells(&format!("sums from {side}"), &cells);

            let footings = Footings::new(&grid, Overhang { build: side, angle });
            let before =
                self.random_cells(|rng| if rng.u8(..20) == 0 { 2.0 * STANDING } else { rng.f64() });
            self.backend.assign(&mut cells, &cell(&before));
            self.backend.build_up(&footings, &mut cells);
            self.record_cells(&format!("print towards {side}"), &cells);
            let mut gradient = self.random_cells(Rng::f64);
            self.backend.build_down(&footings, 0.2, [&before, &cells], &mut gradient);
            self.record_cells(&format!("derivative of a print towards {side}"), &gradient);
        }
        for along in [None, Some(0), Some(1), Some(2)] {
            let (count, rng) = (Links::layer(grid.cell_shape(), along).count(), &mut self.rng);
            let row = |_| Vec::from_iter((0..rng.u8(..4)).map(|_| (rng.usize(..count), rng.f64())));
            let links = Links::new(along, (0..count).map(row));
            let mut cells = self.random_cells(Rng::f64);
            for links in [links.transposed(), links] {
                let links = self.backend.links(&links);
                self.backend.gather(&links, &mut cells);
                self.record_cells(&format!("links along {along:?}"), &cells);
            }
        }
    }

    fn geometric(&mut self) {
        let (u, x, mut y) = (self.random_block(0), self.random_block(0), self.random_block(0));
        let (moduli, mut energy) = (self.random_stiffness(), self.random_cells(Rng::f64));
        self.backend.apply_geometric(&moduli, (&u, 1), &x, &mut y);
        self.record_block("geometric product", ROUNDING, 0, &y);
        self.backend.cell_geometric((&u, 1), &x, &[0.7, -0.2], &mut energy);
        self.record_cells("geometric energy", &energy);
        let mut load = self.backend.block(0, 1);
        for weights in [&[0.7, -0.2][..], &[1.5]] {
            self.backend.geometric_load(&moduli, &x, weights, &mut load);
            self.backend.mix(&mut y, 0.0, &load, &[1.0; COLUMNS]);
            self.record_block("geometric load", ROUNDING, 0, &y);
        }
    }

    fn cells(&mut self) {
        let (a, mut b) =
            (self.random_cells(|rng| rng.f64().max(0.2) - 0.2), self.random_cells(Rng::f64));
        for stencil in Stencil::of_filter(&self.model.design, &self.model.grid) {
            self.backend.convolve(&stencil, &mut b);
            self.record_cells("convolution", &b);
        }
        let [mut sum, mut largest] = [(); 2].map(|()| self.backend.scalars(1));
        self.backend.reduce(Reduction::Sum, &(cell(&a) + cell(&b)), &mut sum);
        self.backend.reduce(Reduction::Largest, &(cell(&a) - 2.0), &mut largest);
        self.record_scalars("sum", &[&sum]);
        self.record_scalars("largest", &[&largest]);
        let powers = [0.0, 1.0, 2.0, 3.0, 2.5]
            .map(|exponent| cell(&a).power(exponent))
            .into_iter()
            .reduce(|a, b| a + b)
            .unwrap();
        let mixed = (current().sqrt() * scalar(&largest)).min(3.0)
            / (constant(1.0) + cell(&a).exp()).max(2.5);
        self.backend.assign(&mut b, &(powers - cell(&a).less(0.4).choose(mixed, constant(0.5))));
        self.record_cells("formula", &b);
    }

    /// With ties, negative numbers and zeros, slopes of any size, and targets out of reach.
    fn fits(&mut self) {
        let start = self.random_cells(|rng| f64::from(rng.i8(-4..8)) / 4.0);
        let weight = self.random_cells(|rng| if rng.u8(..8) == 0 { 0.0 } else { 0.5 + rng.f64() });
        let wide = self
            .random_cells(|rng| if rng.u8(..8) == 0 { 0.0 } else { 10f64.powf(-8.0 * rng.f64()) });
        let [mut target, mut t] = [(); 2].map(|()| self.backend.scalars(1));
        let mut result = self.backend.cells();
        for (start, slope) in [(cell(&start), cell(&weight)), (constant(0.0), cell(&wide) * 1e3)] {
            for share in [0.05, 0.3, 0.6, 1.5] {
                self.backend.reduce(Reduction::Sum, &(cell(&weight) * share), &mut target);
                let ramp = Ramp {
                    start: start.clone(),
                    slope: slope.clone(),
                    low: constant(0.1),
                    high: constant(1.0),
                    weight: cell(&weight),
                };
                self.backend.fit(&ramp, &target, &mut t);
                self.backend.assign(&mut result, &(ramp.at(scalar(&t)) * cell(&weight)));
                self.results.push((
                    format!("fit to {share}"),
                    1e-3,
                    self.backend.read_cells(&result).unwrap(),
                ));
                self.backend.reduce(Reduction::Sum, &cell(&result), &mut target);
                self.record_scalars("fitted sum", &[&target]);
            }
        }
    }
}
