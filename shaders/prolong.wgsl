// Adds the interpolation of a coarse vector.
// include dispatch
// include interpolate
// include held

struct Params {
    level: Level,
    coarser: Level,
    is_full_grid: u32,
}

@group(0) @binding(1) var<storage, read> source: array<f32>;
@group(0) @binding(2) var<storage, read_write> result: array<f32>;
@group(0) @binding(3) var<storage, read> places: array<Place>;
@group(0) @binding(4) var<storage, read> held: array<u32>;

@compute @workgroup_size(PLAIN)
fn main(here: Invocation) {
    let node = item(here);
    if node >= params.level.node_count {
        return;
    }
    var sum = interpolated(here.group.z, node);
    if params.is_full_grid == 1u {
        sum = without_held(node, sum);
    }
    let to = entries(params.level, here.group.z, node);
    for (var axis = 0u; axis < D; axis++) {
        result[to[axis]] += sum[axis];
    }
}
