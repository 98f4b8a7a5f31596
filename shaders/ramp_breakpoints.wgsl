// The two values of t at which each cell meets a bound, and the changes of slope there (Pan, Gao
// and Wu, Algorithm 4, with weights).
//
// Only those on the answer's side of 0 count, and their keys sort the farthest first. Far
// breakpoints have small slopes, so running sums from that end do not cancel in f32.
// include dispatch
// include ramp
// generate list

struct Params {
    cells: u32,
    @align(16) constants: List,
}

@group(0) @binding(1) var<uniform> search: Search;
@group(0) @binding(2) var<uniform> wanted: vec4f;
@group(0) @binding(3) var<storage, read_write> pairs: array<vec2u>;
// generate formulas

fn breakpoint(distance: f32, change: f32) -> vec2u {
    if distance > 0.0 {
        return vec2u(~bitcast<u32>(distance), bitcast<u32>(change));
    }
    return vec2u(~0u, 0u);
}

@compute @workgroup_size(PLAIN)
fn main(here: Invocation) {
    let cell = item(here);
    if cell >= params.cells {
        return;
    }
    let side = side_of(search, wanted.x);
    let slope = formula_1(cell, 0.0);
    var distances = vec2f();
    if slope > 1e-18 {
        distances = side * (vec2f(formula_2(cell, 0.0), formula_3(cell, 0.0)) - formula_0(cell, 0.0)) / slope;
    }
    let change = side * slope * formula_4(cell, 0.0);
    pairs[2u * cell] = breakpoint(distances.x, -change);
    pairs[2u * cell + 1u] = breakpoint(distances.y, change);
}
