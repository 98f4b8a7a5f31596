// Replaces mirrored or extruded cells by their mean. An invocation owns one set of tied cells.
// include dispatch

struct Params {
    // Cells along the axis, and from one of them to the next.
    count: u32,
    stride: u32,
    // The sets in one line along the axis: 1 if extruded, else its pairs.
    sets_per_line: u32,
    sets: u32,
    extrude: u32,
}

@group(0) @binding(1) var<storage, read_write> cells: array<f32>;

@compute @workgroup_size(PLAIN)
fn main(here: Invocation) {
    if item(here) >= params.sets {
        return;
    }
    let outer = item(here) / params.stride;
    let first = outer / params.sets_per_line * params.count * params.stride + item(here) % params.stride;
    if params.extrude == 0u {
        let place = outer % params.sets_per_line;
        let pair = first + vec2u(place, params.count - 1u - place) * params.stride;
        let mean = 0.5 * (cells[pair.x] + cells[pair.y]);
        cells[pair.x] = mean;
        cells[pair.y] = mean;
        return;
    }
    var sum = 0.0;
    for (var place = 0u; place < params.count; place++) {
        sum += cells[first + place * params.stride];
    }
    for (var place = 0u; place < params.count; place++) {
        cells[first + place * params.stride] = sum / f32(params.count);
    }
}
