// The `springs` of a coarse level: a column of those along the axes and, if COUPLED, one of the
// couplings of each axis with the next.
// generate coupled

fn spring_force(level: Level, node: u32, x: vec3f) -> vec3f {
    let at = entries(level, 0u, node);
    let force = vec3f(springs[at.x], springs[at.y], springs[at.z]) * x;
    if COUPLED {
        let next = entries(level, 1u, node);
        let couplings = vec3f(springs[next.x], springs[next.y], springs[next.z]) * IN_USE;
        return force + couplings * x.yzx + (couplings * x).zxy;
    }
    return force;
}
