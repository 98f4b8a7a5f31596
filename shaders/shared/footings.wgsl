// The places on which a printed cell can stand. The kernel binds the printed levels as `after`.
// include dispatch
// include level

struct Params {
    level: Level,
    axis: u32,
    // The layer that this dispatch works on, and the one on the plate.
    layer: u32,
    plate: u32,
    places: u32,
    softness: f32,
    standing: f32,
    // Four for each place: an offset and a weight.
    taps: array<vec4f, 128>,
}

fn is_inside(cell: vec3i) -> bool {
    return all(bitcast<vec3u>(cell) < params.level.cells);
}

fn index_of(cell: vec3i) -> u32 {
    return flat(params.level.cells, bitcast<vec3u>(cell));
}

// Outside the box if the invocation lies past the layer's end.
fn in_layer(here: Invocation) -> vec3i {
    let is_axis = vec3u(0u, 1u, 2u) == vec3u(params.axis);
    let counts = select(params.level.cells, vec3u(1u), is_axis);
    let cell = select(unflat(counts, item(here)), vec3u(params.layer), is_axis);
    return select(vec3i(-1), vec3i(cell), item(here) < counts.x * counts.y * counts.z);
}

fn footing(cell: vec3i, place: u32) -> f32 {
    var sum = 0.0;
    for (var tap = 4u * place; tap < 4u * place + 4u; tap++) {
        let below = cell + vec3i(params.taps[tap].xyz);
        if params.taps[tap].w > 0.0 && is_inside(below) {
            sum += params.taps[tap].w * after[index_of(below)];
        }
    }
    return sum;
}

fn best_footing(cell: vec3i) -> f32 {
    var best = footing(cell, 0u);
    for (var place = 1u; place < params.places; place++) {
        best = max(best, footing(cell, place));
    }
    return best;
}
