// The supports of the full grid. `held` has four bits for each node: one per held axis, and one
// that marks a tether. If there are any, TETHERS is the count of those words. Then follow, for each
// word, the count of the tethers before it, and then the tethers.
// generate tethers

struct Tether {
    node: u32,
    spring: vec3f,
    // What the spring adds to the sum of the stiffness around the node, in the smoother's diagonal.
    stiffening: vec3f,
    first: vec3f,
    second: vec3f,
}

fn is_held(node: u32) -> vec3<bool> {
    return sides(held[node / 8u] >> (4u * (node % 8u))) == vec3u(1u);
}

fn is_tethered(node: u32) -> bool {
    return TETHERS > 0u && ((held[node / 8u] >> (4u * (node % 8u))) & 8u) != 0u;
}

fn held_vector(at: u32) -> vec3f {
    return bitcast<vec3f>(vec3u(held[at], held[at + 1u], held[at + 2u]));
}

fn tether_by_number(number: u32) -> Tether {
    let at = 2u * TETHERS + 13u * number;
    return Tether(held[at], held_vector(at + 1u), held_vector(at + 4u), held_vector(at + 7u), held_vector(at + 10u));
}

fn tether_at(node: u32) -> Tether {
    let before = held[node / 8u] & 0x88888888u & ((1u << (4u * (node % 8u))) - 1u);
    return tether_by_number(held[TETHERS + node / 8u] + countOneBits(before));
}

fn without_held(node: u32, value: vec3f) -> vec3f {
    let free = select(value, vec3f(), is_held(node));
    if is_tethered(node) {
        let tether = tether_at(node);
        return free - dot(free, tether.first) * tether.first - dot(free, tether.second) * tether.second;
    }
    return free;
}

fn quotient(numerator: vec3f, denominator: vec3f) -> vec3f {
    return select(vec3f(), numerator / max(denominator, vec3f(1e-30)), denominator > vec3f(1e-30));
}

// The twin of `Tether::step`, times the smoother's weight.
fn tethered_step(tether: Tether, inverse_sum: f32, weights: vec3f, residual: vec3f) -> vec3f {
    let sums = quotient(vec3f(1.0), vec3f(inverse_sum)) + tether.stiffening;
    if any(tether.second != vec3f()) {
        let free = cross(tether.first, tether.second);
        return quotient(free * dot(free, residual), vec3f(dot(free, quotient(sums, weights) * free)));
    }
    let soft = quotient(weights, sums) * IN_USE;
    if all(tether.first == vec3f()) {
        return soft * residual;
    }
    let given = soft * tether.first;
    return soft * cross(quotient(given, vec3f(dot(given, tether.first))), cross(residual, tether.first));
}
