//! [`Formula`]s as WGSL. Constants go in `params`, so formulas of one shape share a pipeline.

use osteon_core::formula::{Binary, Formula, Step};

pub struct Formulas<'a, A> {
    /// Each with whether it holds a scalar. Those are bound as uniforms, which leaves the eight
    /// storage buffers to the cells.
    inputs: Vec<(&'a A, bool)>,
    pub constants: Vec<f64>,
    expressions: Vec<String>,
}

/// `pow` is undefined for a base of 0.
const POWER: &str = "fn power(base: f32, exponent: f32) -> f32 {
    return select(0.0, pow(max(base, 1e-37), exponent), base > 0.0);
}
fn squared(base: f32) -> f32 { return base * base; }
fn cubed(base: f32) -> f32 { return base * base * base; }
";

impl<'a, A> Formulas<'a, A> {
    pub fn new(formulas: &[&Formula<'a, A>]) -> Self {
        let mut all = Self { inputs: vec![], constants: vec![], expressions: vec![] };
        all.expressions = formulas.iter().map(|formula| all.expression(formula)).collect();
        all
    }

    pub fn arrays(&self) -> impl Iterator<Item = &'a A> {
        self.inputs.iter().map(|input| input.0)
    }

    /// The bindings, and a function `formula_N(cell, current)` for each.
    pub fn code(&self, first_binding: usize) -> String {
        let bindings = self.inputs.iter().enumerate().map(|(index, &(_, is_scalar))| {
            let (space, kind) =
                if is_scalar { ("uniform", "vec4f") } else { ("storage, read", "array<f32>") };
            format!(
                "@group(0) @binding({}) var<{space}> input_{index}: {kind};\n",
                first_binding + index
            )
        });
        let functions = self.expressions.iter().enumerate().map(|(index, expression)| {
            format!(
                "fn formula_{index}(cell: u32, current: f32) -> f32 {{ return {expression}; }}\n"
            )
        });
        bindings.chain(functions).collect::<String>() + POWER
    }

    fn input(&mut self, array: &'a A, is_scalar: bool) -> usize {
        let known = self
            .inputs
            .iter()
            .position(|input| std::ptr::eq(input.0, array) && input.1 == is_scalar);
        known.unwrap_or_else(|| {
            self.inputs.push((array, is_scalar));
            self.inputs.len() - 1
        })
    }

    fn constant(&mut self, value: f64) -> String {
        let index = self.constants.len();
        self.constants.push(value);
        format!("params.constants[{}][{}]", index / 4, index % 4)
    }

    fn expression(&mut self, formula: &Formula<'a, A>) -> String {
        let mut stack: Vec<String> = vec![];
        for step in formula.steps() {
            let mut pop = || stack.pop().unwrap_or_default();
            let value = match *step {
                Step::Cell(array) => format!("input_{}[cell]", self.input(array, false)),
                Step::Scalar(array) => format!("input_{}.x", self.input(array, true)),
                Step::Current => "current".into(),
                Step::Constant(value) => self.constant(value),
                Step::Sqrt => format!("sqrt({})", pop()),
                Step::Exp => format!("exp({})", pop()),
                Step::Power(exponent) => match (exponent, pop()) {
                    (0.0, _) => "1.0f".into(),
                    (1.0, base) => base,
                    (2.0, base) => format!("squared({base})"),
                    (3.0, base) => format!("cubed({base})"),
                    (_, base) => format!("power({base}, {})", self.constant(exponent)),
                },
                Step::Binary(binary) => {
                    let (right, left) = (pop(), pop());
                    match binary {
                        Binary::Add => format!("({left} + {right})"),
                        Binary::Subtract => format!("({left} - {right})"),
                        Binary::Multiply => format!("({left} * {right})"),
                        Binary::Divide => format!("({left} / {right})"),
                        Binary::Min => format!("min({left}, {right})"),
                        Binary::Max => format!("max({left}, {right})"),
                        Binary::Less => format!("f32(({left}) < ({right}))"),
                    }
                }
            };
            stack.push(value);
        }
        stack.pop().unwrap_or_default()
    }
}
