// The displacements that stress a cell, for a kernel that defines `params` and `state`.
// include level

fn state_at(cell: vec3u) -> Corners {
    var u: Corners;
    for (var corner = 0u; corner < CORNERS; corner++) {
        let node = flat(params.level.nodes, cell + sides(corner));
        let at = entries(params.level, params.column, node);
        u[corner] = vec3f(state[at.x], state[at.y], state[at.z]);
    }
    return u;
}
