// Replaces the last level's matrix A by W below the diagonal and 1 / P on it, where W is unit
// lower triangular and the inverse of A is transpose(W) W / P. Unlike a plain inverse, that stays
// positive whatever f32 rounds. One workgroup; an invocation owns a column and touches no other.

const SIZE = 256u;
// Rounding leaves pivots of about this share of the diagonal without meaning.
const LEAST_PIVOT = 1e-6;

struct Params {
    unknowns: u32,
}

@group(0) @binding(1) var<storage, read_write> matrix: array<f32>;

var<workgroup> pivot_row: array<f32, SIZE>;

@compute @workgroup_size(SIZE)
fn main(@builtin(local_invocation_index) column: u32) {
    let n = params.unknowns;
    var least = 0.0;
    if column < n {
        least = LEAST_PIVOT * matrix[column * n + column];
    }
    for (var k = 0u; k < n; k++) {
        var own = 0.0;
        if column < n {
            own = matrix[k * n + column];
        }
        pivot_row[column] = own;
        if column == k {
            let pivot = max(own, 0.0) + least;
            pivot_row[k] = select(0.0, 1.0 / max(pivot, 1e-30), pivot > 1e-30);
            matrix[k * n + k] = pivot_row[k];
        }
        workgroupBarrier();
        if column < n {
            // Columns up to k hold W; later ones hold what is left of A, down to the diagonal.
            let scaled = select(own, 1.0, column == k) * pivot_row[k];
            for (var row = k + 1u; row < select(column + 1u, n, column <= k); row++) {
                let kept = select(matrix[row * n + column], 0.0, column == k);
                matrix[row * n + column] = kept - pivot_row[row] * scaled;
            }
        }
        // The next step overwrites the pivot row.
        workgroupBarrier();
    }
}
