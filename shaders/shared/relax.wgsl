// A sweep that gives K x, the residual, or a smoothing step.
// include sweep

const PRODUCT = 0u;
const RESIDUAL = 1u;

struct Params {
    level: Level,
    tiling: Tiling,
    // The smoother's weight, times each component's factor of the inverse diagonal.
    weights: vec3f,
    mode: u32,
    // If `from_rest` is 1, `x` is a force, and the sweep acts on a step from zero with these weights.
    first_weights: vec3f,
    from_rest: u32,
    tallies: u32,
}

@group(0) @binding(1) var<storage, read> x: array<f32>;
@group(0) @binding(2) var<storage, read> b: array<f32>;
@group(0) @binding(3) var<storage, read_write> result: array<f32>;
@group(0) @binding(4) var<storage, read> inverse_diagonal: array<f32>;

fn displacement(column: u32, node: u32) -> vec3f {
    let at = entries(params.level, column, node);
    let value = vec3f(x[at.x], x[at.y], x[at.z]);
    if params.from_rest == 1u {
        return params.first_weights * inverse_diagonal_at(node) * value;
    }
    return value;
}

fn relaxed(column: u32, node: u32, own: vec3f, force: vec3f) -> vec3f {
    if params.mode == PRODUCT {
        return force;
    }
    let at = entries(params.level, column, node);
    let residual = vec3f(b[at.x], b[at.y], b[at.z]) - force;
    if params.mode == RESIDUAL {
        return residual;
    }
    return own + params.weights * inverse_diagonal_at(node) * residual;
}
