//! The tables of buildings.

use serde_json::Value;

use super::shapes::*;

pub fn tables() -> Vec<Key> {
    let building = table([
        ("mass", "Of each floor, from the ground up", numbers()),
        ("stiffness", "Of each storey; [low, high] is a design variable", coefficients()),
        ("damping", "Of each storey; [low, high] is a design variable", coefficients()),
    ]);
    let record = table([
        ("file", "A table of time and acceleration", per_axis(text())),
        ("step", "The time between the samples of acceleration", number()),
        ("acceleration", "Samples, in place of a file", per_axis(numbers())),
        ("scale", "A factor on the accelerations", number()),
        ("gravity", "One g in the problem's units", number()),
    ]);
    let limit = table(response().into_iter().chain([("max", "The largest allowed", number())]));
    vec![
        ("building", "A stack of floors on springs and dampers", building),
        ("record", "Motions of the ground", list(record)),
        ("limit", "Responses that must stay below a value", list(limit)),
    ]
}

/// The keys that `[objective]` and `[[limit]]` share.
pub fn response() -> [Key; 3] {
    [
        ("response", "What is measured", words(["acceleration", "displacement", "drift"])),
        ("storeys", "Where, from 1; by default all", one_or_list(count())),
        ("directions", "Such as \"xy\" or \"vertical\"; by default all", text()),
    ]
}

fn coefficients() -> Value {
    let storeys = || list(either([number(), pair()]));
    let directions = ["horizontal", "vertical", "x", "y", "z"];
    either([storeys(), table(directions.map(|name| (name, "In this direction", storeys())))])
}

fn per_axis(shape: Value) -> Value {
    let axes = table(["x", "y", "z"].map(|name| (name, "In this direction", shape.clone())));
    either([shape, axes])
}
