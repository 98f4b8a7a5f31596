//! The cubes at the walls, split until their triangles are true.

use std::array::from_fn;
use std::collections::BTreeMap;

use osteon_core::grid::Shape;
use rayon::prelude::*;

use super::lattice::{Cube, Lattice, STEPS};
use super::march::Triangle;
use super::material::{Field, Material};
use super::misses::TOLERANCE;
use super::patch;
use super::rings::Tracer;
use super::states::States;
use crate::vector::{Vector, grown};
use crate::walls::{Facet, Scene};

/// A cube knows the facets that are this near.
const REACH: f64 = 1.2 * TOLERANCE;
/// The cubes that may be made for the sake of the tolerance: some, and more per cube at a wall.
const ALLOWANCE: [usize; 2] = [300_000, 16];

#[derive(Default)]
struct Leaf {
    facets: Vec<u32>,
    /// What the triangles were cut from, unless the cubes around have changed since.
    cut_from: Option<Source>,
    triangles: Vec<Triangle>,
}

#[derive(Clone, Copy, PartialEq)]
enum Source {
    /// The field is positive throughout, or nowhere.
    Even(bool),
    Values([f32; 8]),
}

#[derive(Default)]
pub struct Octree {
    leaves: BTreeMap<Cube, Leaf>,
    /// Per whole cube, whether it is in the tree; empty if none is.
    roots: Vec<bool>,
    allowance: usize,
}

impl Octree {
    pub fn new(lattice: &Lattice, scene: &Scene, states: &States) -> Self {
        if scene.is_empty() {
            return Self::default();
        }
        let cubes = lattice.cubes;
        let pairs = scene.facets.par_iter().enumerate().flat_map_iter(|(number, facet)| {
            touched(lattice, facet).into_iter().map(move |cube| (cube, number as u32))
        });
        let mut pairs: Vec<_> = pairs.collect();
        pairs.par_sort_unstable();
        let leaves = pairs.chunk_by(|a, b| a.0 == b.0).map(|same| {
            (same[0].0, Leaf { facets: same.iter().map(|it| it.1).collect(), ..Leaf::default() })
        });
        let mut leaves: BTreeMap<_, _> = leaves.collect();
        // Where a gap in a mesh is bridged, the state changes without a facet.
        let is_mixed = |cube: usize| {
            let at = cubes.point(cube);
            let state = |corner: usize| states.at_corner(from_fn(|a| at[a] + (corner >> a & 1)));
            (1..8).any(|corner| state(corner) != state(0))
        };
        let mut roots: Vec<bool> = (0..cubes.count()).into_par_iter().map(is_mixed).collect();
        for cube in (0..roots.len()).filter(|&cube| roots[cube]) {
            leaves.entry(Cube::whole(cubes.point(cube))).or_default();
        }
        leaves.keys().for_each(|cube| roots[cubes.index(cube.root())] = true);
        Self { allowance: ALLOWANCE[0] + ALLOWANCE[1] * leaves.len(), leaves, roots }
    }

    #[inline]
    pub fn has(&self, root: usize) -> bool {
        self.roots.get(root) == Some(&true)
    }

    pub fn cubes(&self) -> impl Iterator<Item = Cube> {
        self.leaves.keys().copied()
    }

    /// Those in one layer of whole cubes across x.
    pub fn triangles(&self, x: usize) -> impl Iterator<Item = Triangle> {
        let [start, end] = [x, x + 1].map(|x| Cube { size: 0, ..Cube::whole([x, 0, 0]) });
        self.leaves.range(start..end).flat_map(|(_, leaf)| leaf.triangles.iter().copied())
    }

    /// Cuts the cubes again in which the field has changed. Splits are never undone.
    pub fn cut(&mut self, lattice: &Lattice, scene: &Scene, states: &mut States, values: &[f32]) {
        let mut waiting: Vec<Cube> = self.cubes().collect();
        while !waiting.is_empty() {
            let cuts = waiting.par_iter().filter_map(|&cube| {
                let leaf = self.leaves.get(&cube)?;
                let field = Field {
                    bounds: lattice.bounds(Cube::whole(cube.root())),
                    values: lattice.values(values, cube.root()),
                };
                let source =
                    Some(source(lattice, cube, &field)).filter(|&it| leaf.cut_from != Some(it))?;
                let material = &Material { scene, facets: &leaf.facets, field };
                Some((cube, source, patch::cut(&Tracer { lattice, states, material, cube })))
            });
            let cuts: Vec<_> = cuts.collect();

            let untrue = cuts.iter().filter(|cut| cut.2.as_ref().is_none_or(|it| !it.is_true));
            let has_room = self.leaves.len() + 8 * untrue.count() <= self.allowance;
            let mut splits = vec![];
            for (cube, source, patch) in cuts {
                match (patch.filter(|patch| patch.is_true || !has_room), self.leaves.get_mut(&cube))
                {
                    (Some(patch), Some(leaf)) => {
                        (leaf.cut_from, leaf.triangles) = (Some(source), patch.triangles);
                    }
                    _ => splits.push(cube),
                }
            }
            waiting.clear();
            for cube in splits {
                self.split(lattice, scene, states, cube, &mut waiting);
                self.wake_around(lattice, cube, &mut waiting);
            }
            waiting.par_sort_unstable();
            waiting.dedup();
        }
    }

