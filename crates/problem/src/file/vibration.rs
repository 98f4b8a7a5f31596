//! What a grid problem has when its objective is the frequency.

use crate::VibrationSpec;
use osteon_core::eigen::{EigenMethod, EigenSettings};

use super::entry::{Entry, Read, Table};
use super::{eigen_settings, truss_problem};

/// `None` for any other objective.
pub(super) fn read(file: &Table, is_frequency: bool) -> Read<Option<VibrationSpec>> {
    if !is_frequency {
        let refuse = |entry: &Entry| -> Read<VibrationSpec> {
            let fix =
                "write kind = \"frequency\" under [objective], or give its weight as a [[load]]";
            Err(entry.fault("a mass matters only to the frequency objective", fix))
        };
        return file.optional("mass", refuse);
    }
    let solver = |entry: &Entry| eigen_settings::read_over(entry, EigenSettings::for_grid);
    let masses = file.optional("mass", |entry| entry.tables(truss_problem::mass))?;
    let solver = file.optional("solver", solver)?;
    Ok(Some(VibrationSpec {
        masses: masses.unwrap_or_default(),
        solver: solver.unwrap_or(EigenSettings::for_grid(EigenMethod::SApg)),
    }))
}

/// Refuses a method of the frequency objective under another one.
pub(super) fn refuse_its_method(entry: &Entry) -> Read<()> {
    let name = entry.text().unwrap_or_default().trim().to_ascii_lowercase();
    if EigenMethod::ALL.iter().all(|method| method.name() != name) {
        return Ok(());
    }
    let fix =
        "write kind = \"frequency\" under [objective], or use another method, such as multigrid";
    Err(entry.fault(format!("`{name}` is a method of the frequency objective"), fix))
}
