// Partial reductions of a formula over the cells.
// include reduce
// generate list

struct Params {
    reduction: Reduction,
    constants: List,
}

@group(0) @binding(1) var<storage, read_write> result: array<f32>;
// generate formulas

fn term(unused: u32, cell: u32) -> f32 {
    return formula_0(cell, 0.0);
}
