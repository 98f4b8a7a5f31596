// Gathers a finer vector, or the springs that stand in for the supports, at the coarse nodes.
// include dispatch
// include level
// include places
// include held

struct Params {
    level: Level,
    finer: Level,
    // If `springs` is 1, `source` is the full grid's inverse diagonal, and these turn the
    // diagonal into a spring.
    spring_factors: vec3f,
    springs: u32,
}

@group(0) @binding(1) var<storage, read> source: array<f32>;
@group(0) @binding(2) var<storage, read_write> result: array<f32>;
@group(0) @binding(3) var<storage, read> places: array<Place>;
@group(0) @binding(4) var<storage, read> held: array<u32>;

// The twin of `Tether::stand_in`.
fn stand_in(column: u32, tether: Tether, most: vec3f) -> vec3f {
    let first = dot(most, tether.first * tether.first) * tether.first;
    let second = dot(most, tether.second * tether.second) * tether.second;
    if column == 0u {
        return min(tether.spring, most) + first * tether.first + second * tether.second;
    }
    return first * tether.first.yzx + second * tether.second.yzx;
}

fn fine_value(column: u32, node: u32) -> vec3f {
    if params.springs == 1u {
        let most = select(vec3f(), params.spring_factors / max(source[node], 1e-30), source[node] > 0.0);
        let spring = select(vec3f(), most, is_held(node) & vec3(column == 0u));
        if is_tethered(node) {
            return spring + stand_in(column, tether_at(node), most);
        }
        return spring;
    }
    let at = entries(params.finer, column, node);
    return vec3f(source[at.x], source[at.y], source[at.z]);
}

@compute @workgroup_size(PLAIN)
fn main(here: Invocation) {
    let node = item(here);
    if node >= params.level.node_count {
        return;
    }
    let coarse = unflat(params.level.nodes, node);
    let at = places_of(params.level, coarse);
    // The hat function before and after its node. The last place of an axis has a split of 1.
    let earlier = splits_of(max(at, vec3u(1u)) - 1u);
    let before = select(vec3f(), earlier, (earlier < vec3f(1.0)) & (coarse > vec3u()));
    let after = 1.0 - splits_of(at);
    let centre = finer_of(at);

    var sum = vec3f();
    for (var tap = 0u; tap < 9u + 18u * (D - 2u); tap++) {
        let offset = vec3u(tap % 3u, tap / 3u % 3u, select(1u, tap / 9u, D == 3u));
        let hats = select(select(vec3f(1.0), before, offset == vec3u(0u)), after, offset == vec3u(2u));
        let weight = hats.x * hats.y * hats.z;
        if weight > 0.0 {
            sum += weight * fine_value(here.group.z, flat(params.finer.nodes, centre + offset - 1u));
        }
    }
    let to = entries(params.level, here.group.z, node);
    for (var axis = 0u; axis < D; axis++) {
        result[to[axis]] = sum[axis];
    }
}
