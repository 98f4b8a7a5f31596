//! One block of a chain, and its share of the Hessian.

use fearless_simd::{Level, dispatch};
use osteon_algebra::Matrix;

use crate::factor::Factor;
use crate::family::Family;
use crate::vector::add;

/// Rows are padded to a multiple of this, so that they are whole vectors.
const LANES: usize = 4;

#[derive(Default)]
pub struct Block {
    pub first: usize,
    pub size: usize,
    /// Each variable that touches it, and where its entries end.
    pub parts: Vec<(usize, usize)>,
    /// Row, column and value in the lower triangle, halved on the diagonal.
    pub entries: Vec<(u32, u32, f64)>,
    /// The variables that touch no earlier block.
    pub leaving: Vec<usize>,
}

impl Block {
    /// Over the carry that comes in and then the block's variables: its share of the Hessian, and
    /// the carry that goes out.
    pub fn form(&self, family: Family, factor: &Factor, inverse: &[f64]) -> (Matrix, Vec<f64>) {
        let joint = inverse[family.pattern.starts[self.first + self.size - 1]];
        // Short rows spend most of their time on loop control unless their length is a constant.
        dispatch!(Level::new(), _ => match self.size.next_multiple_of(LANES) {
            4 => self.form_of_width(4, family, factor, joint),
            8 => self.form_of_width(8, family, factor, joint),
            12 => self.form_of_width(12, family, factor, joint),
            width => self.form_of_width(width, family, factor, joint),
        })
    }

    /// Within the block the inverse is `own + joint * tail tail'`. The last column of `own` is
    /// zero, so this returns `own` with `tail` in that place.
    #[inline(always)]
    fn split_inverse(&self, width: usize, family: Family, factor: &Factor) -> Vec<f64> {
        let last = self.size - 1;
        let mut rows = vec![0.0; self.size * width];
        rows[last * width + last] = 1.0;
        for j in (0..last).rev() {
            let column = &factor.values[family.pattern.column(self.first + j)];
            let (row, later) = rows[j * width..].split_at_mut(width);
            for (&below, other) in column[1..].iter().zip(later.chunks_exact(width)) {
                add(row, -below, other);
            }
            row[j] = column[0].recip();
            for (i, other) in (j + 1..last).zip(later.chunks_exact_mut(width)) {
                other[j] = row[i];
                row[j] -= column[i - j] * row[i];
            }
        }
        rows
    }

    /// For changes `A` and `B` the form is `tr(A own B own) + 2 joint tail' A own B tail`.
    #[inline(always)]
    fn form_of_width(
        &self,
        width: usize,
        family: Family,
        factor: &Factor,
        joint: f64,
    ) -> (Matrix, Vec<f64>) {
        let (last, count, area) = (self.size - 1, self.parts.len() + 1, self.size * width);
        let inverse = self.split_inverse(width, family, factor);
        let (mut form, mut carry) = (Matrix::zeros(count, count), vec![0.0; count]);
        let mut storage = vec![0.0; (count + 1) * area + width];
        let (products, rest) = storage.split_at_mut(count * area);
        let (transposed, pushed) = rest.split_at_mut(area);
        // Of each change's product with `inverse`, the stretch that is not zero.
        let mut stretches = Vec::with_capacity(count);
        for a in 0..count {
            let change = match a {
                0 => &[(0, 0, 0.5)],
                1 => &self.entries[..self.parts[0].1],
                _ => &self.entries[self.parts[a - 2].1..self.parts[a - 1].1],
            };
            let product = &mut products[a * area..][..area];
            let (mut start, mut end) = (area, 0);
            for &(i, j, value) in change {
                let (i, j) = (i as usize * width, j as usize * width);
                add(&mut product[i..][..width], value, &inverse[j..][..width]);
                add(&mut product[j..][..width], value, &inverse[i..][..width]);
                (start, end) = (start.min(j), end.max(i));
            }
            stretches.push(start..end + width);
            pushed.fill(0.0);
            for (row, tail) in product.chunks_exact(width).zip(inverse.chunks_exact(width)) {
                add(&mut pushed[..width], tail[last], row);
            }
            carry[a] = pushed[last];
            for (j, target) in transposed.chunks_exact_mut(width).take(last).enumerate() {
                for (target, row) in target.iter_mut().zip(product.chunks_exact(width)) {
                    *target = row[j];
                }
                target[last] = 2.0 * joint * pushed[j];
            }
            for (b, stretch) in stretches.iter().enumerate() {
                let mine = transposed[stretch.clone()].as_chunks::<LANES>().0;
                let other = products[b * area..][stretch.clone()].as_chunks::<LANES>().0;
                let mut sums = [0.0; LANES];
                for (mine, other) in mine.iter().zip(other) {
                    for lane in 0..LANES {
                        sums[lane] += mine[lane] * other[lane];
                    }
                }
                let trace = sums.iter().sum();
                (form[(a, b)], form[(b, a)]) = (trace, trace);
            }
        }
        (form, carry)
    }
}
