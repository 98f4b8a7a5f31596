//! The update that holds limits: moving asymptotes, with the stresses in an augmented Lagrangian.
//!
//! All functions are scaled by the design's volume in cells, so that a cell of material costs
//! about 1 whatever the objective.

use osteon_core::analysis::{Accuracy, Analysis, Convergence};
use osteon_core::backend::Backend;
use osteon_core::checkpoint::State;
use osteon_core::design::Design;
use osteon_core::error::Result;
use osteon_core::formula::{cell, current};
use osteon_core::formulation::Formulation;
use osteon_core::model::Model;
use osteon_core::report::Status;
use osteon_core::run::Step;
use osteon_core::sums::over_cells;
use osteon_core::update::Update;
use osteon_core::update::budgets::Budgets;
use osteon_core::update::stopping::Plateau;
use osteon_geometry::part::Walls;

use crate::analyses::Analyses;
use crate::bulk::Bulk;
use crate::finish::{Cut, Finish};
use crate::gauge::Gauge;
use crate::gauges::{Constraint, Gauged, Gauges};
use crate::lagrangian::Lagrangian;
use crate::mma::{Asymptotes, Bound, Room};
use crate::pace::{Pace, limits_stress};

/// The most that a limit is worth, and a budget, in volumes of the design.
const PRICES: [f64; 2] = [1e2, 1e5];
/// How far under its bound a limit is aimed, and a budget: each moves by less between two cuts.
const NOISE: [f64; 2] = [2e-3, 5e-4];
const STRESS_NOISE: f64 = 0.01;
/// The share of its bound by which a move may miss a constraint.
const TOLERANCE: f64 = 5e-5;
/// The age of the part from which its peak stress steers the aim.
const STEADY: usize = 24;
/// How often modes are sought afresh.
const AUDIT_INTERVAL: usize = 40;
/// A move after which a limit is missed by this much more was too bold for its model. The next are
/// halved, and then grow by the first of `TRUST`, from no less than its second.
const SURPRISE: f64 = 0.05;
const TRUST: [f64; 2] = [1.05, 0.1];
/// The variables' first reach, and that when the part is first cut.
const REACHES: [f64; 2] = [0.2, 0.05];

type Problem<'m, B> = Formulation<B, Analyses<'m, B>>;

pub struct MovingAsymptotes<'m, B: Backend> {
    model: &'m Model,
    objective: Gauge<B>,
    softness: Option<Gauged<'m, B>>,
    constraints: Vec<Constraint<'m, B>>,
    stresses: Option<Lagrangian<B>>,
    bulk: Option<Bulk<B>>,
    /// Without limits a run ends on its field, by the plateau.
    finish: Option<Finish<'m, B>>,
    plateau: Plateau,
    asymptotes: Asymptotes<B>,
    /// The share of the move limit that is used.
    trust: f64,
    next: B::Array,
}

