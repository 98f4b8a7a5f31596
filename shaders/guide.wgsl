// Clears what rounding has left along the normals of the full grid's tethers.
// include dispatch
// include level
// include held

struct Params {
    level: Level,
    tethers: u32,
}

@group(0) @binding(1) var<storage, read_write> x: array<f32>;
@group(0) @binding(2) var<storage, read> held: array<u32>;

@compute @workgroup_size(PLAIN)
fn main(here: Invocation) {
    if item(here) >= params.tethers {
        return;
    }
    let node = tether_by_number(item(here)).node;
    let at = entries(params.level, here.group.z, node);
    let allowed = without_held(node, vec3f(x[at.x], x[at.y], x[at.z]));
    for (var axis = 0u; axis < D; axis++) {
        x[at[axis]] = allowed[axis];
    }
}
