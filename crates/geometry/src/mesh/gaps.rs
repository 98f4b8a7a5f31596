//! Counts the edges along a mesh's real gaps.
//!
//! An edge with one triangle need not border a gap. Its neighbour's ends may differ from its own
//! by rounding, or the neighbour may be split in several (a T-junction).

use std::array::from_fn;

use foldhash::HashMap;
use osteon_core::grid::Shape;

use crate::vector::{Vector, difference, dot};

/// Vertices with more unpaired edges than this are not searched for T-junctions.
const MAX_DEGREE: usize = 32;

/// `unpaired` are the edges with an odd number of triangles.
pub(super) fn count(vertices: &[Vector], mut unpaired: Vec<[u32; 2]>, tolerance: f64) -> usize {
    if unpaired.is_empty() {
        return 0;
    }
    weld(vertices, &mut unpaired, tolerance);
    unpaired.sort_unstable();
    let mut neighbours = vec![Vec::new(); vertices.len()];
    for same in unpaired.chunk_by(|a, b| a == b).filter(|same| same.len() % 2 == 1) {
        let [a, b] = same[0].map(|end| end as usize);
        if a != b {
            neighbours[a].push(b);
            neighbours[b].push(a);
        }
    }
    // Where two edges run the same way from a vertex, they cancel along the shorter one.
    let mut waiting: Vec<usize> = (0..vertices.len()).collect();
    while let Some(start) = waiting.pop() {
        let ends = if neighbours[start].len() > MAX_DEGREE { &[] } else { &neighbours[start][..] };
        let mut pairs = ends.iter().flat_map(|&near| ends.iter().map(move |&far| [near, far]));
        let overlap = |ends: &[usize; 2]| {
            let [near, far] = ends.map(|end| difference(vertices[end], vertices[start]));
            let share = dot(near, far) / dot(far, far);
            let aside = from_fn(|axis| near[axis] - share * far[axis]);
            share > 0.0 && share < 1.0 && dot(aside, aside) <= tolerance * tolerance
        };
        let Some([near, far]) = pairs.find(overlap) else { continue };
        for (a, b) in [(start, near), (start, far), (near, far)] {
            toggle(&mut neighbours[a], b);
            toggle(&mut neighbours[b], a);
        }
        waiting.extend([start, near, far]);
    }
    neighbours.iter().map(Vec::len).sum::<usize>() / 2
}

fn toggle(list: &mut Vec<usize>, item: usize) {
    match list.iter().position(|&other| other == item) {
        Some(at) => drop(list.swap_remove(at)),
        None => list.push(item),
    }
}

/// Replaces each end by the first one within the tolerance, and puts the lower end first.
fn weld(vertices: &[Vector], edges: &mut [[u32; 2]], tolerance: f64) {
    let mut kept = HashMap::<[i64; 3], Vec<u32>>::default();
    // The boxes are so much wider than the tolerance that a search seldom needs more than one.
    let box_of = |at: Vector, shift: f64| {
        at.map(|x| ((x + shift) / (16.0 * tolerance) + 0.37).floor() as i64)
    };
    for edge in edges {
        for end in edge.iter_mut() {
            let at = vertices[*end as usize];
            let [low, high] = [-tolerance, tolerance].map(|shift| box_of(at, shift));
            let steps = Shape(from_fn(|axis| 1 + usize::from(high[axis] > low[axis]))).points();
            let boxes = steps.filter_map(|step| kept.get(&from_fn(|a| low[a] + step[a] as i64)));
            let is_near = |&other: &u32| {
                difference(vertices[other as usize], at).iter().all(|gap| gap.abs() <= tolerance)
            };
            match boxes.flatten().copied().find(is_near) {
                Some(first) => *end = first,
                None => kept.entry(box_of(at, 0.0)).or_default().push(*end),
            }
        }
        edge.sort_unstable();
    }
}
