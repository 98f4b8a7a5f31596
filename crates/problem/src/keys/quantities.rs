//! The key `units`, and the numbers that may be text with a unit of their own.

use osteon_core::error::InputError;
use osteon_core::measure::Units;
use osteon_core::words::{self, list};
use osteon_io::quantity::{self, Quantity, UnitError};
pub use osteon_io::quantity::{
    ACCELERATION, AREA, DENSITY, FORCE, LENGTH, MASS, MOMENT, STIFFNESS, STRESS, VOLUME,
};
use osteon_io::text::printable;
use serde_json::json;

use super::entry::Entry;
use super::types::Type;
use crate::file::Value;
use crate::ranges::Checked;

pub const ADD_UNITS: &str = "write units = \"mm\", \"m\" or \"in\" above the first table";

/// The fault in a kind of problem that converts nothing, if it has the key all the same.
pub fn no_units(kind: &'static str) -> impl Fn(&Entry) -> Option<InputError> {
    move |file| {
        let message = format!("{kind} takes no units; only grids and trusses do");
        file.forbid(&["units"], &message, "remove it, and use any consistent units").err()
    }
}

impl Type<f64> {
    /// Also takes text with a unit of this kind. The range applies to the converted number.
    pub fn of(self, kind: Quantity) -> Self {
        let examples = [format!("1 {}", kind.usual[0])];
        let text = json!({ "type": "string", "pattern": r"^\s*[-+−]?\.?\d", "examples": examples });
        Self::new(json!({ "anyOf": [self.schema, text] }), move |entry| {
            let converted = converted(kind, entry)?.map(Value::Number);
            let value = converted.as_ref().unwrap_or(entry.value);
            self.read(&Entry { key: entry.key.clone(), value, ..*entry })
        })
    }
}

/// `None` unless the value is text with a unit.
fn converted(kind: Quantity, entry: &Entry) -> Checked<Option<f64>> {
    let Value::Text(text) = entry.value else { return Ok(None) };
    let (name, usual) = (kind.name, list(kind.usual, "or"));
    let Some((value, unit)) = quantity::split(text).filter(|(_, unit)| !unit.is_empty()) else {
        if entry.units == Units::Unstated {
            return Ok(None);
        }
        let fix = format!("write a number without quotes, or text like \"2 {}\"", kind.usual[0]);
        return Err(entry.mismatch(name, fix));
    };
    let shown = printable(unit);
    kind.convert(value, unit, entry.units).map(Some).map_err(|error| match error {
        UnitError::Unknown if !unit.starts_with(char::is_alphabetic) => {
            let fix = "write one number, with a decimal point and no separators, and then its unit";
            entry.mismatch(name, fix)
        }
        UnitError::Unknown => entry.fault(
            format!("unknown unit {shown:?}"),
            format!("give {name} in a unit such as {usual}; letter case matters"),
        ),
        UnitError::OtherKind(other) => {
            let found = other.map_or("something else", |other| other.name);
            let message = format!("expected {name}, but the unit {shown:?} is that of {found}");
            entry.fault(message, format!("use a unit such as {usual}"))
        }
        UnitError::Unstated => entry.fault(
            format!("the file states no `units` to convert {} {shown} to", words::number(value)),
            format!("{ADD_UNITS}, or write a number without quotes or a unit"),
        ),
    })
}
