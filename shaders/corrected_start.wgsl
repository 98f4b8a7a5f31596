// A smoothing step from zero on the full grid, plus the interpolation of a coarse vector.
// include dispatch
// include interpolate
// include held

struct Params {
    level: Level,
    coarser: Level,
    weights: vec3f,
}

@group(0) @binding(1) var<storage, read> source: array<f32>;
@group(0) @binding(2) var<storage, read_write> result: array<f32>;
@group(0) @binding(3) var<storage, read> places: array<Place>;
@group(0) @binding(4) var<storage, read> held: array<u32>;
@group(0) @binding(5) var<storage, read> b: array<f32>;
@group(0) @binding(6) var<storage, read> inverse_diagonal: array<f32>;

@compute @workgroup_size(PLAIN)
fn main(here: Invocation) {
    let node = item(here);
    if node >= params.level.node_count {
        return;
    }
    let at = entries(params.level, here.group.z, node);
    let first = params.weights * inverse_diagonal[node] * vec3f(b[at.x], b[at.y], b[at.z]);
    var sum = first + without_held(node, interpolated(here.group.z, node));
    for (var axis = 0u; axis < D; axis++) {
        result[at[axis]] = sum[axis];
    }
}
