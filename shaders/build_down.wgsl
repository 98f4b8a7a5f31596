// The derivative of one layer of a print. A cell collects what the layer above hands down, keeps
// its own part, and offers the rest to its footings.
// include footings

@group(0) @binding(1) var<storage, read> before: array<f32>;
@group(0) @binding(2) var<storage, read> after: array<f32>;
@group(0) @binding(3) var<storage, read_write> gradient: array<f32>;
// Per cell its best footing, and what it offers for each unit of a footing's share.
@group(0) @binding(4) var<storage, read_write> bests: array<f32>;
@group(0) @binding(5) var<storage, read_write> offers: array<f32>;

fn share(cell: vec3i, place: u32, best: f32) -> f32 {
    return max(footing(cell, place) - best + params.softness, 0.0);
}

@compute @workgroup_size(PLAIN)
fn main(here: Invocation) {
    let cell = in_layer(here);
    if !is_inside(cell) {
        return;
    }
    let index = index_of(cell);
    var sum = gradient[index];
    for (var tap = 0u; tap < 4u * params.places; tap++) {
        let above = cell - vec3i(params.taps[tap].xyz);
        if params.taps[tap].w > 0.0 && is_inside(above) {
            let other = index_of(above);
            sum += params.taps[tap].w * offers[other] * share(above, tap / 4u, bests[other]);
        }
    }
    sum = select(sum, 0.0, before[index] > params.standing);
    if params.layer != params.plate {
        let best = best_footing(cell);
        var whole = 0.0;
        for (var place = 0u; place < params.places; place++) {
            whole += share(cell, place, best);
        }
        let passed = sum * clamp(0.5 + 0.5 * (before[index] - best) / params.softness, 0.0, 1.0);
        bests[index] = best;
        offers[index] = passed / whole;
        sum -= passed;
    }
    gradient[index] = sum;
}
