// A smoothing step from zero.
// include dispatch
// include level

struct Params {
    level: Level,
    weights: vec3f,
    // From one component of the inverse diagonal to the next: 0 on the full grid.
    stride: u32,
}

@group(0) @binding(1) var<storage, read> b: array<f32>;
@group(0) @binding(2) var<storage, read_write> result: array<f32>;
@group(0) @binding(3) var<storage, read> inverse_diagonal: array<f32>;

@compute @workgroup_size(PLAIN)
fn main(here: Invocation) {
    let node = item(here);
    if node >= params.level.node_count {
        return;
    }
    let at = entries(params.level, here.group.z, node);
    for (var axis = 0u; axis < D; axis++) {
        result[at[axis]] = params.weights[axis] * inverse_diagonal[axis * params.stride + node] * b[at[axis]];
    }
}
