//! A part as a finite-element model for another solver, with the supports and loads of its grid.

mod extrude;
mod footprint;
mod inertia;
mod inp;
mod loads;
mod sizes;
mod supports;

use osteon_core::model::Model;
use osteon_core::words;
use osteon_geometry::body::Body;
use osteon_geometry::vector::Vector;

use crate::mesher::{Quadratic, stuff};
use footprint::Footprint;
use loads::Carrier;
use supports::Held;

/// How far a spring's node may be from the part, in cells, and still be on a cell of it.
const TOUCH: f64 = 0.9;

/// In the problem's coordinates and units.
#[derive(Default)]
pub struct Deck {
    pub nodes: Vec<Vector>,
    /// Tetrahedra, with their nodes in the order of a C3D10.
    pub elements: Vec<[u32; 10]>,
    /// A middle node and the ends of its edge, whose mean it follows.
    pub ties: Vec<[u32; 3]>,
    /// Per support, its nodes.
    pub supports: Vec<Vec<u32>>,
    /// The directions in which pins and slides hold nodes.
    pub normals: Vec<(u32, Vector)>,
    /// Per axis, the stiffness of nodes to the ground.
    pub springs: [Vec<(u32, f64)>; 3],
    /// Per case, the forces on nodes.
    pub forces: Vec<Vec<(u32, Vector)>>,
    pub masses: Vec<(u32, f64)>,
    pub volume: f64,
    /// The pieces that were left out, because no support holds them and nothing acts on them.
    pub loose_pieces: usize,
}

impl Deck {
    /// Or why the part cannot be solved.
    pub fn new(model: &Model, body: &Body) -> Result<Self, String> {
        let grid = &model.grid;
        // The springs along each axis, as forces along x. A free body's anchors stay behind.
        let springs = [0, 1, 2].map(|axis| {
            let springs =
                model.springs.iter().filter(|it| it.1[axis] > 0.0 && !model.inertia_relief);
            Vec::from_iter(springs.map(|&(node, spring)| (node, [spring[axis], 0.0, 0.0])))
        });
        let sprung = springs.each_ref().map(|it| it.iter().map(|it| it.0).collect::<Vec<_>>());
        let held = model.supports.iter().map(|it| &it.nodes).chain(&sprung);
        let held: Vec<_> = held.map(|nodes| Footprint::new(grid, nodes.clone())).collect();
        let mut forces: Vec<_> = model.cases.iter().map(|case| case.forces.clone()).collect();
        forces.iter_mut().for_each(|forces| forces.retain(|it| it.1 != [0.0; 3]));
        // The masses come last, as forces along x.
        forces.push(model.masses.iter().map(|&(node, mass)| (node, [mass, 0.0, 0.0])).collect());
        let loaded = forces.iter().map(|forces| forces.iter().map(|it| it.0).collect());
        let loaded: Vec<_> = loaded.map(|nodes| Footprint::new(grid, nodes)).collect();

        let (fine, target) = stuff(body, grid);
        let demands = sizes::demands(&fine, &target, &held, &loaded);
        let mut mesh = fine.coarsened(&target, demands);
        let mut loose_pieces = 0;
        let (bent, pointed, Held { nodes: mut supports, normals }) = loop {
            if mesh.points.is_empty() {
                return Err("the supports do not hold it".into());
            }
            let pointed = sizes::pointed(&mesh, &held, &loaded);
            let bent = Quadratic::new(&mesh, &target, &pointed);
            let supports = Held::new(model, &held, &mesh, &bent);
            let (pieces, is_held) = supports::held_pieces(model, &mesh, &bent, &supports);
            if !is_held.contains(&false) {
                break (bent, pointed, supports);
            }
            loose_pieces += is_held.iter().filter(|&&is_held| !is_held).count();
            mesh = mesh.only(|element| is_held[pieces[element] as usize]);
        };

        let carrier = Carrier::new(grid, &mesh, &bent);
        for ((footprint, forces), case) in loaded.iter().zip(&mut forces).zip(0..) {
            let is_mass = case == model.cases.len();
            for (node, force) in forces
                .iter_mut()
                .filter(|it| !carrier.reaches(footprint.place(it.0), footprint::REACH))
            {
                let works = model.allowed(*node, *force) != [0.0; 3];
                if works || is_mass && model.can_move(*node) {
                    let at = words::vector(&grid.node_position(*node)[..grid.dimension]);
                    let carried = if is_mass { "mass" } else { "load" };
                    return Err(format!(
                        "the {carried} at {at} is cut off from {}",
                        model.ground()
                    ));
                }
                // It rests on a support beside the part.
                *force = [0.0; 3];
            }
        }
        supports.truncate(model.supports.len());
        let springs = [0, 1, 2].map(|axis| {
            let (footprint, mut springs) = (&held[supports.len() + axis], springs[axis].clone());
            // Like a support, a spring holds nothing where the part has left it.
            let bare =
                springs.iter_mut().filter(|it| !carrier.reaches(footprint.place(it.0), TOUCH));
            bare.for_each(|spring| spring.1 = [0.0; 3]);
            carrier.masses(footprint, &springs)
        });
        let cases = loaded.iter().zip(&forces).take(model.cases.len());
        let tied = mesh.elements.edges().filter(|ends| ends.iter().any(|&it| pointed[it as usize]));
        let cells: f64 = mesh.elements.present().map(|element| bent.volume(element)).sum();
        let deck = Self {
            nodes: bent.nodes.iter().map(|&node| grid.position(node)).collect(),
            elements: vec![],
            ties: tied.map(|[a, b]| [bent.middle([a, b]), a, b]).collect(),
            supports,
            normals,
            springs,
            forces: cases.map(|(footprint, forces)| carrier.forces(footprint, forces)).collect(),
            masses: carrier.masses(&loaded[model.cases.len()], &forces[model.cases.len()]),
            volume: cells * grid.cell_volume(),
            loose_pieces,
        };
        if grid.dimension == 2 {
            return Ok(deck.extruded(grid, &mesh, &bent).with_inertia(model));
        }
        let elements = mesh.elements.present().map(|element| {
            let mut nodes = bent.nodes_of(element);
            std::array::from_fn(|_| nodes.next().unwrap_or_default())
        });
        Ok(Self { elements: elements.collect(), ..deck }.with_inertia(model))
    }
}
