//! Every response, through every chain of stages, against finite differences. A new stage needs a
//! [`Feature`] that turns it on, and a new response a line in the test.

use fastrand::Rng;
use osteon_conformance::features::{self, Feature};
use osteon_conformance::{assert_close, random};
use osteon_core::analysis::{Accuracy, Analysis, Statics};
use osteon_core::backend::{CellOperations, Multigrid, Storage};
use osteon_core::design::Design;
use osteon_core::eigen::{EigenMethod, EigenSettings};
use osteon_core::error::Result;
use osteon_core::footings::Footings;
use osteon_core::formulation::Formulation;
use osteon_core::limit::{Limit, Quantity};
use osteon_core::manufacture::{Cyclic, Manufacture, Overhang, Side};
use osteon_core::model::{CellState, FilterKind, Model};
use osteon_core::reference::Reference;
use osteon_core::response::{Compliance, Response, Volume};
use osteon_core::sums::dot;
use osteon_eig::grid::buckling::Buckling;
use osteon_eig::grid::{Eigenvalues, Modal};
use osteon_eig::optimise::Need;
use osteon_limits::Analyses;
use osteon_limits::notches::Notches;
use osteon_limits::response::{Displacement, InverseFactors, Overstress};

type Block = <Reference as Storage>::Block;
type At<'a> = (&'a Design<Reference>, &'a Statics<Reference>);

/// Each case's displacement along a pattern. It is not self-adjoint, as no limit on one would be.
struct Deflection(Block);

impl Deflection {
    fn new(backend: &mut Reference, model: &Model) -> Self {
        let (mut pattern, mut rng) = (backend.block(0, model.cases.len()), Rng::with_seed(1));
        for column in 0..model.cases.len() {
            let motion = |node| model.allowed(node, random::vector(model.grid.dimension, &mut rng));
            backend.write_column(
                &mut pattern,
                column,
                &Vec::from_iter((0..model.held.len()).map(motion)),
            );
        }
        Self(pattern)
    }
}

impl Response<Reference, Statics<Reference>> for Deflection {
    fn unit(&self, _: &Statics<Reference>) -> f64 {
        1.0
    }

    fn values(
        &self,
        backend: &mut Reference,
        _: &Design<Reference>,
        statics: &Statics<Reference>,
    ) -> Result<Vec<f64>> {
        let mut values = backend.scalars(statics.energies.len());
        backend.dot(&self.0, &statics.displacements, &mut values);
        Ok(values)
    }

    fn adjoint_load(&self, backend: &mut Reference, _: At, weights: &[f64]) -> Option<Block> {
        let (count, mut load) = (weights.len(), backend.block(0, weights.len()));
        let entry = |at| if at % (count + 1) == 0 { weights[at / count] } else { 0.0 };
        backend.mix(&mut load, 0.0, &self.0, &Vec::from_iter((0..count * count).map(entry)));
        Some(load)
    }

    fn gradient(&self, _: &mut Reference, _: At, _: &[f64], [gradient, _]: [&mut Vec<f64>; 2]) {
        gradient.fill(0.0);
    }
}

