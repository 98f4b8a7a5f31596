// Weighted sums of cells that may lie anywhere. The rows of one layer serve for all layers.
// include dispatch

struct Params {
    cells: u32,
    // Layers, and the cells from one to the next.
    count: u32,
    stride: u32,
}

@group(0) @binding(1) var<storage, read> source: array<f32>;
@group(0) @binding(2) var<storage, read_write> result: array<f32>;
@group(0) @binding(3) var<storage, read> starts: array<u32>;
// A cell of the first layer, and the bits of its weight.
@group(0) @binding(4) var<storage, read> taps: array<vec2u>;

@compute @workgroup_size(PLAIN)
fn main(here: Invocation) {
    let index = item(here);
    if index >= params.cells {
        return;
    }
    let line = index / params.stride;
    let row = line / params.count * params.stride + index % params.stride;
    let shift = line % params.count * params.stride;
    var sum = 0.0;
    for (var tap = starts[row]; tap < starts[row + 1u]; tap++) {
        sum += bitcast<f32>(taps[tap].y) * source[taps[tap].x + shift];
    }
    result[index] = sum;
}
