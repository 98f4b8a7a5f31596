//! A kernel's `params`, word by word in the order of its WGSL struct.

use osteon_core::hierarchy::Level;

/// The most that one dispatch can be given.
pub const PARAMS_BYTES: u64 = 16 << 10;

/// The entries of a WGSL `List`, which leaves room for what comes before it.
pub const LIST_ENTRIES: usize = 1000;

#[derive(Clone, Default)]
pub struct Params(pub Vec<u32>);

impl Params {
    pub fn of(level: &Level) -> Self {
        Self::default().level(level)
    }

    pub fn counts<const N: usize>(mut self, counts: [usize; N]) -> Self {
        self.0.extend(counts.map(|count| count as u32));
        self
    }

    pub fn numbers(mut self, numbers: impl IntoIterator<Item = f64>) -> Self {
        self.0.extend(numbers.into_iter().map(|number| (number as f32).to_bits()));
        self
    }

    pub fn level(self, level: &Level) -> Self {
        let (cells, nodes) = (level.cells(), level.nodes());
        self.counts(cells.0).counts([cells.count()]).counts(nodes.0).counts([nodes.count()])
    }

    /// A `List`: numbers in fours, from the next multiple of 16 bytes.
    pub fn list(mut self, numbers: impl IntoIterator<Item = f64>) -> Self {
        self.0.resize(self.0.len().next_multiple_of(4), 0);
        self.numbers(numbers)
    }

    pub fn vectors(self, vectors: &[[f64; 3]]) -> Self {
        self.list(vectors.iter().flat_map(|&[x, y, z]| [x, y, z, 0.0]))
    }
}
