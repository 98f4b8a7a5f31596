// Scans the tiles for the one in which the ramp's sum passes the target, then that tile for the
// linear piece, and solves the piece for t. One workgroup.
// include ramp
// include breakpoints

@group(0) @binding(1) var<storage, read> pairs: array<vec2u>;
@group(0) @binding(2) var<storage, read> tile_sums: array<Item>;
@group(0) @binding(3) var<uniform> search: Search;
@group(0) @binding(4) var<storage, read> wanted: array<f32>;
@group(0) @binding(5) var<storage, read_write> t: array<f32>;

struct Found {
    index: u32,
    // The sums over all entries before it.
    before: Item,
}

var<workgroup> last_short: atomic<u32>;
var<workgroup> found: Found;

fn terms(of_tiles: bool, index: u32) -> Item {
    if of_tiles {
        return tile_sums[index];
    }
    return terms_at(index);
}

// The last entry at which the shortfall is still under the one wanted, or else the first. All
// lanes must call it together.
fn find(lane: u32, of_tiles: bool, start: Found, end: u32, shortfall: f32) -> Found {
    let own = share_of(lane, start.index, end);
    var total = Item();
    for (var at = own.x; at < own.y; at++) {
        total += terms(of_tiles, at);
    }
    if lane == 0u {
        atomicStore(&last_short, start.index);
    }
    var sums = start.before + sum_before(lane, total);
    var best = start;
    for (var at = own.x; at < own.y; at++) {
        if sums.y - sums.x * distance_at(select(at, at * TILE, of_tiles)) < shortfall {
            best = Found(at, sums);
        }
        sums += terms(of_tiles, at);
    }
    atomicMax(&last_short, best.index);
    workgroupBarrier();
    let winner = atomicLoad(&last_short);
    if winner >= own.x && winner < own.y {
        found = best;
    }
    return workgroupUniformLoad(&found);
}

@compute @workgroup_size(LANES)
fn main(@builtin(local_invocation_index) lane: u32) {
    let side = side_of(search, wanted[0]);
    let shortfall = side * (select(search.sums[0].x, search.sums[3].w, side > 0.0) - wanted[0]);
    let tile = find(lane, true, Found(), params.tiles, shortfall);
    let first = tile.index * TILE;
    let piece = find(lane, false, Found(first, tile.before), min(first + TILE, params.pairs), shortfall);
    if lane == 0u {
        let sums = piece.before + terms_at(piece.index);
        var distance = distance_at(piece.index);
        if sums.x > 0.0 {
            var nearest = 0.0;
            if piece.index + 1u < params.pairs {
                nearest = distance_at(piece.index + 1u);
            }
            distance = min(max((sums.y - shortfall) / sums.x, nearest), distance);
        }
        t[0] = side * distance;
    }
}
