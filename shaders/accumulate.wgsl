// Running sums along an axis. An invocation owns one line of cells.
// include dispatch

struct Params {
    // Cells along the axis, and from one of them to the next.
    count: u32,
    stride: u32,
    lines: u32,
    from_high: u32,
}

@group(0) @binding(1) var<storage, read_write> cells: array<f32>;

@compute @workgroup_size(PLAIN)
fn main(here: Invocation) {
    if item(here) >= params.lines {
        return;
    }
    let first = item(here) / params.stride * params.count * params.stride + item(here) % params.stride;
    var sum = 0.0;
    for (var depth = 0u; depth < params.count; depth++) {
        let index = first + select(depth, params.count - 1u - depth, params.from_high != 0u) * params.stride;
        sum += cells[index];
        cells[index] = sum;
    }
}
