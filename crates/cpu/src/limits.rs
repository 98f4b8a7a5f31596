//! The machine's limits, against which kernels are judged.

use std::hint::black_box;
use std::time::Instant;

use osteon_core::element::Lane;

use crate::buffer::Buffer;
use crate::simd::{Pack, Simd, WIDEST, with_isa};
use crate::{parallel, vectors};

/// Three arrays of this length are far larger than most caches.
const STREAM: usize = 1 << 25;
/// Enough sums side by side to hide the latency of each.
const CHAINS: usize = 12;
const TURNS: usize = 1 << 22;
const TRIALS: usize = 5;

/// Of all threads of the rayon pool that measured them.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub bytes_per_second: f64,
    /// In f32, with a fused multiply-add as two.
    pub flops_per_second: f64,
}

impl Limits {
    pub fn measure() -> Self {
        let simd = Simd::detect();
        Self { bytes_per_second: triad(simd), flops_per_second: multiply_adds(simd) }
    }

    /// The roofline: the least time for so much work.
    pub fn seconds(&self, bytes: f64, flops: f64) -> f64 {
        (bytes / self.bytes_per_second).max(flops / self.flops_per_second)
    }
}

fn shortest(mut work: impl FnMut()) -> f64 {
    let trial = |_| {
        let started = Instant::now();
        work();
        started.elapsed().as_secs_f64()
    };
    (0..TRIALS).map(trial).fold(f64::INFINITY, f64::min)
}

/// McCalpin's STREAM triad, which counts two reads and a write.
fn triad(simd: Simd) -> f64 {
    let mut arrays = [(); 3].map(|()| Buffer::zeros(STREAM));
    for array in &mut arrays {
        parallel::slabs(array, WIDEST, WIDEST, |_, slab| slab.fill(1.0));
    }
    let [a, b, c] = &mut arrays;
    let seconds = shortest(|| {
        parallel::slabs(black_box(a), WIDEST, WIDEST, |first, a| {
            let sources = [&b[first * WIDEST..], &c[first * WIDEST..]];
            with_isa!(simd, isa => vectors::blend(isa, a, [1.0, 3.0], sources));
        });
    });
    (3 * size_of::<f32>() * STREAM) as f64 / seconds
}

fn multiply_adds(simd: Simd) -> f64 {
    let seconds = shortest(|| {
        rayon::broadcast(|_| {
            with_isa!(simd, isa => {
                let factor = Pack::splat(isa, black_box(0.5));
                let mut sums = [factor; CHAINS];
                for sum in &mut sums {
                    *sum = Pack::splat(isa, black_box(1.0));
                }
                for _ in 0..TURNS {
                    for chain in 0..CHAINS {
                        sums[chain] = sums[chain].times_plus(factor, factor);
                    }
                }
                for sum in sums {
                    black_box(sum.total());
                }
            })
        });
    });
    (2 * simd.lanes() * CHAINS * TURNS * rayon::current_num_threads()) as f64 / seconds
}
