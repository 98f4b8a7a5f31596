//! The few nodes of the full grid at which a solver must do more than clear held axes.
//!
//! With `P` the projection along the normals, the operator is `P (K + springs) P`. A back end
//! sweeps the cells as ever, and then mends its result at these nodes.

use std::array::from_fn;
use std::collections::BTreeMap;

use crate::backend::ratio;
use crate::hierarchy::{SPRING_BOUND, SPRING_SHARE};
use crate::model::{Model, Normals};
use crate::rigid::cross;
use crate::sums::dot;
use crate::support::tangential;

type Vector = [f64; 3];

/// In the solver's units.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tether {
    pub node: usize,
    /// Per axis.
    pub spring: Vector,
    pub normals: Normals,
}

impl Model {
    /// In the order of their nodes.
    pub fn tethers(&self) -> Vec<Tether> {
        let mut all = BTreeMap::<usize, Tether>::new();
        for &(node, spring) in &self.springs {
            all.entry(node).or_default().spring = spring.map(|part| part / self.stiffness_unit());
        }
        self.guided.iter().for_each(|&(node, them)| all.entry(node).or_default().normals = them);
        all.into_iter().map(|(node, tether)| Tether { node, ..tether }).collect()
    }

    /// The solver's unit of force per displacement.
    pub fn stiffness_unit(&self) -> f64 {
        let grid = &self.grid;
        let depth = if grid.dimension == 2 { grid.cell_size[2] } else { grid.unit_length() };
        self.material.youngs_modulus * depth
    }

    /// The weight of a coarse level's springs in its diagonal. A spring that is oblique to all
    /// three axes is up to three times as stiff as its diagonal entries.
    pub fn coarse_spring_bound(&self) -> f64 {
        let mut normals = self.guided.iter().flat_map(|it| it.1);
        if normals.any(|normal| !normal.contains(&0.0)) { 3.0 } else { SPRING_BOUND }
    }
}

impl Tether {
    #[inline]
    pub fn allowed(&self, vector: Vector) -> Vector {
        tangential(vector, &self.normals)
    }

    #[inline]
    pub fn force(&self, displacement: Vector) -> Vector {
        from_fn(|axis| self.spring[axis] * displacement[axis])
    }

    /// The allowed step that balances a residual best, for the smoother whose diagonal from the
    /// cells alone is given.
    pub fn step(&self, diagonal: Vector, residual: Vector) -> Vector {
        let stiff: Vector = from_fn(|axis| diagonal[axis] + SPRING_BOUND * self.spring[axis]);
        let times = |a: Vector, b: Vector| -> Vector { from_fn(|axis| a[axis] * b[axis]) };
        let ([first, second], soft) = (self.normals, stiff.map(|part| ratio(1.0, part)));
        if second != [0.0; 3] {
            let line = cross(first, second);
            let length = ratio(dot(&line, &residual), dot(&line, &times(stiff, line)));
            return line.map(|part| length * part);
        } else if first == [0.0; 3] {
            return times(soft, residual);
        }
        // The residual less the wall's reaction, in a form that keeps its digits beside a stiff spring.
        let given = times(soft, first);
        let given = given.map(|part| ratio(part, dot(&given, &first)));
        times(soft, cross(given, cross(residual, first)))
    }

    /// The springs that stand in for it on coarse levels: those along the axes, and the couplings
    /// of each axis with the next. A stiff spring counts for no more than a support, since the
    /// smoother holds its node.
    pub fn stand_in(&self, diagonal: Vector) -> [Vector; 2] {
        let most = diagonal.map(|part| SPRING_SHARE * part);
        let mut springs = [from_fn(|axis| self.spring[axis].min(most[axis])), [0.0; 3]];
        for normal in self.normals {
            let stiffness = dot(&most, &normal.map(|part| part * part));
            for axis in 0..3 {
                springs[0][axis] += stiffness * normal[axis] * normal[axis];
                springs[1][axis] += stiffness * normal[axis] * normal[(axis + 1) % 3];
            }
        }
        springs
    }
}

/// The force of the couplings of [`Tether::stand_in`].
#[inline]
pub fn coupled(couplings: Vector, x: Vector) -> Vector {
    from_fn(|a| couplings[a] * x[(a + 1) % 3] + couplings[(a + 2) % 3] * x[(a + 2) % 3])
}
