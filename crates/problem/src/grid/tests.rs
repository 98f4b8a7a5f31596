use std::array::from_fn;

use osteon_core::grid::Grid;
use osteon_core::model::{CellState, DesignRules, Model, Objective};
use osteon_geometry::vector::{cross, difference, distance, dot, moved, unit};

use super::checks::MemoryBudget;
use super::spec::*;
use crate::selection::Condition::{self, At, Max, Min, Range};
use crate::selection::{Cylinder, Selection, Sphere};
use crate::structure::Support;

const MEMORY: MemoryBudget =
    MemoryBudget { available: 1 << 30, needed: |grid, _| 100 * grid.node_count() as u64 };

fn place(conditions: &[(usize, Condition)]) -> Selection {
    let mut selection = Selection::default();
    conditions.iter().for_each(|&(axis, condition)| selection.axes[axis] = Some(condition));
    selection
}

fn node(at: &[usize]) -> Selection {
    place(&at.iter().map(|&index| At(index as f64)).enumerate().collect::<Vec<_>>())
}

fn void(conditions: &[(usize, Condition)]) -> Region {
    Region { place: place(conditions), fill: Fill::Void }
}

/// Clamped at x = 0, with a unit force down y on the far end.
fn cantilever(elements: &[usize]) -> GridProblem {
    let force = Force::Total([0.0, -1.0, 0.0][..elements.len()].to_vec());
    GridProblem {
        format: 1,
        grid: GridSpec { elements: elements.to_vec(), ..GridSpec::default() },
        units: Default::default(),
        material: Default::default(),
        material_name: None,
        has_modulus: false,
        design: DesignRules::new(0.3),
        supports: vec![Support::new(place(&[(0, Min)]), None)],
        springs: vec![],
        inertia_relief: false,
        loads: vec![Load { place: place(&[(0, Max)]), force, case: DEFAULT_CASE.into() }],
        regions: Vec::new(),
        weights: Vec::new(),
        solver: Default::default(),
        masses: Vec::new(),
        objective: Objective::Compliance,
        limits: Vec::new(),
        has_filter: false,
        rules: Default::default(),
    }
}

fn model(problem: &GridProblem) -> Model {
    problem.resolve(&MEMORY).unwrap().0
}

fn fault(problem: &GridProblem) -> String {
    problem.resolve(&MEMORY).unwrap_err().to_string()
}

fn downward(problem: &GridProblem) -> Vec<f64> {
    model(problem).cases[0].forces.iter().map(|(_, force)| -force[1]).collect()
}

#[test]
fn a_force_is_shared_as_the_trapezoid_rule_shares_it() {
    assert_eq!(downward(&cantilever(&[3, 4])), [0.125, 0.25, 0.25, 0.25, 0.125]);
    let face = [1.0, 2.0, 1.0, 2.0, 4.0, 2.0, 1.0, 2.0, 1.0].map(|share| share / 16.0);
    assert_eq!(downward(&cantilever(&[3, 2, 2])), face);
    let mut problem = cantilever(&[3, 2, 2]);
    problem.loads[0].place = place(&[(0, Max), (2, Min)]);
    assert_eq!(downward(&problem), [0.25, 0.5, 0.25]);
    problem.loads[0].force = Force::PerNode(vec![0.0, -2.0, 0.0]);
    assert_eq!(downward(&problem), [2.0; 3]);
    problem.loads.push(problem.loads[0].clone());
    assert_eq!(downward(&problem), [4.0; 3]);
}

