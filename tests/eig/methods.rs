//! The optimisers, on trusses.

use osteon_core::eigen::EigenMethod::{self, *};
use osteon_core::eigen::EigenSettings;
use osteon_core::report::Status;
use osteon_eig::optimise::{Geometry, MoveSize, Need, Spectral, Stepper};
use osteon_problem::truss::{Ground, TrussProblem};
use osteon_truss::TrussDesign;

use crate::{assert_close, lattice, paper, resolve, run};

const OPTIMUM: f64 = 51.4027;

fn capped(method: EigenMethod, max_iterations: usize) -> EigenSettings {
    EigenSettings { max_iterations, tolerance: 0.0, ..EigenSettings::new(method) }
}

#[test]
fn the_papers_schedules_give_the_order_of_its_table() {
    let reach = |method, step, eigenpairs| {
        let (step, smoothing) = (Some(step), Some(10.0));
        let settings = EigenSettings { step, smoothing, eigenpairs, ..capped(method, 3000) };
        let outcome = run(&paper(), settings);
        assert!(outcome.bound.unwrap() > OPTIMUM - 1e-4);
        println!("{method:?}, l = {eigenpairs:?}: {}", outcome.objective);
        outcome.objective
    };
    // The paper's 2e-6 is at the edge of instability, where rounding decides the last digits.
    let [exact, one, two, three] = [46, 1, 2, 3].map(|count| reach(SApg, 1e-6, Some(count)));
    let (plain, subgradient) = (reach(SPg, 2e-7, Some(46)), reach(Subgradient, 1e-3, None));
    assert!(exact > one && one > plain && plain > subgradient);
    assert!(reach(SApg, 2e-6, Some(46)) > plain);
    assert_close(exact, 51.398, 1e-4);
    assert_close(two, exact, 1e-5);
    assert_close(three, exact, 1e-5);
    assert_close(plain, 50.561, 1e-2);
    assert_close(subgradient, 49.907, 1e-3);
}

#[test]
fn bisection_gives_the_semidefinite_optimum() {
    let outcome = run(&paper(), EigenSettings::new(Bisection));
    assert_eq!(outcome.status, Status::Converged);
    assert_close(outcome.objective, OPTIMUM, 2e-6);
    assert_close(outcome.bound.unwrap(), OPTIMUM, 2e-6);
    assert_close(outcome.eigenvalues[1], OPTIMUM, 1e-4);
}

#[test]
fn every_method_scales_itself() {
    let outcome = run(&paper(), EigenSettings::new(SApg));
    assert_eq!(outcome.status, Status::Converged);
    assert_close(outcome.objective, OPTIMUM, 1e-3);
    assert!(outcome.history.len() < 1000);
    for (method, within) in [(SPg, 0.02), (AdaptiveSmoothing, 0.02), (Subgradient, 0.1)] {
        let outcome = run(&paper(), capped(method, 1500));
        assert_close(outcome.objective, OPTIMUM, within);
        assert!(outcome.bound.unwrap() > OPTIMUM - 1e-4);
    }
}

/// Two weightless bars at right angles are best when equally stiff: `E V / ((a^2 + b^2) m)`.
#[test]
fn two_bars_reach_their_closed_form() {
    let mut problem = lattice(&[2, 2], &[&[3.0, 0.0], &[0.0, 4.0]], &[(&[0.0, 0.0], 50.0)]);
    let nodes = vec![vec![0.0, 0.0], vec![3.0, 0.0], vec![0.0, 4.0]];
    problem.ground = Ground::Own { nodes, bars: vec![vec![0, 1], vec![2, 0]] };
    problem.material.density = Some(0.0);
    for method in [SApg, Bisection] {
        let outcome = run(&resolve(&problem), EigenSettings::new(method));
        assert_close(outcome.objective, 200e9 * 0.1 / ((9.0 + 16.0) * 50.0), 1e-3);
    }
}

/// A wall with masses anywhere, from far lighter than the bars to far heavier, in any units.
fn random_problem(random: &mut fastrand::Rng) -> TrussProblem {
    let counts = random.choice([&[4, 3][..], &[3, 4], &[6, 2], &[3, 2, 2]]).unwrap();
    let [length, modulus, mass] = [(); 3].map(|()| 10f64.powf(12.0 * random.f64() - 6.0));
    let mut place = || -> Vec<f64> {
        let along = |axis: usize| random.usize(usize::from(axis == 0)..counts[axis]) as f64;
        (0..counts.len()).map(along).map(|at| at * length).collect()
    };
    let places = [place(), place()];
    let masses = places.each_ref().map(|at| (&at[..], mass * 10f64.powf(4.0 * random.f64() - 1.0)));
    let mut problem = lattice(counts, &[&[0.0]], &masses[..random.usize(1..=2)]);
    problem.ground = Ground::Lattice { counts: counts.into(), spacing: vec![length] };
    problem.volume = 0.01 * length.powi(3);
    problem.min_area = random.choice([0.0, 1e-8, 1e-5]).unwrap() * length * length;
    problem.material.youngs_modulus = modulus;
    problem.material.density = Some(mass / problem.volume);
    problem
}

