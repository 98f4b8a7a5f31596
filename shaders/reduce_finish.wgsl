// Joins the partial results of reductions.
// include reduce

struct Params {
    reduction: Reduction,
}

@group(0) @binding(1) var<storage, read_write> result: array<f32>;
@group(0) @binding(2) var<storage, read> partials: array<f32>;

fn term(which: u32, at: u32) -> f32 {
    return partials[which * params.reduction.items + at];
}
