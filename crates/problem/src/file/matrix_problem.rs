//! The tables of an affine matrix, and of a particle that is discretised as one.

use osteon_core::error::InputError;
use osteon_core::words::number;
use osteon_matrix::{AffineMatrix, MatrixMethod, MatrixSettings, Potentials, Schrodinger};

use super::entry::{Entry, Read, Table};
use super::rows::{Rows, moderate};
use super::{Document, ProblemError, Value, eigen_settings, symmetric};
use osteon_io::table::Columns;

/// A problem, and what is valid in it but unlikely to be meant.
type Warned = (AffineMatrix, Vec<InputError>);

const MAX_ORDER: usize = 24;
/// Of the matrices that a particle is discretised as, and of the equalities.
const MAX_ENTRIES: f64 = 1e8;

impl Document {
    pub fn matrix_problem(&self) -> Result<Warned, ProblemError> {
        let tables = ["matrix", "constraint", "objective", "solver", "format"];
        self.read(&tables, |file| matrix(file, self))
    }

    pub fn schrodinger_problem(&self) -> Result<Warned, ProblemError> {
        let tables = ["schrodinger", "constraint", "objective", "solver", "format"];
        self.read(&tables, |file| Ok((schrodinger(file, self)?, Vec::new())))
    }
}

fn matrix(file: &Table, document: &Document) -> Read<Warned> {
    let table = file.required("matrix", "[matrix]", |entry| entry.table(&["terms", "mass"]))?;
    let mut warnings = Vec::new();
    let mut read = |entry: &Entry, names: &[&str]| {
        symmetric::read(&Rows::read(entry, document, Columns::required(names))?, &mut warnings)
    };
    let names = ["term", "row", "column", "value"];
    let given = table.required("terms", "terms = \"terms.csv\"", |entry| read(entry, &names))?;
    let mass = table.optional("mass", |entry| read(entry, &names[1..]))?;
    let size = given.size.max(mass.as_ref().map_or(0, |mass| mass.size));

    let mut used: Vec<_> = given.terms.iter().flatten().flat_map(|it| [it.0, it.1]).collect();
    used.sort();
    used.dedup();
    if let Some(row) = (0..size).find(|&row| used.get(row) != Some(&row)) {
        let message = format!("row {row} is empty in every term, so 0 is always an eigenvalue");
        warnings.push(InputError::new("matrix.terms", message, "count rows and columns from 0"));
    }
    let problem = AffineMatrix {
        size,
        equalities: equalities(file, given.terms.len() - 1)?,
        terms: given.terms,
        mass: mass.map(|mass| mass.terms.concat()),
        solver: settings(file)?,
        schrodinger: None,
    };
    Ok((problem, warnings))
}

fn equalities(file: &Table, count: usize) -> Read<Vec<(Vec<f64>, f64)>> {
    let coefficients = |entry: &Entry| match entry.value {
        Value::List(items) if items.len() != count => {
            let fix = "give one number for all, or one for each term after term 0";
            Err(entry.mismatch(&format!("a list of {count}"), fix))
        }
        Value::List(_) => entry.list(moderate),
        _ => Ok(vec![moderate(entry)?; count]),
    };
    let equality = |entry: &Entry| {
        let table = entry.table(&["coefficients", "equals"])?;
        let row = table.required("coefficients", "coefficients = 1", coefficients)?;
        Ok((row, table.required("equals", "equals = 1", moderate)?))
    };
    let all = file.optional("constraint", |entry| match entry.value {
        Value::List(items) if items.len() as f64 * count as f64 > MAX_ENTRIES => {
            Err(entry.fault("these have too many coefficients", "use fewer constraints"))
        }
        _ => entry.tables(equality),
    });
    Ok(all?.unwrap_or_default())
}

