// The inverse of the smoother's diagonal on the full grid, but for a factor per component.
// include dispatch
// include around

struct Params {
    level: Level,
}

@group(0) @binding(1) var<storage, read> cells: array<f32>;
@group(0) @binding(2) var<storage, read_write> inverse_diagonal: array<f32>;

@compute @workgroup_size(PLAIN)
fn main(here: Invocation) {
    let node = item(here);
    if node < params.level.node_count {
        let sum = sum_around(params.level, node);
        inverse_diagonal[node] = select(0.0, 1.0 / max(sum, 1e-30), sum > 1e-30);
    }
}
