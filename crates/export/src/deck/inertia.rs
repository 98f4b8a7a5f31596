//! The weight of the masses on nodes, and inertia relief, which CalculiX does not have.

use osteon_core::free_body::{MASSLESS, add_inertia};
use osteon_core::grid::gathered;
use osteon_core::model::Model;
use osteon_core::rigid::{Frame, resultant, velocity};
use osteon_core::symmetric::Symmetric;
use osteon_geometry::vector::{Vector, difference, dot, normal};

use super::Deck;

/// The shares of a tetrahedron at a corner and at a middle node, by which its second moments are exact.
const SHARES: [f64; 2] = [-0.05, 0.2];
/// The springs of a free body have this share of the least stiffness that the body can have.
const SLACK: f64 = 1e-3;

impl Deck {
    pub(super) fn with_inertia(mut self, model: &Model) -> Self {
        let mut masses: Vec<_> = self.masses.iter().map(|it| (it.0 as usize, it.1)).collect();
        if model.inertia_relief {
            let (density, mut at_corners) = (model.material.density.unwrap_or(1.0), masses.clone());
            for element in &self.elements {
                let [a, b, c, d] = [0, 1, 2, 3].map(|corner| self.nodes[element[corner] as usize]);
                let mass = density * dot(normal([a, b, c]), difference(d, a)).abs() / 6.0;
                let nodes = element.iter().map(|&node| node as usize);
                at_corners.extend(nodes.clone().take(4).map(|node| (node, 0.25 * mass)));
                masses.extend(
                    nodes.zip(0..).map(|(node, at)| (node, mass * SHARES[usize::from(at >= 4)])),
                );
            }
            self.float(model, summed(at_corners));
        }
        let masses = summed(masses);
        for (index, case) in model.cases.iter().enumerate() {
            if masses.is_empty() || !case.has_gravity() && !model.inertia_relief {
                continue;
            }
            let weight = |&(node, mass): &(usize, f64)| {
                (node, case.acceleration(self.nodes[node]).map(|part| mass * part))
            };
            let given = self.forces[index].iter().map(|it| (it.0 as usize, it.1));
            let mut forces = gathered(given.chain(masses.iter().map(weight)));
            if model.inertia_relief {
                forces = self.balanced(model, forces, &masses);
            }
            self.forces[index] = forces.into_iter().map(|it| (it.0 as u32, it.1)).collect();
        }
        self
    }

    /// Springs in proportion to the masses keep a body under balanced loads in its mean axes.
    fn float(&mut self, model: &Model, masses: Vec<(usize, f64)>) {
        let (grid, whole) = (&model.grid, masses.iter().map(|it| it.1).sum::<f64>());
        // That of a member which is one cell thick and spans the box, in bending.
        let span = 2.0 * Frame::new(grid).radius;
        let least =
            model.material.youngs_modulus * self.volume * grid.unit_length().powi(2) / span.powi(4);
        let springs =
            masses.iter().map(|&(node, mass)| (node as u32, SLACK * least * mass / whole));
        self.springs[..grid.dimension].fill(springs.collect());
    }

    fn balanced(
        &self,
        model: &Model,
        forces: Vec<(usize, Vector)>,
        masses: &[(usize, f64)],
    ) -> Vec<(usize, Vector)> {
        let (Frame { centre, radius, .. }, dimension) =
            (Frame::new(&model.grid), model.grid.dimension);
        let place = |node: usize| -> Vector {
            std::array::from_fn(|a| {
                f64::from(a < dimension) * (self.nodes[node][a] - centre[a]) / radius
            })
        };
        let mut inertia = Symmetric::ZERO;
        masses
            .iter()
            .for_each(|&(node, mass)| add_inertia(&mut inertia, dimension, mass, place(node)));
        let sum = resultant(forces.iter().map(|&(node, force)| (place(node), force)));
        let acceleration = inertia.inverse(MASSLESS).times(sum);
        let relief = |&(node, mass): &(usize, f64)| {
            (node, velocity(&acceleration, place(node)).map(|part| -mass * part))
        };
        gathered(forces.into_iter().chain(masses.iter().map(relief)))
    }
}

fn summed(masses: Vec<(usize, f64)>) -> Vec<(usize, f64)> {
    let sums = gathered(masses.into_iter().map(|(node, mass)| (node, [mass; 3])));
    sums.into_iter().map(|(node, [mass, ..])| (node, mass)).collect()
}
