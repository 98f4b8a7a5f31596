// Turns the counts, digit after digit, into where each tile's pairs of each digit go. One workgroup.
// include radix

@group(0) @binding(1) var<storage, read_write> counts: array<u32>;

@compute @workgroup_size(LANES)
fn main(@builtin(local_invocation_index) lane: u32) {
    let own = share_of(lane, 0u, DIGITS * params.tiles);
    var total = 0u;
    for (var at = own.x; at < own.y; at++) {
        total += counts[at];
    }
    var offset = sum_before(lane, total);
    for (var at = own.x; at < own.y; at++) {
        let count = counts[at];
        counts[at] = offset;
        offset += count;
    }
}
