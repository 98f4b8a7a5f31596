// Sums or largest magnitudes, for a kernel that defines `params.reduction`, `term` and `result`.
// The z axis counts independent reductions, each with one result per workgroup. Short runs are
// joined in a tree of fixed shape, which keeps sums accurate and repeatable.
// include dispatch

struct Reduction {
    items: u32,
    workgroups: u32,
    largest: u32,
    unused: u32,
}

const SIZE = 128u;

var<workgroup> totals: array<f32, SIZE>;

fn join(total: f32, value: f32) -> f32 {
    return select(total + value, max(total, abs(value)), params.reduction.largest == 1u);
}

@compute @workgroup_size(SIZE)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
    let own = folded(group);
    let workgroups = params.reduction.workgroups;
    if own >= workgroups {
        return;
    }
    var total = 0.0;
    for (var at = own * SIZE + lane; at < params.reduction.items; at += workgroups * SIZE) {
        total = join(total, term(group.z, at));
    }
    totals[lane] = total;
    for (var width = SIZE / 2u; width > 0u; width /= 2u) {
        workgroupBarrier();
        if lane < width {
            totals[lane] = join(totals[lane], totals[lane + width]);
        }
    }
    if lane == 0u {
        result[group.z * workgroups + own] = totals[0];
    }
}
