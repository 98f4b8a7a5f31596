// The stiffness operator of the full grid, with the residual or a smoothing step fused in.
// include relax
// include held
// generate uniform_forces

@group(0) @binding(5) var<storage, read> stiffness: array<f32>;
@group(0) @binding(6) var<storage, read> held: array<u32>;

fn cell_forces(cell: vec3u, corners: Corners) -> Corners {
    return uniform_forces(stiffness[flat(params.level.cells, cell)], corners);
}

fn inverse_diagonal_at(node: u32) -> vec3f {
    return vec3f(inverse_diagonal[node]);
}

fn finished(column: u32, node: u32, own: vec3f, force: vec3f) -> vec3f {
    if is_tethered(node) {
        return without_held(node, tethered(column, node, own, force));
    }
    return without_held(node, relaxed(column, node, own, force));
}

fn tethered(column: u32, node: u32, own: vec3f, elastic: vec3f) -> vec3f {
    let tether = tether_at(node);
    let force = elastic + tether.spring * own;
    if params.mode == PRODUCT || params.mode == RESIDUAL {
        return relaxed(column, node, own, force);
    }
    let at = entries(params.level, column, node);
    let residual = vec3f(b[at.x], b[at.y], b[at.z]) - force;
    return own + tethered_step(tether, inverse_diagonal[node], params.weights, residual);
}
