// Partial dot products of columns, or their largest entries.
// include reduce

struct Params {
    reduction: Reduction,
    // For a Gram matrix, the columns of b; 0 pairs each column of a with its own in b.
    gram_width: u32,
}

@group(0) @binding(1) var<storage, read_write> result: array<f32>;
@group(0) @binding(2) var<storage, read> a: array<f32>;
@group(0) @binding(3) var<storage, read> b: array<f32>;

fn term(pair: u32, at: u32) -> f32 {
    var columns = vec2u(pair);
    if params.gram_width > 0u {
        columns = vec2u(pair / params.gram_width, pair % params.gram_width);
    }
    let entry = columns * params.reduction.items + at;
    if params.reduction.largest == 1u {
        return a[entry.x];
    }
    return a[entry.x] * b[entry.y];
}
