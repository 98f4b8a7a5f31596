//! A deck in the input format of CalculiX, which reads 20 characters of a number, 16 entries of a
//! line and 132 characters of it. Users' names stand only in comments.

use std::collections::BTreeMap;
use std::io::{Result, Write};

use osteon_core::measure::Units;
use osteon_core::model::{LoadCase, Model, Normals};
use osteon_core::support::combined;
use osteon_geometry::vector::{Vector, along, dot, moved, unit};
use osteon_io::results::{SEAL, sealed};
use osteon_io::signature::DECK_SIGNATURE;

use super::Deck;

const MODES: usize = 6;
/// Masses or springs that differ by less than this ratio share an element set, and its one value.
const MASS_CLASS: f64 = 1.01;
/// CalculiX needs a density. A weightless part gets this share of the mass that it carries.
const WEIGHTLESS: f64 = 1e-6;

impl Deck {
    /// With a `pace` the deck ends in a frequency step, whose frequencies are that many times the
    /// true ones: its masses are smaller by the square. Under gravity the pace must be 1.
    pub fn write(&self, out: &mut impl Write, model: &Model, pace: Option<f64>) -> Result<()> {
        let mut text = Vec::new();
        self.write_unsealed(&mut text, model, pace)?;
        out.write_all(sealed(&String::from_utf8_lossy(&text)).as_bytes())
    }

    fn write_unsealed(&self, out: &mut impl Write, model: &Model, pace: Option<f64>) -> Result<()> {
        writeln!(out, "{DECK_SIGNATURE}\n** {SEAL}")?;
        let units = match model.units {
            Units::Unstated => "those of the problem file",
            Units::Millimetre => "N, mm, s, MPa, tonne",
            Units::Metre => "N, m, s, Pa, kg",
            Units::Inch => "lbf, in, s, psi, lbf s2/in",
        };
        writeln!(out, "** Units: {units}")?;
        if let Some(pace) = pace.filter(|&pace| pace != 1.0) {
            writeln!(
                out,
                "** CalculiX finds the modes nearest to 1 rad/s, so masses are scaled down."
            )?;
            writeln!(out, "** Divide its frequencies by {}.", number(pace))?;
        }
        let lighter = pace.unwrap_or(1.0).powi(2);
        self.write_mesh(out)?;
        self.write_material(out, model, lighter)?;
        self.write_points(out, model, lighter)?;
        self.write_supports(out, model)?;
        for (index, case) in model.cases.iter().enumerate() {
            self.write_case(out, model, index, case)?;
        }
        if pace.is_some() {
            // Requests without variables end those of the earlier steps.
            writeln!(out, "** Natural frequencies\n*STEP\n*FREQUENCY\n{MODES}")?;
            writeln!(out, "*NODE PRINT, NSET=NALL\n*EL PRINT, ELSET=EALL")?;
            writeln!(out, "*NODE FILE\nU\n*EL FILE\n*END STEP")?;
        }
        Ok(())
    }

    fn write_mesh(&self, out: &mut impl Write) -> Result<()> {
        writeln!(out, "*NODE, NSET=NALL")?;
        for (node, name) in self.nodes.iter().zip(1..) {
            writeln!(out, "{name}, {}", node.map(number).join(", "))?;
        }
        writeln!(out, "*ELEMENT, TYPE=C3D10, ELSET=EALL")?;
        for (nodes, name) in self.elements.iter().zip(1..) {
            writeln!(out, "{name}, {}", nodes.map(|node| (node + 1).to_string()).join(", "))?;
        }
        Ok(())
    }

    fn write_material(&self, out: &mut impl Write, model: &Model, lighter: f64) -> Result<()> {
        let (grid, material) = (&model.grid, &model.material);
        let [modulus, ratio] = [material.youngs_modulus, material.poisson_ratio].map(number);
        writeln!(out, "*MATERIAL, NAME=MATERIAL")?;
        if grid.dimension == 3 {
            writeln!(out, "*ELASTIC\n{modulus}, {ratio}")?;
        } else {
            let shear = material.youngs_modulus / (2.0 + 2.0 * material.poisson_ratio);
            let across =
                number(shear * (10.0 * grid.cell_size[2] / grid.unit_length()).powi(2).max(1.0));
            writeln!(
                out,
                "** Plane stress: no contraction along z, and the two faces move as one."
            )?;
            writeln!(out, "*ELASTIC, TYPE=ENGINEERING CONSTANTS")?;
            let shear = number(shear);
            writeln!(out, "{modulus},{modulus},{modulus},{ratio},0,0,{shear},{across}\n{across}")?;
        }
        let carried: f64 = self.masses.iter().map(|mass| mass.1).sum();
        if let Some(density) = material.density {
            let density = if density > 0.0 { density } else { WEIGHTLESS * carried / self.volume };
            writeln!(out, "*DENSITY\n{}", number(density / lighter))?;
        }
        writeln!(out, "*SOLID SECTION, ELSET=EALL, MATERIAL=MATERIAL")
    }

