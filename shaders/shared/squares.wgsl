// What the geometric energy needs of a cell's motions, for a kernel that defines `params` and `x`.
// include level
// generate list
// generate add_squares

// The weighted sum over the columns of the integral of `transpose(grad x) grad x`.
fn squares(cell: vec3u) -> mat3x3f {
    var sum = mat3x3f();
    for (var column = 0u; column < params.columns; column++) {
        var v: Corners;
        for (var corner = 0u; corner < CORNERS; corner++) {
            let at = entries(params.level, column, flat(params.level.nodes, cell + sides(corner)));
            v[corner] = vec3f(x[at.x], x[at.y], x[at.z]);
        }
        sum = add_squares(params.weights[column].x, v, sum);
    }
    return sum;
}