#[test]
fn any_moment_and_lever_has_its_total_on_any_patch() {
    let mut rng = fastrand::Rng::with_seed(7);
    for _ in 0..50 {
        let mut problem = cantilever(&[4, 3, 5]);
        problem.grid.size = Some(vec![2.0, 9.0, 1.0]);
        problem.loads[0].place = place(&[(0, Range(rng.f64(), 2.0)), (2, At(rng.f64()))]);
        let [force, at, moment]: [[f64; 3]; 3] = from_fn(|_| from_fn(|_| 4.0 * rng.f64() - 2.0));
        let [given, lever, couple] = [force, at, moment].map(|it| Some(it.to_vec()));
        problem.loads[0].force = Force::Wrench(Wrench { force: given, at: lever, moment: couple });
        let (coarse, expected) = (model(&problem), moved(moment, 1.0, cross(at, force)));
        for Model { grid, cases, .. } in [problem.refined(&coarse, 3).unwrap(), coarse] {
            let (mut sum, mut turn) = ([0.0; 3], [0.0; 3]);
            for &(node, own) in &cases[0].forces {
                (sum, turn) =
                    (moved(sum, 1.0, own), moved(turn, 1.0, cross(grid.node_position(node), own)));
            }
            assert!(distance(sum, force) + distance(turn, expected) < 1e-9, "{sum:?}, {turn:?}");
        }
    }
}

#[test]
fn a_bearing_load_is_a_radial_cosine_on_the_half_that_faces_it() {
    let mut rng = fastrand::Rng::with_seed(8);
    for _ in 0..10 {
        let (mut problem, centre) =
            (cantilever(&[50, 50]), [25.0 + rng.f64(), 24.0 + rng.f64(), 0.0]);
        let bore = Sphere { center: centre[..2].to_vec(), radius: 15.0 + 5.0 * rng.f64() };
        let place = Selection { sphere: Some(bore), ..Selection::default() };
        let (sin, cos) = (7.0 * rng.f64()).sin_cos();
        problem.regions.push(Region { place: place.clone(), fill: Fill::Void });
        problem.loads[0] =
            Load { place, force: Force::Bearing(vec![cos, sin]), case: "main".into() };
        let Model { grid, cases, .. } = model(&problem);
        let (mut total, mut gross) = ([0.0; 3], 0.0);
        for &(node, force) in &cases[0].forces {
            let radial = unit(difference(grid.node_position(node), centre));
            assert!(
                distance(cross(radial, force), [0.0; 3]) < 1e-9
                    && dot(radial, [cos, sin, 0.0]) > 0.0
            );
            (total, gross) = (moved(total, 1.0, force), gross + dot(radial, force));
        }
        // The integral of the cosine over that of its square; an even pressure would give pi / 2.
        assert!((gross * std::f64::consts::PI / 4.0 - 1.0).abs() < 0.01, "{gross}");
        assert!(distance(total, [cos, sin, 0.0]) < 1e-9);
    }
}

#[test]
fn void_pieces_leave_the_total_to_the_others() {
    let mut problem = cantilever(&[3, 4]);
    problem.regions.push(void(&[(1, Range(2.0, 4.0))]));
    assert_eq!(downward(&problem), [0.25, 0.5, 0.25]);
}

#[test]
fn coordinates_snap_within_half_a_cell_of_the_box() {
    let mut problem = cantilever(&[4, 2]);
    for (x, plane) in [(2.4, Some(2)), (2.5, Some(3)), (4.5, Some(4)), (4.51, None), (-0.6, None)] {
        problem.loads[0].place = place(&[(0, At(x)), (1, Min)]);
        match plane {
            Some(plane) => assert_eq!(model(&problem).cases[0].forces[0].0, plane * 3),
            None => assert!(fault(&problem).contains("x = [0, 4], y = [0, 2]")),
        }
    }
}

#[test]
fn ranges_keep_their_ends_despite_rounding() {
    let mut problem = cantilever(&[10, 10]);
    (problem.grid.size, problem.grid.origin) = (Some(vec![1.0; 2]), Some(vec![0.1; 2]));
    problem.supports[0].place = place(&[(0, Min), (1, Range(0.4, 0.7))]);
    assert_eq!(model(&problem).held[..11], [0, 0, 0, 3, 3, 3, 3, 0, 0, 0, 0]);
}

