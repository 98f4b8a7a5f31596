//! Arithmetic on cells, stated once and run by any device.
//!
//! Material laws and design updates are formulas, so adding one touches no back end.

use num_traits::Float;

use crate::elementary::Elementary;

/// An expression in postfix order over a back end's arrays.
pub struct Formula<'a, A>(Vec<Step<'a, A>>);

pub enum Step<'a, A> {
    /// The cell's value in an array.
    Cell(&'a A),
    /// The cell's value in the array being assigned.
    Current,
    /// The first of an array of scalars.
    Scalar(&'a A),
    Constant(f64),
    Sqrt,
    Exp,
    /// Of a base that is not negative; `0^0` is 1.
    Power(f64),
    Binary(Binary),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Min,
    Max,
    /// 1 where the first is less than the second, else 0.
    Less,
}

impl<A> Clone for Step<'_, A> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<A> Copy for Step<'_, A> {}

impl<A> Clone for Formula<'_, A> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

pub fn cell<A>(array: &A) -> Formula<'_, A> {
    Formula(vec![Step::Cell(array)])
}

pub fn scalar<A>(array: &A) -> Formula<'_, A> {
    Formula(vec![Step::Scalar(array)])
}

pub fn current<'a, A>() -> Formula<'a, A> {
    Formula(vec![Step::Current])
}

pub fn constant<'a, A>(value: f64) -> Formula<'a, A> {
    Formula(vec![Step::Constant(value)])
}

impl<A> From<f64> for Formula<'_, A> {
    fn from(value: f64) -> Self {
        constant(value)
    }
}

macro_rules! operators {
    ($($name:ident $method:ident $binary:ident),*) => {$(
        impl<A, R: Into<Self>> std::ops::$name<R> for Formula<'_, A> {
            type Output = Self;

            fn $method(self, other: R) -> Self {
                self.binary(Binary::$binary, other.into())
            }
        }
    )*};
}

operators!(Add add Add, Sub sub Subtract, Mul mul Multiply, Div div Divide);

impl<'a, A> Formula<'a, A> {
    pub fn steps(&self) -> &[Step<'a, A>] {
        &self.0
    }

    fn then(mut self, step: Step<'a, A>) -> Self {
        self.0.push(step);
        self
    }

    fn binary(mut self, binary: Binary, other: Self) -> Self {
        self.0.extend(other.0);
        self.then(Step::Binary(binary))
    }

    pub fn sqrt(self) -> Self {
        self.then(Step::Sqrt)
    }

    pub fn exp(self) -> Self {
        self.then(Step::Exp)
    }

    pub fn power(self, exponent: f64) -> Self {
        self.then(Step::Power(exponent))
    }

    pub fn min(self, other: impl Into<Self>) -> Self {
        self.binary(Binary::Min, other.into())
    }

    pub fn max(self, other: impl Into<Self>) -> Self {
        self.binary(Binary::Max, other.into())
    }

    pub fn less(self, other: impl Into<Self>) -> Self {
        self.binary(Binary::Less, other.into())
    }

    /// `then` where `self` is 1 and `otherwise` where it is 0; both must be finite.
    pub fn choose(self, then: Self, otherwise: Self) -> Self {
        self.clone() * then + (constant(1.0) - self) * otherwise
    }

    /// The most values that evaluation holds at once.
    pub fn depth(&self) -> usize {
        let heights = self.0.iter().scan(0, |height, step| {
            match step {
                Step::Cell(_) | Step::Current | Step::Scalar(_) | Step::Constant(_) => *height += 1,
                Step::Binary(_) => *height -= 1,
                Step::Sqrt | Step::Exp | Step::Power(_) => {}
            }
            Some(*height)
        });
        heights.max().unwrap_or(0)
    }

