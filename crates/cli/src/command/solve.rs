//! The commands that take a problem: run, resume, check and analyze.

use std::ops::ControlFlow;
use std::path::Path;
use std::process::ExitCode;
use std::time::Instant;

use osteon::{
    Checkpoint, Pictures, Problem, ProblemBuilder, ResultFolder, Solution, Solver, Status,
};
use serde_json::json;

use super::arguments::{Job, Resumption, Style, Subject, Views};
use super::exit::{Failure, INFEASIBLE, INTERRUPTED, Outcome, WRONG_INPUT};
use super::progress::{self, Activity};
use super::{console, interrupt, summary};

pub fn run(job: &Job, views: &Views) -> Outcome {
    let started = Instant::now();
    let solver = place(job, &load(job)?)?;
    run_to_end(job, views, solver, started).map(|(status, _)| status)
}

pub fn resume(resumption: &Resumption) -> Outcome {
    let started = Instant::now();
    let job = resumption.job(&resumption.source);
    let mut checkpoint =
        doing(&job, "reading the checkpoint", || Checkpoint::load(&resumption.source))?;
    let (job, done) = (&resumption.job(checkpoint.path()), checkpoint.iterations());
    for (assignment, flag) in job.assignments() {
        checkpoint = checkpoint.assign(&assignment, &flag)?;
    }
    let solver = doing(job, "reading the problem", || Solver::resume(&checkpoint, &job.options()))?;
    if !job.quiet {
        let path = checkpoint.path().display();
        console::message(&format!("resuming {path} after iteration {done}"));
    }
    drop(checkpoint);
    let (status, iterations) = run_to_end(job, &resumption.views, solver, started)?;
    if iterations == done && status == ExitCode::SUCCESS && !job.quiet {
        console::message(
            "note: the run had already ended; to go further, raise --iterations or, \
             if it has converged, lower the tolerance with --set solver.tolerance=T",
        );
    }
    Ok(status)
}

/// Also returns the number of iterations that the result has had.
fn run_to_end(
    job: &Job,
    views: &Views,
    solver: Solver,
    started: Instant,
) -> Result<(ExitCode, usize), Failure> {
    let cap = solver.problem().max_iterations();
    let solution = optimise(job, views, solver, started)?;
    Ok((conclude(job, &solution, cap, started)?, solution.history().len()))
}

/// Runs and writes the results, with nothing on stdout but progress.
pub fn optimise(
    job: &Job,
    views: &Views,
    solver: Solver,
    started: Instant,
) -> Result<Solution, Failure> {
    let folder = &prepare(job, &solver, &views.pictures())?;
    let solver = solver.with_checkpoints(folder, views.checkpoint_every);
    let problem = solver.problem();
    if problem.elements().is_none() && (views.animate || views.preview.is_some()) && !job.quiet {
        console::message("warning: --preview and --animate draw only problems on a grid");
    }
    let chosen = solver.device_description();
    let advice = format!("to go on: osteon resume {}", job.folder().display());
    defer_signals(job, &solver, folder, advice.clone());
    let activity = Activity::Run(&solver.monitor());
    let solution = progress::during((job.progress, job.quiet), activity, |progress| {
        solver.run_with_pictures(&views.pictures(), folder, |step| {
            warn(job, folder);
            progress.show(step, problem.max_iterations());
            ControlFlow::Continue(())
        })
    })?;
    report_takeover(job, &solver, &chosen);
    let solution = solution.timed_from(started);
    save(job, folder, &solution)?;
    if solution.status() == Status::Interrupted
        && job.folder().join("checkpoint").exists()
        && !job.quiet
    {
        console::message(&advice);
    }
    Ok(solution)
}

pub fn analyze(job: &Job, Subject { density, mesh }: &Subject) -> Outcome {
    let started = Instant::now();
    let problem = load(job)?;
    let density = density.as_ref().map(|path| problem.read_density(path)).transpose()?;
    mesh.iter().try_for_each(|mesh| spare(mesh, job))?;
    let solver = place(job, &problem)?;
    let folder = prepare(job, &solver, &Pictures::default())?;
    let chosen = solver.device_description();
    let activity = Activity::Run(&solver.monitor());
    let solution = progress::during((job.progress, job.quiet), activity, |_| match mesh {
        Some(mesh) => solver.analyze_mesh(mesh),
        None => solver.analyze(density.unwrap_or_default()),
    })?;
    report_takeover(job, &solver, &chosen);
    defer_signals(job, &solver, &folder, "analyze it again".into());
    let solution = solution.timed_from(started);
    save(job, &folder, &solution)?;
    conclude(job, &solution, 0, started)
}

/// Refuses a folder in which the copy of a mesh would take the name of the mesh itself.
fn spare(mesh: &Path, job: &Job) -> Result<(), Failure> {
    match [mesh, &job.folder().join("design.stl")].map(Path::canonicalize) {
        [Ok(source), Ok(copy)] if source == copy => Err(Failure {
            status: WRONG_INPUT,
            message: format!(
                "{} is the file to analyze, and the results would take its place\n  \
                 fix: give the analysis a folder of its own with --out",
                mesh.display()
            ),
        }),
        _ => Ok(()),
    }
}