/// Compares the gradient of a random sum of the first three values with a central difference, at a
/// random design and along a random direction. Returns whether the gradient has both signs.
fn check<A: Analysis<Reference>, R: Response<Reference, A> + 'static>(
    model: &Model,
    rng: &mut Rng,
    analysis: impl Fn(&mut Reference, &Model) -> A,
    response: impl Fn(&mut Reference, &Model) -> R,
) -> bool {
    const STEP: f64 = 3e-5;
    let backend = &mut Reference::new(model);
    let mut design = Design::new(backend, model);
    design.sharpness = model.design.sharpness;
    design.progress = if rng.bool() { 1.0 } else { 0.4 };
    // The far end is lighter, so that the mass law is met on both sides of its knee.
    let size = |cell: usize| if 5 * cell < 3 * model.states.len() { 1.0 } else { 0.15 };
    let (mut start, mut direction) = (design.variables.clone(), backend.cells());
    for cell in (0..start.len()).filter(|&cell| model.states[cell] == CellState::Free) {
        start[cell] = design.lowest + size(cell) * (0.3 + 0.5 * rng.f64());
        direction[cell] = size(cell) * (2.0 * rng.f64() - 1.0);
    }
    design.tie(backend, &mut start);
    design.tie(backend, &mut direction);
    if !model.limits.is_empty() && model.design.robust {
        // As on a part, with some cells at either end of their ramps.
        let mut random = |low: f64, high: f64| {
            Vec::from_iter(start.iter().map(|_| low + (high - low) * rng.f64()))
        };
        let ramps = [random(0.0, 0.3), random(0.5, 1.5), random(0.15, 0.2), random(0.8, 1.0)];
        design.set_surface(backend, &ramps);
    }
    let (analysis, objective) = (analysis(backend, model), Box::new(response(backend, model)));
    let mut formulation = Formulation::new(design, analysis, objective);
    let [mut gradient, mut gain, mut cost] = [(); 3].map(|()| backend.cells());
    let [up, down, here] = [STEP, -STEP, 0.0].map(|step| {
        let Formulation { design, analysis, .. } = &mut formulation;
        design.variables = start.iter().zip(&direction).map(|(x, by)| x + step * by).collect();
        design.update_density(backend);
        analysis.set_design(backend, design, &mut cost);
        formulation.solve(backend, Accuracy::Exact).unwrap().0
    });
    let what = format!("{} under {:?}", std::any::type_name::<R>(), model.design);
    let weights: Vec<f64> = (0..here.len()).map(|at| rng.f64() * f64::from(at < 3)).collect();
    formulation.gradient(backend, &weights, [&mut gradient, &mut cost]).unwrap();
    let difference = (dot(&weights, &up) - dot(&weights, &down)) / (2.0 * STEP);
    let error = (difference - dot(&gradient, &direction)).abs() / dot(&gradient, &gradient).sqrt();
    assert!(error < 1e-5, "off by {error}: {what}");

    formulation.split_descent(backend, &weights, [&mut gain, &mut cost]).unwrap();
    let split: Vec<f64> = gain.iter().zip(&cost).map(|(gain, cost)| cost - gain).collect();
    assert_close(&what, &split, &gradient, 1e-8);
    assert!(gain.iter().chain(&cost).all(|&value| value >= 0.0), "{what}");
    gradient.iter().any(|&slope| slope > 0.0) && gradient.iter().any(|&slope| slope < 0.0)
}

#[test]
fn every_response_passes_finite_differences_through_every_chain_of_stages() {
    let (rng, mut mixed_signs) = (&mut Rng::with_seed(4), 0);
    let settings = EigenSettings::for_grid(EigenMethod::SApg);
    // The last feature goes with every other set of the rest, which halves the work.
    let last = features::ALL.len() - 1;
    for set in (0..1usize << last).map(|set| set | (set.count_ones() as usize % 2) << last) {
        let chosen = features::ALL.into_iter().enumerate().filter(|(bit, _)| set >> bit & 1 == 1);
        let mut chosen: Vec<Feature> = chosen.map(|(_, feature)| feature).collect();
        chosen.extend(features::LOADS.into_iter().filter(|_| rng.u8(..4) == 0));
        let mut model = features::model(if rng.bool() { &[5, 3] } else { &[5, 2, 1] }, &chosen);
        // Extruded along y in 3D, where there is one layer along z.
        model.design.extrude = model.design.extrude.map(|_| 1);
        model.design.filter = if rng.bool() { FilterKind::Cone } else { FilterKind::Gaussian };
        model.grid.cell_size = [0.7, 0.9, 1.3];
        let is_plate = model.grid.dimension == 2 && model.design.extrude.is_none();
        if is_plate && chosen.contains(&Feature::PassiveCells) {
            model.states[4] = CellState::Void;
        }
        mixed_signs += usize::from(check(&model, rng, Statics::new, |_, _| Compliance::Weighted));
        check(&model, rng, Statics::new, Volume::new);
        check(&model, rng, Statics::new, Deflection::new);
        if set % 5 == 0 && !model.inertia_relief {
            model.material.density = Some(2.0);
            model.masses = vec![(model.held.len() - 1, 0.5)];
            let modal = |backend: &mut Reference, _: &Model| {
                let mut modal = Modal::new(backend, &model, &settings, f64::EPSILON);
                modal.need = Need::Count(3);
                modal
            };
            check(&model, rng, modal, |_, _| Eigenvalues);
        }
    }
    assert!(mixed_signs > 20, "{mixed_signs}");
}

#[test]
fn the_rules_of_manufacture_pass_finite_differences() {
    use Feature::{Robust, Sharpness};
    let (rng, side) = (&mut Rng::with_seed(16), |axis, is_high| Side { axis, is_high });
    let none = Manufacture::default;
    for rules in [
        Manufacture { min_thickness: Some(2.5), min_gap: Some(2.0), ..none() },
        Manufacture { cast: vec![side(1, true), side(1, false)], ..none() },
        Manufacture {
            mill: vec![side(0, true), side(1, false)],
            tool_diameter: Some(2.5),
            ..none()
        },
        Manufacture { cyclic: Some(Cyclic { axis: 2, centre: [4.0, 3.0], count: 3 }), ..none() },
    ] {
        for counts in [&[12, 7][..], &[11, 7, 3], &[11, 7, 3]] {
            let mut model = features::model(counts, &[Sharpness, Robust]);
            (model.design.manufacture, model.grid.cell_size) = (rules.clone(), [0.7, 0.9, 1.3]);
            check(&model, rng, Statics::new, Volume::new);
        }
    }
}

