//! Choices that only tests and benchmarks change.

/// How the multiplier of the budget is found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Fitting {
    /// Six passes over the cells, each trying sixteen values. It moves about a sixth of the bytes.
    #[default]
    Search,
    /// A radix sort of the breakpoints and a prefix scan (Pan, Gao and Wu, Algorithm 4).
    Sort,
}

#[derive(Clone, Copy, Debug)]
pub struct Tuning {
    pub fitting: Fitting,
    /// Small enough that a last, partial row wastes little.
    pub workgroups_per_axis: usize,
    /// In place of the adapter's: those that a sweep should have, and the bytes of the largest buffer.
    pub least_workgroups: Option<usize>,
    pub largest_buffer: Option<u64>,
    /// More than this counts as out of memory.
    pub memory_bytes: u64,
    /// This batch, counted from 1, silently does nothing, as one that fails on Metal.
    pub dropped_batch: Option<u32>,
}

impl Default for Tuning {
    fn default() -> Self {
        Self {
            fitting: Fitting::default(),
            workgroups_per_axis: 1024,
            least_workgroups: None,
            largest_buffer: None,
            memory_bytes: u64::MAX,
            dropped_batch: None,
        }
    }
}
