//! Gravity has no place on the part, so its arrows stand in the picture's top right corner.
//! A spin is drawn as its axis.

use std::array::from_fn;
use std::f64::consts::TAU;

use osteon_core::grid::Grid;
use osteon_core::measure::rounded;
use osteon_core::model::{Model, Spin};
use osteon_core::words::AXES;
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
    let arrows =
        cases.filter(|(case, _)| case.gravity != [0.0; 3]).map(|(case, &colour)| match shared {
            true => (case.gravity, SHARED, "gravity".into()),
            false => (case.gravity, colour, format!("gravity in {}", case.name)),
        });
    arrows.take(if shared { 1 } else { usize::MAX }).collect()
}

pub fn entries(model: &Model) -> impl Iterator<Item = Entry> {
    let spins = spins(model).into_iter().map(|(_, colour, label)| (Symbol::Disc(colour), label));
    arrows(model).into_iter().map(|(_, colour, label)| (Symbol::Arrow(colour), label)).chain(spins)
}

fn spins(model: &Model) -> Vec<(Spin, Colour, String)> {
    let shared = model.cases.iter().all(|case| case.spin == model.cases[0].spin);
    let spins =
        model.cases.iter().zip(CASE_COLOURS.iter().cycle()).filter_map(|(case, &colour)| {
            let spin = case.spin?;
            let label =
                format!("{} rpm about {}", rounded(spin.speed() * 60.0 / TAU), AXES[spin.axis]);
            Some(if shared {
                (spin, SHARED, label)
            } else {
                (spin, colour, format!("{label} in {}", case.name))
            })
        });
    spins.take(if shared { 1 } else { usize::MAX }).collect()
}

/// An axis that lies far outside the box is left to the legend.
fn draw_spin(image: &mut Image, grid: &Grid, view: &View, (spin, colour): (Spin, Colour)) {
    let at: Vector = from_fn(|a| (spin.centre[a] - grid.origin[a]) / grid.cell_size[a]);
    let length = if spin.axis < grid.dimension { grid.cells[spin.axis] as f64 } else { 0.0 };
    let end = |share: f64| {
        flat(view.project(from_fn(|a| if a == spin.axis { share * length } else { at[a] })))
    };
    let ends = [end(0.0), end(1.0)];
    let is_seen = |[x, y]: &[f32; 2]| {
        (0.0..WIDTH as f32).contains(x) && (0.0..view.height as f32).contains(y)
    };
    if ends.iter().all(is_seen) {
        image.line(ends, 1.6, colour, 0.8);
        for end in ends {
            image.line([end; 2], 9.0, colour, 1.0);
            image.ring(end, 12.0, 1.6, colour, 1.0);
        }
    }
}

pub fn draw(image: &mut Image, model: &Model, view: &View) {
    spins(model).into_iter().for_each(|it| draw_spin(image, &model.grid, view, (it.0, it.1)));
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
