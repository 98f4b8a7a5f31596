// The sum of `cells` around a node.
// include level

fn sum_around(level: Level, node: u32) -> f32 {
    let at = unflat(level.nodes, node);
    var sum = 0.0;
    for (var corner = 0u; corner < CORNERS; corner++) {
        // Before the box this wraps around, and so lies past its end.
        let cell = at - sides(corner);
        if all(cell < level.cells) {
            sum += cells[flat(level.cells, cell)];
        }
    }
    return sum;
}
