//! Supports and loads, drawn over the design.

use std::array::from_fn;
use std::collections::HashSet;

use osteon_core::grid::Grid;
use osteon_core::measure::Figure;
use osteon_core::model::{CellState, LoadCase, Model};
use osteon_core::words::{self, AXES};
use osteon_geometry::vector::{Vector, along, difference, dot, unit};

use super::image::{Colour, Image, Point, WHITE, distance, moved};
use super::legend::{Entry, Symbol, draw_guide, draw_spring, draw_support, support_colour};
use super::palette::{CASE_COLOURS, GUIDE, MASS, SPRING};
use super::raster::Raster;
use super::view::{View, flat};

const ARROW_PIXELS: f32 = 68.0;

/// How much marks stand out.
#[derive(Clone, Copy)]
pub struct Style {
    /// Factors on their size and on the gaps between them.
    size: f32,
    spacing: f32,
    /// Their opacity in front of the surface, and behind it.
    over: f32,
    behind: f32,
    /// Whether sets are outlined off the sides of the box too, where their steps make a tangle.
    outlines_all: bool,
}

impl Style {
    pub const BOLD: Self =
        Self { size: 1.0, spacing: 1.0, over: 1.0, behind: 0.42, outlines_all: true };
    /// These leave a part's colours to be seen.
    pub const LIGHT: Self =
        Self { size: 0.7, spacing: 2.2, over: 0.7, behind: 0.3, outlines_all: false };
    pub const SMALL: Self =
        Self { size: 0.42, spacing: 1.4, over: 0.7, behind: 0.0, outlines_all: false };
}

/// The legend's entries for the marks of a model.
pub fn entries(model: &Model) -> Vec<Entry> {
    let supports = support_entries(&model.held, model.grid.dimension);
    let cases = model.cases.iter().zip(CASE_COLOURS.iter().cycle());
    let loads = cases.filter(|(case, _)| !case.forces.is_empty()).map(|(case, &colour)| {
        let name = if model.cases.len() == 1 { "load" } else { &case.name };
        (Symbol::Arrow(colour), name.to_owned())
    });
    let mass = (!model.masses.is_empty()).then(|| (Symbol::Disc(MASS), "mass".into()));
    let guide = (!model.guided.is_empty()).then(|| (Symbol::Guide, "held along the normal".into()));
    let spring = match model.inertia_relief {
        true => Some((Symbol::None, "inertia relief".into())),
        false => (!model.springs.is_empty()).then(|| (Symbol::Spring, "spring".into())),
    };
    supports.chain(guide).chain(spring).chain(loads).chain(mass).collect()
}

/// Lines that give the totals of the cases, the springs and the masses.
pub fn totals(model: &Model, of_cases: &[[String; 2]]) -> Vec<Entry> {
    let cases = of_cases.iter().zip(CASE_COLOURS.iter().cycle()).zip(&model.cases);
    let mut lines: Vec<_> = cases
        .map(|(([force, moment], &colour), case)| {
            let more = if case.has_gravity() { ", beside its own weight" } else { "" };
            (Symbol::Arrow(colour), format!("{force}, {moment} about the origin{more}"))
        })
        .collect();
    if !model.springs.is_empty() && !model.inertia_relief {
        let sums: Vector = from_fn(|axis| model.springs.iter().map(|it| it.1[axis]).sum());
        lines.push((
            Symbol::Spring,
            format!("stiffness {}", words::vector(&sums[..model.grid.dimension])),
        ));
    }
    if !model.masses.is_empty() && !model.cases.is_empty() {
        let mass = model.units.say(Figure::Mass, model.masses.iter().map(|it| it.1).sum());
        lines.push((Symbol::Disc(MASS), format!("mass {mass}")));
    }
    lines
}

pub fn support_entries(held: &[u8], dimension: usize) -> impl Iterator<Item = Entry> + use<> {
    held_sets(held, dimension).map(move |axes| {
        let names: Vec<_> = (0..3).filter(|a| axes >> a & 1 == 1).map(|a| AXES[a]).collect();
        (Symbol::Support(axes, dimension), format!("held in {}", names.join(", ")))
    })
}

