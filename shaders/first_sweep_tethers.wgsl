// A smoothing step from zero, at the tethers of the full grid.
// include dispatch
// include level
// include held

struct Params {
    level: Level,
    weights: vec3f,
    tethers: u32,
}

@group(0) @binding(1) var<storage, read> b: array<f32>;
@group(0) @binding(2) var<storage, read_write> result: array<f32>;
@group(0) @binding(3) var<storage, read> inverse_diagonal: array<f32>;
@group(0) @binding(4) var<storage, read> held: array<u32>;

@compute @workgroup_size(PLAIN)
fn main(here: Invocation) {
    if item(here) >= params.tethers {
        return;
    }
    let tether = tether_by_number(item(here));
    let at = entries(params.level, here.group.z, tether.node);
    let residual = vec3f(b[at.x], b[at.y], b[at.z]);
    let change = tethered_step(tether, inverse_diagonal[tether.node], params.weights, residual);
    for (var axis = 0u; axis < D; axis++) {
        result[at[axis]] = change[axis];
    }
}
