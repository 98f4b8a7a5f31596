//! Records of ground acceleration, as tables or in PEER's AT2 format.

mod convert;
mod peer;
mod prose;
mod stated;
mod tabular;
#[cfg(test)]
mod tests;

use crate::files::Files;
use crate::table::TableError;
use crate::text::printable;

pub use convert::{Conversion, Samples};

/// Reads the accelerations `names`. With a `step`, the file has no times of its own.
pub fn read(
    files: &Files,
    name: &str,
    names: &[&str],
    step: Option<f64>,
    conversion: &Conversion,
) -> Result<Samples, TableError> {
    let (file, text) = (printable(name), files.text(name)?);
    let table = || tabular::read(&file, &text, names, step);
    let stated = if !peer::is_peer(&text) && !name.to_ascii_lowercase().ends_with(".at2") {
        table()?
    } else if names.len() > 1 {
        let fix = "write file = { x = \"a.AT2\", y = \"b.AT2\", z = \"c.AT2\" }";
        return Err(TableError::new(&file, None, "an AT2 file holds one direction", fix));
    } else if step.is_some() {
        return Err(TableError::new(&file, None, "an AT2 file has its own step", "remove `step`"));
    } else {
        // A table made from an AT2 file may keep its title.
        peer::read(&file, &text).or_else(|error| table().map_err(|_| error))?
    };
    Ok(conversion.apply(&file, stated))
}