    /// The elements of one node: masses and springs.
    fn write_points(&self, out: &mut impl Write, model: &Model, lighter: f64) -> Result<()> {
        let mut names = self.elements.len() + 1..;
        let mut elements = |out: &mut dyn Write, kind: &str, set: &str, nodes: Vec<u32>| {
            writeln!(out, "*ELEMENT, TYPE={kind}, ELSET={set}")?;
            nodes
                .iter()
                .zip(&mut names)
                .try_for_each(|(node, name)| writeln!(out, "{name}, {}", node + 1))
        };
        for (set, (nodes, each)) in classes(&self.masses).enumerate() {
            elements(out, "MASS", &format!("MASS{set}"), nodes)?;
            writeln!(out, "*MASS, ELSET=MASS{set}\n{}", number(each / lighter))?;
        }
        if model.inertia_relief {
            writeln!(
                out,
                "** Inertia relief: the forces of each step include the body's inertia and weight."
            )?;
            writeln!(
                out,
                "** These very soft springs take no force. They keep it in its mean axes."
            )?;
        }
        let springs = self.springs.iter().zip(1..);
        let springs = springs.flat_map(|(all, axis)| classes(all).map(move |class| (axis, class)));
        for (set, (axis, (nodes, each))) in springs.enumerate() {
            elements(out, "SPRING1", &format!("SPRING{set}"), nodes)?;
            // Without a decimal point, CalculiX would take the stiffness for an axis.
            writeln!(out, "*SPRING, ELSET=SPRING{set}\n{axis}\n{each:.11e}")?;
        }
        Ok(())
    }

    fn write_supports(&self, out: &mut impl Write, model: &Model) -> Result<()> {
        let (mut held, dimension) = (vec![0; self.nodes.len()], model.grid.dimension);
        for (index, (nodes, support)) in self.supports.iter().zip(&model.supports).enumerate() {
            if nodes.is_empty() {
                writeln!(out, "** The part does not touch support {index}.")?;
                continue;
            }
            writeln!(out, "*NSET, NSET=SUPPORT{index}")?;
            for line in nodes.chunks(10) {
                let names: Vec<_> = line.iter().map(|node| (node + 1).to_string()).collect();
                writeln!(out, "{}", names.join(", "))?;
            }
            if support.axes != 0 {
                writeln!(out, "*BOUNDARY")?;
            }
            for axis in (1..=dimension).filter(|axis| support.axes >> (axis - 1) & 1 == 1) {
                writeln!(out, "SUPPORT{index}, {axis}, {axis}")?;
            }
            nodes.iter().for_each(|&node| held[node as usize] |= support.axes);
        }
        if dimension == 2 {
            writeln!(out, "*BOUNDARY\nNALL, 3, 3")?;
        }
        self.write_normals(out, &mut held)?;
        let mut heading =
            Some("** Elements at a point or a line are linear, like the grid's.\n*EQUATION\n");
        for tie in &self.ties {
            let [middle, a, b] = tie.map(|node| node + 1);
            for axis in (1..=dimension).filter(|axis| held[tie[0] as usize] >> (axis - 1) & 1 == 0)
            {
                write!(out, "{}", heading.take().unwrap_or_default())?;
                writeln!(out, "3\n{middle}, {axis}, 1, {a}, {axis}, -0.5, {b}, {axis}, -0.5")?;
            }
        }
        Ok(())
    }

