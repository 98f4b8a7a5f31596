// Adds the interpolation of a coarse vector.
// include dispatch
// include level
// include places
// include held

struct Params {
    level: Level,
    coarser: Level,
    is_full_grid: u32,
}

@group(0) @binding(1) var<storage, read> source: array<f32>;
@group(0) @binding(2) var<storage, read_write> result: array<f32>;
@group(0) @binding(3) var<storage, read> places: array<Place>;
@group(0) @binding(4) var<storage, read> held: array<u32>;

@compute @workgroup_size(PLAIN)
fn main(here: Invocation) {
    let node = item(here);
    if node >= params.level.node_count {
        return;
    }
    let at = places_of(params.level, unflat(params.level.nodes, node));
    let parent = vec3u(places[at.x].parent, places[at.y].parent, places[at.z].parent);
    let toward = vec3f(places[at.x].toward_next, places[at.y].toward_next, places[at.z].toward_next);
    var sum = vec3f();
    for (var corner = 0u; corner < CORNERS; corner++) {
        let hats = select(1.0 - toward, toward, sides(corner) == vec3u(1u));
        let weight = hats.x * hats.y * hats.z;
        if weight > 0.0 {
            let coarse = entries(params.coarser, here.group.z, flat(params.coarser.nodes, parent + sides(corner)));
            sum += weight * vec3f(source[coarse.x], source[coarse.y], source[coarse.z]);
        }
    }
    if params.is_full_grid == 1u {
        sum = without_held(node, sum);
    }
    let to = entries(params.level, here.group.z, node);
    for (var axis = 0u; axis < D; axis++) {
        result[to[axis]] += sum[axis];
    }
}
