//! Pictures of an affine matrix: its pattern or its potentials, its variables and its lowest mode.

use osteon_matrix::{AffineMatrix, MatrixDesign, Schrodinger};

use super::chart::Chart;
use super::image::{Colour, Image, LETTER_WIDTH};
use super::palette::{BLUE, GREY, INK, PART, RED};
use crate::plot::{Axis, rounded};

const WIDTH: usize = 1280;
const PANEL: usize = 330;
const SIDES: [f32; 2] = [130.0, 1240.0];
const ORANGE: Colour = [224, 130, 20];
const CURVES: [Colour; 6] = [BLUE, ORANGE, [77, 146, 33], RED, [128, 90, 170], GREY];
/// The rows of the pattern's enlarged corner.
const CORNER: usize = 40;

pub fn draw_setup(problem: &AffineMatrix) -> Image {
    let Some(particle) = &problem.schrodinger else { return pattern(problem) };
    let mut image = Image::white(WIDTH, PANEL);
    let (places, candidates) = (&particle.potentials.places, &particle.potentials.candidates);
    let values = candidates.iter().flat_map(|candidate| candidate.1.iter().copied());
    let chart = panel(&mut image, 0, "candidate potentials", along(particle), values);
    let mut left = SIDES[0] + 24.0 * LETTER_WIDTH;
    for (at, ((name, values), &colour)) in candidates.iter().zip(CURVES.iter().cycle()).enumerate()
    {
        chart.curve(&mut image, places.iter().copied().zip(values.iter().copied()), colour);
        if at < CURVES.len() {
            let name: String = name.chars().take(14).collect();
            image.text([left, 24.0], &name, colour);
            left += (name.chars().count() + 2) as f32 * LETTER_WIDTH;
        }
    }
    image
}

pub fn draw_design(problem: &AffineMatrix, design: &MatrixDesign, eigenvalue: f64) -> Image {
    let panels = 2 + usize::from(problem.schrodinger.is_some());
    let mut image = Image::white(WIDTH, panels * PANEL);
    let mode = || design.mode.iter().copied();
    let mut title = "variables, by term";
    if let Some(particle) = &problem.schrodinger {
        let (nodes, potential) = (particle.nodes(), particle.potential(&design.x));
        let label =
            format!("designed potential, and the ground state's energy {}", rounded(eigenvalue));
        let values = potential.iter().copied().chain([eigenvalue]);
        let chart = panel(&mut image, 0, &label, along(particle), values);
        chart.curve(&mut image, particle.interval.into_iter().zip([eigenvalue; 2]), ORANGE);
        chart.curve(&mut image, nodes.iter().copied().zip(potential), BLUE);
        let chart = panel(&mut image, 1, "wave function", along(particle), mode());
        let wave = [0.0].into_iter().chain(mode()).chain([0.0]);
        chart.curve(&mut image, nodes.into_iter().zip(wave), ORANGE);
        title = "weights, by candidate";
    } else {
        let label = format!("a mode of the smallest eigenvalue {}, by row", rounded(eigenvalue));
        let chart = panel(&mut image, 0, &label, counting(0, problem.size), mode());
        chart.bars(&mut image, 0, &design.mode, ORANGE);
    }
    let (across, values) = (counting(1, design.x.len()), design.x.iter().copied());
    panel(&mut image, panels - 1, title, across, values).bars(&mut image, 1, &design.x, BLUE);
    image
}

fn along(particle: &Schrodinger) -> Axis {
    Axis::linear(particle.interval[0], particle.interval[1], 0.0)
}

fn counting(first: usize, count: usize) -> Axis {
    Axis::linear(first as f64 - 0.6, (first + count) as f64 - 0.4, 1.0)
}

/// The whole matrix, and its first rows enlarged.
fn pattern(problem: &AffineMatrix) -> Image {
    const SIDE: f32 = 560.0;
    let mut image = Image::white(WIDTH, SIDE as usize + 110);
    let views = [(50.0, problem.size), (670.0, CORNER)];
    for (left, rows) in views.into_iter().take(1 + usize::from(problem.size > 2 * CORNER)) {
        let label = format!("rows and columns 0 to {}", rows - 1);
        image.text([left, 24.0], &label, INK);
        image.rectangle([[left - 2.0, 48.0], [left + SIDE + 4.0, 54.0 + SIDE]], [244, 245, 247]);
        let cell = SIDE / rows as f32;
        let side = if cell > 4.0 { cell - 2.0 } else { cell };
        for (at, term) in problem.terms.iter().enumerate() {
            for &(i, j, _) in term.iter().filter(|entry| entry.1 < rows && entry.2 != 0.0) {
                for [x, y] in [[i, j], [j, i]].map(|place| place.map(|it| it as f32 * cell)) {
                    let corners = [[left + x, 50.0 + y], [left + x + side, 50.0 + y + side]];
                    image.rectangle(corners, if at == 0 { PART } else { ORANGE });
                }
            }
        }
    }
    for (left, colour, label) in [(50.0, PART, "constant"), (220.0, ORANGE, "varies with x")] {
        image.rectangle([[left, SIDE + 74.0], [left + 16.0, SIDE + 90.0]], colour);
        image.text([left + 26.0, SIDE + 82.0], label, GREY);
    }
    image
}

/// Draws the title and the axes of a panel. The upward axis covers the values and zero.
fn panel(
    image: &mut Image,
    index: usize,
    title: &str,
    across: Axis,
    values: impl Iterator<Item = f64>,
) -> Chart {
    let [low, high] = values.fold([0.0f64; 2], |[low, high], at| [low.min(at), high.max(at)]);
    let span = if high > low { high - low } else { 1.0 };
    let up = Axis::linear(low - 0.04 * span, high + 0.04 * span, span / 6.0);
    let top = (index * PANEL) as f32 + 48.0;
    image.text([SIDES[0], top - 24.0], title, INK);
    Chart::new(image, [across, up], SIDES, [top, top + PANEL as f32 - 90.0])
}
