//! The keys of a `[[load]]`.

use super::spec::{DEFAULT_CASE, Force, Load, Wrench};
use crate::keys::*;
use crate::mesh_keys::MeshFile;
use crate::selection;

pub(super) const KEEP_ONE: &str = "keep one of the two";
/// What needs a `where`.
const PLACED: [&str; 7] =
    ["force", "force_per_node", "pressure", "bearing", "moment", "at", "where"];

pub(super) fn load(mesh: &MeshFile) -> Type<Load> {
    let spin = table! {
        /// What it turns about is parallel to
        axis = axis().required("axis = \"z\""),
        /// In the two other axes, in xyz order
        center = finite().of(LENGTH).list().required("center = [0, 0]"),
        /// Revolutions per minute
        rpm = finite().required("rpm = 6000"),
    };
    table! {
        r#where = selection::selection(mesh).optional().about(selection::DESCRIPTION),
        /// The total, spread evenly
        force = finite().of(FORCE).list().optional(),
        /// The point at which the force acts, through a lever
        at = finite().of(LENGTH).list().optional(),
        /// Alone or with a force; one number on a plate
        moment = finite().of(MOMENT).one_or_list().optional(),
        /// The force on each node
        force_per_node = finite().of(FORCE).list().optional(),
        /// On the material's surface, pushing inwards
        pressure = finite().of(STRESS).optional(),
        /// The total of a pressure on the half of a bore that faces it
        bearing = finite().of(FORCE).list().optional(),
        /// An acceleration that gives the design its weight
        gravity = finite().of(ACCELERATION).list().optional(),
        /// A rotation that gives the design its centrifugal force
        spin = spin.optional(),
        /// Loads with one name act together
        case = text().optional(),
    }
    .then(|keys, table| {
        let (every_case, case) = (keys.case.is_none(), keys.case.unwrap_or(DEFAULT_CASE.into()));
        let on_whole_design = |name: &str, force: Force| {
            let message = format!("this load has {name}, which acts on the whole design");
            table.forbid(&PLACED, &message, &format!("give {name} a [[load]] table of its own"))?;
            Ok(Load { place: Default::default(), force, case: case.clone() })
        };
        if let Some(acceleration) = keys.gravity {
            table.forbid(&["spin"], "this load also has gravity", "give each a [[load]] table")?;
            return on_whole_design("gravity", Force::Gravity { acceleration, every_case });
        } else if let Some(spin) = keys.spin {
            let (axis, center, rpm) = (spin.axis, spin.center, spin.rpm);
            return on_whole_design("spin", Force::Spin { axis, center, rpm, every_case });
        }
        let place = keys.r#where.ok_or_else(|| table.missing("where", selection::EXAMPLE))?;
        let alone = |name: &str, rivals: &[&str]| {
            let message = format!("this load also has a {name}");
            table.forbid(rivals, &message, KEEP_ONE)?;
            table.forbid(
                &["moment", "at"],
                &message,
                "give it a [[load]] of its own, with any `force`",
            )
        };
        let force = if let Some(pressure) = keys.pressure {
            alone("pressure", &["force", "force_per_node", "bearing"])?;
            Force::Pressure(pressure)
        } else if let Some(force) = keys.force_per_node {
            alone("force_per_node", &["force", "bearing"])?;
            Force::PerNode(force)
        } else if let Some(force) = keys.bearing {
            alone("bearing", &["force"])?;
            Force::Bearing(force)
        } else {
            match (keys.force, keys.at, keys.moment) {
                (Some(force), None, None) => Force::Total(force),
                (None, Some(_), _) | (None, _, None) => {
                    return Err(table.missing("force", "force = [0, 0, -1]"));
                }
                (force, at, moment) => Force::Wrench(Wrench { force, at, moment }),
            }
        };
        Ok(Load { place, force, case })
    })
}
