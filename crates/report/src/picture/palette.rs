//! The colours that several pictures share.

use super::image::Colour;

pub const PART: Colour = [128, 160, 198];
pub const DENSE: Colour = [24, 42, 72];
pub const MASS: Colour = [214, 40, 40];
pub const GUIDE: Colour = [0, 130, 200];
pub const SPRING: Colour = [150, 120, 0];
pub const BOX: Colour = [120, 128, 140];
pub const RULE: Colour = [226, 228, 232];
pub const INK: Colour = [40, 46, 56];
pub const GREY: Colour = [104, 112, 124];
pub const BLUE: Colour = [37, 99, 168];
pub const RED: Colour = [200, 50, 50];
pub const CASE_COLOURS: [Colour; 6] =
    [[214, 40, 40], [240, 140, 0], [150, 60, 190], [226, 70, 160], [130, 84, 44], [20, 90, 230]];
