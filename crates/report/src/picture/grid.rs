//! Pictures of a grid. The view depends only on the model, so a run's pictures line up as frames.

use osteon_core::grid::Grid;
use osteon_core::model::{CellState, Model};
use osteon_core::words::counts;
use osteon_geometry::surface::{Surface, usable_threshold};

use super::image::{Colour, Image, WHITE, mixed};
use super::legend::{Entry, Legend, Symbol};
use super::marks::{self, Marks, Style};
use super::palette::{BOX, DENSE, PART};
use super::raster::Raster;
use super::view::{View, WIDTH, flat};
use super::{gravity, plate, solid};

/// Each state's name, colour and opacity in a solid, in the order of painting.
const STATES: [(CellState, &str, Colour, f32); 3] = [
    (CellState::Free, "design space", [186, 204, 226], 0.6),
    (CellState::Void, "void", [250, 214, 130], 0.55),
    (CellState::Solid, "solid", [62, 82, 118], 0.85),
];

/// A plate's density, or a solid's surface at `threshold`, with the supports and loads.
pub fn draw_design(model: &Model, density: &[f32], threshold: f32, caption: &str) -> Image {
    let grid = &model.grid;
    if grid.dimension == 2 {
        let colour = |density| mixed(WHITE, DENSE, density);
        let mut sheet = Sheet::new(model, vec![(Symbol::Scale(colour), "density 0 to 1".into())]);
        plate::paint(&mut sheet.image, &sheet.view, grid, |cell| colour(density[cell]));
        return sheet.finish(None, caption);
    }
    let threshold = usable_threshold(density, threshold);
    let surface = Surface::new(grid, |cell| density[cell], threshold);
    let label = format!("density above {threshold:.2}");
    let mut sheet = Sheet::new(model, vec![(Symbol::Swatch(PART), label)]);
    let raster = Raster::new(&sheet.view, &surface);
    solid::paint(&mut sheet.image, &raster, 1.0, |_| PART);
    sheet.finish(Some(&raster), caption)
}

/// The design space with its void and solid regions, supports and loads. A solid is translucent,
/// so that regions inside it show. `totals` are the words for each case's force and moment, if any.
pub fn draw_setup(model: &Model, totals: &[[String; 2]]) -> Image {
    let Model { grid, states, .. } = model;
    // Much void, as around a mesh, would hide the design space, so it is left out.
    let void = states.iter().filter(|&&state| state == CellState::Void).count();
    let hidden = (grid.dimension == 3 && 3 * void > states.len()).then_some(CellState::Void);
    let shown = |state| states.contains(&state) && hidden != Some(state);
    let present: Vec<_> = STATES.into_iter().filter(|style| shown(style.0)).collect();
    let entries = present.iter().map(|&(_, name, colour, _)| (Symbol::Swatch(colour), name.into()));
    let mut sheet = Sheet::noted(model, entries.collect(), marks::totals(model, totals));
    if grid.dimension == 2 {
        plate::paint(&mut sheet.image, &sheet.view, grid, |cell| {
            present.iter().find(|style| style.0 == states[cell]).map_or(WHITE, |style| style.2)
        });
    } else {
        for (state, _, colour, opacity) in present {
            let surface = Surface::new(grid, |cell| f32::from(states[cell] == state), 0.5);
            solid::paint(&mut sheet.image, &Raster::new(&sheet.view, &surface), opacity, |_| {
                colour
            });
        }
    }
    sheet.finish(None, &format!("volume fraction {:.3}", model.design.volume_fraction))
}

/// What all pictures share: the layout before the subject is painted, and the marks after.
struct Sheet<'a> {
    model: &'a Model,
    view: View,
    legend: Legend,
    image: Image,
}

impl<'a> Sheet<'a> {
    fn new(model: &'a Model, entries: Vec<Entry>) -> Self {
        Self::noted(model, entries, vec![])
    }

    fn noted(model: &'a Model, mut entries: Vec<Entry>, notes: Vec<Entry>) -> Self {
        entries.extend(marks::entries(model));
        entries.extend(gravity::entries(model));
        let (view, legend) = (View::new(&model.grid), Legend::new(entries).with_lines(notes));
        Self { model, image: Image::white(WIDTH, view.height + legend.height), view, legend }
    }

    fn finish(self, surface: Option<&Raster>, caption: &str) -> Image {
        let Self { model, view, legend, mut image } = self;
        draw_box(&mut image, &view, &model.grid, surface, 0.7);
        Marks { model, view: &view, surface, style: Style::BOLD }.draw(&mut image);
        gravity::draw(&mut image, model, &view);
        legend.draw(&mut image, &view, model.grid.dimension, &with_counts(&model.grid, caption));
        image
    }
}

pub fn with_counts(grid: &Grid, caption: &str) -> String {
    format!("{} cells   {caption}", counts(grid).replace('x', "×"))
}

pub fn draw_box(
    image: &mut Image,
    view: &View,
    grid: &Grid,
    surface: Option<&Raster>,
    opacity: f32,
) {
    for [from, to] in view.box_edges(grid) {
        image.fading_line([flat(from), flat(to)], 1.0, BOX, |pixel, share| {
            let nearness = from[2] + share * (to[2] - from[2]);
            let hidden = surface.is_some_and(|surface| surface.hides(pixel, nearness, 4.0));
            if hidden { 0.0 } else { opacity }
        });
    }
}
