// A weighted sum over the neighbours inside the box: a cone filter, or one axis of a Gaussian.
// The weights are symmetric, so this is its own adjoint.
// include dispatch
// include level

struct Tap {
    offset: vec3i,
    weight: f32,
}

struct Params {
    level: Level,
    // A long stencil takes several dispatches; all but the first add to the result.
    first_tap: u32,
    end_tap: u32,
}

@group(0) @binding(1) var<storage, read> source: array<f32>;
@group(0) @binding(2) var<storage, read_write> result: array<f32>;
@group(0) @binding(3) var<storage, read> taps: array<Tap>;

@compute @workgroup_size(PLAIN)
fn main(here: Invocation) {
    let index = item(here);
    if index >= params.level.cell_count {
        return;
    }
    let cell = vec3i(unflat(params.level.cells, index));
    var sum = 0.0;
    for (var tap = params.first_tap; tap < params.end_tap; tap++) {
        let other = bitcast<vec3u>(cell + taps[tap].offset);
        if all(other < params.level.cells) {
            sum += taps[tap].weight * source[flat(params.level.cells, other)];
        }
    }
    if params.first_tap > 0u {
        sum += result[index];
    }
    result[index] = sum;
}
