// A level's axes: `places` has an entry for each node along x, then y, then z.

struct Place {
    // The node at the same place on the finer level.
    finer: u32,
    // Of the cell that begins here: its first child's share, and its slope.
    split: f32,
    slope: f32,
    // The coarser node at or before this one, and the weight of the one after that.
    parent: u32,
    toward_next: f32,
}

fn places_of(level: Level, at: vec3u) -> vec3u {
    return at + vec3u(0u, level.nodes.x, level.nodes.x + level.nodes.y);
}

fn slopes_of(level: Level, cell: vec3u) -> vec3f {
    let at = places_of(level, cell);
    return vec3f(places[at.x].slope, places[at.y].slope, places[at.z].slope);
}

fn finer_of(at: vec3u) -> vec3u {
    return vec3u(places[at.x].finer, places[at.y].finer, places[at.z].finer);
}

fn splits_of(at: vec3u) -> vec3f {
    return vec3f(places[at.x].split, places[at.y].split, places[at.z].split);
}
