//! A [`Lane`] that writes WGSL instead of computing.
//!
//! The result is straight-line code with literal coefficients, which every shader compiler keeps
//! in registers; loops over constant arrays take some of them half a minute.

use std::cell::RefCell;
use std::fmt::{self, Display};
use std::ops::{Add, Mul, Sub};

use osteon_core::element::Lane;

/// The expressions so far; the one at index `n` is called `tn`.
#[derive(Default)]
pub struct Trace(RefCell<Vec<String>>);

#[derive(Clone, Copy)]
pub struct Symbol<'a> {
    trace: &'a Trace,
    value: Value,
}

#[derive(Clone, Copy, PartialEq)]
enum Value {
    Constant(f64),
    Named(usize),
}

const ZERO: Value = Value::Constant(0.0);
const ONE: Value = Value::Constant(1.0);

impl Trace {
    pub fn name(&self, expression: String) -> Symbol<'_> {
        let mut expressions = self.0.borrow_mut();
        expressions.push(expression);
        Symbol { trace: self, value: Value::Named(expressions.len() - 1) }
    }

    pub fn zero(&self) -> Symbol<'_> {
        Symbol { trace: self, value: ZERO }
    }

    pub fn function(&self, signature: &str, result: impl Display) -> String {
        let expressions = self.0.borrow();
        let lines = expressions
            .iter()
            .enumerate()
            .map(|(index, expression)| format!("    let t{index} = {expression};\n"));
        format!("fn {signature} {{\n{}    return {result};\n}}\n", lines.collect::<String>())
    }
}

impl Display for Symbol<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self.value {
            Value::Constant(value) => write!(out, "{:e}f", value as f32),
            Value::Named(index) => write!(out, "t{index}"),
        }
    }
}

impl Add for Symbol<'_> {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        match (self.value, other.value) {
            (_, ZERO) => self,
            (ZERO, _) => other,
            _ => self.trace.name(format!("{self} + {other}")),
        }
    }
}

impl Sub for Symbol<'_> {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        if other.value == ZERO { self } else { self.trace.name(format!("{self} - {other}")) }
    }
}

impl Mul for Symbol<'_> {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        match (self.value, other.value) {
            (ZERO, _) | (_, ONE) => self,
            (_, ZERO) | (ONE, _) => other,
            _ => self.trace.name(format!("{self} * {other}")),
        }
    }
}

impl Lane for Symbol<'_> {
    fn constant(self, value: f64) -> Self {
        Self { value: Value::Constant(value), ..self }
    }

    fn times_plus(self, factor: Self, term: Self) -> Self {
        self * factor + term
    }
}
