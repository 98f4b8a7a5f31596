// A coarse cell's moments of stiffness, from those of its children.
// include dispatch
// include level
// include places
// generate stored_moments
// generate even_moments
// generate add_to_parent

struct Params {
    level: Level,
    finer: Level,
    // Of a cell of the full grid, whose one stored number is its stiffness; else 0.
    fine_volume: f32,
    even_share: f32,
}

@group(0) @binding(1) var<storage, read> moments: array<f32>;
@group(0) @binding(2) var<storage, read_write> result: array<f32>;
@group(0) @binding(3) var<storage, read> places: array<Place>;

@compute @workgroup_size(PLAIN)
fn main(here: Invocation) {
    let index = item(here);
    if index >= params.level.cell_count {
        return;
    }
    let at = places_of(params.level, unflat(params.level.cells, index));
    let splits = splits_of(at);
    var sum = Moments();
    for (var corner = 0u; corner < CORNERS; corner++) {
        let second = sides(corner) == vec3u(1u);
        let scales = select(splits, 1.0 - splits, second);
        if any(scales == vec3f()) {
            continue;
        }
        let child = flat(params.finer.cells, finer_of(at) + sides(corner));
        var own: Moments;
        if params.fine_volume > 0.0 {
            own = even_moments(Moments(), params.fine_volume * moments[child]);
        } else {
            own = stored_moments(child, params.finer.cell_count);
        }
        sum = add_to_parent(sum, own, select(splits - 1.0, splits, second), scales);
    }
    sum = even_moments(sum, params.even_share * sum[0]);
    for (var slot = 0u; slot < MOMENTS; slot++) {
        result[slot * params.level.cell_count + index] = sum[slot];
    }
}
