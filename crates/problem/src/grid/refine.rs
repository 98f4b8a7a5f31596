//! A problem's supports, loads and masses on a finer grid over the same box.
//!
//! Selecting them afresh would change the problem: a single value or a range would snap to other
//! planes, and a force per node would multiply. So each is carried over from the nodes that it has.
//! Only one that lies on a stepped wall is selected again, as the finer grid follows that better.

use std::array::from_fn;
use std::collections::BTreeSet;

use osteon_core::grid::{Grid, Shape};
use osteon_core::model::{self, CellState, DesignRules, LoadCase, Model, Wall};
use osteon_geometry::vector::{Vector, difference, dot, unit};

use super::contact::Contact;
use super::picks::Picks;
use super::select::{Piece, Selector};
use super::spec::{Fill, Force, GridProblem, Region};
use super::spread::{self, Forces};
use super::{limits, loads, regions, supports, wrench};
use crate::ranges::Checked;
use crate::selection::{Condition, Selection};
use crate::structure::Support;

/// Divides each cell `factor` times along each axis.
pub fn refined_grid(grid: &Grid, factor: usize) -> Grid {
    let factors: [usize; 3] = from_fn(|axis| if axis < grid.dimension { factor } else { 1 });
    Grid {
        cells: from_fn(|axis| grid.cells[axis] * factors[axis]),
        cell_size: from_fn(|axis| grid.cell_size[axis] / factors[axis] as f64),
        ..*grid
    }
}

impl GridProblem {
    /// `coarse` is this problem's model. The result serves to analyse a part, not to optimise.
    pub fn refined(&self, coarse: &Model, factor: usize) -> Checked<Model> {
        self.refined_onto(coarse, factor, &|shares| shares)
    }

    /// The same, where `seat` moves forces onto a part. A moment is spread after that, to keep it.
    pub fn refined_onto(
        &self,
        coarse: &Model,
        factor: usize,
        seat: &dyn Fn(Forces) -> Forces,
    ) -> Checked<Model> {
        self.with_true_ends().refine(coarse, factor, seat)
    }

    fn refine(
        &self,
        coarse: &Model,
        factor: usize,
        seat: &dyn Fn(Forces) -> Forces,
    ) -> Checked<Model> {
        let grid = refined_grid(&coarse.grid, factor);
        let true_states = self.true_states(coarse, &grid);
        let refiner = Refiner {
            coarse: Contact::new(self, &coarse.grid, &coarse.states),
            fine: true_states.as_ref().map(|states| Contact::new(self, &grid, states)),
            grid,
            factor,
        };
        let supports = self.supports.iter().zip(&coarse.supports);
        let supports = supports.map(|(stated, held)| refiner.support(stated, held));
        let supports = supports.collect::<Checked<_>>()?;
        let mut springs = vec![];
        for (place, stiffness) in &self.springs {
            loads::add(&mut springs, refiner.load(place, &Force::Total(stiffness.clone()))?);
        }
        let mut cases = vec![];
        for case in &coarse.cases {
            let mut forces = vec![];
            for (index, load) in self.loads.iter().enumerate().filter(|it| it.1.case == case.name) {
                let mut own = refiner.load(&load.place, &load.force)?;
                if let Force::Wrench(stated) = &load.force {
                    own = stated.on(&format!("load.{index}"), &seat(own), &grid)?;
                }
                loads::add(&mut forces, own);
            }
            cases.push(LoadCase { forces, name: case.name.clone(), ..*case });
        }
        let mut masses = vec![];
        for (place, mass) in &self.masses {
            loads::add(&mut masses, refiner.load(place, &Force::Total(vec![*mass]))?);
        }
        let masses = masses.into_iter().map(|(node, [mass, ..])| (node, mass)).collect();
        let states = vec![CellState::Free; grid.cell_count()];
        let limits =
            coarse.limits.iter().map(|it| limits::refined(it, &coarse.grid, &grid)).collect();
        // A free body gets its anchors when its part is known.
        let mut fine = Model {
            grid,
            states,
            budgets: vec![],
            springs,
            cases,
            masses,
            limits,
            ..coarse.clone()
        };
        fine.set_supports(supports);
        Ok(fine)
    }

