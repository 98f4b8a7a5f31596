// Finds the two candidates around the target, interpolates t between them, and spreads new
// candidates evenly over the floats in between. One workgroup.
// include ramp

struct Params {
    workgroups: u32,
}

@group(0) @binding(1) var<storage, read> partials: array<f32>;
@group(0) @binding(2) var<storage, read_write> search: Search;
@group(0) @binding(3) var<storage, read> wanted: array<f32>;
@group(0) @binding(4) var<storage, read_write> t: array<f32>;

const SIZE = 256u;

var<workgroup> totals: array<f32, SIZE>;

fn candidate(index: u32) -> f32 {
    return search.candidates[index / 4u][index % 4u];
}

@compute @workgroup_size(SIZE)
fn main(@builtin(local_invocation_index) lane: u32) {
    var total = 0.0;
    for (var at = lane; at < params.workgroups * CANDIDATES; at += SIZE) {
        total += partials[at];
    }
    totals[lane] = total;
    for (var width = SIZE / 2u; width >= CANDIDATES; width /= 2u) {
        workgroupBarrier();
        if lane < width {
            totals[lane] += totals[lane + width];
        }
    }
    workgroupBarrier();
    if lane > 0u {
        return;
    }

    var above = 1u;
    while above + 1u < CANDIDATES && totals[above] < wanted[0] {
        above++;
    }
    let low = candidate(above - 1u);
    let high = candidate(above);
    let missing = wanted[0] - totals[above - 1u];
    let rise = totals[above] - totals[above - 1u];
    var share = select(0.0, 1.0, missing > 0.0);
    if missing > 0.0 && missing < rise {
        share = missing / rise;
    }
    t[0] = low + share * (high - low);

    // The two have one sign, so their magnitudes order like their bits.
    let ends = bitcast<vec2i>(abs(vec2f(low, high)));
    let side = select(1.0, -1.0, low < 0.0);
    for (var index = 0u; index < CANDIDATES; index++) {
        let bits = select(ends.x + (ends.y - ends.x) / i32(CANDIDATES - 1u) * i32(index), ends.y, index + 1u == CANDIDATES);
        search.candidates[index / 4u][index % 4u] = side * bitcast<f32>(bits);
        search.sums[index / 4u][index % 4u] = totals[index];
    }
}
