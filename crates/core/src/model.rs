//! A validated grid problem, resolved to cells and nodes: what the algorithms take.

use std::borrow::Cow;

use crate::eigen::EigenSettings;
use crate::grid::{Grid, gathered};
use crate::limit::{Limit, Quantity};
use crate::manufacture::Manufacture;
use crate::measure::{Units, rounded};
use crate::rigid::{Field, Frame};

#[derive(Clone, Debug, PartialEq)]
pub struct Model {
    pub grid: Grid,
    pub units: Units,
    pub material: Material,
    pub design: DesignRules,
    /// One per cell.
    pub states: Vec<CellState>,
    /// The regions that have a budget of their own. They share no cell.
    pub budgets: Vec<RegionBudget>,
    /// One per node: bit `a` is set where the displacement along axis `a` is held.
    pub held: Vec<u8>,
    /// The nodes that are held in other directions too, in rising order.
    pub guided: Vec<(usize, Normals)>,
    /// What `held` and `guided` are made of, in the problem's order.
    pub supports: Vec<Support>,
    /// Nodes in rising order, each once, with their stiffness to the ground along each axis.
    pub springs: Vec<(usize, [f64; 3])>,
    /// Whether the body is [free](crate::free_body). Its `springs` are then only its anchors.
    pub inertia_relief: bool,
    pub cases: Vec<LoadCase>,
    /// Nodes in rising order, each once, with their non-structural masses.
    pub masses: Vec<(usize, f64)>,
    pub objective: Objective,
    /// With any, the run ends on the part itself, and the budgets are limits too.
    pub limits: Vec<Limit>,
    pub solver: SolverSettings,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Objective {
    /// The least weighted sum of the cases' compliances.
    Compliance,
    /// The least largest of the cases' weighted compliances.
    WorstCompliance,
    /// The highest fundamental frequency, with the settings of the method that seeks it.
    Frequency(EigenSettings),
    /// The least mass that keeps the limits.
    Mass,
}

impl Model {
    /// With every cell free, and the default material and solver.
    pub fn new(grid: Grid, design: DesignRules, held: Vec<u8>, cases: Vec<LoadCase>) -> Self {
        Self {
            grid,
            units: Units::Unstated,
            material: Material::default(),
            design,
            states: vec![CellState::Free; grid.cell_count()],
            budgets: vec![],
            held,
            guided: vec![],
            supports: vec![],
            springs: vec![],
            inertia_relief: false,
            cases,
            solver: SolverSettings::default(),
            masses: vec![],
            objective: Objective::Compliance,
            limits: vec![],
        }
    }

    /// Present if the objective is the frequency.
    pub fn eigen_settings(&self) -> Option<&EigenSettings> {
        if let Objective::Frequency(settings) = &self.objective { Some(settings) } else { None }
    }

    pub fn has_limit(&self, quantity: Quantity) -> bool {
        self.limits.iter().any(|limit| limit.quantity == quantity)
    }

    /// The numbers of the cases that have a buckling limit, each with the factor that it must reach.
    pub fn buckling_cases(&self) -> Vec<(usize, f64)> {
        let limits = || self.limits.iter().filter(|limit| limit.quantity == Quantity::Buckling);
        let bounds = |case| limits().filter(move |it| it.cases.contains(&case)).map(|it| it.bound);
        let cases = 0..self.cases.len();
        cases.filter_map(|case| Some((case, bounds(case).reduce(f64::max)?))).collect()
    }

    /// Whether the natural frequencies are the objective, or limited.
    pub fn vibrates(&self) -> bool {
        self.eigen_settings().is_some() || self.has_limit(Quantity::Frequency)
    }

    /// The mass of a volume. A weightless material's is that volume, as a measure of size.
    pub fn mass_of(&self, volume: f64) -> f64 {
        self.material.density.filter(|&density| density > 0.0).unwrap_or(1.0) * volume
    }

    /// A value of a limited quantity, with its unit.
    pub fn say(&self, limit: &Limit, value: f64) -> String {
        match limit.quantity.figure(self.material.density.is_some_and(|it| it > 0.0)) {
            Some(figure) => self.units.say(figure, value),
            None if limit.quantity == Quantity::Frequency => format!("{} Hz", rounded(value)),
            None => rounded(value),
        }
    }

