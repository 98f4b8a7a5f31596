//! Turns a depth buffer into pixels: colour, outlines, and shadow in the hollows.

use std::array::from_fn;

use rayon::prelude::*;

use super::image::{Colour, Image, mixed};
use super::raster::{DEPTH_STEPS_PER_PIXEL, PLAIN, Raster, Sample, depth_steps, nearness};

/// A jump in depth that gets an outline.
const OUTLINE_STEPS: i32 = 7 * DEPTH_STEPS_PER_PIXEL as i32;
/// Pixels along a side of a block of the blurred depth.
const BLOCK: usize = 8;

/// Paints the surface in shades of the colour of each projected point.
pub fn paint(
    image: &mut Image,
    raster: &Raster,
    opacity: f32,
    colour: impl Fn([f32; 3]) -> Colour + Sync,
) {
    let (width, columns, block_columns) = (image.width, raster.columns, image.width / BLOCK);
    let surroundings = blurred_depth(raster);
    let rows = raster.samples.len() / (2 * columns);
    let lines = image.pixels.par_chunks_mut(width).enumerate().take(rows - 1).skip(1);
    lines.for_each(|(y, line)| {
        let samples: [&[Sample]; 4] =
            from_fn(|row| &raster.samples[(2 * y + row - 1) * columns..][..columns]);
        let (block_row, down) = between_blocks(y);
        // Finding a colour is most of the work, so the next pixel of the same surface takes it too.
        let mut found: Option<(usize, Sample, Colour)> = None;
        for x in 1..width - 1 {
            let own = |row: usize| samples[row][2 * x].max(samples[row][2 * x + 1]);
            let nearest = own(1).max(own(2));
            if nearest == 0 {
                continue;
            }
            // What lies behind its surroundings is darkened (Luft, Colditz and Deussen, 2006).
            let (block, across) = between_blocks(x);
            let around = |row: usize| {
                let pair = &surroundings[(block_row + row) * block_columns + block..][..2];
                pair[0] + across * (pair[1] - pair[0])
            };
            let around = around(0) + down * (around(1) - around(0));
            let behind = (around - depth_steps(nearest) as f32).max(0.0) / DEPTH_STEPS_PER_PIXEL;
            let light = (256.0 * (1.0 - 0.55 * behind / (behind + 40.0))) as u32;

            let (mut covered, mut brightness) = (0u8, 0);
            for (row, column) in [(1, 2 * x), (1, 2 * x + 1), (2, 2 * x), (2, 2 * x + 1)] {
                let sample = samples[row][column];
                let farthest = (samples[row][column - 1].min(samples[row][column + 1]))
                    .min(samples[row - 1][column].min(samples[row + 1][column]));
                covered += u8::from(sample != 0);
                if depth_steps(sample) - depth_steps(farthest) <= OUTLINE_STEPS {
                    brightness += sample & 255;
                }
            }
            let covered = f32::from(covered);
            let brightness = (brightness * light) as f32 / (255.0 * 256.0 * covered);
            let is_beside = |it: &(usize, Sample, Colour)| {
                it.0 + 1 == x
                    && (depth_steps(it.1) - depth_steps(nearest)).abs() < OUTLINE_STEPS / 2
            };
            let own = || (x, nearest, colour([x as f32 + 0.5, y as f32 + 0.5, nearness(nearest)]));
            let (.., colour) = *found.insert(found.filter(is_beside).unwrap_or_else(own));
            line[x] = mixed(line[x], shade(colour, brightness), 0.25 * covered * opacity);
        }
    });
}

#[inline]
fn shade(colour: Colour, brightness: f32) -> Colour {
    if brightness < PLAIN {
        mixed(mixed([6, 10, 24], colour, 0.16), colour, brightness / PLAIN)
    } else {
        mixed(colour, [255, 253, 246], 0.7 * (brightness - PLAIN) / (1.0 - PLAIN))
    }
}

/// The last block whose centre is before a pixel, and how far on the pixel is towards the next.
#[inline]
fn between_blocks(pixel: usize) -> (usize, f32) {
    let from_first = pixel.saturating_sub(BLOCK / 2);
    (from_first / BLOCK, (from_first % BLOCK) as f32 / BLOCK as f32)
}

/// The mean depth of the surface around each block, with spare rows for interpolation.
fn blurred_depth(raster: &Raster) -> Vec<f32> {
    let (columns, block_columns) = (raster.columns, raster.columns / (2 * BLOCK));
    const WEIGHTS: [f32; 9] = [1.0, 2.0, 3.0, 4.0, 5.0, 4.0, 3.0, 2.0, 1.0];
    let rows = raster.samples.len() / columns / (2 * BLOCK) + 3;
    // Sums of depth and of weight, so that the background does not count.
    let mut sums = vec![[0.0; 2]; rows * block_columns];
    for (y, line) in raster.samples.chunks(columns).enumerate().skip(2).step_by(4) {
        for (x, &sample) in line.iter().enumerate().skip(2).step_by(4) {
            if sample != 0 {
                let sum = &mut sums[y / (2 * BLOCK) * block_columns + x / (2 * BLOCK)];
                *sum = [sum[0] + depth_steps(sample) as f32, sum[1] + 1.0];
            }
        }
    }
    // The picture's margins are empty, so the blur may run on from one row into the next.
    for stride in [1, block_columns] {
        let source = sums.clone();
        for (window, sum) in source.windows(8 * stride + 1).zip(&mut sums[4 * stride..]) {
            *sum =
                from_fn(|part| (0..9).map(|tap| WEIGHTS[tap] * window[tap * stride][part]).sum());
        }
    }
    sums.iter().map(|[depth, weight]| depth / weight.max(1.0)).collect()
}
