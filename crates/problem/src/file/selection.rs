//! Reads a `where`.

use crate::{Condition, Cylinder, Selection, Sphere};
use osteon_core::words::AXES;

use super::entry::{Entry, Read, Table};
use super::tree::Value;

pub(super) fn read(owner: &Table) -> Read<Selection> {
    owner.required("where", "where = { x = \"min\" }", |entry| {
        let table = entry.table(&["x", "y", "z", "sphere", "cylinder", "mesh"])?;
        let [x, y, z] = AXES.map(|axis| table.optional(axis, condition));
        Ok(Selection {
            axes: [x?, y?, z?],
            sphere: table.optional("sphere", sphere)?,
            cylinder: table.optional("cylinder", cylinder)?,
            mesh: table.optional("mesh", Entry::mesh)?,
        })
    })
}

fn condition(entry: &Entry) -> Read<Condition> {
    match entry.value {
        Value::Number(coordinate) => Ok(Condition::At(*coordinate)),
        Value::Text(text) if text.trim().parse::<f64>().is_ok() => {
            entry.number().map(Condition::At)
        }
        Value::Text(_) => entry.keyword(&[("min", Condition::Min), ("max", Condition::Max)]),
        Value::List(ends) if ends.len() == 2 => {
            let ends = entry.numbers()?;
            Ok(Condition::Range(ends[0], ends[1]))
        }
        _ => Err(entry.mismatch("a position", "write a number, \"min\", \"max\" or [low, high]")),
    }
}

fn sphere(entry: &Entry) -> Read<Sphere> {
    let table = entry.table(&["center", "radius"])?;
    Ok(Sphere {
        center: table.required("center", "center = [1, 2, 3]", Entry::numbers)?,
        radius: table.required("radius", "radius = 0.5", Entry::number)?,
    })
}

fn cylinder(entry: &Entry) -> Read<Cylinder> {
    let table = entry.table(&["axis", "center", "radius"])?;
    let axis = |entry: &Entry| entry.keyword(&[("x", 0), ("y", 1), ("z", 2)]);
    Ok(Cylinder {
        axis: table.required("axis", "axis = \"z\"", axis)?,
        center: table.required("center", "center = [1, 2]", Entry::numbers)?,
        radius: table.required("radius", "radius = 0.5", Entry::number)?,
    })
}
