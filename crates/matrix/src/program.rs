//! A problem made ready to solve, or refused with the cause.

use crate::model::{AffineMatrix, Entry, MatrixMethod};
use osteon_core::error::InputError;
use osteon_core::words::{bytes, list};

use crate::barrier::{self, Barrier};
use crate::certificate::Bracket;
use crate::factor::Factor;
use crate::family::{Family, Term};
use crate::feasible::Feasible;
use crate::method::Method;
use crate::pattern::Pattern;
use crate::vector::{largest, quotient};

/// A run keeps about this much for each entry of the factor, each entry given and each row.
const BYTES_PER: [f64; 3] = [200.0, 80.0, 1200.0];
/// A pivot of the mass below this share of its diagonal is rounding.
const SINGULAR: f64 = 1e-13;
/// How many variables or constraints a message names.
const NAMED: usize = 6;

pub struct Program {
    pattern: Pattern,
    constant: Vec<f64>,
    terms: Vec<Term>,
    mass: Vec<f64>,
    feasible: Feasible,
    /// The user's numbers, from 0, of the variables that the equalities let rise above zero.
    pub(crate) free: Vec<usize>,
    /// What each of the user's rows was multiplied by.
    pub(crate) scales: Vec<f64>,
    /// An estimate, in bytes.
    pub memory_needed: u64,
}

impl Program {
    pub fn new(problem: &AffineMatrix, available: u64) -> Result<Self, InputError> {
        let table = if problem.schrodinger.is_some() { "schrodinger" } else { "matrix" };
        let too_large = || {
            let message = format!("this needs more than the {} of memory", bytes(available as f64));
            InputError::new(
                table,
                message,
                "use fewer rows, or fewer entries far from the diagonal",
            )
        };
        let given = || problem.terms.iter().chain(&problem.mass).flatten().filter(|it| it.2 != 0.0);
        let base = 2e7 + BYTES_PER[1] * given().count() as f64 + BYTES_PER[2] * problem.size as f64;
        let most = ((available as f64 - base) / BYTES_PER[0]) as usize;
        let pairs = given().map(|&(row, column, _)| (row, column)).collect();
        let pattern = (most >= problem.size).then(|| Pattern::new(problem.size, pairs, most));
        let pattern = pattern.flatten().ok_or_else(too_large)?;

        let identity = || (0..problem.size).map(|at| (at, at, 1.0)).collect();
        let mass: Vec<Entry> = problem.mass.clone().unwrap_or_else(identity);
        let mut diagonal = vec![0.0; problem.size];
        mass.iter().filter(|it| it.0 == it.1).for_each(|it| diagonal[it.0] += it.2);
        if let Some(row) = diagonal.iter().position(|&value| value <= 0.0) {
            return Err(indefinite(format!("its diagonal is not above zero in row {row}")));
        }
        let scales: Vec<_> = diagonal.iter().map(|value| value.sqrt().recip()).collect();
        let full = |entries: &[Entry]| {
            let mut values = vec![0.0; pattern.entries()];
            place(&pattern, &scales, entries).into_iter().for_each(|(at, it)| values[at] = it);
            values
        };
        let (constant, mass) = (full(&problem.terms[0]), full(&mass));
        let factor = Factor::new(&pattern, mass.clone());
        let weak = factor.map_or_else(Some, |it| it.pivots().position(|pivot| pivot < SINGULAR));
        if let Some(row) = pattern.ranks.iter().position(|&rank| Some(rank) == weak) {
            return Err(indefinite(format!(
                "a motion that includes row {row} has no positive mass"
            )));
        }

        let terms: Vec<_> =
            problem.terms[1..].iter().map(|it| place(&pattern, &scales, it)).collect();
        let unit = Some(largest(&constant)).filter(|&unit| unit > 0.0).unwrap_or(1.0);
        let size = |term: &Term| term.iter().map(|it| it.1.abs()).reduce(f64::max).unwrap_or(unit);
        let sizes: Vec<_> = terms.iter().map(|term| unit / size(term)).collect();
        let (feasible, free) = Feasible::new(&problem.equalities, &sizes)
            .ok_or_else(|| infeasible(problem, &sizes))?;
        let terms = pick(terms, &free);
        let needed = base + BYTES_PER[0] * pattern.entries() as f64;
        let mut program =
            Self { pattern, constant, terms, mass, feasible, free, scales, memory_needed: 0 };
        let needed = needed + program.memory_of(problem.solver.method);
        if needed > available as f64 {
            return Err(too_large());
        }
        program.memory_needed = needed as u64;
        program.escape().map_or(Ok(program), |rising| Err(unbounded(table, &rising)))
    }