/// The sets of axes along which some node is held.
fn held_sets(held: &[u8], dimension: usize) -> impl Iterator<Item = u8> + use<> {
    let all = (1 << dimension) - 1;
    let present = held.iter().fold(0u8, |present, axes| present | 1 << (axes & all));
    (1..=all).rev().filter(move |axes| present >> axes & 1 == 1)
}

pub struct Marks<'a> {
    pub model: &'a Model,
    pub view: &'a View,
    /// What hides a mark, which is then drawn faintly.
    pub surface: Option<&'a Raster>,
    pub style: Style,
}

type Node = [usize; 3];

impl Marks<'_> {
    pub fn draw(&self, image: &mut Image) {
        for axes in held_sets(&self.model.held, self.model.grid.dimension) {
            self.draw_supports(image, axes);
        }
        self.draw_guides(image);
        self.draw_springs(image);
        for (case, &colour) in self.model.cases.iter().zip(CASE_COLOURS.iter().cycle()) {
            self.draw_loads(image, case, colour);
        }
        self.draw_masses(image);
    }

    /// Wedges along the normals of the oblique walls, from the side that has no material.
    fn draw_guides(&self, image: &mut Image) {
        let Model { grid, guided, states, .. } = self.model;
        let shape = grid.node_shape();
        let find = |node| guided.binary_search_by_key(&shape.index(node), |it| it.0);
        let (nodes, contains) = (guided.iter().map(|it| shape.point(it.0)), |it| find(it).is_ok());
        self.draw_extent(image, nodes.clone(), &contains, GUIDE);
        for node in self.spread(nodes, &contains, if grid.dimension == 2 { 44.0 } else { 72.0 }) {
            let Ok((index, [normal, _])) = find(node).map(|at| guided[at]) else { continue };
            let material = grid.cells_at(index).filter(|&cell| states[cell] != CellState::Void);
            let inward =
                |cell| dot(normal, difference(grid.cell_centre(cell), grid.node_position(index)));
            let sign = material.map(inward).sum::<f64>().signum();
            let (place, opacity) = self.place(node);
            let aim = (place, self.seen(normal.map(|part| sign * part)));
            draw_guide(image, aim, [self.style.size.sqrt(), opacity]);
        }
    }

    fn draw_springs(&self, image: &mut Image) {
        let Model { grid, springs, inertia_relief, .. } = self.model;
        for axis in (0..grid.dimension).filter(|_| !inertia_relief) {
            let shape = grid.node_shape();
            let find = |node| springs.binary_search_by_key(&shape.index(node), |it| it.0);
            let contains = |node| find(node).is_ok_and(|at| springs[at].1[axis] > 0.0);
            let nodes = springs.iter().filter(|it| it.1[axis] > 0.0).map(|it| shape.point(it.0));
            self.draw_extent(image, nodes.clone(), &contains, SPRING);
            for node in self.spread(nodes, &contains, 72.0) {
                let sign = if outward(grid, node, axis) > 0.0 { -1.0 } else { 1.0 };
                let (place, opacity) = self.place(node);
                let aim = (place, self.seen(along(axis).map(|part| sign * part)));
                draw_spring(image, aim, [self.style.size.sqrt(), opacity]);
            }
        }
    }

    /// A direction in the picture. One that points at the viewer is drawn upwards.
    fn seen(&self, direction: Vector) -> Point {
        let seen = flat(self.view.turned(direction));
        let length = distance(seen, [0.0; 2]);
        if length < 1e-3 { [0.0, -1.0] } else { seen.map(|part| part / length) }
    }

    fn draw_masses(&self, image: &mut Image) {
        let (shape, masses) = (self.model.grid.node_shape(), &self.model.masses);
        let contains = |node| masses.binary_search_by_key(&shape.index(node), |it| it.0).is_ok();
        let nodes = masses.iter().map(|mass| shape.point(mass.0));
        self.draw_extent(image, nodes.clone(), &contains, MASS);
        for node in self.spread(nodes, &contains, 56.0) {
            let (place, opacity) = self.place(node);
            image.line([place; 2], 14.0 * self.style.size + 3.0, WHITE, 0.8 * opacity);
            image.line([place; 2], 14.0 * self.style.size, MASS, opacity);
        }
    }

    fn draw_supports(&self, image: &mut Image, axes: u8) {
        let Model { grid, held, .. } = self.model;
        let shape = grid.node_shape();
        let is_held = |node: usize| held[node] & ((1 << grid.dimension) - 1) == axes;
        let nodes = (0..held.len()).filter(|&node| is_held(node)).map(|node| shape.point(node));
        let contains = |node| is_held(shape.index(node));
        self.draw_extent(image, nodes.clone(), &contains, support_colour(axes, grid.dimension));
        let spacing = if grid.dimension == 2 { 26.0 } else { 64.0 };
        for node in self.spread(nodes, &contains, spacing) {
            // Prefer to point from outside the box, then across the support, then along a held axis.
            let rank = |&axis: &usize| {
                let across = self.neighbours(node, axis, &contains) == [false; 2];
                (outward(grid, node, axis) != 0.0, across, axes >> axis & 1)
            };
            let shows = |&axis: &usize| self.view.turned(along(axis))[2].abs() < 0.99;
            let axis = (0..grid.dimension).filter(shows).max_by_key(rank).unwrap_or(0);
            let sign = if outward(grid, node, axis) > 0.0 { -1.0 } else { 1.0 };
            let direction = flat(self.view.turned(along(axis)));
            let direction = direction.map(|part| sign * part / distance(direction, [0.0; 2]));
            let (place, opacity) = self.place(node);
            let size = self.style.size.sqrt();
            draw_support(image, (place, direction), axes, grid.dimension, [size, opacity]);
        }
    }

    fn draw_loads(&self, image: &mut Image, case: &LoadCase, colour: Colour) {
        let grid = &self.model.grid;
        let shape = grid.node_shape();
        let force = |node: Node| {
            let found = case.forces.binary_search_by_key(&shape.index(node), |load| load.0);
            found.map_or([0.0; 3], |at| case.forces[at].1)
        };
        let contains = |node| force(node) != [0.0; 3];
        let loaded = case.forces.iter().filter(|load| load.1 != [0.0; 3]);
        let nodes = loaded.map(|load| shape.point(load.0));
        self.draw_extent(image, nodes.clone(), &contains, colour);
        for node in self.spread(nodes, &contains, 56.0) {
            let direction = unit(force(node));
            let seen = flat(self.view.turned(direction));
            let length = distance(seen, [0.0; 2]);
            // An arrow that points almost at the viewer is still long enough to be read.
            let reach = self.style.size * ARROW_PIXELS * length.max(0.5) / length.max(1e-6);
            let pull: f64 = (0..3).map(|axis| direction[axis] * outward(grid, node, axis)).sum();
            let (place, opacity) = self.place(node);
            if length < 0.05 {
                image.ring(place, 8.0 * self.style.size, 1.6, colour, opacity);
                continue;
            }
            let ends = if pull > 0.0 {
                [place, moved(place, seen, reach)]
            } else {
                [moved(place, seen, -reach), place]
            };
            // An arrow at a hidden node is faint only until it comes out from behind the surface.
            let nearness = self.view.project(node.map(|index| index as f64))[2];
            image.arrow(ends, 3.2 * self.style.size.max(0.5), colour, |pixel| {
                self.opacity(pixel, nearness).max(opacity)
            });
        }
    }

    /// Shows exactly which nodes a set has, by joining those on its rim to their neighbours.
    fn draw_extent(
        &self,
        image: &mut Image,
        nodes: impl Iterator<Item = Node>,
        contains: &impl Fn(Node) -> bool,
        colour: Colour,
    ) {
        let on_rim = |node: Node| {
            let crosses = |&axis: &usize| self.neighbours(node, axis, contains) == [true; 2];
            let grid = &self.model.grid;
            let lies_in_side = |axis: usize| {
                outward(grid, node, axis) != 0.0
                    && self.neighbours(node, axis, contains) == [false; 2]
            };
            (self.style.outlines_all || grid.dimension == 2 || (0..3).any(lies_in_side))
                && (0..3).filter(crosses).count() < 2
        };
        for node in nodes.filter(|&node| on_rim(node)) {
            let (place, opacity) = self.place(node);
            for axis in 0..3 {
                let next = from_fn(|other| node[other] + usize::from(other == axis));
                if self.neighbours(node, axis, contains)[1] && on_rim(next) {
                    image.line([place, self.place(next).0], 2.2 * self.style.size, colour, opacity);
                }
            }
        }
    }

    /// Picks nodes of a set in a regular pattern about `spacing` pixels wide. Every separate part
    /// of the set gets a mark, unless one is already drawn there.
    fn spread(
        &self,
        nodes: impl Iterator<Item = Node>,
        contains: &impl Fn(Node) -> bool,
        spacing: f32,
    ) -> Vec<Node> {
        let (cells, spacing) = (self.model.grid.cells, spacing * self.style.spacing);
        let on_pattern = |node: Node, axis: usize| {
            let steps = cells[axis] as f64 * self.view.cell_pixels[axis] / f64::from(spacing);
            let step = (cells[axis] as f64 / steps.round().max(1.0)).round().max(1.0);
            node[axis].is_multiple_of(step as usize)
        };
        let mut squares = HashSet::new();
        let mut candidates: Vec<_> = nodes
            .filter_map(|node| {
                let mut inner_axes = 0;
                for axis in 0..3 {
                    if self.neighbours(node, axis, contains) == [true; 2] {
                        inner_axes += on_pattern(node, axis).then_some(1)?;
                    }
                }
                // One candidate to a small square of the picture bounds the work below.
                let square = self.place(node).0.map(|part| (part / 6.0) as i32);
                squares.insert((square, inner_axes)).then_some((inner_axes, node))
            })
            .collect();
        // Corners first, then rims, then the inside.
        candidates.sort_unstable();
        if !self.style.outlines_all {
            // A mark in sight is worth more than a hidden one.
            candidates.sort_by_key(|&(_, node)| self.place(node).1 == self.style.behind);
        }
        let mut picked: Vec<(Node, Point)> = Vec::new();
        for (_, node) in candidates {
            let (place, _) = self.place(node);
            if picked.iter().all(|other| distance(other.1, place) > 0.42 * spacing) {
                picked.push((node, place));
            }
        }
        picked.into_iter().map(|(node, _)| node).collect()
    }

    /// Whether a set has the nodes before and after one along an axis.
    fn neighbours(&self, node: Node, axis: usize, contains: &impl Fn(Node) -> bool) -> [bool; 2] {
        [-1, 1].map(|step| {
            let offset = from_fn(|other| if other == axis { step } else { 0 });
            self.model.grid.node_shape().shifted(node, offset).is_some_and(contains)
        })
    }

    /// Where a node is in the picture, and the opacity of a mark there.
    fn place(&self, node: Node) -> (Point, f32) {
        let [x, y, nearness] = self.view.project(node.map(|index| index as f64));
        ([x, y], self.opacity([x, y], nearness))
    }

    fn opacity(&self, pixel: Point, nearness: f32) -> f32 {
        match self.surface {
            Some(surface) if surface.hides(pixel, nearness, 12.0) => self.style.behind,
            Some(surface) if surface.covers(pixel) && !self.view.shows_plate() => self.style.over,
            _ => 1.0,
        }
    }
}

/// The box's outward normal along an axis at a node: -1, 1, or 0 inside.
fn outward(grid: &Grid, node: Node, axis: usize) -> f64 {
    f64::from(i8::from(node[axis] == grid.cells[axis]) - i8::from(node[axis] == 0))
}
