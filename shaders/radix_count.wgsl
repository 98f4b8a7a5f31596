// How often each digit occurs in each tile.
// include radix

@group(0) @binding(1) var<storage, read> source: array<vec2u>;
@group(0) @binding(2) var<storage, read_write> counts: array<u32>;

var<workgroup> histogram: array<atomic<u32>, DIGITS>;

@compute @workgroup_size(LANES)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
    let tile = folded(group);
    if tile >= params.tiles {
        return;
    }
    if lane < DIGITS {
        atomicStore(&histogram[lane], 0u);
    }
    workgroupBarrier();
    for (var at = tile * TILE + lane; at < min((tile + 1u) * TILE, params.pairs); at += LANES) {
        atomicAdd(&histogram[digit_of(source[at])], 1u);
    }
    workgroupBarrier();
    if lane < DIGITS {
        counts[lane * params.tiles + tile] = atomicLoad(&histogram[lane]);
    }
}
