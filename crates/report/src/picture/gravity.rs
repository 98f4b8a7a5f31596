//! Gravity has no place on the part, so its arrows stand in the picture's top right corner.

use osteon_core::model::Model;
use osteon_geometry::vector::{Vector, unit};

use super::image::{Colour, Image, LETTER_WIDTH, distance, moved};
use super::legend::{Entry, Symbol};
use super::palette::CASE_COLOURS;
use super::view::{View, WIDTH, flat};

const SHARED: Colour = [60, 60, 66];
const HALF_ARROW: f32 = 24.0;
const SPACING: f32 = 76.0;

/// One arrow if all cases have the same gravity, else one for each case that has any.
fn arrows(model: &Model) -> Vec<(Vector, Colour, String)> {
    let shared = model.cases.iter().all(|case| case.gravity == model.cases[0].gravity);
    let cases = model.cases.iter().zip(CASE_COLOURS.iter().cycle());
    let arrows = cases.filter(|(case, _)| case.has_gravity()).map(|(case, &colour)| match shared {
        true => (case.gravity, SHARED, "gravity".into()),
        false => (case.gravity, colour, format!("gravity in {}", case.name)),
    });
    arrows.take(if shared { 1 } else { usize::MAX }).collect()
}

pub fn entries(model: &Model) -> impl Iterator<Item = Entry> {
    arrows(model).into_iter().map(|(_, colour, label)| (Symbol::Arrow(colour), label))
}

pub fn draw(image: &mut Image, model: &Model, view: &View) {
    for (index, (gravity, colour, _)) in arrows(model).into_iter().enumerate() {
        let centre = [WIDTH as f32 - 0.6 * SPACING - SPACING * index as f32, 0.55 * SPACING];
        let seen = flat(view.turned(unit(gravity)));
        let direction = seen.map(|part| part / distance(seen, [0.0; 2]).max(1e-6));
        let ends = [-HALF_ARROW, HALF_ARROW].map(|reach| moved(centre, direction, reach));
        image.arrow(ends, 3.2, colour, |_| 1.0);
        let [x, y] = moved(centre, [direction[1], -direction[0]], 20.0);
        image.text([x - 0.5 * LETTER_WIDTH, y - 4.0], "g", colour);
    }
}
