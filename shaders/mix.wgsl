// y = keep * y + x matrix, for blocks of columns.
// include dispatch
// generate list

struct Params {
    column_length: u32,
    rows: u32,
    columns: u32,
    keep: f32,
    // By rows, four numbers to an entry.
    matrix: List,
}

@group(0) @binding(1) var<storage, read_write> y: array<f32>;
@group(0) @binding(2) var<storage, read> x: array<f32>;

@compute @workgroup_size(PLAIN)
fn main(here: Invocation) {
    let at = item(here);
    if at >= params.column_length {
        return;
    }
    let column = here.group.z;
    var sum = params.keep * y[column * params.column_length + at];
    for (var row = 0u; row < params.rows; row++) {
        let entry = row * params.columns + column;
        sum += params.matrix[entry / 4u][entry % 4u] * x[row * params.column_length + at];
    }
    y[column * params.column_length + at] = sum;
}
