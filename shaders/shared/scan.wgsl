// A prefix sum over one workgroup, of the kernel's type `Item`. Longer scans reduce and then scan:
// workgroups cannot wait for each other.

const LANES = 128u;
// A lane takes this many entries in a row, and a workgroup one tile.
const RUN = 16u;
const TILE = LANES * RUN;

var<workgroup> scanned: array<Item, LANES>;

// The sum over the lanes before this one. All lanes must call it together. Afterwards the last of
// `scanned` is the total.
fn sum_before(lane: u32, own: Item) -> Item {
    // An earlier scan may still be read.
    workgroupBarrier();
    scanned[lane] = own;
    for (var reach = 1u; reach < LANES; reach *= 2u) {
        workgroupBarrier();
        var earlier = Item();
        if lane >= reach {
            earlier = scanned[lane - reach];
        }
        workgroupBarrier();
        scanned[lane] += earlier;
    }
    workgroupBarrier();
    if lane == 0u {
        return Item();
    }
    return scanned[lane - 1u];
}

// The lane's share of the entries from `first` to `end`.
fn share_of(lane: u32, first: u32, end: u32) -> vec2u {
    let each = (end - first + LANES - 1u) / LANES;
    return min(first + each * vec2u(lane, lane + 1u), vec2u(end));
}
