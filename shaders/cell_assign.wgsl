// Evaluates a formula in every cell: material laws, sensitivities and the design update.
// include dispatch
// generate list

struct Params {
    cells: u32,
    @align(16) constants: List,
}

@group(0) @binding(1) var<storage, read_write> result: array<f32>;
// generate formulas

@compute @workgroup_size(PLAIN)
fn main(here: Invocation) {
    let cell = item(here);
    if cell < params.cells {
        result[cell] = formula_0(cell, result[cell]);
    }
}
