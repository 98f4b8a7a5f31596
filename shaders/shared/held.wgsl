// The supports of the full grid: `held` has four bits for each node.

fn is_held(node: u32) -> vec3<bool> {
    return sides(held[node / 8u] >> (4u * (node % 8u))) == vec3u(1u);
}

fn without_held(node: u32, value: vec3f) -> vec3f {
    return select(value, vec3f(), is_held(node));
}
