// Partial sums of a ramp at sixteen values of t, in one pass over the cells.
// include dispatch
// include ramp
// generate list

struct Params {
    cells: u32,
    workgroups: u32,
    @align(16) constants: List,
}

@group(0) @binding(1) var<uniform> search: Search;
@group(0) @binding(2) var<storage, read_write> partials: array<mat4x4f>;
// generate formulas

var<workgroup> totals: array<mat4x4f, PLAIN>;

@compute @workgroup_size(PLAIN)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
    let own = folded(group);
    if own >= params.workgroups {
        return;
    }
    var total = mat4x4f();
    for (var cell = own * PLAIN + lane; cell < params.cells; cell += params.workgroups * PLAIN) {
        let start = formula_0(cell, 0.0);
        let slope = formula_1(cell, 0.0);
        let low = vec4f(formula_2(cell, 0.0));
        let high = vec4f(formula_3(cell, 0.0));
        total += formula_4(cell, 0.0) * mat4x4f(
            min(max(start + slope * search.candidates[0], low), high),
            min(max(start + slope * search.candidates[1], low), high),
            min(max(start + slope * search.candidates[2], low), high),
            min(max(start + slope * search.candidates[3], low), high),
        );
    }
    totals[lane] = total;
    for (var width = PLAIN / 2u; width > 0u; width /= 2u) {
        workgroupBarrier();
        if lane < width {
            totals[lane] += totals[lane + width];
        }
    }
    if lane == 0u {
        partials[own] = totals[0];
    }
}
