// Prints one layer: no cell is higher than its best footing.
// include footings

@group(0) @binding(1) var<storage, read_write> after: array<f32>;

@compute @workgroup_size(PLAIN)
fn main(here: Invocation) {
    let cell = in_layer(here);
    if !is_inside(cell) {
        return;
    }
    let index = index_of(cell);
    if after[index] > params.standing {
        after[index] = 1.0;
    } else if params.layer != params.plate {
        after[index] = min(after[index], best_footing(cell));
    }
}
