//! The rigid motions that held nodes leave to a body, found exactly, in integers.
//!
//! A motion `t + w x p` must vanish along axis `a` at every node held along `a`. The first such
//! node fixes `t[a]`; each other one, at an offset `d` from it, asks for `w . (d x e_a) = 0`.
//! Stretching the axes maps rigid motions onto rigid motions, so node indices serve as positions.
//! Oblique normals are not integers, so with those the motions are found as a null space.

use osteon_core::grid::Grid;
use osteon_core::rigid::{Screw, freedoms, wrench};
use osteon_core::symmetric::Symmetric;
use osteon_core::words::{self, AXES};
use osteon_geometry::vector::{along, between, bounds, difference, distance, unit as direction_of};

type Vector = [i128; 3];
type Real = [f64; 3];

/// A motion is free if the squares of what it moves the held nodes by are this small a share.
const FREE: f64 = 1e-8;

pub struct Restraint {
    dimension: usize,
    /// The first node held along each axis.
    anchors: [Option<[usize; 3]>; 3],
    /// Independent vectors to which the axis of a free rotation is perpendicular.
    conditions: Vec<Vector>,
    /// The places and directions that gave those, and the oblique ones.
    rows: Vec<(Real, Real)>,
    oblique: Vec<(Real, Real)>,
    /// With oblique rows, what [`Self::settle`] has found: the free translations and rotations.
    free: Option<[Vec<Real>; 2]>,
}

impl Restraint {
    pub fn new(dimension: usize) -> Self {
        // A plate can only turn about z.
        let conditions = if dimension == 2 { vec![unit(0), unit(1)] } else { Vec::new() };
        Self {
            dimension,
            anchors: [None; 3],
            conditions,
            rows: vec![],
            oblique: vec![],
            free: None,
        }
    }

    /// Bit `a` of `axes` is set if the node is held along axis `a`.
    pub fn hold(&mut self, node: [usize; 3], axes: u8) {
        for axis in (0..self.dimension).filter(|axis| axes >> axis & 1 == 1) {
            let is_first = self.anchors[axis].is_none();
            let anchor = *self.anchors[axis].get_or_insert(node);
            let row =
                cross(std::array::from_fn(|a| node[a] as i128 - anchor[a] as i128), unit(axis));
            let independent = match self.conditions[..] {
                [] => row != [0; 3],
                [first] => cross(first, row) != [0; 3],
                [first, second] => dot(cross(first, second), row) != 0,
                _ => false,
            };
            if independent {
                self.conditions.push(row);
            }
            if independent || is_first {
                self.rows.push((node.map(|index| index as f64), along(axis)));
            }
        }
    }

    /// Holds a point, given in cells, along those normals that are not zero.
    pub fn guide(&mut self, grid: &Grid, at: Real, normals: &[Real]) {
        for normal in normals.iter().filter(|normal| **normal != [0.0; 3]) {
            let in_cells = std::array::from_fn(|axis| normal[axis] / grid.cell_size[axis]);
            self.oblique.push((at, direction_of(in_cells)));
        }
    }

    /// To be called after the last [`Self::guide`].
    pub fn settle(&mut self) {
        if self.oblique.is_empty() || self.is_complete() {
            return;
        }
        let [low, high] = bounds(self.rows.iter().chain(&self.oblique).map(|row| row.0));
        let (middle, size) = (between(low, high, 0.5), distance(low, high).max(1.0));
        let mut squares = Symmetric::ZERO;
        for (rows, weight) in [(&self.rows, 1.0), (&self.oblique, 1.0 / self.oblique.len() as f64)]
        {
            for &(at, normal) in rows {
                squares
                    .add_square(weight, wrench(difference(at, middle).map(|it| it / size), normal));
            }
        }
        (0..6)
            .filter(|it| !freedoms(self.dimension).contains(it))
            .for_each(|it| squares.0[it][it] += 1.0);
        let shifts = Symmetric(std::array::from_fn(|i| std::array::from_fn(|j| squares.0[i][j])));
        let shifts: Vec<Real> = null_space(&shifts);
        let motions: Vec<Screw> = null_space(&squares);
        let turns = Symmetric::of_squares(motions.iter().map(|&[.., x, y, z]| [x, y, z])).eigen();
        let turns =
            turns.iter().take(motions.len().saturating_sub(shifts.len())).map(|pair| pair.1);
        self.free = Some([shifts, turns.collect()]);
    }

    pub fn is_complete(&self) -> bool {
        if let Some(free) = &self.free {
            return free.iter().all(Vec::is_empty);
        }
        self.conditions.len() == 3 && self.anchors[..self.dimension].iter().all(Option::is_some)
    }

    /// For example `translate along y and to rotate about z`.
    pub fn free_motions(&self, grid: &Grid) -> String {
        let [shifts, turns] = self.free.clone().unwrap_or_else(|| {
            let loose = (0..self.dimension).filter(|&axis| self.anchors[axis].is_none());
            let turns = self.free_axes().into_iter().map(|axis| axis.map(|part| part as f64));
            [loose.map(along).collect(), turns.collect()]
        });
        let rounded =
            |it: Real| if self.free.is_some() { it.map(|part| (1e3 * part).round()) } else { it };
        let kinds = [("translate along", shifts, grid.dimension), ("rotate about", turns, 3)];
        let motions =
            kinds.into_iter().filter(|kind| !kind.1.is_empty()).map(|(verb, axes, parts)| {
                let names = axes.into_iter().map(|axis| direction(rounded(axis), grid, parts));
                format!("{verb} {}", words::list(&names.collect::<Vec<_>>(), "and"))
            });
        motions.collect::<Vec<_>>().join(" and to ")
    }

    /// A basis of the free rotations.
    fn free_axes(&self) -> Vec<Vector> {
        match self.conditions[..] {
            [] => (0..3).map(unit).collect(),
            [row] => {
                let pivot = row.iter().position(|&part| part != 0).unwrap_or(0);
                (0..3).rev().filter(|&axis| axis != pivot).map(|a| cross(row, unit(a))).collect()
            }
            [first, second] => vec![cross(first, second)],
            _ => Vec::new(),
        }
    }
}

fn null_space<const N: usize>(squares: &Symmetric<N>) -> Vec<[f64; N]> {
    squares.eigen().into_iter().filter(|pair| pair.0 < FREE).map(|pair| pair.1).collect()
}

fn direction(axis: Real, grid: &Grid, parts: usize) -> String {
    let along: Vec<usize> = (0..3).filter(|&a| axis[a] != 0.0).collect();
    if let [only] = along[..] {
        return AXES[only].into();
    }
    let stretched: [f64; 3] = std::array::from_fn(|a| axis[a] * grid.cell_size[a]);
    format!(
        "the direction {}",
        words::vector(&stretched.map(|part| part / stretched[along[0]])[..parts])
    )
}

fn unit(axis: usize) -> Vector {
    std::array::from_fn(|a| i128::from(a == axis))
}

fn cross(a: Vector, b: Vector) -> Vector {
    std::array::from_fn(|i| a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3])
}

fn dot(a: Vector, b: Vector) -> i128 {
    (0..3).map(|axis| a[axis] * b[axis]).sum()
}
