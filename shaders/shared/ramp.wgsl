// A search for the t at which the weighted sum of clamp(start + t * slope, low, high) meets a target.

const CANDIDATES = 16u;
// Of the candidates that a search begins with, this one is 0; the outer two are beyond all bounds.
const ZERO = 4u;

struct Search {
    // Rising, and each a value of t.
    candidates: array<vec4f, 4>,
    // The sums at the candidates before these.
    sums: array<vec4f, 4>,
}

// After the first pass: 1 if t is positive, else -1.
fn side_of(search: Search, wanted: f32) -> f32 {
    return select(-1.0, 1.0, search.sums[ZERO / 4u][ZERO % 4u] < wanted);
}
