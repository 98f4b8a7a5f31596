//! The vertices and faces of a Wavefront OBJ file.

use osteon_geometry::mesh::{MeshBuilder, Point};

use super::{MeshError, add, point};

pub(super) fn read(text: &str) -> Result<MeshBuilder, MeshError> {
    let mut builder = MeshBuilder::default();
    let mut vertices: Vec<Point> = Vec::new();
    let mut lines = text.lines().enumerate();
    let mut statement = String::new();
    while let Some((index, line)) = lines.next() {
        statement.clear();
        statement += uncommented(line);
        while statement.ends_with('\\') {
            statement.pop();
            statement.push(' ');
            statement += lines.next().map_or("", |(_, line)| uncommented(line));
        }
        let mut words = statement.split_ascii_whitespace();
        match words.next() {
            Some("v" | "V") => vertices.push(point(&mut words, index)?),
            Some("f" | "F") => {
                let face: Option<Vec<Point>> = words.map(|word| vertex(word, &vertices)).collect();
                let face = face.filter(|face| face.len() >= 3).ok_or_else(|| {
                    let known = vertices.len();
                    let cause = format!("has a face without three of the {known} vertices so far");
                    MeshError::on_line(index, &cause)
                })?;
                // Where a fan leaves a concave face, it does so twice, in opposite windings.
                for pair in face[1..].windows(2) {
                    add(&mut builder, [face[0], pair[0], pair[1]])?;
                }
            }
            _ => {}
        }
    }
    Ok(builder)
}

fn uncommented(line: &str) -> &str {
    line.split('#').next().unwrap_or("").trim_end()
}

/// From `7`, `7/2/5` or, counting back from the last, `-1`.
fn vertex(word: &str, vertices: &[Point]) -> Option<Point> {
    let number: isize = word.split('/').next()?.parse().ok()?;
    let index = if number > 0 { 0 } else { vertices.len() + 1 };
    vertices.get(index.checked_add_signed(number)?.checked_sub(1)?).copied()
}
