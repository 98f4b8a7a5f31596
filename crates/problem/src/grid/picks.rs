//! The record of what each support, load and region picked.

use osteon_core::error::InputError;
use osteon_core::grid::Grid;
use osteon_core::manufacture::Rule;
use osteon_core::words;

use super::select::Piece;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Picks {
    pub supports: Vec<Pick>,
    pub springs: Vec<Pick>,
    pub loads: Vec<Pick>,
    /// Per case its force, and its moment about the origin, unless the file states them plainly.
    pub totals: Vec<[String; 2]>,
    pub masses: Vec<Pick>,
    pub regions: Vec<Pick>,
    /// Each in words.
    pub limits: Vec<String>,
    pub rules: Vec<(Rule, String)>,
    /// Input that is valid but probably a mistake.
    pub warnings: Vec<InputError>,
    /// Two warnings that may be the real cause if a body turns out to be loose.
    pub(super) void_support: Option<InputError>,
    pub lost_wall: Option<InputError>,
}

impl Picks {
    pub(super) fn warn(&mut self, key: &str, message: impl Into<String>, fix: impl Into<String>) {
        self.warnings.push(InputError::new(key, message, fix));
    }

    /// The error for a selection that meets no material, if a lost wall may be the cause. It names
    /// both, because the wall may also lie elsewhere.
    pub(super) fn blame_wall(&self, key: &str) -> Option<InputError> {
        self.lost_wall.as_ref().map(|wall| InputError {
            message: format!("{}; {key} meets no material", wall.message),
            fix: format!("{}, or move {key} onto the material", wall.fix),
            ..wall.clone()
        })
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Pick {
    pub count: usize,
    /// `node`, `edge`, `face` or `cell`.
    pub piece: &'static str,
    /// The box that the pieces cover, in the notation of a `where`.
    pub extent: String,
    /// What happens there.
    pub effect: String,
}

impl std::fmt::Display for Pick {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{} at {}: {}", words::plural(self.count, self.piece), self.extent, self.effect)
    }
}

/// What to add to an effect if some of the selected pieces touch only void.
pub(super) fn void_note(count: usize, piece: &str) -> String {
    if count == 0 {
        String::new()
    } else {
        format!(" (none on {} in void)", words::plural(count, piece))
    }
}

/// Counts pieces and the box of their indices.
#[derive(Clone, Copy)]
pub(super) struct Tally {
    pub count: usize,
    pub low: [usize; 3],
    pub high: [usize; 3],
}

impl Tally {
    pub const EMPTY: Self = Self { count: 0, low: [usize::MAX; 3], high: [0; 3] };

    #[inline]
    pub fn add(&mut self, piece: [usize; 3]) {
        self.count += 1;
        for axis in 0..3 {
            self.low[axis] = self.low[axis].min(piece[axis]);
            self.high[axis] = self.high[axis].max(piece[axis]);
        }
    }

    pub fn pick(&self, grid: &Grid, kind: Piece, effect: String) -> Pick {
        let low = grid.position(self.low.map(|index| index as f64));
        let high = grid.position(std::array::from_fn(|a| (self.high[a] + kind.0[a]) as f64));
        let extent = words::span(grid.dimension, low, high);
        Pick { count: self.count, piece: kind.name(grid), extent, effect }
    }
}
