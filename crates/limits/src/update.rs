//! The update that holds limits: moving asymptotes, with the stresses in an augmented Lagrangian.
//!
//! All functions are scaled by the design's volume in cells, so that a cell of material costs
//! about 1 whatever the objective.

use osteon_core::analysis::{Accuracy, Analysis};
use osteon_core::backend::Backend;
use osteon_core::checkpoint::State;
use osteon_core::design::Design;
use osteon_core::error::Result;
use osteon_core::formula::{cell, constant, current};
use osteon_core::formulation::{Formulation, differentiate};
use osteon_core::limit::Quantity;
use osteon_core::model::Model;
use osteon_core::report::Status;
use osteon_core::run::Step;
use osteon_core::sums::over_cells;
use osteon_core::update::Update;
use osteon_core::update::budgets::Budgets;
use osteon_core::update::stopping::Plateau;
use osteon_geometry::part::Walls;

use crate::analyses::Analyses;
use crate::finish::{Finish, Usage};
use crate::gauge::{Gauge, adjoints_state};
use crate::gauges::{Constraint, Gauged, Gauges, Source};
use crate::knob::knob;
use crate::mma::{Asymptotes, Bound};
use crate::notches;
use crate::response::Overstress;

/// The most cells of material that a limit is worth, per cell of the design, and a budget.
const PRICES: [f64; 2] = [1e3, 1e6];
/// How often modes are sought afresh while the field takes shape.
const AUDIT_INTERVAL: usize = 40;

pub struct MovingAsymptotes<'m, B: Backend> {
    model: &'m Model,
    objective: Gauge<B>,
    softness: Option<Gauged<'m, B>>,
    constraints: Vec<Constraint<'m, B>>,
    stress: Option<Stress<B>>,
    /// With the gradient of what it asks of the level field. Absent without limits.
    finish: Option<(Finish<'m, B>, B::Array)>,
    asymptotes: Asymptotes<B>,
    plateau: Plateau,
    next: B::Array,
}

struct Stress<B: Backend> {
    terms: Overstress<B>,
    adjoints: Option<B::Block>,
    value: f64,
    gradient: B::Array,
}

