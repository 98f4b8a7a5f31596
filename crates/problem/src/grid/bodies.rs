//! The bodies that void splits a grid into, and whether supports hold them.

use std::collections::HashMap;

use osteon_core::error::InputError;
use osteon_core::model::{CellState, Model};
use osteon_core::sets::{self, EMPTY as VOID};
use osteon_core::words;

use super::picks::Picks;
use super::rigid::Restraint;
use super::select::Piece;
use crate::ranges::{Checked, refuse};

pub(super) struct Bodies<'a> {
    model: &'a Model,
    /// Per cell, the number of its body. Empty when there is no void, and so one body.
    labels: Vec<u32>,
    count: usize,
    /// Of each body that a support touches.
    restraints: HashMap<u32, Restraint>,
    all_held: bool,
    /// The error to give for any loose body, if an earlier warning explains it.
    cause: Option<InputError>,
}

impl<'a> Bodies<'a> {
    pub fn find(model: &'a Model, picks: &Picks) -> Self {
        let filled = |cell: usize| model.states[cell] != CellState::Void;
        let (labels, count) = match model.states.contains(&CellState::Void) {
            true => sets::bodies(model.grid.cell_shape(), filled),
            false => (Vec::new(), 1),
        };
        let cause = picks.void_support.as_ref().or(picks.lost_wall.as_ref().filter(|_| count > 1));
        let cause = cause.map(|it| InputError {
            message: format!("{}, and that leaves material loose", it.message),
            ..it.clone()
        });
        let mut bodies =
            Self { model, labels, count, restraints: HashMap::new(), all_held: false, cause };
        let mut restraints = HashMap::new();
        let nodes = model.grid.node_shape();
        let held = model.held.iter().copied().enumerate().filter(|(_, axes)| *axes != 0);
        let sprung = model.springs.iter().map(|&(node, spring)| {
            (node, (0..3).map(|axis| u8::from(spring[axis] > 0.0) << axis).sum())
        });
        let plain = held.chain(sprung).map(|(node, axes)| (node, axes, [[0.0; 3]; 2]));
        for (node, axes, normals) in plain.chain(model.guided.iter().map(|it| (it.0, 0, it.1))) {
            let at = nodes.point(node);
            let mut previous = VOID;
            for body in bodies.touching(at).filter(|&b| std::mem::replace(&mut previous, b) != b) {
                let fresh = || Restraint::new(model.grid.dimension);
                let restraint = restraints.entry(body).or_insert_with(fresh);
                restraint.hold(at, axes);
                restraint.guide(&model.grid, at.map(|index| index as f64), &normals);
            }
        }
        restraints.values_mut().for_each(Restraint::settle);
        bodies.all_held = model.inertia_relief
            || restraints.values().filter(|body| body.is_complete()).count() == count;
        bodies.restraints = restraints;
        bodies
    }

    fn touching(&self, node: [usize; 3]) -> impl Iterator<Item = u32> {
        let cells = Piece::NODE.cells(&self.model.grid, node);
        cells.map(|cell| self.labels.get(cell).copied().unwrap_or(0)).filter(|&body| body != VOID)
    }

    fn blame_cause(&self) -> Checked<()> {
        self.cause.clone().map_or(Ok(()), Err)
    }

    /// Refuses a body that can move rigidly, and so has a natural frequency of zero.
    pub fn check_all_held(&self) -> Checked<()> {
        let is_loose = |body: &u32| !self.restraints.get(body).is_some_and(Restraint::is_complete);
        let Some(body) = (0..self.count as u32).find(is_loose) else { return Ok(()) };
        self.blame_cause()?;
        let (grid, restraint) = (&self.model.grid, self.restraints.get(&body));
        let cell = self.labels.iter().position(|&label| label == body).unwrap_or(0);
        let centre = grid.cell_shape().point(cell).map(|index| index as f64 + 0.5);
        let place = words::vector(&grid.position(centre)[..grid.dimension]);
        let part = match self.count {
            1 => "the part".into(),
            _ => format!("the body at {place}, which void separates from the rest,"),
        };
        let motions = restraint.map_or("move in any way".into(), |it| it.free_motions(grid));
        refuse(
            "support",
            format!(
                "this is a mechanism, with a frequency of zero: the supports leave {part} free to {motions}"
            ),
            "hold more directions with `fix`, add a support, or make a loose body void",
        )
    }

    /// Refuses a loaded node unless it is on a body that cannot move rigidly. `key` is the load's.
    pub fn check_held(&self, key: &str, node: usize) -> Checked<()> {
        if self.all_held {
            return Ok(());
        }
        let grid = &self.model.grid;
        let at = grid.node_shape().point(node);
        let supported = || self.touching(at).filter_map(|body| self.restraints.get(&body));
        if supported().any(Restraint::is_complete) {
            return Ok(());
        }
        self.blame_cause()?;
        let place = words::vector(&grid.position(at.map(|index| index as f64))[..grid.dimension]);
        let Some(restraint) = supported().next() else {
            return refuse(
                key,
                format!("void cuts this load off from every support, at {place}"),
                "shrink the void regions until cells join it to a support face to face, or add one",
            );
        };
        let part = match self.count {
            1 => "the part".into(),
            _ => format!("the loaded body at {place}, which void separates from the rest,"),
        };
        refuse(
            "support",
            format!("the supports leave {part} free to {}", restraint.free_motions(grid)),
            "hold more directions with `fix`, or add a support that stops this rigid motion",
        )
    }
}
