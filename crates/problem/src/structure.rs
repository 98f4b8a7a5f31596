//! The tables that grids and trusses share.

use osteon_core::words::{AXES, list};

use crate::keys::{Key, MASS, STIFFNESS, keyword, not_negative, positive, table, text};
use crate::mesh_keys::MeshFile;
use crate::ranges::{Checked, refuse};
use crate::selection::{Selection, place};

#[derive(Clone, Debug, PartialEq)]
pub struct Support {
    pub place: Selection,
    /// Per axis; `None` holds all that the problem has or, with a `kind`, none.
    pub fix: Option<[bool; 3]>,
    pub kind: Option<Joint>,
}

/// A support that holds a wall along its normal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Joint {
    /// Only that of a bore.
    Pin,
    Slide,
}

impl Support {
    pub fn new(place: Selection, fix: Option<[bool; 3]>) -> Self {
        Self { place, fix, kind: None }
    }

    /// The axes that it holds. Nothing moves along z in two dimensions, so z is then ignored.
    pub(crate) fn axes(&self, index: usize, dimension: usize) -> Checked<Vec<usize>> {
        if self.kind.is_some() && self.fix.is_none() {
            return Ok(vec![]);
        }
        let axes: Vec<_> =
            (0..dimension).filter(|&at| self.fix.is_none_or(|fix| fix[at])).collect();
        if axes.is_empty() {
            let fix = format!("name one or more of {}", list(&AXES[..dimension], "and"));
            return refuse(&format!("support.{index}.fix"), "this holds none of the axes", fix);
        }
        Ok(axes)
    }
}

pub fn supports(mesh: &MeshFile) -> Key<Vec<Support>> {
    let (wanted, fix) = ("the axes to hold", "write for example \"xyz\", \"xz\" or \"y\"");
    let axes = text().expecting(wanted, fix).then(move |letters, entry| {
        match letters.trim().to_ascii_lowercase().as_str() {
            "all" => Ok([true; 3]),
            it if it.chars().all(|letter| "xyz, ".contains(letter)) => {
                Ok(AXES.map(|axis| it.contains(axis)))
            }
            _ => Err(entry.mismatch(wanted, fix)),
        }
    });
    let keys = table! {
        r#where = place(mesh),
        /// The axes to hold, such as "xz"; by default all, or none beside a kind
        fix = axes.optional(),
        /// On a grid: a pin holds a bore's wall radially, and a slide any wall along its normal
        kind = keyword([("pin", Joint::Pin), ("slide", Joint::Slide)]).optional(),
    };
    keys.map(|it| Support { place: it.r#where, fix: it.fix, kind: it.kind })
        .repeated()
        .about("Nodes that are held")
}

pub fn masses(mesh: &MeshFile) -> Key<Vec<(Selection, f64)>> {
    let keys = table! {
        r#where = place(mesh),
        /// The total, spread evenly
        mass = positive().of(MASS).required("mass = 100"),
    };
    let masses = keys.map(|it| (it.r#where, it.mass)).repeated();
    masses.about("Mass that adds no stiffness, but vibrates and weighs")
}

pub fn springs(mesh: &MeshFile) -> Key<Vec<(Selection, Vec<f64>)>> {
    let keys = table! {
        r#where = place(mesh),
        /// The total along each axis, spread evenly
        stiffness = not_negative().of(STIFFNESS).list().required("stiffness = [0, 0, 250]"),
    };
    keys.map(|it| (it.r#where, it.stiffness)).repeated().about("Springs to the ground")
}
