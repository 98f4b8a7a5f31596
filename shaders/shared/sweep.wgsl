// Gathers the forces of cells at their nodes, for a kernel that defines `params`, `result`,
// `displacement`, `cell_forces`, `finished` and `conclude`.
//
// A workgroup takes a tile of cells in y and z, one per invocation, and marches along x. Each cell
// is computed once: its far face stays in registers for the next layer, and its near face goes to
// the neighbours through shared memory. The first row and column of a tile only feed the others.
// include dispatch
// include level

struct Tiling {
    // The layers that a workgroup finishes, and its invocations along y and z.
    size: vec3u,
    count: u32,
    tiles: vec3u,
    first_column: u32,
}

const TILE = 64u + 192u * (D - 2u);
const HALO = vec3u(0u, 1u, D - 2u);

// What a cell gives its corners beyond the first: along y, along z, along both.
var<workgroup> along_y: array<vec3f, TILE>;
var<workgroup> along_z: array<vec3f, TILE>;
var<workgroup> along_both: array<vec3f, TILE>;

alias Face = array<vec3f, 4>;

// Nodes outside the box belong to cells that are skipped, so any node will do for them.
fn face(column: u32, first: vec3u) -> Face {
    let nodes = params.level.nodes;
    let low = min(first, nodes - 1u);
    let high = min(first + HALO, nodes - 1u);
    var values: Face;
    values[0] = displacement(column, flat(nodes, low));
    values[1] = displacement(column, flat(nodes, vec3u(low.x, high.y, low.z)));
    if D == 3u {
        values[2] = displacement(column, flat(nodes, vec3u(low.x, low.y, high.z)));
        values[3] = displacement(column, flat(nodes, high));
    }
    return values;
}

@compute @workgroup_size(TILE)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
    let level = params.level;
    let size = params.tiling.size;
    let column = params.tiling.first_column + group.z;
    let tile = folded(group);
    if tile >= params.tiling.count {
        return;
    }
    let origin = unflat(params.tiling.tiles, tile) * (size - HALO);
    let inside = vec3u(0u, lane / size.z, lane % size.z);
    // Before the box this wraps around, and so lies past its end.
    var at = origin + inside - HALO;
    let owns_node = all(inside >= HALO) && inside.y < size.y && all(at < level.nodes);

    let first = max(origin.x, 1u) - 1u;
    let end = min(origin.x + size.x, level.nodes.x);
    var near = face(column, vec3u(first, at.yz));
    var carried: Face;
    // The bounds of this loop, and the condition around the barriers, are the same for the whole
    // workgroup.
    for (var layer = first; layer < end; layer++) {
        at.x = layer;
        let far = face(column, at + vec3u(1u, 0u, 0u));
        var forces = Corners();
        if all(at < level.cells) && inside.y < size.y {
            let corners = Corners(near[0], far[0], near[1], far[1], near[2], far[2], near[3], far[3]);
            forces = cell_forces(at, corners);
        }
        if layer >= origin.x {
            along_y[lane] = carried[1] + forces[2];
            if D == 3u {
                along_z[lane] = carried[2] + forces[4];
                along_both[lane] = carried[3] + forces[6];
            }
            workgroupBarrier();
            var force = carried[0] + forces[0];
            if owns_node {
                force += along_y[lane - size.z];
                if D == 3u {
                    force += along_z[lane - 1u] + along_both[lane - size.z - 1u];
                }
                let node = flat(level.nodes, at);
                let value = finished(column, node, near[0], force);
                let to = entries(level, column, node);
                result[to.x] = value.x;
                result[to.y] = value.y;
                if D == 3u {
                    result[to.z] = value.z;
                }
            }
            // The next layer overwrites what was just read.
            workgroupBarrier();
        }
        carried = Face(forces[1], forces[3], forces[5], forces[7]);
        near = far;
    }
    conclude(column * params.tiling.count + tile, lane);
}