    fn split(
        &mut self,
        lattice: &Lattice,
        scene: &Scene,
        states: &mut States,
        cube: Cube,
        waiting: &mut Vec<Cube>,
    ) {
        let facets = self.leaves.remove(&cube).unwrap_or_default().facets;
        let half = Cube { size: cube.size / 2, ..cube };
        for corner in 0..1 << lattice.grid.dimension {
            let child = Cube { low: lattice.corner(half, corner), ..half };
            for point in (0..8).map(|corner| lattice.corner(child, corner)) {
                states.add(point, || scene.state(lattice.position(point)));
            }
            let near = grown(lattice.bounds(child), REACH);
            let own = facets.iter().copied().filter(|&it| scene.facets[it as usize].touches(near));
            self.leaves.insert(child, Leaf { facets: own.collect(), ..Leaf::default() });
            waiting.push(child);
        }
    }

    /// A split puts new points on the cubes that share a face or an edge with it.
    fn wake_around(&mut self, lattice: &Lattice, cube: Cube, waiting: &mut Vec<Cube>) {
        let steps = Shape([3; 3]).points().map(|at| at.map(|step| step as i32 - 1));
        for step in
            steps.filter(|step| (1..3).contains(&step.iter().filter(|&&it| it != 0).count()))
        {
            let low = from_fn(|axis| {
                cube.low[axis]
                    .wrapping_add_signed(step[axis] * lattice.side(cube.size, axis) as i32)
            });
            let root = Cube { low, ..cube }.root();
            if (0..3).any(|axis| root[axis] >= lattice.cubes.0[axis]) {
                continue;
            }
            if !std::mem::replace(&mut self.roots[lattice.cubes.index(root)], true) {
                self.leaves.insert(Cube::whole(root), Leaf::default());
            }
            for size in (cube.size.ilog2()..=STEPS.ilog2()).map(|level| 1 << level) {
                let around = Cube { low: low.map(|steps| steps / size * size), size };
                if let Some(leaf) = self.leaves.get_mut(&around) {
                    leaf.cut_from = None;
                    waiting.push(around);
                    break;
                }
            }
        }
    }
}

fn source(lattice: &Lattice, cube: Cube, field: &Field) -> Source {
    let corners: [f64; 8] = from_fn(|at| field.at(lattice.position(lattice.corner(cube, at))));
    let rounding = 1e-9 * f64::from(field.values.into_iter().map(f32::abs).fold(0.0, f32::max));
    let is_even = |sign: f64| corners.iter().all(|value| sign * value > rounding);
    if is_even(1.0) || is_even(-1.0) {
        Source::Even(corners[0] > 0.0)
    } else {
        Source::Values(field.values)
    }
}

/// The whole cubes that a facet is in or near, found by halving.
fn touched(lattice: &Lattice, facet: &Facet) -> Vec<Cube> {
    let ([low, high], widths) = (grown(facet.bounds(), 0.1), lattice.grid.cell_widths());
    let index = |at: Vector, shift: f64| -> [usize; 3] {
        from_fn(|a| ((at[a] / widths[a] + shift) as usize).min(lattice.cubes.0[a] - 1))
    };
    let (mut blocks, mut cubes) = (vec![[index(low, 0.45), index(high, 0.55)]], vec![]);
    while let Some([first, last]) = blocks.pop() {
        let bounds = [lattice.bounds(Cube::whole(first))[0], lattice.bounds(Cube::whole(last))[1]];
        if !facet.touches(grown(bounds, REACH)) {
            continue;
        }
        match (0..3).filter(|&a| first[a] < last[a]).max_by_key(|&a| last[a] - first[a]) {
            None => cubes.push(Cube::whole(first)),
            Some(axis) => {
                let middle = first[axis].midpoint(last[axis]);
                let with =
                    |at: [usize; 3], index| from_fn(|a| if a == axis { index } else { at[a] });
                blocks.extend([[first, with(last, middle)], [with(first, middle + 1), last]]);
            }
        }
    }
    cubes
}
