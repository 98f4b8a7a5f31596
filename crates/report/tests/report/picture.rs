use osteon_core::model::{CellState, Model};
use osteon_core::part_figures::Performance;
use osteon_core::report::Report;
use osteon_report::picture::{Image, draw_design, draw_result, draw_setup};

use crate::fixture::{delivery, model, report};

/// The count and the centre of the pixels in which two pictures differ.
fn change(a: &Image, b: &Image) -> (usize, [usize; 2]) {
    let changed: Vec<_> = (0..a.pixels.len()).filter(|&at| a.pixels[at] != b.pixels[at]).collect();
    let mean =
        |part: &dyn Fn(&usize) -> usize| changed.iter().map(part).sum::<usize>() / changed.len();
    (changed.len(), [mean(&|at| at % a.width), mean(&|at| at / a.width)])
}

fn draw_cell(model: &Model, cell: [usize; 3]) -> Image {
    let density: Vec<_> =
        model.grid.cell_shape().points().map(|at| f32::from(at == cell)).collect();
    draw_design(model, &density, 0.5, "")
}

#[test]
fn a_plate_has_x_to_the_right_y_up_and_true_proportions() {
    let mut model = model(&[6, 4]);
    model.grid.cell_size = [2.0, 1.0, 9.0];
    let empty = draw_design(&model, &[0.0; 24], 0.5, "");
    let [(area, first), (_, second)] =
        [[1, 1, 0], [2, 2, 0]].map(|cell| change(&empty, &draw_cell(&model, cell)));
    let (wide, tall) = (second[0] - first[0], first[1] - second[1]);
    assert!(wide.abs_diff(2 * tall) <= 2 && area.abs_diff(wide * tall) < area / 20);
}

#[test]
fn a_solid_has_x_to_the_right_and_z_up() {
    let model = model(&[6, 5, 5]);
    let cells = [[2, 2, 1], [4, 2, 1], [2, 2, 3]];
    let [base, along_x, along_z] = cells.map(|cell| draw_cell(&model, cell));
    // Each difference is centred halfway between its two cells.
    let (x_step, z_step) = (change(&base, &along_x).1, change(&base, &along_z).1);
    assert!(x_step[0] > z_step[0] + 30 && z_step[1] + 30 < x_step[1]);
}

#[test]
fn a_grey_solid_is_drawn_like_a_full_one() {
    let model = model(&[3, 2, 2]);
    let [grey, full, empty] =
        [0.2, 1.0, 0.0].map(|value| draw_design(&model, &[value; 12], 0.5, ""));
    assert!(change(&grey, &empty).0 > 100 * change(&grey, &full).0);
}

#[test]
fn buried_regions_show_in_the_setup() {
    let mut model = model(&[5, 5, 5]);
    let [void, solid] = [CellState::Void, CellState::Solid].map(|state| {
        model.states[62] = state;
        draw_setup(&model, &[])
    });
    assert!(change(&void, &solid).0 > 4000);
}

#[test]
fn supports_and_loads_show_on_extreme_shapes() {
    for counts in [
        &[1, 1][..],
        &[3000, 1],
        &[1, 3000],
        &[1, 1, 1],
        &[600, 1, 1],
        &[1, 600, 1],
        &[1, 1, 600],
        &[1, 40, 40],
    ] {
        let model = model(counts);
        let image = draw_design(&model, &vec![1.0; model.grid.cell_count()], 0.5, "");
        let above_legend = &image.pixels[..image.width * (image.height - 70)];
        let shows = |channel: usize| {
            let leads = |pixel: &[u8; 3], other| pixel[channel].saturating_sub(pixel[other]) > 15;
            above_legend.iter().any(|pixel| leads(pixel, 1 - channel) && leads(pixel, 2))
        };
        assert!(shows(0) && shows(1), "{counts:?}");
    }
}

#[test]
fn a_part_is_coloured_where_it_is_stressed_whatever_one_cell_says() {
    for counts in [&[40, 12][..], &[20, 8, 6]] {
        let model = model(counts);
        let density = vec![1.0; model.grid.cell_count()];
        let mut part = delivery(&model, &Report { density, ..report(&model.grid, 0) });
        let plain = draw_result(&model, &part);
        let along = |cell: [usize; 3]| 1.0 + cell[0] as f32;
        let mut stress: Vec<_> = model.grid.cell_shape().points().map(along).collect();
        stress[0] = 1e4;
        let (eigenvalues, cases) = (vec![], vec![]);
        part.figures.performance = Ok(Performance {
            objective: 1.0,
            eigenvalues,
            cases,
            safety_factor: None,
            buckling_factor: None,
            stress,
        });
        let coloured = draw_result(&model, &part);
        // The columns of the pixels in the large view in which a channel leads by far.
        let columns = |image: &Image, channel: usize| -> Vec<usize> {
            let leads = |pixel: [u8; 3]| {
                (0..3).all(|it| it == channel || pixel[channel].saturating_sub(pixel[it]) > 60)
            };
            (0..450 * image.width)
                .filter(|&at| leads(image.pixels[at]))
                .map(|at| at % image.width)
                .collect()
        };
        let [red, blue] = [0, 2].map(|channel| columns(&coloured, channel));
        let mean = |columns: &[usize]| columns.iter().sum::<usize>() / columns.len();
        assert!(red.len() > 5000 && blue.len() > 3000 && mean(&red) > mean(&blue) + 250);
        assert!(columns(&plain, 0).len() < 500);
    }
}