    /// The design space and its void on the finer grid, if there is any void.
    fn true_states(&self, coarse: &Model, grid: &Grid) -> Option<Vec<CellState>> {
        if !coarse.states.contains(&CellState::Void) {
            return None;
        }
        // Budgets and symmetry bind the design, and must not refuse these cells.
        let unbound = |region: &Region| match region.fill {
            Fill::Budget(_) => Region { fill: Fill::Budget(1.0), ..region.clone() },
            _ => region.clone(),
        };
        let regions = self.regions.iter().map(unbound).collect();
        let problem = Self { design: DesignRules::new(1.0), regions, ..self.clone() };
        Some(regions::resolve(&problem, grid, [false; 3], &mut Picks::default()).ok()?.states)
    }
}

struct Refiner<'a> {
    coarse: Contact<'a>,
    fine: Option<Contact<'a>>,
    grid: Grid,
    factor: usize,
}

impl Refiner<'_> {
    fn support(&self, stated: &Support, coarse: &model::Support) -> Checked<model::Support> {
        let held = |place: &Selection, contact: &Contact| {
            let alone = Support { place: place.clone(), ..stated.clone() };
            supports::held(0, &alone, contact, &mut Picks::default())
        };
        let marked = |support: &model::Support| -> Forces {
            support.nodes.iter().map(|&node| (node, [1.0, 0.0, 0.0])).collect()
        };
        if coarse.walls.is_empty() {
            let pick = |place: &Selection, contact: &Contact| Ok(marked(&held(place, contact)?));
            let nodes = self.refine(&stated.place, stated.place.has_shape(), pick)?;
            return Ok(model::Support::new(
                nodes.into_iter().map(|it| it.0).collect(),
                coarse.axes,
            ));
        }
        let again = self.fine.as_ref().filter(|_| self.meets_void(&marked(coarse)));
        let again =
            again.and_then(|fine| held(&pinned(&stated.place, self.coarse.grid)?, fine).ok());
        let is_same = |fine: &model::Support| self.is_near(&marked(fine), &marked(coarse));
        Ok(again.filter(is_same).unwrap_or_else(|| {
            let carried = |wall: &Wall| {
                let normals = self.carry_over(&wall.normals).into_iter();
                wall.on(&self.grid, normals.map(|(node, sum)| (node, unit(sum))))
            };
            let walls: Vec<_> = coarse.walls.iter().map(carried).collect();
            let nodes = BTreeSet::from_iter(walls.iter().flat_map(|it| &it.normals).map(|it| it.0));
            model::Support { nodes: nodes.into_iter().collect(), walls, ..*coarse }
        }))
    }

    fn meets_void(&self, coarse: &Forces) -> bool {
        let Contact { grid, states, .. } = self.coarse;
        coarse.iter().flat_map(|it| grid.cells_at(it.0)).any(|cell| states[cell] == CellState::Void)
    }

    /// A selection that has moved further than rounding explains has found something else.
    fn is_near(&self, fine: &Forces, coarse: &Forces) -> bool {
        let shift = difference(centre(fine, &self.grid), centre(coarse, self.coarse.grid));
        (0..3).all(|axis| shift[axis].abs() <= self.coarse.grid.cell_size[axis])
    }

    /// For a moment or a lever, these are the shares of a force along x.
    fn load(&self, place: &Selection, force: &Force) -> Checked<Forces> {
        let vector = |parts: &[f64]| from_fn(|axis| parts.get(axis).copied().unwrap_or(0.0));
        let pick = |place: &Selection, contact: &Contact| {
            let (key, picks) = ("load", &Picks::default());
            let spread = match force {
                Force::Total(force) => spread::total(key, place, vector(force), contact, picks),
                Force::PerNode(force) => {
                    spread::per_node(key, place, vector(force), contact, picks)
                }
                Force::Pressure(value) => spread::pressure(key, place, *value, contact, picks),
                Force::Wrench(_) => spread::total(key, place, [1.0, 0.0, 0.0], contact, picks),
                Force::Bearing(force) => wrench::bearing(key, place, vector(force), contact),
                Force::Gravity { .. } | Force::Spin { .. } => return Ok(vec![]),
            };
            Ok(spread?.forces)
        };
        let is_on_plane = Piece::of(place, &self.grid) != Piece::cell(&self.grid);
        let seeks_wall = place.has_shape()
            || matches!(force, Force::Pressure(_) | Force::Bearing(_)) && !is_on_plane;
        self.refine(place, seeks_wall, pick)
    }

    /// The forces have the total that `pick` gives on the coarse grid.
    fn refine(
        &self,
        place: &Selection,
        seeks_wall: bool,
        pick: impl Fn(&Selection, &Contact) -> Checked<Forces>,
    ) -> Checked<Forces> {
        let coarse = pick(place, &self.coarse)?;
        let again = self.fine.as_ref().filter(|_| seeks_wall && self.meets_void(&coarse));
        let again = again.and_then(|contact| pick(&pinned(place, self.coarse.grid)?, contact).ok());
        let again = again.filter(|fine| self.is_near(fine, &coarse));
        Ok(match again {
            Some(fine) => with_total(fine, total(&coarse)),
            None => self.carry_over(&coarse),
        })
    }

    /// Spreads each node's force over the largest edges, faces or cells that it spans with other
    /// nodes of the set. An even load stays even, and one at a point stays at that point.
    fn carry_over(&self, forces: &Forces) -> Forces {
        let (coarse, factor) = (self.coarse.grid, self.factor);
        let (shape, fine) = (coarse.node_shape(), self.grid.node_shape());
        let mut in_set = vec![false; shape.count()];
        forces.iter().for_each(|&(node, _)| in_set[node] = true);
        // The hat function, by the trapezoid rule.
        let hat = |step: usize| {
            (factor - step) as f64 / factor.pow(2) as f64 * if step == 0 { 1.0 } else { 2.0 }
        };
        let mut sums = vec![[0.0; 3]; fine.count()];
        for &(node, force) in forces {
            let at = shape.point(node);
            // A piece is given by the step to its far corner.
            let spans = |far: &[isize; 3]| {
                Shape(far.map(|step| step.unsigned_abs() + 1)).points().all(|corner| {
                    let corner = shape.shifted(at, from_fn(|a| far[a] * corner[a] as isize));
                    corner.is_some_and(|corner| in_set[shape.index(corner)])
                })
            };
            let steps = Shape([3; 3]).points().map(|steps| steps.map(|step| step as isize - 1));
            let mut pieces: Vec<_> = steps.filter(spans).collect();
            let rank = |far: &[isize; 3]| far.iter().filter(|&&step| step != 0).count();
            let highest = pieces.iter().map(rank).max();
            pieces.retain(|far| Some(rank(far)) == highest);
            let size = |far: &[isize; 3]| -> f64 {
                (0..3).filter(|&axis| far[axis] != 0).map(|axis| coarse.cell_size[axis]).product()
            };
            let whole: f64 = pieces.iter().map(size).sum();
            for far in &pieces {
                for steps in Shape(far.map(|step| if step == 0 { 1 } else { factor })).points() {
                    let along = (0..3).filter(|&axis| far[axis] != 0).map(|axis| hat(steps[axis]));
                    let share = along.product::<f64>() * size(far) / whole;
                    let to = from_fn(|a| {
                        (at[a] * factor).wrapping_add_signed(far[a] * steps[a] as isize)
                    });
                    (0..3).for_each(|axis| sums[fine.index(to)][axis] += share * force[axis]);
                }
            }
        }
        sums.into_iter().enumerate().filter(|(_, force)| *force != [0.0; 3]).collect()
    }
}

