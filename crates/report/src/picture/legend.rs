//! The strip below the design: the axes, the meaning of the marks and a caption.

use osteon_geometry::vector::along;

use super::image::{Colour, Image, LETTER_WIDTH, Point, WHITE, distance, moved};
use super::palette::{GREY, GUIDE, INK, SPRING};
use super::view::{View, WIDTH, flat};

/// By the set of held axes, less one.
const SUPPORT_COLOURS: [Colour; 6] =
    [[0, 150, 170], [120, 150, 0], [90, 90, 200], [0, 170, 120], [90, 100, 110], [160, 70, 110]];
const FIXED_COLOUR: Colour = [16, 128, 72];
const LEFT: f32 = 140.0;
const LINE: f32 = 28.0;
const SYMBOL_WIDTH: f32 = 38.0;
const LONGEST_LABEL: usize = 32;
const MOST_ENTRIES: usize = 24;

#[derive(Clone, Copy)]
pub enum Symbol {
    /// The held axes, and the grid's dimension.
    Support(u8, usize),
    Arrow(Colour),
    /// A wedge along a normal, and a coil.
    Guide,
    Spring,
    Swatch(Colour),
    Disc(Colour),
    /// The colours of the values from 0 to 1.
    Scale(fn(f32) -> Colour),
    None,
}

pub type Entry = (Symbol, String);

pub struct Legend {
    /// Each with its place from the strip's top left corner.
    entries: Vec<(Point, Entry)>,
    pub height: usize,
}

impl Legend {
    pub fn new(mut entries: Vec<Entry>) -> Self {
        if entries.len() > MOST_ENTRIES {
            let rest = entries.drain(MOST_ENTRIES - 1..).count();
            entries.push((Symbol::None, format!("and {rest} more")));
        }
        let mut next = [LEFT, 14.0 + LINE];
        let placed = entries.into_iter().map(|(symbol, label)| {
            let label = shortened(label, LONGEST_LABEL);
            let width = SYMBOL_WIDTH + (label.chars().count() + 3) as f32 * LETTER_WIDTH;
            if next[0] + width > WIDTH as f32 {
                next = [LEFT, next[1] + LINE];
            }
            let place = next;
            next[0] += width;
            (place, (symbol, label))
        });
        Self { entries: placed.collect(), height: (next[1] + LINE) as usize }
    }

    /// Adds entries that each take a whole line.
    pub fn with_lines(mut self, lines: Vec<Entry>) -> Self {
        let longest = ((WIDTH as f32 - LEFT - SYMBOL_WIDTH) / LETTER_WIDTH) as usize;
        for (symbol, label) in lines.into_iter().take(MOST_ENTRIES) {
            self.entries.push(([LEFT, self.height as f32], (symbol, shortened(label, longest))));
            self.height += LINE as usize;
        }
        self
    }

    pub fn draw(&self, image: &mut Image, view: &View, dimension: usize, caption: &str) {
        let top = view.height as f32;
        self.draw_entries(image, top, caption);
        draw_axes(image, view, dimension, [44.0, top + 34.0]);
    }

    pub fn draw_entries(&self, image: &mut Image, top: f32, caption: &str) {
        image.text([LEFT, top + 14.0], caption, INK);
        for ([x, y], (symbol, label)) in &self.entries {
            let (x, y) = (*x, top + y);
            match *symbol {
                Symbol::Support(axes, dimension) => {
                    draw_support(
                        image,
                        ([x + 18.0, y - 7.0], [0.0, -1.0]),
                        axes,
                        dimension,
                        [1.0; 2],
                    );
                }
                Symbol::Arrow(colour) => image.arrow([[x, y], [x + 30.0, y]], 2.6, colour, |_| 1.0),
                Symbol::Guide => draw_guide(image, ([x + 18.0, y - 7.0], [0.0, -1.0]), [1.0; 2]),
                Symbol::Spring => draw_spring(image, ([x + 32.0, y], [1.0, 0.0]), [1.0; 2]),
                Symbol::Swatch(colour) => draw_swatch(image, [x, y], |_| colour),
                Symbol::Disc(colour) => image.line([[x + 18.0, y]; 2], 16.0, colour, 1.0),
                Symbol::Scale(colour) => draw_swatch(image, [x, y], colour),
                Symbol::None => {}
            }
            image.text([x + SYMBOL_WIDTH, y], label, GREY);
        }
    }
}

fn shortened(label: String, longest: usize) -> String {
    match label.chars().count() > longest {
        true => label.chars().take(longest - 3).chain("...".chars()).collect(),
        false => label,
    }
}

pub fn draw_axes(image: &mut Image, view: &View, dimension: usize, origin: Point) {
    for (axis, name) in ["x", "y", "z"].into_iter().enumerate().take(dimension) {
        let direction = flat(view.turned(along(axis)));
        let tip = moved(origin, direction, 42.0);
        image.arrow([origin, tip], 1.6, GREY, |_| 1.0);
        let [x, y] = moved(tip, direction, 11.0 / distance(direction, [0.0; 2]));
        image.text([x - 0.5 * LETTER_WIDTH, y - 1.0], name, INK);
    }
}

fn draw_swatch(image: &mut Image, [x, y]: Point, colour: impl Fn(f32) -> Colour) {
    image.rectangle([[x, y - 8.0], [x + 30.0, y + 8.0]], GREY);
    for step in 0..28u8 {
        let left = x + 1.0 + f32::from(step);
        image.rectangle([[left, y - 7.0], [left + 1.0, y + 7.0]], colour(f32::from(step) / 27.0));
    }
}

pub fn support_colour(axes: u8, dimension: usize) -> Colour {
    let fixed = axes.count_ones() as usize == dimension;
    if fixed { FIXED_COLOUR } else { SUPPORT_COLOURS[usize::from(axes) - 1] }
}

/// A wedge that points at a node: filled if the node is fixed, hollow if it can slide.
pub fn draw_support(
    image: &mut Image,
    aim: (Point, Point),
    axes: u8,
    dimension: usize,
    [scale, opacity]: [f32; 2],
) {
    draw_wedge(image, aim, support_colour(axes, dimension), [scale, opacity]);
}

pub fn draw_guide(image: &mut Image, aim: (Point, Point), style: [f32; 2]) {
    draw_wedge(image, aim, GUIDE, style);
}

fn draw_wedge(image: &mut Image, aim: (Point, Point), colour: Colour, [scale, opacity]: [f32; 2]) {
    let size = [14.0 * scale, 13.0 * scale];
    image.wedge(aim, size, 1.0, WHITE, |_| 0.7 * opacity);
    image.wedge(aim, size, 0.0, colour, |_| opacity);
    if colour != FIXED_COLOUR {
        image.wedge(aim, size, -1.8 * scale, WHITE, |_| opacity);
    }
}

/// A zigzag from a node back to a bar, which is the ground.
pub fn draw_spring(image: &mut Image, (tip, ahead): (Point, Point), [scale, opacity]: [f32; 2]) {
    let at = |[back, aside]: Point| {
        moved(moved(tip, ahead, -back * scale), [ahead[1], -ahead[0]], aside * scale)
    };
    let coil =
        [[0, 0], [5, 0], [8, 5], [12, -5], [16, 5], [20, -5], [23, 0], [28, 0], [28, 7], [28, -7]];
    let coil = coil.map(|point: [i8; 2]| at(point.map(f32::from)));
    coil.windows(2).for_each(|ends| image.line([ends[0], ends[1]], 1.8, SPRING, opacity));
}