impl<'m, B: Backend> MovingAsymptotes<'m, B> {
    pub fn new(
        backend: &mut B,
        (model, walls): (&'m Model, &'m Walls),
        (design, analyses): (&Design<B>, &Analyses<B>),
        (gauges, objective): (&Gauges<'m, B>, Gauge<B>),
    ) -> Result<Self> {
        let has_limits = !model.limits.is_empty();
        let mut finish =
            has_limits.then(|| Finish::new(backend, model, walls, design)).transpose()?;
        let limits_stress = model.limits.iter().any(|limit| limit.quantity.is_stress());
        let stress = finish.as_mut().zip(analyses.statics.as_ref()).filter(|_| limits_stress);
        let stress = stress.and_then(|(finish, statics)| {
            let notches = notches::factors(model, finish.workshop.room());
            let terms = Overstress::new(backend, model, statics, &notches)?;
            Some(Stress { terms, adjoints: None, value: 0.0, gradient: backend.cells() })
        });
        let constraints = gauges.constraints(backend);
        Ok(Self {
            model,
            objective,
            softness: gauges.softness(backend),
            asymptotes: Asymptotes::new(
                backend,
                constraints.len() + usize::from(stress.is_some() && knob("RANK", 0.0) > 0.0),
                knob("REACH", 0.2),
            ),
            constraints,
            stress,
            finish: finish.map(|finish| (finish, backend.cells())),
            plateau: if model.design.robust { Plateau::brief } else { Plateau::new }(
                model.solver.tolerance,
            ),
            next: backend.cells(),
        })
    }

    fn age(&self) -> Option<usize> {
        self.finish.as_ref().and_then(|finish| finish.0.age)
    }

    fn read(
        &mut self,
        backend: &mut B,
        formulation: &Formulation<B, Analyses<'m, B>>,
    ) -> Result<()> {
        let at = (&formulation.design, &formulation.analysis);
        self.objective.read(backend, &*formulation.objective, at)?;
        for Constraint { response, gauge, .. } in &mut self.constraints {
            gauge.read(backend, &**response, at)?;
        }
        self.softness
            .iter_mut()
            .try_for_each(|(response, gauge)| gauge.read(backend, &**response, at))
    }

    fn is_budget(&self, source: Source) -> bool {
        !matches!(source, Source::Limit(it) if self.model.limits[it].quantity != Quantity::Mass)
    }

    /// Sets all gradients, for a design of so many cells. Returns scalars that hold the stresses' peaks.
    fn differentiate(
        &mut self,
        backend: &mut B,
        formulation: &mut Formulation<B, Analyses<'m, B>>,
        cells: f64,
    ) -> Result<Vec<B::Array>> {
        let age = self.age();
        let budgets = self.constraints.iter().zip(&self.asymptotes.multipliers);
        let price =
            budgets.filter(|it| self.is_budget(it.0.source)).map(|it| *it.1).fold(1.0, f64::max);
        let Formulation { design, analysis, objective, .. } = formulation;
        let (design, spare) = (&*design, &mut self.next);
        self.objective.differentiate(backend, &**objective, (design, analysis), cells, spare)?;
        for Constraint { response, gauge, .. } in &mut self.constraints {
            gauge.differentiate(backend, &**response, (design, analysis), cells, spare)?;
        }
        if let Some((response, gauge)) = &mut self.softness {
            let grid = &self.model.grid;
            let span = grid.cells.iter().map(|&it| (it * it) as f64).sum::<f64>().sqrt();
            let least = knob("LEASTV", 0.5) * span * if grid.dimension == 2 { 2.0 } else { 5.0 };
            let weight = match age {
                None => (knob("SOFT", 0.02) * cells).max(least),
                Some(_) => knob("SOFT2", 0.01) * cells,
            };
            gauge.differentiate(backend, &**response, (design, analysis), weight, spare)?;
        }
        if let (Some((finish, gradient)), Some(level)) = (&mut self.finish, &design.level) {
            let tension = if age.is_some() {
                knob("TENSION2", 0.01)
            } else {
                knob("TENSION", 0.05) * design.progress.powi(2)
            };
            let slope = (constant(1.0) - cell(level) * 2.0) * (4.0 * tension)
                - finish.thickness.lack(level) * (knob("THICK", 300.0) * price.min(100.0));
            backend.assign(gradient, &slope);
            design.pull_back_from_level(backend, gradient);
        }
        let (Some(Stress { terms, adjoints, value, gradient }), Some(statics)) =
            (&mut self.stress, &mut analysis.statics)
        else {
            return Ok(vec![]);
        };
        let [first, last] = [knob("R0", 10.0), knob("R1", 100.0)];
        terms.penalty = match age {
            None => first * (last / first).powf(design.progress),
            Some(age) => {
                (knob("R2", 300.0) * knob("RGROW", 1.03).powf(age as f64)).min(knob("R3", 1000.0))
            }
        };
        terms.measure(backend, design, statics);
        *value = terms.sum(backend)?;
        statics.adjoint_goal.gain = knob("AGAIN", 1e-3);
        statics.adjoint_goal.max_steps = knob("ASTEPS", 5.0) as usize;
        let mut old = backend.cells();
        backend.assign(&mut old, &cell(&*gradient));
        differentiate(backend, (&*terms, adjoints), (design, statics), &[1.0], [gradient, spare])?;
        let mom = if age.is_some() { knob("MOM2", 0.0) } else { knob("MOM", 0.0) };
        backend.assign(gradient, &(current() * (1.0 - mom) + cell(&old) * mom));
        Ok(terms
            .learn(backend, if age.is_some() { knob("RATE2", 0.03) } else { knob("RATE", 0.2) }))
    }

    /// Writes the next variables. Returns the trials of the dual.
    fn plan(&mut self, backend: &mut B, design: &Design<B>, cells: f64) -> Result<usize> {
        let stated = self.model.solver.move_limit;
        let limit = match self.age() {
            None => design.move_limit(stated.unwrap_or(knob("MOVE", 0.2))),
            Some(age) => (knob("MOVE2", 0.05) * knob("DECAY", 0.98).powf(age as f64))
                .max(knob("MOVE3", 0.02))
                .min(stated.unwrap_or(1.0)),
        };
        self.asymptotes.range =
            [knob("MINREACH", 0.01) * limit, (knob("MAXREACH", 4.0) * limit).min(1.0)];
        if self.stress.is_some() {
            self.asymptotes.pace = if self.age().is_some() {
                [knob("SLOWER2", 0.5), knob("FASTER2", 1.1)]
            } else {
                [knob("SLOWER", 0.7), knob("FASTER", 1.2)]
            };
            if self.age().is_some() {
                self.asymptotes.range =
                    [knob("MINREACH2", 0.01) * limit, knob("MAXREACH2", 4.0) * limit];
            }
        }
        if self.stress.is_some() {
            let (b1, b2, fix) = if self.age().is_some() {
                (knob("B12", 0.0), knob("B22", 0.0), knob("FIX2", 0.0))
            } else {
                (knob("B1", 0.0), knob("B2", 0.0), knob("FIX", 0.0))
            };
            self.asymptotes.memory = [b1, b2];
            if fix > 0.0 {
                self.asymptotes.range = [(fix * limit).min(1.0); 2];
            }
        }
        let finish = self.finish.as_ref();
        let bound = |constraint: &'_ Constraint<'m, B>| {
            let is_budget = self.is_budget(constraint.source);
            let aim = finish.map_or(1.0, |it| {
                if is_budget { it.0.aim(5e-4) } else { it.0.aim(knob("NOISE", 2e-3)) }
            });
            (cells * constraint.gauge.excess(aim), PRICES[usize::from(is_budget)])
        };
        let values: Vec<_> = self.constraints.iter().map(bound).collect();
        let bounds = self.constraints.iter().zip(values);
        let mut bounds: Vec<_> = bounds
            .map(|(it, (value, price))| Bound {
                value,
                gradient: &it.gauge.gradient,
                scale: cells,
                price,
                softness: 0.0,
            })
            .collect();
        let mut terms = vec![&self.objective.gradient];
        terms.extend(self.softness.iter().map(|it| &it.1.gradient));
        if let (Some(stress), true) = (&self.stress, knob("RANK", 0.0) > 0.0) {
            let size = 2.0 * stress.value / knob("RANK", 0.0) + 1e-9;
            self.asymptotes.multipliers[bounds.len()] = 1.0;
            bounds.push(Bound {
                value: size,
                gradient: &stress.gradient,
                scale: 1000.0 * size,
                price: knob("TMAX", 4.0),
                softness: size,
            });
        } else {
            terms.extend(self.stress.iter().map(|it| &it.gradient));
        }
        terms.extend(finish.map(|it| &it.1));
        let room = (&design.variables, [design.lowest, limit]);
        let trials = self.asymptotes.plan(backend, room, &terms, &bounds, &mut self.next)?;
        backend.assign(&mut self.next, &design.on_free(current()));
        Ok(trials)
    }

    /// Moves the stress that cells are held to, so that the part's peak comes just under its limit.
    fn steer(&mut self, usage: Usage) {
        let (Some(stress), Some((finish, _))) = (&mut self.stress, &self.finish) else { return };
        let wanted = finish.aim(knob("SNOISE", 0.01));
        if finish.age >= Some(knob("STEERFROM", 24.0) as usize)
            && (0.9..1.1).contains(&usage.stress)
        {
            let aim = stress.terms.aim * (wanted / usage.stress).powf(knob("STEER", 0.3));
            stress.terms.aim = aim.clamp(0.9, 1.05);
        }
    }
}

impl<'m, B: Backend> Update<B, Analyses<'m, B>> for MovingAsymptotes<'m, B> {
    fn step(
        &mut self,
        backend: &mut B,
        formulation: &mut Formulation<B, Analyses<'m, B>>,
        _: &mut Budgets<B>,
        iteration: usize,
    ) -> Result<Step> {
        let Formulation { design, analysis, .. } = formulation;
        let is_sharp = design.sharpen(iteration);
        let due = self.finish.as_mut().filter(|finish| finish.0.cuts_in(iteration));
        let cut = due.map(|finish| finish.0.cut(backend, design, &mut self.next)).transpose()?;
        let audits = cut.is_some()
            || analysis.has_modes()
                && self.age().is_none()
                && iteration.is_multiple_of(AUDIT_INTERVAL);
        analysis.set_design(backend, design, &mut self.next);
        let solved =
            analysis.solve(backend, if audits { Accuracy::Audit } else { Accuracy::Usual })?;
        backend.enter("gradients");
        self.read(backend, formulation)?;
        let mut is_done = false;
        let mut usage =
            self.constraints.iter().map(|it| it.gauge.excess(1.0).exp()).fold(0.0, f64::max);
        let mut exact = 0.0;
        if let (Some(cut), Some((finish, _))) = (&cut, &mut self.finish) {
            let (cut, at) =
                ((cut, self.objective.excess(1.0)), (&formulation.design, &formulation.analysis));
            let used = finish.weigh(backend, cut, at, &mut self.constraints)?;
            (is_done, exact) = (finish.is_done(), used.most);
            self.steer(used);
        }

        let cells =
            over_cells(backend, [cell(&formulation.design.density)].into_iter())?[0].max(1.0);
        let peaks = self.differentiate(backend, formulation, cells)?;
        backend.enter("updates");
        let value = if self.model.eigen_settings().is_some() {
            self.objective.usage.powi(-2)
        } else {
            self.objective.usage
        };
        let objective = formulation.unit() * value;
        let design = &mut formulation.design;
        let trials = self.plan(backend, design, cells)?;
        design.accept(backend, &mut self.next);
        let measures = design.measures(backend, &Vec::from_iter(&peaks))?;
        usage = measures.more.concat().into_iter().fold(usage, f64::max);

        match &mut self.finish {
            None => {
                if !is_sharp {
                    self.plateau.clear();
                }
                self.plateau.record(objective);
                is_done = self.plateau.is_flat()
                    && solved.reached_goal
                    && self.plateau.allows(usage - 1.0);
            }
            Some((Finish { age: Some(age), .. }, _)) => *age += 1,
            Some((finish, _))
                if is_sharp
                    && iteration as f64 >= design.continuation.rise[1] + knob("REST", 0.0) =>
            {
                finish.begin(backend, design)?;
                self.asymptotes.reset(backend, knob("REACH2", 0.05));
            }
            Some(_) => {}
        }
        if let Some((finish, _)) = self.finish.as_mut().filter(|_| is_done) {
            is_done = finish.confirms(backend, design, &mut self.next)?;
        }
        Ok(Step {
            objective,
            volume_fraction: Some(measures.volume_fraction),
            change: measures.change,
            details: vec![
                ("solver_steps", solved.steps as f64),
                ("usage", usage),
                ("trials", trials as f64),
                ("exact", exact),
            ],
            ending: is_done.then_some(Status::Converged),
        })
    }

    fn state(&mut self, backend: &mut B, state: &mut State) -> Result<()> {
        let shape = [self.model.held.len(), self.model.cases.len()];
        let others = self
            .constraints
            .iter_mut()
            .map(|it| &mut it.gauge)
            .chain(self.softness.as_mut().map(|it| &mut it.1));
        for gauge in others.chain([&mut self.objective]) {
            gauge.state(backend, state, shape)?;
        }
        if let Some(Stress { terms, adjoints, .. }) = &mut self.stress {
            terms.state(backend, state)?;
            adjoints_state(backend, state, adjoints, shape)?;
        }
        self.finish.iter_mut().try_for_each(|finish| finish.0.state(backend, state))?;
        self.asymptotes.state(backend, state)?;
        self.plateau.state(state)
    }

    fn restart(&mut self) {
        self.plateau.clear();
    }

    fn finish(&mut self, backend: &mut B, design: &mut Design<B>) {
        self.finish.iter_mut().for_each(|finish| finish.0.end(backend, design));
    }
}
