// A grid in C order. A block holds column after column, and a column component after component.
// generate dimension

struct Level {
    cells: vec3u,
    cell_count: u32,
    nodes: vec3u,
    node_count: u32,
}

const CORNERS = 1u << D;

// Bit a of a corner's number is its side along axis a. A plate uses four, and no z component.
alias Corners = array<vec3f, 8>;

fn flat(counts: vec3u, at: vec3u) -> u32 {
    return (at.x * counts.y + at.y) * counts.z + at.z;
}

fn unflat(counts: vec3u, index: u32) -> vec3u {
    let row = index / counts.z;
    return vec3u(row / counts.y, row % counts.y, index % counts.z);
}

fn sides(corner: u32) -> vec3u {
    return (vec3u(corner) >> vec3u(0u, 1u, 2u)) & vec3u(1u);
}

// The indices of a node's components; on a plate the last repeats, and is masked by IN_USE.
fn entries(level: Level, column: u32, node: u32) -> vec3u {
    return (column * D + vec3u(0u, 1u, D - 1u)) * level.node_count + node;
}

const IN_USE = vec3f(1.0, 1.0, f32(D) - 2.0);
