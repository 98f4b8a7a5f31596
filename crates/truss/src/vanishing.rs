//! Nodes that vanish, which `min_area = 0` allows.
//!
//! However thin its bars, a node keeps a frequency of its own, which is gone only with the last of
//! them. So while a design moves, each bar has a small area that stiffens and weighs nothing, and
//! the frequency of a light node rises smoothly. The design that counts has that area as real
//! material, and none at all around the lightest nodes.
//!
//! A heavy node feels little of that small area, and can hold a run at its own frequency. So where
//! the bars outweigh what they carry, the area starts large and thins as the gap to the bound closes.

use crate::model::Truss;
use osteon_core::error::Result;

use crate::design::TrussDesign;
use crate::weightless::{is_possible, last_share};
use osteon_eig::optimise::{Need, Stepper};

/// The share of the tolerance that is left for making a design real.
pub const RESERVE: f64 = 0.3;
/// What remains of the weightless area when it thins.
const THINNING: f64 = 0.3;
/// A large weightless area thins while the relative gap is under so many times its share.
const LEAD: f64 = 10.0;
/// Light nodes can hold the moving design back long after the real one is good enough, so that is
/// tried at this interval.
pub const REVIEW: usize = 200;
/// A node goes if its bars have less than so many times the volume that the weightless area gives
/// the whole truss,
const CUTS: [f64; 6] = [0.3, 1.0, 3.0, 10.0, 100.0, 1000.0];
/// or an area of this share of the uniform one.
const THIN: f64 = 1e-7;

/// Whether the weightless area is still large, and now limits the run.
pub fn is_too_wide(truss: &Truss, design: &TrussDesign, stepper: &Stepper<Vec<f64>>) -> bool {
    let (share, numbers) = (design.weightless / design.budget.uniform, stepper.numbers);
    share > 1.01 * last_share(truss) && numbers.gap() < LEAD * share * numbers.highest
}

/// Thins the weightless area. Bars keep their shares of the rest, so that light nodes stay light.
pub fn thin(design: &mut TrussDesign, stepper: &mut Stepper<Vec<f64>>) -> Result<()> {
    let mut all = [&mut stepper.design, &mut stepper.scout, &mut stepper.best];
    all.iter_mut().for_each(|areas| **areas = design.budget.shares(areas).collect());
    design.set_weightless(THINNING * design.weightless);
    all.iter_mut().for_each(|shares| **shares = design.budget.divide(shares));
    stepper.numbers.highest =
        design.modes.solve(&stepper.best, design.weightless, Need::Count(1))?[0];
    Ok(())
}

/// The better of the real designs that a method's best and last areas give.
pub fn best_real(
    truss: &Truss,
    design: &mut TrussDesign,
    stepper: &Stepper<Vec<f64>>,
    count: usize,
) -> Result<(Vec<f64>, Vec<f64>)> {
    let best = make_real(truss, design, &stepper.best, count)?;
    let last = make_real(truss, design, &stepper.design, count).ok();
    Ok(last.filter(|last| last.1[0] > best.1[0]).unwrap_or(best))
}

/// The best real design that these areas give, with `count` verified eigenvalues.
pub fn make_real(
    truss: &Truss,
    design: &mut TrussDesign,
    areas: &[f64],
    count: usize,
) -> Result<(Vec<f64>, Vec<f64>)> {
    let mut best = design.modes.verify(areas, count).map(|values| (areas.to_vec(), values));
    let mut volumes = vec![0.0; truss.nodes.len()];
    for ((bar, area), length) in truss.bars.iter().zip(areas).zip(&design.budget.lengths) {
        bar.iter().for_each(|&node| volumes[node] += (area - design.weightless) * length);
    }
    let (unit, mut gone) =
        (design.weightless.max(THIN * design.budget.uniform) * truss.total_length(), 0);
    let warm_start = design.modes.vectors.clone();
    for cut in CUTS.into_iter().filter(|_| is_possible(truss)) {
        let goes = |node: usize| {
            let moves = (0..3).any(|axis| truss.is_free(node, axis));
            moves && truss.masses[node] == 0.0 && volumes[node] < cut * unit
        };
        let going = (0..volumes.len()).filter(|&node| goes(node)).count();
        if std::mem::replace(&mut gone, going) == going {
            continue;
        }
        let kept = |(bar, &area): (&[usize; 2], _)| {
            if bar.iter().any(|&it| goes(it)) { 0.0 } else { area }
        };
        let mut areas: Vec<f64> = truss.bars.iter().zip(areas).map(kept).collect();
        let fit = design.budget.volume / design.budget.used(&areas);
        areas.iter_mut().for_each(|area| *area *= fit);
        // A cut may leave a mechanism, which is no error of the run.
        if let Ok(values) = design.modes.verify(&areas, count)
            && !best.as_ref().is_ok_and(|best| best.1[0] >= values[0])
        {
            best = Ok((areas, values));
        }
        design.modes.vectors.clone_from(&warm_start);
    }
    best
}
