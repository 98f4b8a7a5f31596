//! A validated truss: what the algorithms take.

use osteon_core::eigen::EigenSettings;

#[derive(Clone, Debug, PartialEq)]
pub struct Truss {
    pub dimension: usize,
    /// z is zero in two dimensions.
    pub nodes: Vec<[f64; 3]>,
    pub bars: Vec<[usize; 2]>,
    /// One per node: bit `a` is set where the displacement along axis `a` is held.
    pub held: Vec<u8>,
    /// The non-structural mass on each node.
    pub masses: Vec<f64>,
    pub youngs_modulus: f64,
    pub density: f64,
    pub volume: f64,
    pub min_area: f64,
    pub solver: EigenSettings,
}

impl Truss {
    /// From a bar's first node to its second.
    pub fn span(&self, [from, to]: [usize; 2]) -> [f64; 3] {
        std::array::from_fn(|axis| self.nodes[to][axis] - self.nodes[from][axis])
    }

    pub fn length(&self, bar: [usize; 2]) -> f64 {
        self.span(bar).iter().map(|part| part * part).sum::<f64>().sqrt()
    }

    pub fn total_length(&self) -> f64 {
        self.bars.iter().map(|&bar| self.length(bar)).sum()
    }

    pub fn is_free(&self, node: usize, axis: usize) -> bool {
        axis < self.dimension && self.held[node] >> axis & 1 == 0
    }

    /// The number of displacements that are not held.
    pub fn unknowns(&self) -> usize {
        (0..3 * self.nodes.len()).filter(|at| self.is_free(at / 3, at % 3)).count()
    }

    /// The lowest and the highest corner of the box around the nodes.
    pub fn corners(&self) -> [[f64; 3]; 2] {
        [f64::min, f64::max].map(|pick| {
            let along = |axis: usize| self.nodes.iter().map(|node| node[axis]).reduce(pick);
            std::array::from_fn(|axis| along(axis).unwrap_or(0.0))
        })
    }
}
