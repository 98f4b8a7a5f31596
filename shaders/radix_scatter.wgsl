// Moves each pair to its place, keeping the order of equal digits.
// include radix

@group(0) @binding(1) var<storage, read> source: array<vec2u>;
@group(0) @binding(2) var<storage, read> offsets: array<u32>;
@group(0) @binding(3) var<storage, read_write> sorted: array<vec2u>;

// Per digit and lane: first a count, then the next place.
var<workgroup> places: array<u32, DIGITS * LANES>;

@compute @workgroup_size(LANES)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
    let tile = folded(group);
    if tile >= params.tiles {
        return;
    }
    let own = run_of(tile, lane);
    for (var digit = 0u; digit < DIGITS; digit++) {
        places[digit * LANES + lane] = 0u;
    }
    for (var at = own.x; at < own.y; at++) {
        places[digit_of(source[at]) * LANES + lane] += 1u;
    }
    workgroupBarrier();
    if lane < DIGITS {
        var offset = offsets[lane * params.tiles + tile];
        for (var at = lane * LANES; at < (lane + 1u) * LANES; at++) {
            let count = places[at];
            places[at] = offset;
            offset += count;
        }
    }
    workgroupBarrier();
    for (var at = own.x; at < own.y; at++) {
        let slot = digit_of(source[at]) * LANES + lane;
        sorted[places[slot]] = source[at];
        places[slot] += 1u;
    }
}
