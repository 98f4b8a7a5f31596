//! The keys of `[[limit]]`.

use osteon_core::limit::Quantity;
use osteon_io::quantity::{FREQUENCY, MOMENT};

use super::spec::Limit;
use crate::file::Value;
use crate::keys::*;
use crate::mesh_keys::MeshFile;
use crate::selection::selection;

pub fn limits(mesh: &MeshFile) -> Key<Vec<Limit>> {
    // The kind of a bound's unit depends on the response, so it is read again below.
    let bound = || either([number().map(drop), text().map(drop)]).optional();
    table! {
        /// The quantity that is limited
        response = keyword(Quantity::ALL.map(|it| (it.name(), it))).required("response = \"stress\""),
        /// The most that the part may have
        max = bound(),
        /// The least, for a safety factor, a frequency or a buckling factor
        min = bound(),
        /// The load cases that it holds in; by default all
        cases = text().one_or_list().optional(),
        /// Where a stress or a displacement is limited; by default everywhere
        r#where = selection(mesh).optional(),
        /// One selection or several, to leave out
        except = selection(mesh).one_or_list().or(Vec::new()),
        /// Limits only the part of a displacement along this vector
        direction = finite().list().optional(),
    }
    .then(|keys, table| {
        let (quantity, name, side) = (keys.response, keys.response.name(), keys.response.side());
        let other = if quantity.is_least() { "max" } else { "min" };
        let message = format!("a {name} limit has no {other}");
        table.forbid(&[other], &message, &format!("write {side} in its place"))?;
        if !quantity.is_local() {
            let message = format!("a {name} limit holds for the whole part");
            table.forbid(&["where", "except"], &message, "remove it")?;
        }
        if !quantity.is_loaded() {
            table.forbid(&["cases"], &format!("a {name} does not depend on loads"), "remove it")?;
        }
        if quantity != Quantity::Displacement(None) {
            table.forbid(&["direction"], "only a displacement has a direction", "remove it")?;
        }
        table.value.get(side).ok_or_else(|| table.missing(side, &format!("{side} = 2")))?;
        let value = match quantity {
            Quantity::Stress => positive().of(STRESS),
            Quantity::Displacement(_) => positive().of(LENGTH),
            Quantity::Compliance => positive().of(MOMENT),
            Quantity::Frequency => positive().of(FREQUENCY),
            Quantity::Mass => positive().of(MASS),
            Quantity::SafetyFactor | Quantity::Buckling => positive(),
        };
        Ok(Limit {
            quantity,
            bound: value.or(0.0).read(table, side)?,
            has_unit: matches!(table.value.get(side), Some(Value::Text(_))),
            cases: keys.cases,
            place: keys.r#where,
            except: keys.except,
            direction: keys.direction,
        })
    })
    .repeated()
}
