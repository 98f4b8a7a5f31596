//! The keys of `[manufacture]`.

use osteon_core::manufacture::{Cyclic, Manufacture, Overhang, Side};

use crate::keys::*;

const SIGNED: [&str; 6] = ["+x", "-x", "+y", "-y", "+z", "-z"];
/// The angles that a print may be held to, in degrees.
const ANGLES: [f64; 2] = [20.0, 75.0];

/// The sides that each word stands for. A bare axis has both, the high one first.
fn sides() -> Type<Vec<Side>> {
    let signed = SIGNED.into_iter().zip(Side::all(3).map(|side| vec![side]));
    let both = |axis: usize| Side::all(3).filter(|side| side.axis == axis).collect();
    keyword(signed.chain(osteon_core::words::AXES.into_iter().zip((0..3).map(both))))
}

pub fn manufacture() -> Key<Manufacture> {
    let length = || positive().of(LENGTH).optional();
    let overhang = table! {
        /// The direction in which the part grows, from the box's lowest side
        build = sides().map(|sides| sides[0]).required("build = \"+z\""),
        /// No underside is flatter than this, in degrees from the horizontal
        angle = number().within(ANGLES[0], ANGLES[1]).or(45.0),
    };
    let cyclic = table! {
        /// The direction of the line that the sectors lie around
        axis = axis().required("axis = \"z\""),
        /// In the two other axes, in xyz order
        center = finite().of(LENGTH).pair("write center = [0, 0]").required("center = [0, 0]"),
        /// The number of equal sectors, from 2 to 64
        count = count().within(2, 64).required("count = 5"),
    };
    table! {
        /// Every member holds a ball of this diameter
        min_thickness = length(),
        /// Every hole holds a ball of this diameter
        min_gap = length(),
        /// No larger ball fits into the part
        max_thickness = length(),
        /// The part prints without supports
        overhang = overhang.map(|it| Overhang { build: it.build, angle: it.angle }).optional(),
        /// The axis along which two halves of a mould leave, or with a sign the side to which one does
        cast = sides().or(Vec::new()),
        /// The sides from which a tool reaches all void in a straight line
        mill = sides().one_or_list().optional(),
        /// Of that tool
        tool_diameter = length(),
        /// The part has no closed cavity
        drain = boolean().or(false),
        /// The part repeats around an axis
        cyclic = cyclic.map(|it| Cyclic { axis: it.axis, centre: it.center, count: it.count }).optional(),
    }
    .then(|keys, table| {
        let listed = keys.mill.map(|lists| lists.concat());
        if listed.as_ref().is_some_and(Vec::is_empty) {
            table.forbid(&["mill"], "this list has no side", "write mill = [\"+z\"], or remove it")?;
        } else if listed.is_none() {
            let fix = "add mill = [\"+z\"], or use min_gap";
            table.forbid(&["tool_diameter"], "a tool needs the sides that it comes from", fix)?;
        }
        Ok(Manufacture {
            min_thickness: keys.min_thickness,
            min_gap: keys.min_gap,
            max_thickness: keys.max_thickness,
            overhang: keys.overhang,
            cast: keys.cast,
            mill: Side::all(3).filter(|side| listed.iter().any(|it| it.contains(side))).collect(),
            tool_diameter: keys.tool_diameter,
            drain: keys.drain,
            cyclic: keys.cyclic,
        })
    })
    .or_empty()
}
