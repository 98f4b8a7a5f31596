// The inverse of the smoother's diagonal on a coarse level.
// include plain_sweep
// include places
// generate stored_moments
// generate coarse_bound

struct Params {
    level: Level,
    tiling: Tiling,
    spring_bound: f32,
}

@group(0) @binding(1) var<storage, read_write> result: array<f32>;
@group(0) @binding(2) var<storage, read> moments: array<f32>;
@group(0) @binding(3) var<storage, read> springs: array<f32>;
@group(0) @binding(4) var<storage, read> places: array<Place>;

fn displacement(column: u32, node: u32) -> vec3f {
    return vec3f();
}

fn cell_forces(cell: vec3u, corners: Corners) -> Corners {
    let level = params.level;
    return coarse_bound(slopes_of(level, cell), stored_moments(flat(level.cells, cell), level.cell_count));
}

fn finished(column: u32, node: u32, own: vec3f, bound: vec3f) -> vec3f {
    let at = entries(params.level, 0u, node);
    let diagonal = bound + params.spring_bound * vec3f(springs[at.x], springs[at.y], springs[at.z]);
    return select(vec3f(), 1.0 / max(diagonal, vec3f(1e-30)), diagonal > vec3f(1e-30));
}
