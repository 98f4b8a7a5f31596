//! A truss as its author states it, and its resolution to a [`Truss`].

use osteon_core::eigen::EigenSettings;
use osteon_core::error::InputError;
use osteon_core::measure::Units;
use osteon_core::model::Material;
use osteon_core::words::{AXES, number};
use osteon_truss::Truss;

use super::ground::Ground;
use super::nodes;
use crate::material;
use crate::ranges::{Checked, refuse};
use crate::selection::Selection;
use crate::structure::Support;

#[derive(Clone, Debug, PartialEq)]
pub struct TrussProblem {
    pub ground: Ground,
    pub max_length: Option<f64>,
    pub volume: f64,
    pub min_area: f64,
    pub units: Units,
    pub material: Material,
    pub material_name: Option<&'static str>,
    /// The file gave a modulus, or a material's name.
    pub has_modulus: bool,
    pub supports: Vec<Support>,
    /// Each is shared equally by the nodes that it picks.
    pub masses: Vec<(Selection, f64)>,
    pub solver: EigenSettings,
}

/// What the selections picked, and the warnings.
#[derive(Clone, Debug, Default)]
pub struct TrussPicks {
    /// Each support's and mass's key, and what it picked.
    pub tables: Vec<(String, String)>,
    pub warnings: Vec<InputError>,
}

impl TrussProblem {
    /// Does not check that the truss is rigid, because that takes a factorisation.
    pub fn resolve(&self) -> Checked<(Truss, TrussPicks)> {
        let density = self.material.density.ok_or_else(|| {
            let fix = "add it under [material], as in density = 7850; 0 makes the bars weightless";
            InputError::new("material.density", "a frequency needs the mass per volume", fix)
        })?;
        let layout = self.ground.layout(self.max_length)?;
        let mut truss = Truss {
            dimension: layout.dimension,
            held: vec![0; layout.nodes.len()],
            masses: vec![0.0; layout.nodes.len()],
            nodes: layout.nodes,
            bars: layout.bars,
            youngs_modulus: self.material.youngs_modulus,
            density,
            volume: self.volume,
            min_area: self.min_area,
            solver: self.solver.clone(),
        };
        let uniform = truss.volume / truss.total_length();
        if truss.min_area > uniform * (1.0 - 1e-6) {
            let message = "bars of this area leave none of the volume to design with";
            let fix = format!("use less than {}, or raise truss.volume", number(uniform));
            return refuse("truss.min_area", message, fix);
        }
        let mut picks = TrussPicks::default();
        picks.warnings.extend(material::warnings(&self.material, self.has_modulus, self.units));
        self.hold(&mut truss, layout.reach, &mut picks)?;
        self.weigh(&mut truss, layout.reach, &mut picks)?;
        Ok((truss, picks))
    }

    fn hold(&self, truss: &mut Truss, reach: [f64; 3], picks: &mut TrussPicks) -> Checked<()> {
        for (index, support) in self.supports.iter().enumerate() {
            let key = format!("support.{index}");
            if support.kind.is_some() {
                let message = "a truss has no walls for a pin or a slide to hold";
                return refuse(
                    &format!("{key}.kind"),
                    message,
                    "remove it, and name the axes in `fix`",
                );
            }
            let axes = support.axes(index, truss.dimension)?;
            let picked = nodes::pick(&format!("{key}.where"), &support.place, truss, reach)?;
            for &node in &picked {
                axes.iter().for_each(|axis| truss.held[node] |= 1 << axis);
            }
            let names: String = axes.iter().map(|&axis| AXES[axis]).collect();
            picks.tables.push((key, format!("{}, held in {names}", nodes::name(&picked, truss))));
        }
        if self.supports.is_empty() {
            let fix = "add a [[support]], for example with where = { x = \"min\" }";
            return refuse("support", "nothing holds the truss", fix);
        }
        if truss.unknowns() == 0 {
            let message = "every node is held, so nothing can vibrate";
            return refuse("support", message, "hold fewer nodes");
        }
        Ok(())
    }

    fn weigh(&self, truss: &mut Truss, reach: [f64; 3], picks: &mut TrussPicks) -> Checked<()> {
        let mut any_moves = false;
        for (index, (place, mass)) in self.masses.iter().enumerate() {
            let key = format!("mass.{index}");
            let picked = nodes::pick(&format!("{key}.where"), place, truss, reach)?;
            picked.iter().for_each(|&node| truss.masses[node] += mass / picked.len() as f64);
            let moves = picked.iter().any(|&node| (0..3).any(|axis| truss.is_free(node, axis)));
            if !moves {
                let nodes = match picked.len() {
                    1 => "node is".into(),
                    count => format!("{count} nodes are"),
                };
                let message = format!("its {nodes} held, so it has no effect");
                let fix = "put it on a node that can move";
                picks.warnings.push(InputError::new(format!("{key}.where"), message, fix));
            }
            any_moves |= moves;
            let nodes = nodes::name(&picked, truss);
            picks.tables.push((key, format!("{} on {nodes}", number(*mass))));
        }
        if !any_moves && truss.density == 0.0 {
            let message = "the truss is massless: its bars weigh nothing and no [[mass]] can move";
            let fix = "give a density above 0, or put a [[mass]] on a node that is not held";
            return refuse("material.density", message, fix);
        }
        if !any_moves {
            let message = "it carries no mass but its own, so it will shrink towards its supports";
            let fix = "add a [[mass]] for it to carry";
            picks.warnings.push(InputError::new("truss", message, fix));
        }
        Ok(())
    }
}
