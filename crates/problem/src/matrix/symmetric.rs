//! Symmetric matrices from lists of entries, in either triangle or both.

use osteon_core::error::InputError;
use osteon_matrix::Entry;

use super::rows::Rows;
use crate::ranges::Checked;

/// Mirrored entries may differ by these shares of their own size and of the term's largest entry.
const ROUNDING: [f64; 2] = [1e-9, 1e-14];
const MAX_TERM: usize = 10_000_000;

#[derive(Clone)]
pub(super) struct Matrices {
    pub size: usize,
    /// By their number in the table.
    pub terms: Vec<Vec<Entry>>,
    /// About the first entry that is given twice.
    pub warning: Option<InputError>,
}

/// One place of the upper triangle.
struct Place {
    at: [usize; 2],
    /// What is given above and below the diagonal.
    sides: [Option<f64>; 2],
    /// The last row of the table that gives it.
    row: usize,
}

/// The table's last three columns are row, column and value. One before them is the term.
pub(super) fn read(table: &Rows) -> Checked<Matrices> {
    let first = table.columns.len() - 3;
    let values = &table.columns[first + 2].1;
    let terms = if first == 0 { vec![0; values.len()] } else { table.indices(0, MAX_TERM)? };
    let rows = table.indices(first, u32::MAX as usize - 1)?;
    let columns = table.indices(first + 1, u32::MAX as usize - 1)?;
    let key = |at: usize| (terms[at], rows[at].min(columns[at]), rows[at].max(columns[at]));
    let mut order: Vec<usize> = (0..values.len()).collect();
    order.sort_by_key(|&at| key(at));

    let mut matrices = Matrices { size: 0, terms: Vec::new(), warning: None };
    let mut repeat = None;
    for term in order.chunk_by(|&a, &b| terms[a] == terms[b]) {
        let place = |same: &[usize]| {
            let mut sides = [None; 2];
            for &at in same {
                let side: &mut Option<f64> = &mut sides[usize::from(rows[at] > columns[at])];
                repeat = repeat.or(side.map(|_| at));
                *side = Some(side.unwrap_or(0.0) + values[at]);
            }
            let (_, row, column) = key(same[0]);
            Place { at: [row, column], sides, row: same[same.len() - 1] }
        };
        let places: Vec<_> = term.chunk_by(|&a, &b| key(a) == key(b)).map(place).collect();
        let name = if first == 0 { "the mass".into() } else { format!("term {}", terms[term[0]]) };
        matrices.size = places.iter().map(|it| it.at[1] + 1).fold(matrices.size, usize::max);
        matrices.terms.resize(terms[term[0]], Vec::new());
        matrices.terms.push(mirror(table, &name, &places)?);
    }
    matrices.warning = repeat.map(|at| {
        let message = format!("row {}, column {} is given again", rows[at], columns[at]);
        table.fault(at, format!("{message}; such entries add up"), "give each entry once")
    });
    Ok(matrices)
}

/// A matrix that gives some entry on both sides is taken as written in full.
fn mirror(table: &Rows, name: &str, places: &[Place]) -> Checked<Vec<Entry>> {
    let is_full = places.iter().any(|place| place.sides.iter().all(Option::is_some));
    let sizes = places.iter().flat_map(|place| place.sides).flatten().map(f64::abs);
    let noise = ROUNDING[1] * sizes.fold(0.0, f64::max);
    let entry = |&Place { at: [i, j], sides, row }: &Place| {
        let [above, below] = sides.map(|side| side.unwrap_or(0.0));
        if i == j || !is_full {
            return Ok((i, j, above + below));
        } else if (above - below).abs() <= ROUNDING[0] * above.abs() + noise {
            return Ok((i, j, 0.5 * (above + below)));
        }
        let [above, below] =
            sides.map(|side| side.map_or("missing".into(), |it| format!("{it:?}")));
        let message = format!(
            "{name} is not symmetric: row {i}, column {j} is {above}, \
             but row {j}, column {i} is {below}"
        );
        Err(table.fault(row, message, "make the two equal, or give only one triangle"))
    };
    places.iter().map(entry).collect()
}
