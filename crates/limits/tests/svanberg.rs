//! The method of moving asymptotes on Svanberg's two test problems.

use osteon_core::grid::Grid;
use osteon_core::model::{DesignRules, Model};
use osteon_core::reference::Reference;
use osteon_limits::mma::{Asymptotes, Bound, Room};

/// A value and its gradient.
type Function = (f64, Vec<f64>);

/// `functions` gives the objective and then the constraints. Returns the last point and their values.
fn minimise(
    start: &[f64],
    [low, high]: [f64; 2],
    functions: impl Fn(&[f64]) -> Vec<Function>,
) -> (Vec<f64>, Vec<f64>) {
    let grid = Grid::unit(&[start.len(), 1]);
    let model = Model::new(grid, DesignRules::new(1.0), vec![0; grid.node_count()], vec![]);
    let backend = &mut Reference::new(&model);
    let mut variables: Vec<f64> = start.iter().map(|x| x / high).collect();
    let point = |variables: &[f64]| Vec::from_iter(variables.iter().map(|x| x * high));
    let mut asymptotes = Asymptotes::new(backend, functions(start).len() - 1, 0.5);
    for _ in 0..60 {
        let mut all = functions(&point(&variables));
        all.iter_mut().flat_map(|it| &mut it.1).for_each(|slope| *slope *= high);
        let bounds = Vec::from_iter(all[1..].iter().map(|(value, gradient)| Bound {
            value: *value,
            gradient,
            tolerance: 1e-8,
            price: 1e3,
            softness: 0.0,
        }));
        let mut next = variables.clone();
        let room = Room { variables: &variables, lowest: low / high, limit: 0.5 };
        asymptotes.plan(backend, &room, &[&all[0].1], &bounds, &mut next).unwrap();
        asymptotes.adapt(backend, [0.7, 1.2], [0.01, 1.0]);
        variables = next;
    }
    let last = point(&variables);
    let values = functions(&last).into_iter().map(|it| it.0).collect();
    (last, values)
}

fn assert_near(actual: &[f64], expected: &[f64], tolerance: f64) {
    assert!(actual.iter().zip(expected).all(|(a, b)| (a - b).abs() < tolerance), "{actual:?}");
}

#[test]
fn the_cantilever_of_1987() {
    let (point, values) = minimise(&[5.0; 5], [1.0, 10.0], |x| {
        let terms = || [61.0, 37.0, 19.0, 7.0, 1.0].into_iter().zip(x);
        let deflection = terms().map(|(c, x)| c / x.powi(3)).sum::<f64>() - 1.0;
        let slopes = terms().map(|(c, x)| -3.0 * c / x.powi(4)).collect();
        vec![(0.0624 * x.iter().sum::<f64>(), vec![0.0624; 5]), (deflection, slopes)]
    });
    assert_near(&values, &[1.3400, 0.0], 1e-4);
    assert_near(&point, &[6.016, 5.309, 4.494, 3.502, 2.153], 2e-3);
}

#[test]
fn the_toy_problem_of_2007() {
    let (point, values) = minimise(&[4.0, 3.0, 2.0], [0.0, 5.0], |x| {
        let ball = |(centre, square): ([f64; 3], f64)| {
            let offsets = || x.iter().zip(centre).map(|(x, centre)| x - centre);
            (
                offsets().map(|it| it * it).sum::<f64>() - square,
                offsets().map(|it| 2.0 * it).collect(),
            )
        };
        [([0.0; 3], 0.0), ([5.0, 2.0, 1.0], 9.0), ([3.0, 4.0, 3.0], 9.0)].map(ball).into()
    });
    assert_near(&values, &[8.7702, 0.0, 0.0], 1e-4);
    assert_near(&point, &[2.0175, 1.7800, 1.2375], 1e-3);
}
