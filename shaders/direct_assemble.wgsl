// The last level's dense matrix. An invocation finds the force at one node from one unknown.
// include dispatch
// include level
// include places
// include springs
// generate stored_moments
// generate coarse_forces

struct Params {
    level: Level,
}

@group(0) @binding(1) var<storage, read_write> matrix: array<f32>;
@group(0) @binding(2) var<storage, read> moments: array<f32>;
@group(0) @binding(3) var<storage, read> springs: array<f32>;
@group(0) @binding(4) var<storage, read> places: array<Place>;

@compute @workgroup_size(PLAIN)
fn main(here: Invocation) {
    let level = params.level;
    let unknowns = D * level.node_count;
    let node = item(here) / unknowns;
    let unknown = item(here) % unknowns;
    if node >= level.node_count {
        return;
    }
    let moved = unflat(level.nodes, unknown % level.node_count);
    let along = vec3f(vec3u(unknown / level.node_count) == vec3u(0u, 1u, 2u));
    var force = vec3f();
    for (var corner = 0u; corner < CORNERS; corner++) {
        // Before the box or the cell these wrap around, and so lie past its end.
        let cell = unflat(level.nodes, node) - sides(corner);
        let side = moved - cell;
        if all(cell < level.cells) && all(side <= vec3u(1u)) {
            var unit = Corners();
            unit[side.x + 2u * side.y + 4u * side.z] = along;
            let stored = stored_moments(flat(level.cells, cell), level.cell_count);
            var forces = coarse_forces(slopes_of(level, cell), stored, unit);
            force += forces[corner];
        }
    }
    if node == unknown % level.node_count {
        force += spring_force(level, node, along);
    }
    for (var axis = 0u; axis < D; axis++) {
        let row = axis * level.node_count + node;
        matrix[row * unknowns + unknown] = force[axis];
    }
}