    pub fn can_move(&self, node: usize) -> bool {
        (0..self.grid.dimension).any(|axis| self.held[node] >> axis & 1 == 0)
    }

    /// The nodes on which a force does work, or that carry a mass. A node may come more than once.
    pub fn loaded_nodes(&self) -> impl Iterator<Item = usize> {
        let forces = self.cases.iter().flat_map(|case| self.working_forces(case));
        let carrying = self.masses.iter().map(|mass| mass.0).filter(|&node| self.can_move(node));
        forces.filter(|(_, force)| *force != [0.0; 3]).map(|(node, _)| node).chain(carrying)
    }

    /// The objective, given each case's compliance without its weight.
    pub fn objective_of(&self, compliances: impl IntoIterator<Item = f64>) -> f64 {
        let weighted = self.cases.iter().zip(compliances).map(|(case, value)| case.weight * value);
        // A NaN must come through, for the caller to refuse.
        let worse = |a: f64, b: f64| if b > a || b.is_nan() { b } else { a };
        if self.objective == Objective::WorstCompliance {
            weighted.fold(0.0, worse)
        } else {
            weighted.sum()
        }
    }

    /// A case's forces without the parts that the supports take.
    pub fn working_forces(&self, case: &LoadCase) -> impl Iterator<Item = (usize, [f64; 3])> {
        let forces = self.applied_forces(case);
        (0..forces.len()).map(move |at| (forces[at].0, self.allowed(forces[at].0, forces[at].1)))
    }

    /// A case's forces together with the weight of the masses on nodes.
    pub fn applied_forces<'a>(&self, case: &'a LoadCase) -> Cow<'a, [(usize, [f64; 3])]> {
        if self.masses.is_empty() || !case.has_gravity() {
            return case.forces.as_slice().into();
        }
        let weight = |&(node, mass): &(usize, f64)| {
            (node, case.acceleration(self.grid.node_position(node)).map(|part| mass * part))
        };
        gathered(case.forces.iter().copied().chain(self.masses.iter().map(weight))).into()
    }

    pub fn cell_mass(&self) -> f64 {
        self.material.density.unwrap_or(0.0) * self.grid.cell_volume()
    }

    /// The weight of a full cell.
    pub fn cell_weight(&self, case: &LoadCase) -> Field {
        let Frame { centre, radius, .. } = Frame::new(&self.grid);
        let position = |at: [f64; 3]| std::array::from_fn(|axis| centre[axis] + radius * at[axis]);
        Field::of(|at| case.acceleration(position(at))).map(|part| part * self.cell_mass())
    }

    /// Whether loads follow the design.
    pub fn has_gravity(&self) -> bool {
        self.inertia_relief || self.cases.iter().any(LoadCase::has_gravity)
    }

    /// Whether material can do harm, so that the budgets are limits which may stay partly unused.
    pub fn mass_matters(&self) -> bool {
        self.has_gravity() || self.vibrates()
    }

    /// The number of cells that are not void, over which a volume fraction is the mean.
    pub fn counted_cells(&self) -> usize {
        self.states.iter().filter(|&&state| state != CellState::Void).count()
    }

    /// The layers along an axis from the first that is not all void to the last. A mesh's grid may have more.
    pub fn occupied(&self, axis: usize) -> std::ops::Range<usize> {
        let cells = self.grid.cell_shape().points().zip(&self.states);
        let layers = cells.filter(|it| *it.1 != CellState::Void).map(|it| it.0[axis]);
        let [first, end] = layers.fold([usize::MAX, 0], |[a, b], it| [a.min(it), b.max(it + 1)]);
        first.min(end)..end
    }

    /// The mean of a density over the cells that are not void.
    pub fn volume_fraction(&self, density: &[f32]) -> f64 {
        let counted = self.states.iter().zip(density).filter(|cell| *cell.0 != CellState::Void);
        counted.map(|(_, &value)| f64::from(value)).sum::<f64>() / self.counted_cells() as f64
    }

    /// The number of free cells outside the regions that have a budget.
    pub fn unbudgeted_cells(&self) -> usize {
        self.states.iter().filter(|&&state| state == CellState::Free).count()
            - self.budgets.iter().map(|budget| budget.cells.len()).sum::<usize>()
    }
}

