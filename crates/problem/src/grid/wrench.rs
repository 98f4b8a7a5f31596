//! Loads that are not spread evenly: moments, levers and bearing loads.

use std::array::from_fn;

use osteon_core::grid::{Grid, gathered};
use osteon_core::rigid::{Screw, resultant, wrench};
use osteon_core::symmetric::Symmetric;
use osteon_core::words;
use osteon_geometry::vector::{Vector, along, cross, difference, distance, dot, moved, unit};

use super::contact::Contact;
use super::picks::{Pick, Tally};
use super::select::Piece;
use super::spec::Wrench;
use super::spread::{Forces, Spread};
use super::surface;
use crate::ranges::{Checked, axes, components, refuse};
use crate::selection::Selection;

/// A bearing load that is further off its direction than this share lies on only part of a bore.
const LOPSIDED: f64 = 0.2;

impl Wrench {
    /// Its forces, on nodes with the shares of a force of 1 along x. `table` is its key.
    pub(super) fn on(&self, table: &str, shares: &Forces, grid: &Grid) -> Checked<Forces> {
        let vector = |name: &str, given: &Option<Vec<f64>>, axes: &[usize]| {
            given.as_ref().map(|it| components(&format!("{table}.{name}"), it, axes)).transpose()
        };
        let force = vector("force", &self.force, axes(grid.dimension))?.unwrap_or_default();
        let turns = if grid.dimension == 2 { &[2] } else { axes(3) };
        let stated = vector("moment", &self.moment, turns)?.unwrap_or_default();
        let places = || shares.iter().map(|&(node, [share, ..])| (grid.node_position(node), share));
        let first = grid.node_position(shares[0].0);
        let centre =
            places().fold(first, |sum, (at, share)| moved(sum, share, difference(at, first)));
        let at = vector("at", &self.at, axes(grid.dimension))?.unwrap_or(centre);
        let moment = moved(stated, 1.0, cross(difference(at, centre), force));

        let mut inertia = Symmetric::ZERO;
        for (at, share) in places() {
            (0..3).for_each(|a| inertia.add_square(share, cross(difference(at, centre), along(a))));
        }
        let turn = inertia.inverse(1e-10).times(moment);
        let size = |vector: Vector| distance(vector, [0.0; 3]);
        let rounding = 1e-6 * (size(moment) + size(force) * grid.unit_length());
        if distance(inertia.times(turn), moment) > rounding {
            let message = match shares.len() {
                1 => "one node cannot take a moment",
                _ => "nodes in a line cannot take a moment about that line",
            };
            return refuse(&format!("{table}.where"), message, "widen the selection");
        }
        let forces = shares.iter().zip(places()).map(|(&(node, _), (at, share))| {
            (node, moved(force, 1.0, cross(turn, difference(at, centre))).map(|part| share * part))
        });
        Ok(forces.collect())
    }
}

/// Presses on the half of each bore that faces the force, radially and as a cosine. Any part of
/// the force along a bore is shared in the same way.
pub(super) fn bearing(
    key: &str,
    place: &Selection,
    force: Vector,
    contact: &Contact,
) -> Checked<Spread> {
    let (grid, bores) = (contact.grid, surface::bores(key, place, contact)?);
    if bores.is_empty() {
        return surface::no_bore(key, "a bearing load");
    }
    // Each node's area, and the direction in which the wall is pressed there.
    let (mut pressed, mut faces) = (vec![], 0);
    for bore in &bores {
        for sample in &bore.samples {
            let (axis, before) = (sample.face.axis, pressed.len());
            let area = grid.cell_volume() / grid.cell_size[axis] * sample.normal[axis].abs();
            let inward = |node| {
                unit(bore.round.offset(grid.node_position(node)))
                    .map(|it| it * bore.radius.signum())
            };
            let nodes = sample.face.nodes(grid).map(|node| (node, area, inward(node)));
            pressed.extend(nodes.filter(|it| dot(it.2, unit(force)) > 1e-6));
            faces += usize::from(pressed.len() > before);
        }
    }
    let mut response = Symmetric::ZERO;
    pressed.iter().for_each(|&(_, area, inward)| response.add_square(area, inward));
    let inverse = response.inverse(1e-3);
    let radial =
        bores.iter().fold(force, |it, bore| moved(it, -dot(it, bore.round.axis), bore.round.axis));
    let plain = response.times(radial);
    if dot(plain, radial) <= 0.0 {
        let message = "no part of this bore's wall faces the bearing load";
        return refuse(
            key,
            message,
            "give a force across the bore, and select the side that it presses on",
        );
    }
    // Steps in the wall turn the total a little, which a slight turn of the cosine makes up for.
    // Half a bore, as at a plane of symmetry, keeps its sideways push.
    let is_lopsided = distance(unit(plain), unit(radial)) > LOPSIDED;
    let peak = match is_lopsided {
        true => radial.map(|part| part * dot(radial, radial) / dot(plain, radial)),
        false => inverse.times(radial),
    };
    let rest = difference(force, if is_lopsided { radial } else { response.times(peak) });
    let push = |&(_, area, inward): &(usize, f64, Vector)| area * dot(inward, peak);
    let gross: f64 = pressed.iter().map(push).sum();
    let forces = gathered(
        pressed.iter().map(|it| (it.0, moved(it.2, 1.0 / gross, rest).map(|part| part * push(it)))),
    );

    let mut tally = Tally::EMPTY;
    forces.iter().for_each(|force| tally.add(grid.node_shape().point(force.0)));
    let piece = Piece::face(grid, 0).name(grid);
    let pick = Pick { count: faces, piece, ..tally.pick(grid, Piece::NODE, String::new()) };
    let [x, y, z, ..] = total(&forces, grid);
    Ok(Spread { forces, total: [x, y, z], pick, in_void: 0 })
}

/// The force and its moment about the origin.
pub(super) fn total(forces: &[(usize, Vector)], grid: &Grid) -> Screw {
    cleaned(forces.iter().map(|&(node, force)| (grid.node_position(node), force)))
}

/// The resultant of forces at points, in which what cancels reads as zero.
pub(super) fn cleaned(forces: impl Iterator<Item = (Vector, Vector)> + Clone) -> Screw {
    let sizes = forces.clone().map(|(at, force)| wrench(at, force).map(f64::abs));
    let gross =
        sizes.fold([0.0; 2], |sum, it| from_fn(|a| sum[a] + it[3 * a..][..3].iter().sum::<f64>()));
    let sum = resultant(forces);
    from_fn(|entry| if sum[entry].abs() < 1e-10 * gross[entry / 3] { 0.0 } else { sum[entry] })
}

/// The force and the moment of a total, as a file would give them.
pub(super) fn in_words(total: Screw, dimension: usize) -> [String; 2] {
    let moment = if dimension == 2 { words::number(total[5]) } else { words::vector(&total[3..]) };
    [format!("force {}", words::vector(&total[..dimension])), format!("moment {moment}")]
}

pub(super) fn about_origin(total: Screw, dimension: usize) -> String {
    in_words(total, dimension).join(" and ") + " about the origin"
}
