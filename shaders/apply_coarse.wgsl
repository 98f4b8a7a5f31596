// The Galerkin operator of a coarse level, with the residual or a smoothing step fused in.
// include relax
// include plain_sweep
// include places
// include springs
// generate stored_moments
// generate coarse_forces

@group(0) @binding(5) var<storage, read> moments: array<f32>;
@group(0) @binding(6) var<storage, read> springs: array<f32>;
@group(0) @binding(7) var<storage, read> places: array<Place>;

fn cell_forces(cell: vec3u, corners: Corners) -> Corners {
    let level = params.level;
    let stored = stored_moments(flat(level.cells, cell), level.cell_count);
    return coarse_forces(slopes_of(level, cell), stored, corners);
}

fn inverse_diagonal_at(node: u32) -> vec3f {
    let at = entries(params.level, 0u, node);
    return vec3f(inverse_diagonal[at.x], inverse_diagonal[at.y], inverse_diagonal[at.z]);
}

fn finished(column: u32, node: u32, own: vec3f, force: vec3f) -> vec3f {
    return relaxed(column, node, own, force + spring_force(params.level, node, own));
}
