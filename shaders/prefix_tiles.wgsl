// The sums over each tile of breakpoints.
// include dispatch
// include breakpoints

@group(0) @binding(1) var<storage, read> pairs: array<vec2u>;
@group(0) @binding(2) var<storage, read_write> tile_sums: array<Item>;

@compute @workgroup_size(LANES)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
    let tile = folded(group);
    if tile >= params.tiles {
        return;
    }
    var total = Item();
    for (var at = tile * TILE + lane; at < min((tile + 1u) * TILE, params.pairs); at += LANES) {
        total += terms_at(at);
    }
    let before = sum_before(lane, total);
    if lane + 1u == LANES {
        tile_sums[tile] = before + total;
    }
}