/// Clears the parts of a node's vector that lie along its held axes.
pub fn without_held(vector: [f64; 3], held: u8) -> [f64; 3] {
    std::array::from_fn(|axis| if held >> axis & 1 == 0 { vector[axis] } else { 0.0 })
}

#[derive(Clone, Debug, PartialEq)]
pub struct Support {
    /// In rising order.
    pub nodes: Vec<usize>,
    /// A bit for each axis that is held.
    pub axes: u8,
    /// Of a pin or a slide. Their nodes are among `nodes`.
    pub walls: Vec<Wall>,
    pub is_pin: bool,
}

/// A smooth surface that is held along its normal.
#[derive(Clone, Debug, PartialEq)]
pub struct Wall {
    /// Nodes in rising order, each with a unit normal.
    pub normals: Vec<(usize, [f64; 3])>,
    pub round: Option<Round>,
}

/// The centre line of a cylinder or, with an `axis` of zero, the centre of a sphere.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Round {
    pub centre: [f64; 3],
    pub axis: [f64; 3],
    /// Whether the wall is some other surface of revolution, whose normals lean along the axis.
    pub has_profile: bool,
}

/// The directions in which a node is held, beside its axes. They are of unit length or zero, and
/// at right angles to each other and to those axes.
pub type Normals = [[f64; 3]; 2];

