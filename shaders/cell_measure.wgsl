// Per cell, the sum over the columns of its weighted strain energy, inertia, body work or
// squared stress.
// include dispatch
// include level
// generate list
// generate unit_energy
// generate unit_inertia
// generate centre_stress
// generate peak_stress

const ENERGY = 0u;
const INERTIA = 1u;
const CENTRE_STRESS = 3u;
const PEAK_STRESS = 4u;

struct Params {
    level: Level,
    measure: u32,
    columns: u32,
    // Per column, a weight in x, or a vector.
    @align(16) weights: List,
}

@group(0) @binding(1) var<storage, read> u: array<f32>;
@group(0) @binding(2) var<storage, read_write> result: array<f32>;

fn corner(column: u32, cell: vec3u, number: u32) -> vec3f {
    if number >= CORNERS {
        return vec3f();
    }
    let at = entries(params.level, column, flat(params.level.nodes, cell + sides(number)));
    return vec3f(u[at.x], u[at.y], u[at.z]) * IN_USE;
}

@compute @workgroup_size(PLAIN)
fn main(here: Invocation) {
    let index = item(here);
    if index >= params.level.cell_count {
        return;
    }
    let cell = unflat(params.level.cells, index);
    var sum = 0.0;
    for (var column = 0u; column < params.columns; column++) {
        let weight = params.weights[column];
        // A gradient for each of many cases weights one column at a time.
        if all(weight.xyz == vec3f()) {
            continue;
        }
        let c = Corners(
            corner(column, cell, 0u), corner(column, cell, 1u), corner(column, cell, 2u), corner(column, cell, 3u),
            corner(column, cell, 4u), corner(column, cell, 5u), corner(column, cell, 6u), corner(column, cell, 7u),
        );
        if params.measure == ENERGY {
            sum += weight.x * unit_energy(c);
        } else if params.measure == INERTIA {
            sum += weight.x * unit_inertia(c);
        } else if params.measure == CENTRE_STRESS {
            sum += weight.x * centre_stress(c);
        } else if params.measure == PEAK_STRESS {
            sum += weight.x * peak_stress(c);
        } else {
            sum += dot(weight.xyz, c[0] + c[1] + c[2] + c[3] + c[4] + c[5] + c[6] + c[7]) / f32(CORNERS);
        }
    }
    result[index] = sum;
}
