// A smoothing step from zero, plus the interpolation of a coarse vector.
// include dispatch
// include interpolate
// include held

struct Params {
    level: Level,
    coarser: Level,
    weights: vec3f,
    is_full_grid: u32,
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
    var sum = interpolated(here.group.z, node);
    var own = entries(params.level, 0u, node);
    if params.is_full_grid == 1u {
        sum = without_held(node, sum);
        own = vec3u(node);
    }
    let softness = vec3f(inverse_diagonal[own.x], inverse_diagonal[own.y], inverse_diagonal[own.z]);
    sum += params.weights * softness * vec3f(b[at.x], b[at.y], b[at.z]);
    for (var axis = 0u; axis < D; axis++) {
        result[at[axis]] = sum[axis];
    }
}
