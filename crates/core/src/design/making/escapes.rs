//! The ways along which tools and moulds reach the void that the problem prescribes.

use std::array::from_fn;

use super::approaches;
use super::nearest::Nearest;
use super::sizes::Sizes;
use crate::links::Links;
use crate::manufacture::Side;
use crate::model::{CellState, Model};

/// What a way costs through a pad, and through a solid region. One through a free cell costs 1.
const PAD: u64 = 1 << 20;
const SOLID: u64 = 1 << 40;

pub struct Escapes {
    /// The free cells that must stay empty.
    pub cleared: Vec<bool>,
    /// The void cells whose every way leads through a pad, though not through a solid region.
    pub trapped: Vec<usize>,
}

/// Each void cell takes the way that costs the design least.
pub fn escapes(model: &Model, is_pad: &dyn Fn(usize) -> bool) -> Escapes {
    let (count, sizes) = (model.states.len(), Sizes::new(model));
    let mut all = Escapes { cleared: vec![false; count], trapped: vec![] };
    let (shape, occupied) = (model.grid.cell_shape(), [0, 1, 2].map(|axis| model.occupied(axis)));
    let is_inside = |at: [usize; 3]| (0..3).all(|axis| occupied[axis].contains(&at[axis]));
    let is_void =
        |cell: usize| model.states[cell] == CellState::Void && is_inside(shape.point(cell));
    for (sides, tool) in approaches(model).into_iter().filter(|_| (0..count).any(is_void)) {
        let mut best = vec![(u64::MAX, 0); count];
        for (index, &side) in sides.iter().enumerate() {
            for line in lines(model, side) {
                let mut cost = 0;
                for cell in line {
                    best[cell] = best[cell].min((cost, index));
                    cost += match model.states[cell] {
                        CellState::Void => 0,
                        CellState::Solid => SOLID,
                        CellState::Free if is_pad(cell) => PAD,
                        CellState::Free => 1,
                    };
                }
            }
        }
        // The facets of a straight bore leave single cells in its wall.
        let is_near_way =
            |cell: usize| shape.neighbours(cell).any(|it| is_void(it) && best[it].0 < PAD);
        let is_trapped = |&it: &usize| is_void(it) && (PAD..SOLID).contains(&best[it].0);
        all.trapped.extend((0..count).filter(is_trapped).filter(|&it| !is_near_way(it)));
        let mut ways = vec![false; count];
        for (index, &side) in sides.iter().enumerate() {
            let escapes =
                |&cell: &usize| is_void(cell) && best[cell].1 == index && best[cell].0 < PAD;
            for line in lines(model, side) {
                line.rev()
                    .skip_while(|cell| !escapes(cell))
                    .for_each(|it| ways[it] = model.states[it] != CellState::Void);
            }
        }
        // The filter and the dilation would close a narrow way, and the tool needs room in it.
        let room = sizes.dilation
            + model.grid.cell_size[..model.grid.dimension]
                .iter()
                .fold(0.5 * tool, |a, &b| a.max(b));
        let near = Nearest::new(&model.grid, |cell| ways[cell], room);
        let is_cleared = |&it: &usize| near.of(it).is_some() && model.states[it] == CellState::Free;
        (0..count).filter(is_cleared).for_each(|cell| all.cleared[cell] = !is_pad(cell));
    }
    all
}

/// The lines of cells that run into the box from one side.
fn lines(
    model: &Model,
    side: Side,
) -> impl Iterator<Item = impl DoubleEndedIterator<Item = usize>> {
    let (shape, axis) = (model.grid.cell_shape(), side.axis);
    Links::layer(shape, Some(axis)).points().map(move |at| {
        let cell = move |depth: usize| {
            shape.index(from_fn(|a| if a == axis { side.layer(depth, shape.0[a]) } else { at[a] }))
        };
        (0..shape.0[axis]).map(cell)
    })
}
