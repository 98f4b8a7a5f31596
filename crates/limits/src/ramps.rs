//! How each cell's share would follow the level field, near a part that has been cut.

use osteon_core::design::surface::{Ramps, SLIVER};
use osteon_core::model::{CellState, Model};

/// The least change of the level across a cell. On a ridge it has none.
const FLATTEST: f64 = 0.05;
/// A cell that the surface misses by this much of its width owes its share to something else.
const CLEAR: f64 = 0.25;
/// A share changes at most about this much faster than a plane's would. To expect too much only
/// slows a run, while too little makes each cut overshoot.
const CAUTION: f64 = 1.8;

/// The ramps give the part's `shares` exactly. `room` has the shares of the design space, or is
/// empty. A cell with a full floor keeps its share.
pub fn fit(model: &Model, [level, floors]: [&[f64]; 2], [shares, room]: [&[f32]; 2]) -> Ramps {
    let (shape, count) = (model.grid.cell_shape(), shares.len());
    let strides = [shape.0[1] * shape.0[2], shape.0[2], 1];
    let mut ramps: Ramps = [(); 4].map(|()| vec![0.0; count]);
    for (cell, at) in shape.points().enumerate() {
        let share = Some(f64::from(shares[cell])).filter(|&it| it > SLIVER).unwrap_or(0.0);
        let mut ramp = [share, 0.0, share, share];
        if model.states[cell] == CellState::Free && floors[cell] < 1.0 {
            let rise = |axis: usize| {
                let is_open = |&next: &usize| model.states[next] != CellState::Void;
                let before = (at[axis] > 0).then(|| cell - strides[axis]).filter(is_open);
                let after =
                    (at[axis] + 1 < shape.0[axis]).then(|| cell + strides[axis]).filter(is_open);
                let steps = usize::from(before.is_some()) + usize::from(after.is_some());
                (level[after.unwrap_or(cell)] - level[before.unwrap_or(cell)]).abs()
                    / steps.max(1) as f64
            };
            let width = (0..model.grid.dimension).map(rise).sum::<f64>().max(FLATTEST);
            let room = room.get(cell).map_or(1.0, |&room| f64::from(room)).max(share);
            ramp = through(share, room, level[cell], width);
        }
        ramps.iter_mut().zip(ramp).for_each(|(all, value)| all[cell] = value);
    }
    ramps
}

/// The ramp of a cell across which the level changes by `width`.
fn through(share: f64, room: f64, level: f64, width: f64) -> [f64; 4] {
    // The share of the cell that a plane would leave inside.
    let (plane, rate) = (0.5 + (level - 0.5) / width, CAUTION * room / width);
    let (here, low, high) = if plane < -CLEAR || share == 0.0 && plane < 1.0 {
        (share + room * plane.min(0.0), share, room)
    } else if plane > 1.0 + CLEAR || share > room - SLIVER {
        (share + room * (plane - 1.0).max(0.0), 0.0, share)
    } else {
        (share, 0.0, room)
    };
    [here - rate * level, rate, low, high]
}
