//! A building beside its responses, before and after.

use osteon_building::{Building, Isolation, Trace};

use super::chart::Chart;
use super::image::{Colour, Image, LETTER_WIDTH};
use super::palette::{BLUE, GREY, INK, RED};
use crate::plot::{Axis, rounded};

const WIDTH: usize = 1280;
const PANEL_HEIGHT: f32 = 360.0;
const MAX_PANELS: usize = 4;
const SIDES: [f32; 2] = [330.0, 1240.0];
const BEFORE: Colour = [224, 150, 70];

type Curve<'a> = (&'a str, Colour, &'a [Trace]);

/// The response of the design in the middle of the ranges.
pub fn draw_setup(building: &Building) -> Image {
    draw(building, &[("mid-range", BEFORE, &building.traces(&building.middle()))])
}

pub fn draw_design(building: &Building, design: &Isolation) -> Image {
    draw(building, &[("mid-range", BEFORE, &design.before), ("optimised", BLUE, &design.after)])
}

fn draw(building: &Building, curves: &[Curve]) -> Image {
    let panels = building.criteria.len().min(MAX_PANELS);
    let mut image = Image::white(WIDTH, panels * PANEL_HEIGHT as usize + 10);
    sketch(&mut image, building);
    for criterion in 0..panels {
        panel(&mut image, building, criterion, curves);
    }
    image
}

/// Floors as slabs, and storeys as columns, which are coloured where they have a variable.
fn sketch(image: &mut Image, building: &Building) {
    let (floors, ground) = (building.mass.len(), PANEL_HEIGHT - 56.0);
    let height = (270.0 / floors as f32).min(56.0);
    for storey in 0..floors {
        let (foot, head) = (ground - storey as f32 * height, ground - (storey + 1) as f32 * height);
        let varies = building.variables().any(|by| by.storey == storey);
        let (width, colour) = if varies { (10.0, BLUE) } else { (3.0, GREY) };
        for x in [76.0, 164.0] {
            image.rectangle([[x - 0.5 * width, head], [x + 0.5 * width, foot]], colour);
        }
        image.rectangle([[60.0, head], [180.0, head + (0.2 * height).min(8.0)]], INK);
        if storey % (22.0 / height).ceil() as usize == 0 {
            image.text([16.0, 0.5 * (foot + head)], &format!("{:>3}", storey + 1), GREY);
        }
    }
    image.rectangle([[40.0, ground], [200.0, ground + 4.0]], GREY);
    image.rectangle([[60.0, ground + 20.0], [70.0, ground + 36.0]], BLUE);
    image.text([80.0, ground + 28.0], "designed", GREY);
}

fn panel(image: &mut Image, building: &Building, criterion: usize, curves: &[Curve]) {
    let offset = criterion as f32 * PANEL_HEIGHT;
    let ([left, right], top, bottom) = (SIDES, offset + 96.0, offset + PANEL_HEIGHT - 50.0);
    let (max, is_timed) =
        (building.criteria[criterion].max, building.spectrum_of(criterion).is_none());
    let role = max.map_or("objective".into(), |max| format!("limit {}", rounded(max)));
    image.text([left, offset + 24.0], &format!("{role}: {}", building.describe(criterion)), INK);
    for (row, (name, colour, traces)) in curves.iter().enumerate() {
        let peak = &traces[criterion].peak;
        let mut label = format!("{name}: peak {} at {}", rounded(peak.value), rounded(peak.place));
        label += if is_timed { "" } else { " Hz" };
        label.extend(peak.storey.map(|storey| format!(", storey {}", storey + 1)));
        label.extend(is_timed.then(|| format!(", {}", building.records[peak.source].name)));
        image.text([left, offset + 50.0 + 24.0 * row as f32], &label, *colour);
    }

    let points = || curves.iter().flat_map(|curve| &curve.2[criterion].points);
    let extent = |axis: usize| {
        let values = points().map(|point| point[axis]).filter(|value| value.is_finite());
        values.fold([f64::MAX, f64::MIN], |[low, high], at| [low.min(at), high.max(at)])
    };
    let ([first, last], [lowest, highest]) = (extent(0), extent(1));
    let highest = 1.05 * highest.max(-lowest).max(max.unwrap_or(0.0));
    if first >= last || highest <= 0.0 {
        return;
    }
    let across =
        if is_timed { Axis::linear(first, last, 0.0) } else { Axis::covering(first, last, 10.0) };
    let floor = match is_timed {
        true if lowest < 0.0 => -highest,
        true => 0.0,
        false => lowest.max(1e-3 * curves[curves.len() - 1].2[criterion].peak.value),
    };
    let up = Axis::covering(floor, highest, 5.0);
    let chart = Chart::new(image, [across, up], SIDES, [top, bottom]);
    let name = if is_timed { "time" } else { "frequency, Hz" };
    image.text(
        [0.5 * (left + right - name.len() as f32 * LETTER_WIDTH), bottom + 40.0],
        name,
        GREY,
    );
    for level in max.into_iter().flat_map(|max| [max, -max]).filter(|&level| level >= floor) {
        let [_, y] = chart.place(first, level);
        image.line([[left, y], [right, y]], 1.5, RED, 1.0);
    }
    for (_, colour, traces) in curves {
        for pair in traces[criterion].points.windows(2) {
            let ends = [pair[0], pair[1]].map(|point| chart.place(point[0], point[1]));
            if ends.as_flattened().iter().all(|at| at.is_finite()) {
                image.line(ends, 1.6, *colour, 1.0);
            }
        }
    }
}
