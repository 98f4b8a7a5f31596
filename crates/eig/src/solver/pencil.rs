//! What the eigensolver needs of `K v = lambda M v`.

use osteon_algebra::Matrix;
use osteon_core::error::Result;

/// `K` is positive definite and `M` symmetric. Only [`grams`](Self::grams) waits for a
/// device, and no block ever leaves it.
pub trait Pencil {
    /// Columns of vectors. All blocks of one solver have the same number.
    type Block;

    /// The rounding unit of the arithmetic on blocks.
    fn epsilon(&self) -> f64;
    fn block(&mut self, columns: usize) -> Self::Block;
    fn stiffness(&mut self, x: &Self::Block, product: &mut Self::Block);
    fn mass(&mut self, x: &Self::Block, product: &mut Self::Block);
    /// Sets `x` to `K^-1 b`, or to an approximation that is positive definite in `b`.
    fn solve(&mut self, b: &Self::Block, x: &mut Self::Block) -> Result<()>;
    /// Sets independent forces that excite every mode, the same on every call with one design.
    fn scatter(&mut self, forces: &mut Self::Block);
    /// `transpose(a) b` for each pair, in one read.
    fn grams(&mut self, pairs: &[[&Self::Block; 2]]) -> Result<Vec<Matrix>>;
    /// `y = keep * y + x matrix`.
    fn mix(&mut self, y: &mut Self::Block, keep: f64, x: &Self::Block, matrix: &Matrix);

    /// Each `y = keep * y + sum(x matrix)`, with the matrices of the first `y` first.
    fn mix_all(
        &mut self,
        ys: &mut [&mut Self::Block],
        keep: f64,
        xs: &[&Self::Block],
        matrices: &[Matrix],
    ) {
        for (at, matrix) in matrices.iter().enumerate() {
            let (y, x) = (at / xs.len(), at % xs.len());
            self.mix(ys[y], if x == 0 { keep } else { 1.0 }, xs[x], matrix);
        }
    }
}