    pub(crate) fn family(&self) -> Family<'_> {
        let Self { pattern, constant, terms, mass, feasible, .. } = self;
        Family { pattern, constant, terms, mass, feasible }
    }

    /// The size of each block, if the matrix is a chain of blocks that share one row.
    pub fn blocks(&self) -> Option<Vec<usize>> {
        Some(self.pattern.joints.as_ref()?.windows(2).map(|ends| ends[1] - ends[0] + 1).collect())
    }

    pub fn factor_entries(&self) -> usize {
        self.pattern.entries()
    }

    /// How many variables the equalities let rise above zero.
    pub fn free_variables(&self) -> usize {
        self.free.len()
    }

    fn memory_of(&self, method: MatrixMethod) -> f64 {
        let sizes = self.pattern.cliques.iter().map(|&at| self.pattern.column(at).len() as f64);
        match method {
            MatrixMethod::Barrier => barrier::memory_needed(self.family()),
            MatrixMethod::AlternatingProjections => sizes.map(|size| 32.0 * size * size).sum(),
            MatrixMethod::SApg => 2e4 * self.pattern.size() as f64,
        }
    }

    /// The eigenvalue is unbounded exactly if the feasible set has a ray along which the terms sum
    /// to a positive definite matrix. That is a problem of the same kind, with a bounded set.
    /// Returns the variables that rise along such a ray.
    fn escape(&self) -> Option<Vec<usize>> {
        if self.feasible.is_bounded() {
            return None;
        }
        let centre = &self.feasible.centre;
        let mut equalities: Vec<_> =
            self.feasible.rows.iter().map(|it| (it.clone(), 0.0)).collect();
        equalities.push((centre.iter().map(|x| x.recip()).collect(), 1.0));
        let (feasible, free) = Feasible::new(&equalities, centre)?;
        let (constant, terms) = (vec![0.0; self.constant.len()], pick(self.terms.clone(), &free));
        let rays =
            Family { constant: &constant, terms: &terms, feasible: &feasible, ..self.family() };
        let mut bracket = Bracket::new(rays, rays.lowest(&feasible.centre, None, 1e-3)?);
        let mut barrier = Barrier::new(rays, bracket.reached, 1e-4)?;
        let noise = 1e-11 * rays.influence();
        for _ in 0..300 {
            if bracket.reached > noise
                || bracket.bound <= noise
                || barrier.step(&mut bracket)?.is_stuck
            {
                break;
            }
        }
        let shares = quotient(&bracket.x, &feasible.centre);
        let rising =
            free.iter().zip(&shares).filter(|(_, share)| **share > 1e-3 * largest(&shares));
        (bracket.reached > noise).then(|| rising.map(|(&at, _)| self.free[at]).collect())
    }
}

fn pick(mut terms: Vec<Term>, free: &[usize]) -> Vec<Term> {
    free.iter().map(|&at| std::mem::take(&mut terms[at])).collect()
}

fn place(pattern: &Pattern, scales: &[f64], entries: &[Entry]) -> Term {
    let placed = entries.iter().filter(|entry| entry.2 != 0.0).map(|&(i, j, value)| {
        (pattern.position(pattern.ranks[i], pattern.ranks[j]), value * scales[i] * scales[j])
    });
    let mut placed: Vec<_> = placed.collect();
    placed.sort_by_key(|entry| entry.0);
    let sum = |same: &[(usize, f64)]| (same[0].0, same.iter().map(|entry| entry.1).sum());
    placed.chunk_by(|a, b| a.0 == b.0).map(sum).filter(|entry| entry.1 != 0.0).collect()
}

fn indefinite(cause: String) -> InputError {
    let message = format!("the mass matrix is not positive definite: {cause}");
    InputError::new(
        "matrix.mass",
        message,
        "give every motion a mass above zero; rows count from 0",
    )
}

fn named(names: impl ExactSizeIterator<Item = String>) -> String {
    let more = (names.len() > NAMED).then(|| format!("{} more", names.len() - NAMED));
    list(&names.take(NAMED).chain(more).collect::<Vec<_>>(), "and")
}

/// Names equalities that conflict, none of which can be spared.
fn infeasible(problem: &AffineMatrix, sizes: &[f64]) -> InputError {
    let all = &problem.equalities;
    let mut needed: Vec<usize> = (0..all.len()).collect();
    // Each trial costs as much as the whole check.
    for spared in (0..all.len()).rev().take(50) {
        let rest: Vec<_> = needed.iter().copied().filter(|&at| at != spared).collect();
        let equalities: Vec<_> = rest.iter().map(|&at| all[at].clone()).collect();
        if Feasible::new(&equalities, sizes).is_none() {
            needed = rest;
        }
    }
    let given = all.len() - usize::from(problem.schrodinger.is_some());
    let name = |&at: &usize| match at < given {
        true => format!("constraint.{at}"),
        false => "the weights' sum of 1".into(),
    };
    let together = if needed.len() > 1 { " together" } else { "" };
    let names = named(needed.iter().map(name));
    let message = format!("the problem is infeasible: no x >= 0 meets {names}{together}");
    let last = needed.iter().rfind(|&&at| at < given).unwrap_or(&0);
    let fix = "correct the coefficients or `equals`, or remove a constraint";
    InputError::new(format!("constraint.{last}"), message, fix)
}

fn unbounded(table: &str, rising: &[usize]) -> InputError {
    let names = named(rising.iter().map(|at| format!("x{}", at + 1)));
    let message =
        format!("the problem is unbounded: the eigenvalue rises without limit with {names}");
    let fix = "add a [[constraint]] that limits them, such as coefficients = 1 and equals = 1";
    InputError::new(table, message, fix)
}
