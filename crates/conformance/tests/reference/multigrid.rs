use fastrand::Rng;
use osteon_conformance::{assert_close, random};
use osteon_core::backend::*;
use osteon_core::grid::Grid;
use osteon_core::hierarchy::Hierarchy;
use osteon_core::model::Model;
use osteon_core::reference::{Block, Reference};
use osteon_core::solver::v_cycle::VCycle;

fn set_up(model: &Model, rng: &mut Rng) -> (Reference, Hierarchy) {
    let hierarchy = Hierarchy::new(&model.grid, |_| false);
    let mut backend = Reference::with_hierarchy(model, hierarchy.clone());
    // Lone cells in void have the stiffest modes for their diagonal.
    backend.set_stiffness(
        &model.states.iter().map(|_| if rng.u8(..8) == 0 { 1.0 } else { 1e-9 }).collect(),
    );
    backend.coarsen();
    (backend, hierarchy)
}

fn random_block(
    backend: &mut Reference,
    hierarchy: &Hierarchy,
    level: usize,
    rng: &mut Rng,
) -> Block {
    let values: Vec<_> = hierarchy.levels[level]
        .nodes()
        .points()
        .map(|_| random::vector(hierarchy.dimension, rng))
        .collect();
    let mut block = backend.block(level, 1);
    backend.write_column(&mut block, 0, &values);
    block
}

fn dot(backend: &mut Reference, a: &Block, b: &Block) -> f64 {
    let mut result = vec![0.0];
    backend.dot(a, b, &mut result);
    result[0]
}

#[test]
fn coarse_operators_are_galerkin_and_their_diagonals_bound_them() {
    for (seed, counts) in random::GRIDS.iter().enumerate() {
        let rng = &mut Rng::with_seed(seed as u64);
        let mut model = random::model(counts, rng);
        model.held.fill(0);
        let (mut backend, hierarchy) = set_up(&model, rng);
        for level in 0..backend.levels() {
            let mut x = random_block(&mut backend, &hierarchy, level, rng);
            let (mut product, mut energy) = (backend.block(level, 1), vec![0.0]);
            if level > 0 {
                let [mut fine, mut fine_product] = [(); 2].map(|()| backend.block(level - 1, 1));
                let mut fine_energy = vec![0.0];
                backend.prolong(&x, &mut fine);
                backend.apply(&fine, &mut fine_product, &mut fine_energy);
                backend.apply(&x, &mut product, &mut energy);
                assert_close("energy", &energy, &fine_energy, 1e-12);
            }
            // Power iteration on K / D; the quotient is x.K.D^-1.K.x over x.K.x.
            for _ in 0..30 {
                backend.apply(&x, &mut product, &mut energy);
                backend.smooth(&product, None, 1.0, &mut x);
                assert!(dot(&mut backend, &x, &product) <= energy[0], "{counts:?}, level {level}");
            }
        }
    }
}

#[test]
fn the_v_cycle_is_symmetric_and_positive() {
    for (seed, counts) in random::GRIDS.iter().enumerate() {
        let rng = &mut Rng::with_seed(seed as u64);
        let model = random::model(counts, rng);
        let (mut backend, hierarchy) = set_up(&model, rng);
        let mut v_cycle = VCycle::new(&mut backend, 1);
        let [(a, cycled_a), (b, cycled_b)] = [(); 2].map(|()| {
            let [mut force, mut cycled] = [(); 2].map(|()| backend.block(0, 1));
            let spare = random_block(&mut backend, &hierarchy, 0, rng);
            backend.apply(&spare, &mut force, &mut vec![0.0]);
            backend.combine(&mut cycled, Factor::Value(f64::NAN), Factor::Value(0.0), &force);
            v_cycle.run(&mut backend, &force, &mut cycled, None);
            (force, cycled)
        });
        let [aa, ab, ba] = [(&a, &cycled_a), (&a, &cycled_b), (&b, &cycled_a)]
            .map(|(x, y)| dot(&mut backend, x, y));
        assert!(aa > 0.0 && (ab - ba).abs() < 1e-6 * aa, "{counts:?}: {aa} {ab} {ba}");
    }
}

#[test]
fn any_count_coarsens_without_slivers() {
    for count in 1..600 {
        for level in Hierarchy::new(&Grid::unit(&[count, 1]), |_| false).levels {
            let widths = &level.axes[0].widths;
            assert_eq!(widths.iter().sum::<f64>(), count as f64);
            let widest = widths.iter().copied().fold(0.0, f64::max);
            assert!(widths.iter().all(|width| 2.0 * width >= widest), "{count}: {widths:?}");
        }
    }
}
