use osteon_minimax::{Scale, dual, peaks};

#[test]
fn the_dual_solution_meets_its_optimality_conditions() {
    let mut random = fastrand::Rng::with_seed(2);
    for _ in 0..500 {
        // More gradients than dimensions, and repeated ones, make the problem singular.
        let (size, functions, walls) = (random.usize(1..5), random.usize(1..12), random.usize(..4));
        let count = functions + walls;
        let mut gradients: Vec<Vec<f64>> =
            (0..count).map(|_| (0..size).map(|_| random.f64() - 0.5).collect()).collect();
        gradients[random.usize(..count)] = gradients[0].clone();
        let costs: Vec<f64> = (0..count).map(|_| 0.1 * random.f64()).collect();
        let gram = |i: usize, j: usize| (0..size).map(|k| gradients[i][k] * gradients[j][k]).sum();

        let weights = dual::solve(&costs, functions, gram);
        let slope = |i: usize| costs[i] + (0..count).map(|j| gram(i, j) * weights[j]).sum::<f64>();
        let level = (0..functions).map(slope).fold(f64::INFINITY, f64::min);
        assert!((weights[..functions].iter().sum::<f64>() - 1.0).abs() < 1e-12);
        for i in 0..count {
            let excess = slope(i) - if i < functions { level } else { 0.0 };
            assert!(weights[i] >= 0.0 && excess > -1e-10 && weights[i] * excess < 1e-10);
        }
    }
}

#[test]
fn peaks_are_located_between_grid_points_and_at_the_ends() {
    let grid: Vec<f64> = (0..=8).map(f64::from).collect();
    let found = peaks::locate(&grid, |place| (place + 0.5).cos());
    assert_eq!(found.len(), 2);
    assert_eq!(found[0].0, 0.0);
    assert!((found[1].0 + 0.5 - std::f64::consts::TAU).abs() < 1e-6 && found[1].1 > 1.0 - 1e-14);
}

#[test]
fn a_scale_spans_its_range_and_knows_its_slope() {
    for range in [[1e4, 1e8], [0.0, 3e-5]] {
        let scale = Scale::new(range);
        assert_eq!(scale.bounds().map(|end| scale.value(end)), range);
        let slope = (scale.value(2.0001) - scale.value(1.9999)) / 2e-4;
        assert!((slope / scale.slope(2.0) - 1.0).abs() < 1e-7);
    }
}
