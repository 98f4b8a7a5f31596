//! Products of blocks of vectors, a stretch at a time so that each is read from memory once.

use osteon_core::element::Lane;

use crate::buffer::Buffer;
use crate::simd::{Isa, Pack, Simd, WIDEST, with_isa};
use crate::{parallel, vectors};

const STRETCH: usize = 2048;
/// The most columns whose sums stay in registers together.
const ABREAST: usize = 5;

/// Runs a kernel with a number of columns, up to [`ABREAST`], as its constant.
macro_rules! abreast {
    ($count:expr, $kernel:ident $arguments:tt) => {
        match $count {
            1 => $kernel::<_, 1> $arguments,
            2 => $kernel::<_, 2> $arguments,
            3 => $kernel::<_, 3> $arguments,
            4 => $kernel::<_, 4> $arguments,
            _ => $kernel::<_, ABREAST> $arguments,
        }
    };
}

/// `transpose(a) b` of each pair of blocks, by rows.
pub fn grams(simd: Simd, pairs: &[[&[Buffer]; 2]], results: &mut [Buffer]) {
    let len = pairs.first().map_or(0, |[a, _]| a[0].len());
    let entries = pairs.iter().map(|[a, b]| a.len() * b.len()).sum::<usize>().max(1);
    let mut sums = vec![0.0; len.div_ceil(STRETCH) * entries];
    parallel::planes(&mut sums, entries, STRETCH * entries, |stretch, mut sums| {
        let range = stretch * STRETCH..len.min((stretch + 1) * STRETCH);
        with_isa!(simd, isa => for [a, b] in pairs {
            for a in a.chunks(2) {
                let rows;
                (rows, sums) = std::mem::take(&mut sums).split_at_mut(a.len() * b.len());
                let both = [&a[0][range.clone()], &a[a.len() - 1][range.clone()]];
                for (group, columns) in b.chunks(ABREAST).enumerate() {
                    let dots = abreast!(columns.len(), dots_of_two(isa, both, columns, range.start));
                    for (row, dots) in rows.chunks_mut(b.len()).zip(&dots) {
                        row[group * ABREAST..][..columns.len()].copy_from_slice(&dots[..columns.len()]);
                    }
                }
            }
        });
    });
    let places = pairs.iter().zip(results).flat_map(|([a, b], all)| &mut all[..a.len() * b.len()]);
    for (entry, result) in places.enumerate() {
        *result = sums[entry..].iter().step_by(entries).sum::<f64>() as f32;
    }
}

/// Of two stretches with those from `first` of `N` columns.
#[inline(always)]
fn dots_of_two<S: Isa, const N: usize>(
    isa: S,
    a: [&[f32]; 2],
    columns: &[Buffer],
    first: usize,
) -> [[f64; ABREAST]; 2] {
    let len = a[0].len();
    let b: [&[f32]; N] = std::array::from_fn(|column| &columns[column][first..][..len]);
    let (mut sums, mut at) = ([[Pack::splat(isa, 0.0); N]; 2], 0);
    while at + Pack::<S>::LANES <= len {
        let a = [Pack::load(isa, a[0], at), Pack::load(isa, &a[1][..len], at)];
        for column in 0..N {
            let b = Pack::load(isa, b[column], at);
            sums[0][column] = a[0].times_plus(b, sums[0][column]);
            sums[1][column] = a[1].times_plus(b, sums[1][column]);
        }
        at += Pack::<S>::LANES;
    }
    let mut dots = [[0.0; ABREAST]; 2];
    for column in 0..N {
        (dots[0][column], dots[1][column]) = (sums[0][column].total(), sums[1][column].total());
    }
    dots
}

/// A column of a source, with its factor for each of up to [`ABREAST`] columns of a target.
type Term<'a> = (&'a [f32], [f32; ABREAST]);

/// Each `y = keep * y + sum(x matrix)`, with the matrices of the first `y` first.
pub fn mix(simd: Simd, ys: Vec<&mut [Buffer]>, keep: f32, xs: &[&[Buffer]], matrices: &[&[f64]]) {
    let len = xs[0][0].len();
    let mut stretches: Vec<Vec<&mut [f32]>> = (0..len.div_ceil(STRETCH)).map(|_| vec![]).collect();
    let mut groups: Vec<(usize, Vec<Term>)> = vec![];
    for (y, matrices) in ys.into_iter().zip(matrices.chunks(xs.len())) {
        let width = y.len();
        for first in (0..width).step_by(ABREAST) {
            let rows = xs.iter().zip(matrices).flat_map(|(x, all)| x.iter().zip(all.chunks(width)));
            let terms = rows.map(|(x, row)| {
                (&x[..], std::array::from_fn(|at| row.get(first + at).map_or(0.0, |&it| it as f32)))
            });
            let terms = terms.filter(|term| term.1 != [0.0; ABREAST]);
            groups.push((ABREAST.min(width - first), terms.collect()));
        }
        for column in y {
            let pieces = stretches.iter_mut().zip(column.chunks_mut(STRETCH));
            pieces.for_each(|(columns, stretch)| columns.push(stretch));
        }
    }
    let cost = STRETCH * groups.iter().map(|(count, terms)| count + terms.len()).sum::<usize>();
    parallel::planes(&mut stretches, 1, cost, |stretch, columns| {
        let mut columns = &mut columns[0][..];
        with_isa!(simd, isa => for (count, terms) in &groups {
            let own;
            (own, columns) = std::mem::take(&mut columns).split_at_mut(*count);
            // A few sources at a time, as a processor prefetches only so many streams.
            for first in (0..terms.len().max(1)).step_by(ABREAST) {
                let terms = &terms[first..terms.len().min(first + ABREAST)];
                let keep = if first == 0 { keep } else { 1.0 };
                abreast!(*count, add_terms(isa, own, keep, terms, stretch * STRETCH));
            }
        });
    });
}

/// Adds the terms' stretches from `first` to `keep` times `N` stretches.
#[inline(always)]
fn add_terms<S: Isa, const N: usize>(
    isa: S,
    ys: &mut [&mut [f32]],
    keep: f32,
    terms: &[Term],
    first: usize,
) {
    let (ys, lanes) = (&mut ys[..N], Pack::<S>::LANES);
    let packs = (WIDEST / lanes).min(2);
    for at in (0..ys[0].len()).step_by(packs * lanes) {
        let mut sums = [[Pack::splat(isa, 0.0); 2]; N];
        if keep != 0.0 {
            for column in 0..N {
                let y = &ys[column][at..at + packs * lanes];
                for pack in 0..packs {
                    sums[column][pack] = Pack::splat(isa, keep) * Pack::load(isa, y, pack * lanes);
                }
            }
        }
        for (x, factors) in terms {
            let x = &x[first + at..][..packs * lanes];
            for column in 0..N {
                let factor = Pack::splat(isa, factors[column]);
                for pack in 0..packs {
                    let x = Pack::load(isa, x, pack * lanes);
                    sums[column][pack] = factor.times_plus(x, sums[column][pack]);
                }
            }
        }
        for column in 0..N {
            let y = &mut ys[column][at..at + packs * lanes];
            for pack in 0..packs {
                sums[column][pack].store(y, pack * lanes);
            }
        }
    }
}

pub fn largest(simd: Simd, x: &[f32]) -> f32 {
    let stretches = parallel::map(
        x.len().div_ceil(STRETCH),
        STRETCH,
        |stretch| with_isa!(simd, _ => vectors::largest(&x[stretch * STRETCH..x.len().min((stretch + 1) * STRETCH)])),
    );
    vectors::largest(&stretches)
}
