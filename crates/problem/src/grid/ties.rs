//! Whether the regions allow the symmetry and the extrusion that are asked for.

use osteon_core::grid::{Grid, Shape};
use osteon_core::model::Tie;
use osteon_core::words;

use super::spec::{Fill, GridProblem};
use crate::ranges::{Checked, refuse};

fn key(tie: Tie) -> &'static str {
    match tie {
        Tie::Mirror => "design.symmetry",
        Tie::Extrude => "design.extrude",
    }
}

pub(super) fn check_axes(problem: &GridProblem, grid: &Grid) -> Checked<()> {
    match problem.design.ties().find(|&(_, axis)| axis >= grid.dimension) {
        Some((tie, _)) => refuse(key(tie), "a plate has no z axis", "use x or y"),
        None => Ok(()),
    }
}

/// The cell that another is tied to.
fn partner(grid: &Grid, (tie, axis): (Tie, usize), at: [usize; 3]) -> [usize; 3] {
    let place = if tie == Tie::Mirror { grid.cells[axis] - 1 - at[axis] } else { 0 };
    // A new array is built on purpose. Rust 1.95 miscompiles a change of `at` in place.
    std::array::from_fn(|other| if other == axis { place } else { at[other] })
}

/// A cell and its mirror images along the `mirrored` axes.
pub(super) fn images(
    grid: &Grid,
    mirrored: [bool; 3],
    at: [usize; 3],
) -> impl Iterator<Item = [usize; 3]> {
    let flips = Shape(mirrored.map(|is_mirrored| 1 + usize::from(is_mirrored))).points();
    flips.map(move |flip| {
        std::array::from_fn(|a| if flip[a] == 1 { grid.cells[a] - 1 - at[a] } else { at[a] })
    })
}

/// Tied cells must be both inside or both outside `grid.mesh`.
pub(super) fn check_space(problem: &GridProblem, grid: &Grid, inside: &[bool]) -> Checked<()> {
    let shape = grid.cell_shape();
    for (tie, axis) in problem.design.ties() {
        let differs = |&at: &[usize; 3]| {
            inside[shape.index(at)] != inside[shape.index(partner(grid, (tie, axis), at))]
        };
        let Some(at) = shape.points().find(differs) else { continue };
        let (name, at) = (words::AXES[axis], grid.position(at.map(|index| index as f64 + 0.5)));
        let (rule, fix) = match tie {
            Tie::Mirror => {
                let middle =
                    words::number(grid.position(grid.cells.map(|it| 0.5 * it as f64))[axis]);
                (
                    format!("symmetric in {name} about {middle}"),
                    format!("mirror the mesh, or remove {name} from design.symmetry"),
                )
            }
            Tie::Extrude => (
                format!("constant along {name}"),
                "give the mesh one cross-section, or remove design.extrude".into(),
            ),
        };
        return refuse(
            key(tie),
            format!("grid.mesh is not {rule}, as at {}", words::vector(&at)),
            fix,
        );
    }
    Ok(())
}

/// Tied cells must be filled alike. `owners` has each cell's last region.
pub(super) fn check_regions(
    problem: &GridProblem,
    grid: &Grid,
    owners: &[Option<u32>],
) -> Checked<()> {
    let shape = grid.cell_shape();
    let owner = |at| owners[shape.index(at)];
    let fill = |at| owner(at).map(|region| problem.regions[region as usize].fill);
    let describe = |at: [usize; 3]| {
        let centre = grid.position(at.map(|index| index as f64 + 0.5));
        let state = match fill(at) {
            None => "is in no region".into(),
            Some(Fill::Void) => "is void".into(),
            Some(Fill::Solid) => "is solid".into(),
            Some(Fill::Budget(share)) => format!("has a budget of {}", words::number(share)),
        };
        format!("{} {state}", words::vector(&centre[..grid.dimension]))
    };
    for (tie, axis) in problem.design.ties() {
        let partner = |at| partner(grid, (tie, axis), at);
        let Some(at) = shape.points().find(|&at| fill(at) != fill(partner(at))) else { continue };
        let name = words::AXES[axis];
        let (rule, fix) = match tie {
            Tie::Mirror => (format!("symmetry in {name}"), "add the region's mirror image".into()),
            Tie::Extrude => {
                (format!("extrusion along {name}"), format!("let the region span all of {name}"))
            }
        };
        return refuse(
            &format!("region.{}.where", owner(at).max(owner(partner(at))).unwrap_or(0)),
            format!(
                "this region contradicts the {rule}: the cell at {}, but that at {}",
                describe(at),
                describe(partner(at))
            ),
            format!("{fix}, or change {}", key(tie)),
        );
    }
    Ok(())
}