    /// Evaluates `count` cells from `first` on the host, into the start of `stack`, which must
    /// hold `depth() * count` numbers. Each step is one plain loop, which compilers vectorise.
    #[inline(always)]
    pub fn evaluate<T: Elementary>(
        &self,
        first: usize,
        count: usize,
        current: &[T],
        stack: &mut [T],
    ) where
        A: AsRef<[T]>,
    {
        let number = |value: f64| T::from(value).unwrap_or_else(T::nan);
        let operand = |step: &Step<'a, A>| match *step {
            Step::Cell(array) => Some(Operand::Cells(&array.as_ref()[first..first + count])),
            Step::Current => Some(Operand::Cells(current)),
            Step::Scalar(array) => Some(Operand::Number(array.as_ref()[0])),
            Step::Constant(value) => Some(Operand::Number(number(value))),
            _ => None,
        };
        let (mut top, mut steps) = (0, self.steps());
        while let [step, rest @ ..] = steps {
            let (held, free) = stack.split_at_mut(top);
            steps = rest;
            // Operands that are used at once need not be copied.
            match (operand(step), rest) {
                (Some(right), [Step::Binary(binary), rest @ ..]) => {
                    binary.apply(&mut held[top - count..], None, right);
                    steps = rest;
                }
                (Some(Operand::Cells(left)), [second, Step::Binary(binary), rest @ ..])
                    if let Some(right) = operand(second) =>
                {
                    binary.apply(&mut free[..count], Some(left), right);
                    (top, steps) = (top + count, rest);
                }
                (Some(operand), _) => {
                    zip(&mut free[..count], None, operand, |_, value| value);
                    top += count;
                }
                (None, _) => match *step {
                    Step::Sqrt => map(&mut held[top - count..], T::sqrt),
                    Step::Exp => map(&mut held[top - count..], T::exponential),
                    Step::Power(exponent) => {
                        raise(&mut held[top - count..], exponent, number(exponent))
                    }
                    Step::Binary(binary) => {
                        let (left, right) = held[top - 2 * count..].split_at_mut(count);
                        binary.apply(left, None, Operand::Cells(right));
                        top -= count;
                    }
                    Step::Cell(_) | Step::Current | Step::Scalar(_) | Step::Constant(_) => {}
                },
            }
        }
    }
}

#[derive(Clone, Copy)]
enum Operand<'a, T> {
    Cells(&'a [T]),
    Number(T),
}

impl Binary {
    #[inline(always)]
    fn apply<T: Float>(self, result: &mut [T], left: Option<&[T]>, right: Operand<T>) {
        match self {
            Self::Add => zip(result, left, right, |a, b| a + b),
            Self::Subtract => zip(result, left, right, |a, b| a - b),
            Self::Multiply => zip(result, left, right, |a, b| a * b),
            Self::Divide => zip(result, left, right, |a, b| a / b),
            // Adding zero keeps the compiler from a masked store, which is very slow on AMD.
            Self::Min => zip(result, left, right, |a, b| if b < a { b } else { a + T::zero() }),
            Self::Max => zip(result, left, right, |a, b| if b > a { b } else { a + T::zero() }),
            Self::Less => zip(result, left, right, |a, b| if a < b { T::one() } else { T::zero() }),
        }
    }
}

#[inline(always)]
fn raise<T: Elementary>(values: &mut [T], exponent: f64, rounded: T) {
    match exponent {
        0.0 => values.fill(T::one()),
        1.0 => {}
        2.0 => map(values, |base| base * base),
        3.0 => map(values, |base| base * base * base),
        _ => map(
            values,
            #[inline(always)]
            |base| base.raised(rounded),
        ),
    }
}

#[inline(always)]
fn map<T: Copy>(values: &mut [T], function: impl Fn(T) -> T) {
    for value in values {
        *value = function(*value);
    }
}

/// Without `left`, the result is its own left side.
#[inline(always)]
fn zip<T: Copy>(
    result: &mut [T],
    left: Option<&[T]>,
    right: Operand<T>,
    function: impl Fn(T, T) -> T,
) {
    match (left, right) {
        (None, Operand::Number(b)) => map(result, |a| function(a, b)),
        (None, Operand::Cells(right)) => {
            for (a, &b) in result.iter_mut().zip(right) {
                *a = function(*a, b);
            }
        }
        (Some(left), Operand::Number(b)) => {
            for (result, &a) in result.iter_mut().zip(left) {
                *result = function(a, b);
            }
        }
        (Some(left), Operand::Cells(right)) => {
            for ((result, &a), &b) in result.iter_mut().zip(left).zip(right) {
                *result = function(a, b);
            }
        }
    }
}
