// A coarse vector, `source`, at a node of the finer level.
// include level
// include places

fn interpolated(column: u32, node: u32) -> vec3f {
    let at = places_of(params.level, unflat(params.level.nodes, node));
    let parent = vec3u(places[at.x].parent, places[at.y].parent, places[at.z].parent);
    let toward = vec3f(places[at.x].toward_next, places[at.y].toward_next, places[at.z].toward_next);
    var sum = vec3f();
    for (var corner = 0u; corner < CORNERS; corner++) {
        let hats = select(1.0 - toward, toward, sides(corner) == vec3u(1u));
        let weight = hats.x * hats.y * hats.z;
        if weight > 0.0 {
            let coarse = entries(params.coarser, column, flat(params.coarser.nodes, parent + sides(corner)));
            sum += weight * vec3f(source[coarse.x], source[coarse.y], source[coarse.z]);
        }
    }
    return sum;
}
