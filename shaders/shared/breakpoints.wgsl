// Running sums over sorted breakpoints: of the changes of slope, and of those times the distance.
// At a distance d, the ramp's sum is short of its limit by sums.y - sums.x * d.
// include scan

alias Item = vec2f;

struct Params {
    pairs: u32,
    tiles: u32,
}

fn distance_at(index: u32) -> f32 {
    return bitcast<f32>(~pairs[index].x);
}

fn terms_at(index: u32) -> Item {
    return bitcast<f32>(pairs[index].y) * vec2f(1.0, distance_at(index));
}
