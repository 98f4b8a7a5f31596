// The stiffness operator of the full grid, with the residual or a smoothing step fused in.
// include relax
// include held
// generate uniform_forces

@group(0) @binding(5) var<storage, read> stiffness: array<f32>;
@group(0) @binding(6) var<storage, read> held: array<u32>;
@group(0) @binding(7) var<storage, read_write> partials: array<f32>;

// The result's product with `x` or, after a smoothing step, with `b`.
var<private> tally: f32;
var<workgroup> tallies: array<f32, TILE>;

fn cell_forces(cell: vec3u, corners: Corners) -> Corners {
    return uniform_forces(stiffness[flat(params.level.cells, cell)], corners);
}

fn inverse_diagonal_at(node: u32) -> vec3f {
    return vec3f(inverse_diagonal[node]);
}

fn finished(column: u32, node: u32, own: vec3f, force: vec3f) -> vec3f {
    var value = relaxed(column, node, own, force);
    if is_tethered(node) {
        value = tethered(column, node, own, force);
    }
    value = without_held(node, value);
    var other = own;
    if params.mode != PRODUCT {
        let at = entries(params.level, column, node);
        other = vec3f(b[at.x], b[at.y], b[at.z]);
    }
    tally += dot(select(vec3f(), value, IN_USE > vec3f()), other);
    return value;
}

fn conclude(workgroup: u32, lane: u32) {
    if params.tallies == 0u {
        return;
    }
    tallies[lane] = tally;
    for (var width = TILE / 2u; width > 0u; width /= 2u) {
        workgroupBarrier();
        if lane < width {
            tallies[lane] += tallies[lane + width];
        }
    }
    if lane == 0u {
        partials[workgroup] = tallies[0];
    }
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