fn settings(file: &Table) -> Read<MatrixSettings> {
    file.optional("objective", |entry| {
        entry.table(&["kind"])?.optional("kind", |kind| kind.keyword(&[("eigenvalue", ())]))
    })?;
    let Some(table) = file.optional("solver", |entry| entry.table(eigen_settings::KEYS))? else {
        return Ok(MatrixSettings::new(MatrixMethod::Barrier));
    };
    let methods = MatrixMethod::ALL.map(|method| (method.name(), method));
    let method = table.optional("method", |entry| entry.keyword(&methods))?;
    let default = MatrixSettings::new(method.unwrap_or(MatrixMethod::Barrier));
    let eigen = eigen_settings::over(&table, default.eigen)?;
    crate::truss::check_solver(&eigen)?;
    Ok(MatrixSettings { eigen, ..default })
}

fn schrodinger(file: &Table, document: &Document) -> Read<AffineMatrix> {
    let keys = ["interval", "elements", "order", "potentials", "mass", "hbar"];
    let table = file.required("schrodinger", "[schrodinger]", |entry| entry.table(&keys))?;
    let example = "potentials = \"potentials.csv\"";
    let potentials = table.required("potentials", example, |entry| potentials(entry, document))?;
    let covered = [potentials.places[0], potentials.places[potentials.places.len() - 1]];
    let interval = table.optional("interval", |entry| interval(entry, covered))?.unwrap_or(covered);
    let order = table.optional("order", |entry| count(entry, MAX_ORDER))?.unwrap_or(8);
    let per_element = order * (order / 2 + 2 + potentials.candidates.len());
    let elements = table.required("elements", "elements = 40", |entry| {
        match count(entry, MAX_ENTRIES as usize / per_element)? {
            1 if order == 1 => {
                Err(entry.fault("no node is between the walls", "use more elements"))
            }
            elements => Ok(elements),
        }
    })?;
    let positive = |entry: &Entry| match moderate(entry)? {
        value if value >= 1e-60 => Ok(value),
        _ => Err(entry.mismatch("a number above zero", "use at least 1e-60")),
    };
    let [mass, hbar] = ["mass", "hbar"].map(|key| table.optional(key, positive));
    let kinetic = 0.5 * hbar?.unwrap_or(1.0).powi(2) / mass?.unwrap_or(1.0);
    let equalities = equalities(file, potentials.candidates.len())?;
    let solver = settings(file)?;
    Ok(Schrodinger { interval, elements, order, kinetic, potentials }
        .discretise(equalities, solver))
}

fn count(entry: &Entry, most: usize) -> Read<usize> {
    let count = Some(entry.count()?).filter(|count| (1..=most).contains(count));
    count
        .ok_or_else(|| entry.fault("this is out of range", format!("use a count from 1 to {most}")))
}

fn interval(entry: &Entry, [first, last]: [f64; 2]) -> Read<[f64; 2]> {
    let slack = 1e-6 * (last - first);
    match entry.list(moderate)?[..] {
        [low, high] if low < high && low >= first - slack && high <= last + slack => {
            Ok([low, high])
        }
        [low, high] if low < high => {
            let message =
                format!("the potentials reach only from {} to {}", number(first), number(last));
            Err(entry.fault(message, "add samples up to the walls, or shorten the interval"))
        }
        _ => Err(entry.fault("this is no interval", "write [low, high], with low below high")),
    }
}

fn potentials(entry: &Entry, document: &Document) -> Read<Potentials> {
    let mut rows =
        Rows::read(entry, document, Columns { others: true, ..Columns::required(&["x"]) })?;
    let mut places = rows.columns.remove(0).1;
    let falls = places[0] > places[places.len() - 1];
    let turns = |pair: &[f64]| if falls { pair[1] > pair[0] } else { pair[1] < pair[0] };
    if let Some(row) = places.windows(2).position(turns) {
        return Err(rows.fault(row + 1, "`x` is out of order", "sort the rows by x"));
    } else if places[0] == places[places.len() - 1] {
        return Err(rows.fault(0, "the potentials are given at one place only", "add rows"));
    } else if rows.columns.is_empty() {
        return Err(rows.fault(0, "there is no potential", "add a column beside x for each"));
    } else if falls {
        places.reverse();
        rows.columns.iter_mut().for_each(|column| column.1.reverse());
    }
    Ok(Potentials { places, candidates: rows.columns })
}
