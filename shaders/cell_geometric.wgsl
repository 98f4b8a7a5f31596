// Per cell, the columns' weighted geometric energy under the stress of one column of displacements.
// include dispatch
// include squares
// include state
// generate geometric_energy

struct Params {
    level: Level,
    column: u32,
    columns: u32,
    @align(16) weights: List,
}

@group(0) @binding(1) var<storage, read> x: array<f32>;
@group(0) @binding(2) var<storage, read_write> result: array<f32>;
@group(0) @binding(3) var<storage, read> state: array<f32>;

@compute @workgroup_size(PLAIN)
fn main(here: Invocation) {
    let index = item(here);
    if index < params.level.cell_count {
        let cell = unflat(params.level.cells, index);
        result[index] = geometric_energy(squares(cell), state_at(cell));
    }
}
