//! The tables of affine matrices and particles.

use super::shapes::*;

pub fn tables() -> Vec<Key> {
    let rows = || either([text(), list(numbers())]);
    let matrix = table([
        ("terms", "A table of term, row, column and value, or its rows", rows()),
        ("mass", "A table of row, column and value, or its rows", rows()),
    ]);
    let particle = table([
        ("interval", "The places of the walls", pair()),
        ("elements", "The number of spectral elements", count()),
        ("order", "The degree of their polynomials", count()),
        ("potentials", "A table of x and each candidate's value, or its rows", rows()),
        ("mass", "Of the particle", number()),
        ("hbar", "The reduced Planck constant in the problem's units", number()),
    ]);
    let constraint = table([
        ("coefficients", "One number for all variables, or one for each", one_or_list(number())),
        ("equals", "What their sum must be", number()),
    ]);
    vec![
        ("matrix", "An affine matrix whose smallest eigenvalue is maximised", matrix),
        ("schrodinger", "A particle whose ground-state energy is maximised", particle),
        ("constraint", "Linear equalities in the variables", list(constraint)),
    ]
}