#[test]
fn defaults_reach_the_optimum_of_random_trusses_and_bounds_hold() {
    for seed in 0..12 {
        let truss = resolve(&random_problem(&mut fastrand::Rng::with_seed(seed)));
        let [fast, exact] = [SApg, Bisection].map(|method| run(&truss, EigenSettings::new(method)));
        let bound = exact.bound.unwrap();
        println!(
            "{seed}: {} iterations, short by {:.1e}, bound over by {:.1e}; bisection's gap {:.1e}",
            fast.history.len(),
            1.0 - fast.objective / bound,
            fast.bound.unwrap() / bound - 1.0,
            bound / exact.objective - 1.0,
        );
        assert_eq!(fast.status, Status::Converged, "seed {seed}");
        assert!(fast.objective >= 0.999 * bound && bound >= fast.objective, "seed {seed}");
        assert!(fast.bound.unwrap() >= exact.objective, "seed {seed}");
        assert_close(exact.objective, bound, 1e-4);
    }
}

/// Nodes that carry nothing keep a low frequency of their own until their last bar is gone.
#[test]
fn trusses_that_carry_mostly_themselves_lose_whole_nodes() {
    for masses in [&[][..], &[(&[1.0, 1.0][..], 50.0)]] {
        let truss = resolve(&TrussProblem { min_area: 0.0, ..lattice(&[4, 3], &[&[0.0]], masses) });
        let [fast, exact] = [SApg, Bisection].map(|method| run(&truss, EigenSettings::new(method)));
        assert_eq!([fast.status, exact.status], [Status::Converged; 2]);
        assert_close(exact.objective, exact.bound.unwrap(), 1e-5);
        assert_close(fast.objective, exact.objective, 1e-3);
        // No bar of length 1 that is held at one end is faster than `3 E / density`.
        assert!(exact.objective < 3.0 * 200e9 / 7860.0);
    }
}

#[test]
fn bisection_gives_up_a_solve_when_it_is_stopped() {
    let (truss, monitor) = (paper(), osteon_core::monitor::Monitor::default());
    let design = &mut TrussDesign::new(&truss).unwrap();
    let mut bisection = osteon_truss::bisection::Bisection::new(design).unwrap();
    let before = bisection.clone();
    monitor.stop();
    assert!(bisection.step(&truss, design, &monitor).unwrap().is_none() && bisection == before);
}

/// A truss that offers no bound and claims no convexity, as a grid does.
struct Unproven(TrussDesign);

type Areas = Vec<f64>;
type Result<T> = osteon_core::error::Result<T>;

impl Spectral for Unproven {
    type Vector = Areas;

    fn start(&mut self) -> Areas {
        self.0.start()
    }
    fn eigenvalues(&mut self, design: &Areas, need: Need) -> Result<Vec<f64>> {
        self.0.eigenvalues(design, need)
    }
    fn gradient(&mut self, weights: &[f64]) -> Result<Areas> {
        self.0.gradient(weights)
    }
    fn ascend(&mut self, from: &Areas, by: &Areas, step: f64, kind: Geometry) -> Result<Areas> {
        self.0.ascend(from, by, step, kind)
    }
    fn blend(&mut self, a: &Areas, b: &Areas, share: f64) -> Areas {
        self.0.blend(a, b, share)
    }
    fn measure(&mut self, gradient: &Areas, ends: [&Areas; 2], kind: Geometry) -> Result<MoveSize> {
        self.0.measure(gradient, ends, kind)
    }
    fn norm(&mut self, vector: &Areas) -> Result<f64> {
        self.0.norm(vector)
    }
    fn is_well_behaved(&self) -> bool {
        false
    }
}

#[test]
fn safeguarded_momentum_stops_by_itself_without_a_bound() {
    let truss = paper();
    let mut problem = Unproven(TrussDesign::new(&truss).unwrap());
    let mut stepper = Stepper::new(&mut problem, &truss.solver).unwrap();
    assert!((0..1000).any(|_| stepper.step(&mut problem, &truss.solver).unwrap().converged));
    assert_close(stepper.numbers.highest, OPTIMUM, 0.02);
}