#[derive(Clone, Debug, PartialEq)]
pub struct RegionBudget {
    /// Its number among the problem's regions.
    pub region: usize,
    /// The mean physical density over `cells`, which are all free.
    pub volume_fraction: f64,
    pub cells: Vec<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Material {
    pub youngs_modulus: f64,
    pub poisson_ratio: f64,
    pub density: Option<f64>,
    pub yield_strength: Option<f64>,
}

impl Default for Material {
    fn default() -> Self {
        Self { youngs_modulus: 1.0, poisson_ratio: 0.3, density: None, yield_strength: None }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct DesignRules {
    /// The mean physical density over the cells that are not void.
    pub volume_fraction: f64,
    pub penalty: f64,
    pub min_stiffness: f64,
    pub min_density: f64,
    pub filter: FilterKind,
    /// In cells, along each axis.
    pub filter_radius: [f64; 3],
    /// The radius as a length. Resolving a problem turns it into `filter_radius`.
    pub feature_size: Option<f64>,
    /// Of the Heaviside projection at the end of a run; 0 for none.
    pub sharpness: f64,
    /// A cell's weight goes with this power of its density.
    pub mass_penalty: f64,
    /// Per axis, whether the design is mirrored in the box's mid-plane.
    pub symmetry: [bool; 3],
    /// The axis along which the design is constant.
    pub extrude: Option<usize>,
    /// Whether the run aims at the part; see [`crate::design::continuation`].
    pub robust: bool,
    /// Below this density a vibrating cell loses mass faster than stiffness, so that void has no
    /// low modes of its own (Du and Olhoff 2007).
    pub light_density: f64,
    pub manufacture: Manufacture,
}

impl DesignRules {
    /// The default rules for a budget.
    pub fn new(volume_fraction: f64) -> Self {
        Self {
            volume_fraction,
            penalty: 3.0,
            min_stiffness: 1e-6,
            min_density: 0.0,
            filter: FilterKind::Gaussian,
            filter_radius: [2.0; 3],
            feature_size: None,
            sharpness: 0.0,
            mass_penalty: 1.0,
            symmetry: [false; 3],
            extrude: None,
            robust: false,
            light_density: 0.1,
            manufacture: Manufacture::default(),
        }
    }

    /// The symmetries and the extrusion, each with its axis.
    pub fn ties(&self) -> impl Iterator<Item = (Tie, usize)> {
        let mirrors = (0..3).filter(|&axis| self.symmetry[axis]).map(|axis| (Tie::Mirror, axis));
        mirrors.chain(self.extrude.map(|axis| (Tie::Extrude, axis)))
    }
}

/// Cells that must be equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tie {
    /// A cell and its image in the box's mid-plane.
    Mirror,
    /// All cells in a line.
    Extrude,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FilterKind {
    Gaussian,
    Cone,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CellState {
    Free,
    Void,
    Solid,
}

/// Loads that act together.
#[derive(Clone, Debug, PartialEq)]
pub struct LoadCase {
    pub name: String,
    pub weight: f64,
    /// Nodes in rising order, each once, with their forces. Parts along held axes do no work.
    pub forces: Vec<(usize, [f64; 3])>,
    /// The acceleration that gives the design its weight.
    pub gravity: [f64; 3],
    pub spin: Option<Spin>,
}

/// A steady rotation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spin {
    /// What it turns about is parallel to this axis, and runs through `centre`.
    pub axis: usize,
    pub centre: [f64; 3],
    /// Per axis, the acceleration at a distance of 1: the square of the angular speed, or 0 along
    /// the axis and across a plate.
    pub pull: [f64; 3],
}

impl Spin {
    /// `speed` is in radians per second.
    pub fn new(dimension: usize, axis: usize, centre: [f64; 3], speed: f64) -> Self {
        let pull = std::array::from_fn(|a| f64::from(a != axis && a < dimension) * speed * speed);
        Self { axis, centre, pull }
    }

    pub fn speed(&self) -> f64 {
        self.pull.into_iter().fold(0.0, f64::max).sqrt()
    }
}

impl LoadCase {
    /// With a weight of 1.
    pub fn new(name: &str, forces: Vec<(usize, [f64; 3])>) -> Self {
        Self { name: name.into(), weight: 1.0, forces, gravity: [0.0; 3], spin: None }
    }

    /// Whether masses weigh, by gravity or by a spin.
    pub fn has_gravity(&self) -> bool {
        self.gravity != [0.0; 3] || self.spin.is_some()
    }

    /// The force on a mass of 1 at a point.
    pub fn acceleration(&self, at: [f64; 3]) -> [f64; 3] {
        let Some(Spin { centre, pull, .. }) = self.spin else { return self.gravity };
        std::array::from_fn(|axis| self.gravity[axis] + pull[axis] * (at[axis] - centre[axis]))
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct SolverSettings {
    pub method: Method,
    pub max_iterations: usize,
    /// Of the method's stopping rule; 0 runs to the cap.
    pub tolerance: f64,
    pub move_limit: Option<f64>,
    /// The first step of a gradient method, free of units.
    pub step: Option<f64>,
    pub krylov_dimension: Option<usize>,
    /// The iterations on a grid of half the counts that give the first design.
    pub coarse_iterations: usize,
}

impl Default for SolverSettings {
    fn default() -> Self {
        Self::of(Method::Multigrid)
    }
}

impl SolverSettings {
    /// A method's defaults.
    pub fn of(method: Method) -> Self {
        let max_iterations = match method {
            Method::Multigrid | Method::Oc | Method::Minimax | Method::Mma => 200,
            Method::Pgd => 5_000,
            Method::Cpfbto => 50_000,
            Method::Fbto | Method::Pfbto => 200_000,
        };
        Self {
            method,
            max_iterations,
            tolerance: 1e-4,
            move_limit: None,
            step: None,
            krylov_dimension: None,
            coarse_iterations: 0,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Multigrid,
    Oc,
    Pgd,
    Fbto,
    Pfbto,
    Cpfbto,
    Minimax,
    /// Svanberg's method of moving asymptotes, for any objective and any limits.
    Mma,
}

impl Method {
    /// Those for the summed compliance.
    pub const ALL: &[Self] =
        &[Self::Multigrid, Self::Oc, Self::Pgd, Self::Fbto, Self::Pfbto, Self::Cpfbto];

    pub fn name(self) -> &'static str {
        match self {
            Self::Multigrid => "multigrid",
            Self::Oc => "oc",
            Self::Pgd => "pgd",
            Self::Fbto => "fbto",
            Self::Pfbto => "pfbto",
            Self::Cpfbto => "cpfbto",
            Self::Minimax => "minimax",
            Self::Mma => "mma",
        }
    }
}
