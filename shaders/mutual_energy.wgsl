// Per cell, the sum over the columns of the work that one block's stresses do on the other's strains.
// include dispatch
// include level
// generate mutual_energy

struct Params {
    level: Level,
    columns: u32,
}

@group(0) @binding(1) var<storage, read> a: array<f32>;
@group(0) @binding(2) var<storage, read> b: array<f32>;
@group(0) @binding(3) var<storage, read_write> result: array<f32>;

@compute @workgroup_size(PLAIN)
fn main(here: Invocation) {
    let index = item(here);
    if index >= params.level.cell_count {
        return;
    }
    let cell = unflat(params.level.cells, index);
    var sum = 0.0;
    for (var column = 0u; column < params.columns; column++) {
        var u: Corners;
        var v: Corners;
        for (var corner = 0u; corner < CORNERS; corner++) {
            let at = entries(params.level, column, flat(params.level.nodes, cell + sides(corner)));
            u[corner] = vec3f(a[at.x], a[at.y], a[at.z]);
            v[corner] = vec3f(b[at.x], b[at.y], b[at.z]);
        }
        sum += mutual_energy(u, v);
    }
    result[index] = sum;
}
