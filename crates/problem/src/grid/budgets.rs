//! The regions' own budgets, and whether all budgets can be met together.

use osteon_core::model::{CellState, RegionBudget};
use osteon_core::words::number;

use super::picks::Picks;
use super::spec::{Fill, GridProblem};
use crate::ranges::{Checked, refuse};

/// Each budget costs an array of cells, and each update visits all pairs of budgets.
const MOST_REGIONS: usize = 64;
/// Budgets that were rounded to four digits still add up.
const ROUNDING: f64 = 1e-4;

/// `owners` has each cell's last region.
pub(super) fn gather(
    problem: &GridProblem,
    owners: &[Option<u32>],
    picks: &mut Picks,
) -> Checked<Vec<RegionBudget>> {
    let mut budgets = vec![];
    for (region, spec) in problem.regions.iter().enumerate() {
        let Fill::Budget(volume_fraction) = spec.fill else { continue };
        let key = format!("region.{region}.volume_fraction");
        let least = problem.design.min_density;
        if volume_fraction < least {
            let message = format!("min_density alone fills {} of the region", number(least));
            return refuse(&key, message, "raise this budget, or lower min_density");
        }
        if budgets.len() == MOST_REGIONS {
            let message = format!("more than {MOST_REGIONS} regions have a budget");
            return refuse(&key, message, "join some of them");
        }
        let own = (0..).zip(owners).filter(|(_, owner)| **owner == Some(region as u32));
        let cells: Vec<u32> = own.map(|(cell, _)| cell).collect();
        if cells.is_empty() {
            let message = "later regions take all cells of this one, so its budget has no effect";
            picks.warn(&key, message, "move it after them");
        } else {
            budgets.push(RegionBudget { region, volume_fraction, cells });
        }
    }
    Ok(budgets)
}

/// The cells outside the regions must be able to take what the regions leave of the whole budget.
pub(super) fn check(
    problem: &GridProblem,
    states: &[CellState],
    budgets: &[RegionBudget],
    picks: &mut Picks,
) -> Checked<()> {
    let count = |wanted| states.iter().filter(|&&state| state == wanted).count() as f64;
    let (free, solid) = (count(CellState::Free), count(CellState::Solid));
    if free == 0.0 {
        return refuse(
            &format!("region.{}.where", problem.regions.len() - 1),
            "every cell is in a void or solid region, which leaves nothing to design",
            "shrink the regions",
        );
    }
    let (design, key) = (&problem.design, "design.volume_fraction");
    let size = |budget: &RegionBudget| budget.cells.len() as f64;
    let rest = free - budgets.iter().map(size).sum::<f64>();
    let taken: f64 = budgets.iter().map(|budget| budget.volume_fraction * size(budget)).sum();
    let [least, most] =
        [design.min_density, 1.0].map(|fill| (solid + taken + fill * rest) / (solid + free));
    let (whole, slack) =
        (design.volume_fraction, if budgets.is_empty() { 1e-12 } else { ROUNDING });
    if least > whole + slack {
        let (takers, fix) = match (budgets.is_empty(), solid > 0.0) {
            (true, _) => ("the solid regions", "shrink the solid regions"),
            (false, true) => {
                ("the solid regions and the regions' budgets", "give the regions less")
            }
            (false, false) => ("the regions' budgets", "lower the regions' budgets"),
        };
        let also = if design.min_density * rest > 0.0 { " and min_density" } else { " alone" };
        let (least, whole) = (number(least), number(whole));
        return refuse(
            key,
            format!("{takers}{also} take {least} of the volume, above the budget of {whole}"),
            format!("raise volume_fraction above {least}, or {fix}"),
        );
    }
    // Under limits, no budget need be used up.
    if most < whole - slack && problem.limits.is_empty() {
        let most = number(most);
        let message = format!("the regions' budgets leave room for only {most} of the volume");
        let fix = format!("lower volume_fraction to {most} or less, or raise the regions' budgets");
        if rest > 0.0 {
            return refuse(key, message, fix);
        }
        picks.warn(key, message, format!("set it to {most}"));
    }
    Ok(())
}
