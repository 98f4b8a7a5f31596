//! Sorts triangles into shells, each of which encloses a body or a cavity.

use foldhash::HashMap;
use osteon_core::sets::Sets;

use crate::vector::{Vector, bounds};

/// Open patches whose rims come about this near, as a share of the mesh's size, are one shell.
const CRACK: f64 = 0.03;

#[derive(Clone, Default, PartialEq)]
pub(super) struct Shell {
    pub triangles: Vec<[u32; 3]>,
    pub bounds: [Vector; 2],
    /// Every ray that enters it also leaves.
    pub closed: bool,
    /// Neighbouring triangles are wound the same way.
    pub oriented: bool,
    /// The enclosed volume is positive by its winding.
    pub outward: bool,
}

/// A triangle's use of an edge, filed under the edge's lower vertex.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Side {
    upper: u32,
    triangle: u32,
    rising: bool,
}

struct Edges {
    sides: Vec<Side>,
    /// Per vertex, where its sides start; then their end.
    starts: Vec<u32>,
}

impl Edges {
    fn new(vertices: usize, triangles: &[[u32; 3]]) -> Self {
        let ends = |[a, b, c]: [u32; 3]| [(a, b), (b, c), (c, a)];
        let mut starts = vec![0; vertices + 1];
        for &triangle in triangles {
            ends(triangle).into_iter().for_each(|(a, b)| starts[a.min(b) as usize] += 1);
        }
        (1..=vertices).for_each(|vertex| starts[vertex] += starts[vertex - 1]);
        let mut sides = vec![Side::default(); 3 * triangles.len()];
        for (&corners, triangle) in triangles.iter().zip(0..) {
            for (a, b) in ends(corners) {
                let start = &mut starts[a.min(b) as usize];
                *start -= 1;
                sides[*start as usize] = Side { upper: a.max(b), triangle, rising: a < b };
            }
        }
        for range in starts.windows(2) {
            sides[range[0] as usize..range[1] as usize].sort_unstable_by_key(|side| side.upper);
        }
        Self { sides, starts }
    }

    /// Visits each edge with its lower vertex and its uses.
    fn for_each(&self, mut visit: impl FnMut(u32, &[Side])) {
        for (range, lower) in self.starts.windows(2).zip(0..) {
            let own = &self.sides[range[0] as usize..range[1] as usize];
            own.chunk_by(|a, b| a.upper == b.upper).for_each(|uses| visit(lower, uses));
        }
    }
}

/// The shells by falling size, and the edges with an odd number of triangles.
pub(super) fn find(
    vertices: &[Vector],
    triangles: &[[u32; 3]],
    extent: [Vector; 2],
) -> (Vec<Shell>, Vec<[u32; 2]>) {
    let edges = Edges::new(vertices.len(), triangles);
    // Where more than two triangles meet, bodies touch; they must stay apart to be united later.
    let mut patches = Sets::new(triangles.len());
    edges.for_each(|_, uses| {
        if let [a, b] = uses {
            patches.join(a.triangle, b.triangle);
        }
    });
    let rims = rims(&edges, &mut patches);
    join_across_cracks(&rims, vertices, extent, &mut patches);
    let (labels, count) = patches.into_labels();

    let mut shells = vec![Shell { closed: true, oriented: true, ..Shell::default() }; count];
    for (&triangle, &label) in triangles.iter().zip(&labels) {
        shells[label as usize].triangles.push(triangle);
    }
    rims.iter().for_each(|rim| shells[labels[rim.0 as usize] as usize].closed = false);
    let (mut loose, mut unpaired) = (vec![0; count], Vec::new());
    edges.for_each(|lower, uses| {
        let rising = uses.iter().filter(|side| side.rising).count();
        if uses.len() % 2 == 1 {
            loose[labels[uses[0].triangle as usize] as usize] += 1;
            unpaired.push([lower, uses[0].upper]);
        } else if 2 * rising != uses.len() {
            let owners = uses.iter().map(|side| labels[side.triangle as usize] as usize);
            owners.for_each(|owner| shells[owner].oriented = false);
        }
    });
    for (shell, &loose) in shells.iter_mut().zip(&loose) {
        // Triangles that hardly meet say nothing about each other's winding.
        shell.oriented &= 2 * loose < shell.triangles.len();
        shell.measure(vertices);
    }
    let size = |shell: &Shell| -> f64 {
        (0..3).map(|axis| shell.bounds[1][axis] - shell.bounds[0][axis]).product()
    };
    shells.sort_by(|a, b| size(b).total_cmp(&size(a)));
    (shells, unpaired)
}

/// The edges at which a patch ends, each as the patch and two vertices.
fn rims(edges: &Edges, patches: &mut Sets) -> Vec<(u32, [u32; 2])> {
    let (mut rims, mut owners) = (vec![], vec![]);
    edges.for_each(|lower, uses| {
        if uses.len() != 2 {
            owners.clear();
            owners.extend(uses.iter().map(|side| patches.root(side.triangle)));
            owners.sort_unstable();
            let odd = owners.chunk_by(|a, b| a == b).filter(|same| same.len() % 2 == 1);
            rims.extend(odd.map(|same| (same[0], [lower, uses[0].upper])));
        }
    });
    rims
}

fn join_across_cracks(
    rims: &[(u32, [u32; 2])],
    vertices: &[Vector],
    [low, high]: [Vector; 2],
    patches: &mut Sets,
) {
    let width = CRACK * (0..3).map(|axis| high[axis] - low[axis]).fold(0.0, f64::max);
    // Two sets of boxes, as a crack may run along the walls of one.
    for shift in [0.27, 0.77] {
        let mut first_in_box = HashMap::<[i32; 3], u32>::default();
        for &(patch, ends) in rims {
            for end in ends.map(|end| vertices[end as usize]) {
                let place = std::array::from_fn(|a| ((end[a] - low[a]) / width + shift) as i32);
                patches.join(patch, *first_in_box.entry(place).or_insert(patch));
            }
        }
    }
}

impl Shell {
    fn measure(&mut self, vertices: &[Vector]) {
        let corners = self.triangles.as_flattened().iter();
        self.bounds = bounds(corners.map(|&corner| vertices[corner as usize]));
        let middle = 0.5 * (self.bounds[0][2] + self.bounds[1][2]);
        let prisms = self.triangles.iter().map(|triangle| {
            let [a, b, c] = triangle.map(|corner| vertices[corner as usize]);
            let area = (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
            area * (a[2] + b[2] + c[2] - 3.0 * middle)
        });
        self.outward = prisms.sum::<f64>() > 0.0;
    }
}