#[test]
fn shapes_pick_what_a_test_of_every_cell_picks() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..100 {
        let mut problem = cantilever(&[7, 6, 5]);
        problem.design.volume_fraction = 1.0;
        problem.grid.size = Some((0..3).map(|_| 4.0 + 2.0 * random.f64()).collect());
        problem.grid.origin = Some((0..3).map(|_| -random.f64()).collect());
        let center: Vec<f64> = (0..3).map(|_| 3.0 * random.f64()).collect();
        let (radius, axis) = (1.0 + random.f64(), random.usize(0..4));
        let axes: Vec<usize> = (0..3).filter(|&a| a != axis).collect();
        let mut shape = Selection::default();
        if axis == 3 {
            shape.sphere = Some(Sphere { center: center.clone(), radius });
        } else {
            let center = axes.iter().map(|&a| center[a]).collect();
            shape.cylinder = Some(Cylinder { axis, center, radius });
        }
        problem.regions.push(Region { place: shape, fill: Fill::Solid });
        let Model { grid, states, .. } = model(&problem);
        for (cell, state) in grid.cell_shape().points().zip(states) {
            let at = grid.position(cell.map(|index| index as f64 + 0.5));
            let squared: f64 = axes.iter().map(|&a| (at[a] - center[a]).powi(2)).sum();
            assert_eq!(state == CellState::Solid, squared <= radius * radius);
        }
    }
}

/// By Gaussian elimination.
fn rank(mut rows: Vec<[f64; 6]>) -> usize {
    let eliminate = |column: &usize| {
        let Some(found) = rows.iter().position(|row| row[*column].abs() > 1e-9) else {
            return false;
        };
        let pivot = rows.swap_remove(found);
        for row in &mut rows {
            *row = std::array::from_fn(|k| row[k] - row[*column] / pivot[*column] * pivot[k]);
        }
        true
    };
    (0..6).filter(eliminate).count()
}

#[test]
fn supports_suffice_exactly_when_they_stop_six_motions() {
    let mut random = fastrand::Rng::with_seed(2);
    let mut accepted = 0;
    for _ in 0..1000 {
        let mut problem = cantilever(&[3, 2, 2]);
        let sides = [1.0, 0.5, 1.75];
        problem.grid.size = Some(vec![3.0, 1.0, 3.5]);
        problem.supports.clear();
        let mut rows = Vec::new();
        for _ in 0..random.usize(2..6) {
            let [x, y, z] = sides.map(|side| side * random.usize(0..3) as f64);
            let mask = random.u8(1..8);
            let fix = std::array::from_fn(|axis| mask >> axis & 1 == 1);
            let place = place(&[(0, At(x)), (1, At(y)), (2, At(z))]);
            problem.supports.push(Support::new(place, Some(fix)));
            let modes = [[1., 0., 0., 0., z, -y], [0., 1., 0., -z, 0., x], [0., 0., 1., y, -x, 0.]];
            rows.extend((0..3).filter(|&axis| fix[axis]).map(|axis| modes[axis]));
        }
        let held = problem.resolve(&MEMORY).is_ok();
        assert_eq!(held, rank(rows) == 6, "{:?}", problem.supports);
        accepted += usize::from(held);
    }
    assert!((100..900).contains(&accepted));
}

#[test]
fn the_free_motion_is_named() {
    let mut plate = cantilever(&[4, 2]);
    plate.supports[0].fix = Some([true, false, false]);
    assert!(fault(&plate).contains("free to translate along y;"));
    plate.supports = vec![Support::new(node(&[0, 1]), None)];
    assert!(fault(&plate).contains("free to rotate about z;"));

    let mut solid = cantilever(&[4, 2, 2]);
    solid.supports[0].place = place(&[(0, Min), (2, Min)]);
    assert!(fault(&solid).contains("free to rotate about y;"));
    solid.grid.size = Some(vec![4.0, 2.0, 6.0]);
    solid.supports = [[0, 0, 0], [0, 2, 6]].map(|at| Support::new(node(&at), None)).into();
    assert!(fault(&solid).contains("rotate about the direction [0, 1, 3];"));
}

