// One pass of a stable radix sort of (key, value) pairs, on four bits of the key.
// include dispatch
// include scan

alias Item = u32;

const DIGITS = 16u;

struct Params {
    pairs: u32,
    tiles: u32,
    shift: u32,
}

fn digit_of(pair: vec2u) -> u32 {
    return (pair.x >> params.shift) % DIGITS;
}

fn run_of(tile: u32, lane: u32) -> vec2u {
    return share_of(lane, tile * TILE, min((tile + 1u) * TILE, params.pairs));
}