impl<'m, B: Backend> MovingAsymptotes<'m, B> {
    pub fn new(
        backend: &mut B,
        (model, walls): (&'m Model, &'m Walls),
        (design, analyses): (&Design<B>, &Analyses<B>),
        (gauges, objective): (&Gauges<'m, B>, Gauge<B>),
    ) -> Result<Self> {
        let finish = (!model.limits.is_empty()).then(|| Finish::new(backend, model, walls, design));
        let mut finish = finish.transpose()?;
        let loaded = finish.as_mut().zip(analyses.statics.as_ref());
        let stresses = loaded.filter(|_| limits_stress(model)).map(|(finish, statics)| {
            let notches = finish.notches();
            finish.thickness.corners = notches.corners();
            Lagrangian::new(backend, model, statics, &notches)
        });
        let constraints = gauges.constraints(backend);
        let bounds = constraints.len() + usize::from(stresses.is_some());
        let plateau = if model.design.robust { Plateau::brief } else { Plateau::new };
        Ok(Self {
            model,
            objective,
            softness: gauges.softness(backend),
            constraints,
            stresses,
            bulk: model.design.manufacture.max_thickness.map(|it| Bulk::new(backend, model, it)),
            finish,
            plateau: plateau(model.solver.tolerance),
            asymptotes: Asymptotes::new(backend, bounds, REACHES[0]),
            trust: 1.0,
            next: backend.cells(),
        })
    }

    fn age(&self) -> Option<usize> {
        self.finish.as_ref().and_then(|finish| finish.age)
    }

    /// Of the limits that need material.
    fn worst_excess(&self) -> f64 {
        let needing = self.constraints.iter().filter(|it| !it.is_volume);
        needing.map(|it| it.gauge.excess(1.0)).fold(f64::NEG_INFINITY, f64::max)
    }

    /// Solves the design, after cutting its part if that is due, and reads the gauges.
    fn evaluate(
        &mut self,
        backend: &mut B,
        Formulation { design, analysis, objective, .. }: &mut Problem<'m, B>,
        iteration: usize,
    ) -> Result<(Convergence, Option<Cut>)> {
        let due = self.finish.as_mut().filter(|finish| finish.cuts_in(iteration));
        let cut = due.map(|finish| finish.cut(backend, design, &mut self.next)).transpose()?;
        let audits = iteration.is_multiple_of(AUDIT_INTERVAL) || self.age() == Some(0);
        analysis.is_close = cut.is_some();
        analysis.set_design(backend, design, &mut self.next);
        let solved =
            analysis.solve(backend, if audits { Accuracy::Audit } else { Accuracy::Usual })?;
        backend.enter("gradients");
        let at = (&*design, &*analysis);
        self.objective.read(backend, &**objective, at)?;
        let constraints = self.constraints.iter_mut().map(|it| (&it.response, &mut it.gauge));
        for (response, gauge) in
            constraints.chain(self.softness.as_mut().map(|it| (&it.0, &mut it.1)))
        {
            gauge.read(backend, &**response, at)?;
        }
        Ok((solved, cut))
    }

    /// Sets all gradients, for a design of so many cells. Returns the stresses' peaks.
    fn differentiate(
        &mut self,
        backend: &mut B,
        Formulation { design, analysis, objective, .. }: &mut Problem<'m, B>,
        (cells, pace): (f64, &Pace),
    ) -> Result<Vec<B::Array>> {
        let (design, spare) = (&*design, &mut self.next);
        self.objective.differentiate(backend, &**objective, (design, analysis), cells, spare)?;
        for Constraint { response, gauge, .. } in &mut self.constraints {
            gauge.differentiate(backend, &**response, (design, analysis), cells, spare)?;
        }
        if let Some((response, gauge)) = &mut self.softness {
            // However slack its limits, a field keeps enough material for members across the box.
            let least = if design.has_surface() { 0.0 } else { least_volume(self.model) };
            let weight = (pace.softness * cells).max(least);
            gauge.differentiate(backend, &**response, (design, analysis), weight, spare)?;
        }
        let prices = self.constraints.iter().zip(&self.asymptotes.multipliers);
        let price = prices.filter(|it| it.0.is_volume).map(|it| *it.1).fold(1.0, f64::max);
        self.bulk
            .iter_mut()
            .try_for_each(|bulk| bulk.differentiate(backend, design, price.min(1e3)))?;
        if let Some(finish) = self.finish.as_mut().filter(|_| design.has_surface()) {
            finish.thickness.differentiate(backend, design, price);
        }
        match self.stresses.as_mut().zip(analysis.statics.as_mut()) {
            Some((stresses, statics)) => {
                stresses.differentiate(backend, (design, statics), pace, spare)
            }
            None => Ok(vec![]),
        }
    }

    /// Writes the next variables.
    fn plan(
        &mut self,
        backend: &mut B,
        design: &Design<B>,
        (cells, pace): (f64, &Pace),
    ) -> Result<()> {
        let finish = self.finish.as_ref();
        let mut bounds = vec![];
        for Constraint { gauge, is_volume, .. } in &self.constraints {
            let kind = usize::from(*is_volume);
            bounds.push(Bound {
                value: cells * gauge.excess(finish.map_or(1.0, |it| it.aim(NOISE[kind]))),
                gradient: &gauge.gradient,
                tolerance: TOLERANCE * cells,
                price: PRICES[kind],
                softness: 0.0,
            });
        }
        if let Some(stresses) = &self.stresses {
            self.asymptotes.multipliers[bounds.len()] = 1.0;
            bounds.push(stresses.bound());
        }
        let mut terms = vec![&self.objective.gradient];
        terms.extend(self.softness.iter().map(|it| &it.1.gradient));
        terms.extend(finish.filter(|_| design.has_surface()).map(|it| &it.thickness.gradient));
        terms.extend(self.bulk.iter().map(|it| &it.gradient));
        let limit = self.trust * design.move_limit(pace.move_limit);
        let room = Room { variables: &design.variables, lowest: design.lowest, limit };
        self.asymptotes.plan(backend, &room, &terms, &bounds, &mut self.next)?;
        let range = [pace.least_reach * limit, (4.0 * limit).min(1.0)];
        self.asymptotes.adapt(backend, pace.adaptation, range);
        if self.stresses.is_some() {
            // Neighbours with unlike reaches would make an even push into a wavy surface.
            self.asymptotes.smooth(backend, range[1], |on, it| design.smooth(on, it));
        }
        let faired = current() * (1.0 - pace.fairing) + cell(&design.density) * pace.fairing;
        backend.assign(&mut self.next, &design.on_free(faired.max(design.lowest)));
        if pace.fairing > 0.0 {
            design.tie(backend, &mut self.next);
        }
        Ok(())
    }

    /// Returns the tightest limit's usage by a part that has been cut, and whether the run is done.
    fn weigh(
        &mut self,
        backend: &mut B,
        problem: &Problem<'m, B>,
        cut: &Cut,
    ) -> Result<(f64, bool)> {
        let Some(finish) = &mut self.finish else { return Ok((0.0, false)) };
        let at @ (design, analyses) = (&problem.design, &problem.analysis);
        let stresses = self.stresses.as_mut().zip(analyses.statics.as_ref());
        let notches =
            stresses.map_or(Ok(0.0), |(it, statics)| it.sample(backend, design, statics))?;
        let cut = (cut, self.objective.excess(1.0) + notches);
        let usage = finish.weigh(backend, cut, at, &mut self.constraints)?;
        if let Some(stresses) = self.stresses.as_mut().filter(|_| finish.age >= Some(STEADY)) {
            stresses.steer(usage.stress, finish.aim(STRESS_NOISE));
        }
        Ok((usage.most, finish.is_done()))
    }
}

/// That of a thin member across half of the box, in cells.
fn least_volume(model: &Model) -> f64 {
    let span = model.grid.cells.iter().map(|&count| (count as f64).powi(2)).sum::<f64>().sqrt();
    0.5 * span * if model.grid.dimension == 2 { 2.0 } else { 5.0 }
}

impl<'m, B: Backend> Update<B, Analyses<'m, B>> for MovingAsymptotes<'m, B> {
    fn step(
        &mut self,
        backend: &mut B,
        problem: &mut Problem<'m, B>,
        _: &mut Budgets<B>,
        iteration: usize,
    ) -> Result<Step> {
        let has_time = problem.design.continuation.progress(iteration) < 1.0;
        if let Some(finish) = self.finish.as_mut().filter(|it| it.age.is_some() && has_time) {
            finish.reopen(backend, &mut problem.design);
        }
        let is_sharp = problem.design.sharpen(iteration);
        let before = self.worst_excess();
        let (solved, cut) = self.evaluate(backend, problem, iteration)?;
        if cut.is_none() && iteration > 1 {
            let is_surprised = self.worst_excess() > before.max(0.0) + SURPRISE;
            let [factor, least] = TRUST;
            self.trust = (self.trust * if is_surprised { 0.5 } else { factor }).clamp(least, 1.0);
        }
        let weighed = cut.map(|cut| self.weigh(backend, problem, &cut)).transpose()?;
        let pace = match self.age() {
            Some(age) => Pace::of_part(self.model, age),
            None => Pace::of_field(self.model, problem.design.progress),
        };
        let cells = over_cells(backend, [cell(&problem.design.density)].into_iter())?[0].max(1.0);
        let peaks = self.differentiate(backend, problem, (cells, &pace))?;
        let power = if self.model.eigen_settings().is_some() { -2 } else { 1 };
        let objective = problem.unit() * self.objective.usage.powi(power);

        backend.enter("updates");
        let design = &mut problem.design;
        self.plan(backend, design, (cells, &pace))?;
        design.accept(backend, &mut self.next);
        let measures = design.measures(backend, &Vec::from_iter(&peaks))?;
        let gauged = self.constraints.iter().map(|it| it.gauge.excess(1.0).exp());
        let estimate = gauged.chain(measures.more.concat()).fold(0.0, f64::max);
        let (usage, mut is_done) = weighed.unwrap_or((estimate, false));
        match &mut self.finish {
            None => {
                if !is_sharp {
                    self.plateau.clear();
                }
                self.plateau.record(objective);
                is_done = self.plateau.is_flat()
                    && solved.reached_goal
                    && self.bulk.iter().all(Bulk::is_settled)
                    && self.plateau.allows(usage - 1.0);
            }
            Some(finish) if is_done => {
                is_done = finish.confirms(backend, design, &mut self.next)?
            }
            Some(finish) if finish.age.is_none() && design.progress == 1.0 => {
                finish.begin(backend, design)?;
                self.asymptotes.reset(backend, REACHES[1]);
            }
            Some(_) => {}
        }
        if let Some(finish) = self.finish.as_mut().filter(|_| design.has_surface()) {
            finish.age = finish.age.map(|age| age + 1);
        }
        Ok(Step {
            objective,
            volume_fraction: Some(measures.volume_fraction),
            change: measures.change,
            details: vec![("solver_steps", solved.steps as f64), ("usage", usage)],
            ending: is_done.then_some(Status::Converged),
        })
    }

    fn state(&mut self, backend: &mut B, state: &mut State) -> Result<()> {
        let cases = self.model.cases.len();
        let gauges = self.constraints.iter_mut().map(|it| &mut it.gauge);
        for gauge in
            gauges.chain(self.softness.as_mut().map(|it| &mut it.1)).chain([&mut self.objective])
        {
            gauge.state(backend, state, cases)?;
        }
        self.stresses.iter_mut().try_for_each(|it| it.state(backend, state, cases))?;
        self.finish.iter_mut().try_for_each(|finish| finish.state(backend, state))?;
        self.bulk.iter_mut().try_for_each(|bulk| bulk.state(backend, state))?;
        state.number("trust", &mut self.trust)?;
        self.asymptotes.state(backend, state)?;
        self.plateau.state(state)
    }

    fn restart(&mut self) {
        self.plateau.clear();
    }

    fn finish(&mut self, backend: &mut B, design: &mut Design<B>) {
        self.finish.iter_mut().for_each(|finish| finish.end(backend, design));
    }
}
