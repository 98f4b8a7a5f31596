//! Shaves the kinks off a printed part's undersides.
//!
//! The level is not linear between two cells, so a facet can be flatter than the slope that it lies
//! on. Its vertices then slide into the material along their own edges of the lattice, which keeps
//! each triangle in its cube.

use foldhash::HashMap;
use osteon_core::grid::Shape;
use osteon_core::manufacture::Overhang;
use osteon_core::model::{CellState, Model};

use crate::body::Body;
use crate::vector::{Vector, dot, normal};

/// In degrees: a facet that lacks less than this of the angle is left as it is.
const SLACK: f64 = 5.5;
const ROUNDS: usize = 12;
/// In cells: the moves that are tried, and how far a vertex stays from its edge's ends.
const STEPS: [f64; 2] = [0.04, 0.12];
const CLEARANCE: f64 = 0.04;

pub fn shave(model: &Model, Overhang { build, angle }: Overhang, body: &mut Body) {
    let steep = (angle - SLACK).to_radians().cos();
    let flatness = |corners: [Vector; 3]| {
        let facing = normal(corners);
        let size = dot(facing, facing).sqrt();
        (-build.sign() as f64 * facing[build.axis] - steep * size).max(0.0).sqrt() * size.sqrt()
    };
    // The two faces of a plate move as one.
    let key =
        |at: Vector| [0, 1, 2].map(|a| if a < model.grid.dimension { at[a].to_bits() } else { 0 });
    let (mut places, mut around) = (HashMap::default(), Vec::<Vec<usize>>::new());
    let place = |&at: &Vector| {
        let count = places.len();
        *places.entry(key(at)).or_insert(count)
    };
    let place_of: Vec<usize> = body.vertices.iter().map(place).collect();
    around.resize(places.len(), vec![]);
    for (triangle, corners) in body.triangles.iter().enumerate() {
        for at in corners.map(|vertex| place_of[vertex as usize]) {
            if around[at].last() != Some(&triangle) {
                around[at].push(triangle);
            }
        }
    }
    for _ in 0..ROUNDS {
        let is_flat = |&it: &usize| !body.on_wall[it] && flatness(body.corners(it)) > 0.0;
        let mut moves = HashMap::default();
        for vertex in (0..body.triangles.len()).filter(is_flat).flat_map(|it| body.triangles[it]) {
            let (place, at) = (place_of[vertex as usize], body.vertices[vertex as usize]);
            let Some((axis, room)) = edge(model, at) else { continue };
            let facings =
                || around[place].iter().map(|&it| (normal(body.corners(it)), body.on_wall[it]));
            if facings().any(|(facing, is_wall)| is_wall && facing[axis] != 0.0) {
                continue;
            }
            let inwards = -facings().map(|it| it.0[axis]).sum::<f64>().signum();
            let after = |shift: f64| {
                let corner = |vertex: u32| {
                    let (at, is_moved) =
                        (body.vertices[vertex as usize], place_of[vertex as usize] == place);
                    [0, 1, 2].map(|a| at[a] + if is_moved && a == axis { shift } else { 0.0 })
                };
                let free = around[place].iter().filter(|&&it| !body.on_wall[it]);
                free.map(|&it| flatness(body.triangles[it].map(corner))).sum::<f64>()
            };
            let steps = STEPS
                .into_iter()
                .filter(|step| step + CLEARANCE < room[usize::from(inwards > 0.0)]);
            let shifts = steps.map(|step| inwards * step * model.grid.cell_size[axis]);
            let best = shifts.map(|shift| (after(shift), shift)).min_by(|a, b| a.0.total_cmp(&b.0));
            moves.extend(
                best.filter(|it| it.0 < 0.999 * after(0.0)).map(|it| (place, (axis, it.1))),
            );
        }
        for (at, place) in body.vertices.iter_mut().zip(&place_of) {
            moves.get(place).into_iter().for_each(|&(axis, shift)| at[axis] += shift);
        }
    }
}

/// The axis of the edge between two centres that a vertex lies on, and how far its ends are, in cells.
/// There is none near a region, where cubes are split.
fn edge(model: &Model, at: Vector) -> Option<(usize, [f64; 2])> {
    let (grid, shape) = (&model.grid, model.grid.cell_shape());
    let place = [0, 1, 2].map(|a| {
        ((at[a] - grid.origin[a]) / grid.cell_size[a] - 0.5).clamp(0.0, (grid.cells[a] - 1) as f64)
    });
    let mut between = (0..grid.dimension).filter(|&a| (place[a] - place[a].round()).abs() > 1e-6);
    let axis = between.next().filter(|_| between.next().is_none())?;
    let steps = Shape([3; 3]).points().map(|at| at.map(|step| step as isize - 1));
    let mut near =
        steps.filter_map(|step| shape.shifted(place.map(|it| it.round() as usize), step));
    let share = place[axis].fract();
    near.all(|it| model.states[shape.index(it)] == CellState::Free)
        .then_some((axis, [share, 1.0 - share]))
}
