// Adds each cell's value times a vector per column, shared by the cell's nodes.
// include dispatch
// include around
// include held
// generate list

struct Params {
    level: Level,
    vectors: List,
}

@group(0) @binding(1) var<storage, read> cells: array<f32>;
@group(0) @binding(2) var<storage, read_write> forces: array<f32>;
@group(0) @binding(3) var<storage, read> held: array<u32>;

@compute @workgroup_size(PLAIN)
fn main(here: Invocation) {
    let node = item(here);
    if node >= params.level.node_count {
        return;
    }
    let share = sum_around(params.level, node) / f32(CORNERS);
    let force = without_held(node, share * params.vectors[here.group.z].xyz);
    let at = entries(params.level, here.group.z, node);
    for (var axis = 0u; axis < D; axis++) {
        forces[at[axis]] += force[axis];
    }
}