#[test]
fn each_loaded_body_needs_supports_of_its_own() {
    let mut problem = cantilever(&[6, 4]);
    // The two blocks that are left meet at one node.
    problem.regions = vec![
        void(&[(0, Range(0.0, 3.0)), (1, Range(2.0, 4.0))]),
        void(&[(0, Range(3.0, 6.0)), (1, Range(0.0, 2.0))]),
    ];
    assert!(fault(&problem).starts_with("load.0.where: void cuts this load off"));
    problem.supports.push(Support::new(node(&[4, 4]), None));
    assert!(fault(&problem).contains("rotate about z"));
    problem.supports.push(Support::new(node(&[5, 4]), None));
    assert!(problem.resolve(&MEMORY).is_ok());
}

#[test]
fn a_load_is_cut_off_exactly_when_a_flood_fill_misses_it() {
    let mut random = fastrand::Rng::with_seed(3);
    let shape = Grid::unit(&[6, 4, 3]).cell_shape();
    let mut connected = 0;
    for _ in 0..300 {
        let mut problem = cantilever(&shape.0);
        let around =
            |at: [usize; 3]| [0, 1, 2].map(|a| (a, Range(at[a] as f64, at[a] as f64 + 1.)));
        let corner = [5, 3, 2];
        problem.loads[0].place = node(&shape.0);
        let open: Vec<bool> = shape.points().map(|at| at == corner || random.bool()).collect();
        let closed = shape.points().filter(|&at| !open[shape.index(at)]);
        problem.regions = closed.map(|at| void(&around(at))).collect();
        let mut reached = vec![corner];
        for next in 0.. {
            let Some(&from) = reached.get(next) else { break };
            for to in shape.points().filter(|&to| open[shape.index(to)]) {
                let steps: usize = (0..3).map(|axis| to[axis].abs_diff(from[axis])).sum();
                if steps == 1 && !reached.contains(&to) {
                    reached.push(to);
                }
            }
        }
        let expected = reached.iter().any(|at| at[0] == 0);
        assert_eq!(problem.resolve(&MEMORY).is_ok(), expected);
        connected += usize::from(expected);
    }
    assert!((30..270).contains(&connected));
}

#[test]
fn faults_name_their_key() {
    type Change = fn(&mut GridProblem);
    let faults: &[(Change, &str)] = &[
        (|p| p.grid.elements = vec![usize::MAX; 3], "grid.elements: a grid of"),
        (|p| p.grid.elements = vec![9999; 2], "needs 10 GB of memory"),
        (|p| p.material.youngs_modulus = 1e-29, "load.0.force: displacements"),
        (|p| p.design.min_stiffness = 0.0, "design.min_stiffness"),
        (|p| p.design.min_density = 0.5, "design.min_density"),
        (|p| p.design.filter_radius = [1e9; 3], "design.filter_radius"),
        (|p| p.loads.clear(), "load: the problem has no load"),
        (|p| p.loads[0].place = place(&[(0, Min)]), "load.0.where: all loads"),
        (|p| p.loads[0].force = Force::Total(vec![0.0; 2]), "load.0.force: the forces"),
        (|p| p.loads[0].force = Force::Total(vec![1.0; 3]), "load.0.force: 3 numbers"),
        (|p| p.weights = vec![("mian".into(), 1.0)], "objective.weights.mian"),
        (|p| p.regions = vec![void(&[(0, At(1.0))])], "region.0.where: this selection picks"),
        (|p| p.regions = vec![void(&[])], "nothing to design"),
        (
            |p| p.regions = vec![Region { fill: Fill::Solid, ..void(&[(1, Range(0.0, 1.0))]) }],
            "design.volume_fraction: the solid regions alone take 0.5",
        ),
    ];
    for (change, expected) in faults {
        let mut problem = cantilever(&[4, 2]);
        change(&mut problem);
        assert!(fault(&problem).contains(expected), "{}", fault(&problem));
    }
}