pub fn check(job: &Job) -> Outcome {
    let problem = load(job)?;
    let solver = place(job, &problem)?;
    doing(job, "checking the budgets", || solver.check())?;
    let folder = open_folder(job)?;
    doing(job, "drawing the problem", || folder.write_setup(&solver))?;
    warn(job, &folder);
    let picture = job.folder().join("setup.png");
    console::result(&match job.progress {
        Style::Bar => format!("{problem}\n{:<11} {}", "picture", picture.display()),
        Style::Json => json!({
            "event": "check",
            "elements": problem.elements(),
            "memory_needed_bytes": problem.memory_needed(),
            "description": problem.to_string(),
            "warnings": problem.warnings(),
            "out": job.folder().to_string_lossy(),
        })
        .to_string(),
    })
}

/// Names work that may take a while.
pub fn doing<T>(job: &Job, name: &'static str, work: impl FnOnce() -> T) -> T {
    progress::during((job.progress, job.quiet), Activity::Named(name), |_| work())
}

pub fn place(job: &Job, problem: &Problem) -> Result<Solver, osteon::Error> {
    doing(job, "choosing the device", || Solver::new(problem, &job.options()))
}

fn defer_signals(job: &Job, solver: &Solver, folder: &ResultFolder, advice: String) {
    let abandon = Box::new(folder.abandon_handle());
    interrupt::defer(interrupt::Run {
        monitor: solver.monitor(),
        abandon,
        advice,
        quiet: job.quiet,
    });
}

pub fn builder(job: &Job) -> Result<ProblemBuilder, osteon::Error> {
    let mut builder = ProblemBuilder::load(&job.problem)?;
    for (assignment, flag) in job.assignments() {
        builder = builder.assign(&assignment, &flag)?;
    }
    Ok(builder)
}

fn load(job: &Job) -> Result<Problem, Failure> {
    let problem = doing(job, "reading the problem", || builder(job)?.build())?;
    for warning in problem.warnings().iter().filter(|_| !job.quiet) {
        console::message(&format!("warning: {warning}"));
    }
    Ok(problem)
}

/// Finds, before any work, what could keep it from starting or from being saved.
fn prepare(job: &Job, solver: &Solver, pictures: &Pictures) -> Result<ResultFolder, Failure> {
    let folder = open_folder(job)?;
    folder.check_room(solver.problem(), pictures).map_err(unusable)?;
    if let Some(size) = solver.problem().chosen_element_size().filter(|_| !job.quiet) {
        console::message(&format!("grid: element_size = {size} was chosen for the mesh"));
    }
    if !job.quiet {
        console::message(&format!("device: {}", solver.device_description()));
    }
    Ok(folder)
}

pub fn warn(job: &Job, folder: &ResultFolder) {
    for warning in folder.warnings().iter().filter(|_| !job.quiet) {
        console::message(&format!("warning: {warning}"));
    }
}

fn report_takeover(job: &Job, solver: &Solver, chosen: &str) {
    let used = solver.device_description();
    if used != chosen && !job.quiet {
        console::message(&format!("warning: solved again on the {used}"));
    }
}

pub fn open_folder(job: &Job) -> Result<ResultFolder, Failure> {
    ResultFolder::open(job.folder()).map_err(unusable)
}

/// Nothing has run yet, so a folder that cannot be used is wrong input.
pub fn unusable(error: osteon::Error) -> Failure {
    Failure { status: WRONG_INPUT, message: format!("{error} with --out") }
}

fn save(job: &Job, folder: &ResultFolder, solution: &Solution) -> Result<(), Failure> {
    let written = doing(job, "writing the results", || folder.write(solution));
    warn(job, folder);
    written?;
    let (failures, warnings) = solution.warnings().split_at(solution.failures().len());
    failures.iter().for_each(|it| console::message(&format!("infeasible: {it}")));
    for warning in warnings.iter().filter(|_| !job.quiet || !failures.is_empty()) {
        console::message(&format!("warning: {warning}"));
    }
    Ok(())
}

/// `cap` is that on the iterations.
fn conclude(job: &Job, solution: &Solution, cap: usize, started: Instant) -> Outcome {
    let (out, seconds) = (job.folder(), started.elapsed().as_secs_f64());
    let shown = console::result(&match job.progress {
        Style::Bar => summary::text(solution, cap, &out, seconds),
        Style::Json => summary::json(solution, &out, seconds),
    });
    // After a hang-up there may be no terminal to show it on.
    match solution.status() {
        Status::Interrupted => Ok(ExitCode::from(INTERRUPTED)),
        Status::Infeasible => shown.map(|_| ExitCode::from(INFEASIBLE)),
        _ => shown,
    }
}
