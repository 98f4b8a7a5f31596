// Per column, y = keep * y + add * x. Each factor is a constant, or that times a ratio of scalars
// on the device, which is how Krylov steps go on without the host.
// include dispatch

struct Params {
    // Of keep and of add.
    constants: vec2f,
    is_ratio: vec2u,
    column_length: u32,
}

@group(0) @binding(1) var<storage, read_write> y: array<f32>;
@group(0) @binding(2) var<storage, read> x: array<f32>;
@group(0) @binding(3) var<storage, read> keep_numerator: array<f32>;
@group(0) @binding(4) var<storage, read> keep_denominator: array<f32>;
@group(0) @binding(5) var<storage, read> add_numerator: array<f32>;
@group(0) @binding(6) var<storage, read> add_denominator: array<f32>;

fn ratio(numerator: f32, denominator: f32) -> f32 {
    if denominator == 0.0 {
        return 0.0;
    }
    return numerator / denominator;
}

@compute @workgroup_size(PLAIN)
fn main(here: Invocation) {
    if item(here) >= params.column_length {
        return;
    }
    let column = here.group.z;
    var factors = params.constants;
    if params.is_ratio.x == 1u {
        factors.x *= ratio(keep_numerator[column], keep_denominator[column]);
    }
    if params.is_ratio.y == 1u {
        factors.y *= ratio(add_numerator[column], add_denominator[column]);
    }
    let at = column * params.column_length + item(here);
    y[at] = factors.x * y[at] + factors.y * x[at];
}