/// The selection with each single value at the plane to which it snaps on a grid.
fn pinned(place: &Selection, grid: &Grid) -> Option<Selection> {
    let planes = Selection { axes: place.axes, ..Selection::default() };
    let first =
        Selector::new("", &planes, grid, Piece::NODE).ok()?.bounds.map(|it| it.start as f64);
    let axes = from_fn(|axis| match place.axes[axis] {
        Some(Condition::At(_)) => Some(Condition::At(grid.position(first)[axis])),
        other => other,
    });
    Some(Selection { axes, ..place.clone() })
}

fn total(forces: &Forces) -> Vector {
    from_fn(|axis| forces.iter().map(|(_, force)| force[axis]).sum())
}

fn magnitude(force: Vector) -> f64 {
    dot(force, force).sqrt()
}

fn gross(forces: &Forces) -> f64 {
    forces.iter().map(|&(_, force)| magnitude(force)).sum()
}

/// Not a number if all forces are zero.
fn centre(forces: &Forces, grid: &Grid) -> Vector {
    let moment = |axis: usize| -> f64 {
        forces.iter().map(|&(node, force)| magnitude(force) * grid.node_position(node)[axis]).sum()
    };
    from_fn(|axis| moment(axis) / gross(forces))
}

/// Shares out what is missing from the total, in proportion to the forces.
fn with_total(mut forces: Forces, wanted: Vector) -> Forces {
    let (missing, gross) = (difference(wanted, total(&forces)), gross(&forces));
    for (_, force) in &mut forces {
        let share = magnitude(*force) / gross;
        *force = from_fn(|axis| force[axis] + share * missing[axis]);
    }
    forces
}
