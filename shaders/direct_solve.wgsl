// Applies what direct_factor left. One workgroup per column.

const SIZE = 256u;

struct Params {
    unknowns: u32,
}

@group(0) @binding(1) var<storage, read> matrix: array<f32>;
@group(0) @binding(2) var<storage, read> b: array<f32>;
@group(0) @binding(3) var<storage, read_write> x: array<f32>;

var<workgroup> halfway: array<f32, SIZE>;

@compute @workgroup_size(SIZE)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) own: u32) {
    let n = params.unknowns;
    let first = group.z * n;
    if own < n {
        var sum = b[first + own];
        for (var column = 0u; column < own; column++) {
            sum += matrix[own * n + column] * b[first + column];
        }
        halfway[own] = sum * matrix[own * n + own];
    }
    workgroupBarrier();
    if own < n {
        var sum = halfway[own];
        for (var row = own + 1u; row < n; row++) {
            sum += matrix[row * n + own] * halfway[row];
        }
        x[first + own] = sum;
    }
}