    /// Adds to `held` the axes that these take, which can then follow no other node.
    fn write_normals(&self, out: &mut impl Write, held: &mut [u8]) -> Result<()> {
        let mut by_node = BTreeMap::<usize, Vec<Vector>>::new();
        self.normals.iter().for_each(|it| by_node.entry(it.0 as usize).or_default().push(it.1));
        let (mut boundaries, mut equations) = (String::new(), String::new());
        for (node, normals) in by_node {
            let ((axes, normals), name) = (combined(held[node], &normals), node + 1);
            for axis in (1..=3).filter(|axis| (axes & !held[node]) >> (axis - 1) & 1 == 1) {
                boundaries += &format!("{name}, {axis}, {axis}\n");
            }
            held[node] = axes;
            for (first, row) in eliminated(normals) {
                let others = (0..3).filter(|&axis| axis != first && row[axis].abs() > 1e-12);
                let term = |axis: usize| format!("{name}, {}, {}", axis + 1, number(row[axis]));
                let terms: Vec<_> = [first].into_iter().chain(others).map(term).collect();
                equations += &format!("{}\n{}\n", terms.len(), terms.join(", "));
                held[node] |= 1 << first;
            }
        }
        for (card, lines) in [("BOUNDARY", boundaries), ("EQUATION", equations)] {
            if !lines.is_empty() {
                write!(out, "** Pins and slides\n*{card}\n{lines}")?;
            }
        }
        Ok(())
    }

    fn write_case(
        &self,
        out: &mut impl Write,
        model: &Model,
        index: usize,
        case: &LoadCase,
    ) -> Result<()> {
        let name = case.name.replace(|letter: char| letter.is_control(), " ");
        writeln!(out, "** Case \"{}\"", &name[..name.floor_char_boundary(100)])?;
        writeln!(out, "*STEP\n*STATIC\n*CLOAD, OP=NEW")?;
        for (node, force) in &self.forces[index] {
            for (&part, axis) in force.iter().zip(1..).filter(|(part, _)| **part != 0.0) {
                writeln!(out, "{}, {axis}, {}", node + 1, number(part))?;
            }
        }
        writeln!(out, "*DLOAD, OP=NEW")?;
        let size = dot(case.gravity, case.gravity).sqrt();
        if size > 0.0 && !model.inertia_relief {
            let direction = unit(case.gravity).map(number).join(", ");
            writeln!(out, "EALL, GRAV, {}, {direction}", number(size))?;
        }
        if let Some(spin) = case.spin.filter(|_| !model.inertia_relief) {
            let [centre, axis] =
                [spin.centre, along(spin.axis)].map(|it| it.map(number).join(", "));
            writeln!(out, "EALL, CENTRIF, {}, {centre}, {axis}", number(spin.speed().powi(2)))?;
        }
        writeln!(out, "*NODE PRINT, NSET=NALL\nU\n*EL PRINT, ELSET=EALL, TOTALS=ONLY\nELSE")?;
        writeln!(out, "*NODE FILE\nU\n*EL FILE\nS\n*END STEP")
    }
}

/// An equation for each normal, with the axis that it settles, which the other does not have.
fn eliminated(mut rows: Normals) -> Vec<(usize, Vector)> {
    let mut firsts = vec![];
    for at in 0..rows.iter().filter(|row| **row != [0.0; 3]).count() {
        let row = rows[at];
        let first = (0..3).fold(0, |most, a| if row[a].abs() > row[most].abs() { a } else { most });
        rows[1 - at] = moved(rows[1 - at], -rows[1 - at][first] / row[first], row);
        firsts.push(first);
    }
    firsts.into_iter().zip(rows).collect()
}

/// Groups the nodes whose values are alike, and gives each group their mean.
fn classes(values: &[(u32, f64)]) -> impl Iterator<Item = (Vec<u32>, f64)> {
    let largest = values.iter().map(|it| it.1).fold(0.0, f64::max);
    let mut classes = BTreeMap::<u32, Vec<_>>::new();
    for &(node, value) in values {
        let class = (largest / value).min(1e3).log(MASS_CLASS) as u32;
        classes.entry(class).or_default().push((node, value));
    }
    classes.into_values().map(|class| {
        let mean = class.iter().map(|it| it.1).sum::<f64>() / class.len() as f64;
        (class.iter().map(|it| it.0).collect(), mean)
    })
}

/// Twelve digits, in at most 19 characters.
fn number(value: f64) -> String {
    let rounded: f64 = format!("{value:.11e}").parse().unwrap_or(value);
    match rounded == 0.0 || (1e-4..1e9).contains(&rounded.abs()) {
        true => format!("{}", rounded + 0.0),
        false => format!("{rounded:e}"),
    }
}