/// The stage softens this derivative on purpose, so it is checked by itself.
#[test]
fn a_print_passes_finite_differences() {
    const STEP: f64 = 1e-8;
    let (rng, mut model) = (&mut Rng::with_seed(17), features::model(&[7, 6, 5], &[]));
    model.grid.cell_size = [0.7, 0.9, 1.3];
    let backend = &mut Reference::new(&model);
    for (build, angle) in Side::all(3).zip([30.0, 45.0, 60.0].into_iter().cycle()) {
        let footings = Footings::new(&model.grid, Overhang { build, angle });
        let [start, direction, weights] =
            [(); 3].map(|()| Vec::from_iter((0..210).map(|_| rng.f64())));
        let [up, down, here] = [STEP, -STEP, 0.0].map(|step| {
            let mut cells = start.iter().zip(&direction).map(|(x, by)| x + step * by).collect();
            backend.build_up(&footings, &mut cells);
            cells
        });
        assert_ne!(here, start);
        let mut gradient = weights.clone();
        backend.build_down(&footings, 1e-12, [&start, &here], &mut gradient);
        let difference = (dot(&weights, &up) - dot(&weights, &down)) / (2.0 * STEP);
        assert_close("a print", &[dot(&gradient, &direction)], &[difference], 1e-6);
    }
}

#[test]
fn buckling_factors_pass_finite_differences() {
    use Feature::{LoadCases, PassiveCells, Robust, SelfWeight, Sharpness, Symmetry};
    let rng = &mut Rng::with_seed(15);
    let sets = [&[][..], &[LoadCases, SelfWeight, Symmetry], &[PassiveCells, Sharpness, Robust]];
    for (counts, set) in [&[6, 3][..], &[5, 2, 1]].iter().flat_map(|it| sets.map(|set| (it, set))) {
        let mut model = features::model(counts, set);
        model.grid.cell_size = [0.7, 0.9, 1.3];
        // The last case alone, so that its place among the values is not its column.
        let cases = vec![model.cases.len() - 1];
        model.limits = vec![Limit { cases, ..Limit::new(Quantity::Buckling, 1e3, 1) }];
        let analyses = |backend: &mut Reference, _: &Model| Analyses {
            buckling: Some(Buckling::new(backend, &model, f64::EPSILON)),
            ..Analyses::new(backend, &model)
        };
        check(&model, rng, analyses, |_, _| InverseFactors);
    }
}

#[test]
fn stresses_and_displacements_pass_finite_differences_on_fields_and_on_parts() {
    use Feature::{LoadCases, PassiveCells, Robust, SelfWeight, Sharpness, Symmetry};
    let rng = &mut Rng::with_seed(16);
    let sets = [
        &[][..],
        &[LoadCases, SelfWeight, Symmetry],
        &[PassiveCells, Sharpness],
        &[Robust, LoadCases],
    ];
    for (counts, set) in [&[6, 3][..], &[5, 2, 2]].iter().flat_map(|it| sets.map(|set| (it, set))) {
        let mut model = features::model(counts, set);
        model.grid.cell_size = [0.7, 0.9, 1.3];
        for direction in [None, Some([0.6, -0.8, 0.0])] {
            let places = Some(model.held.iter().map(|_| rng.bool()).collect());
            let limit = Limit::new(Quantity::Displacement(direction), 1.0, model.cases.len());
            model.limits = vec![Limit { places, ..limit }];
            check(&model, rng, Statics::new, |on, model| {
                Displacement::new(on, model, &model.limits[0])
            });
        }
        // The ceiling on a cell's pressure is met at one of these, and not at the other.
        for bound in [0.003, 0.5] {
            model.limits = vec![Limit::new(Quantity::Stress, bound, model.cases.len())];
            let factors = Vec::from_iter(model.states.iter().map(|_| 1.0 + rng.f64()));
            let notches = Notches { caps: factors.clone(), factors };
            check(&model, rng, Statics::new, |backend, model| {
                let statics = Statics::new(backend, model);
                Overstress::new(backend, model, &statics, &notches)
            });
        }
    }
}
