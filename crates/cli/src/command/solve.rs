//! The commands that take a problem: run, resume, check and analyze.

use std::ops::ControlFlow;
use std::path::Path;
use std::process::ExitCode;
use std::time::Instant;

use osteon::{
    Checkpoint, Pictures, Problem, ProblemBuilder, ResultFolder, Solution, Solver, Status,
};
use serde_json::{Map, json};

use super::arguments::{Job, Resumption, Style, Views};
use super::console::{self, figure};
use super::progress::Progress;
use super::{Failure, INTERRUPTED, Outcome, WRONG_INPUT, interrupt};

pub fn run(job: &Job, views: &Views) -> Outcome {
    let started = Instant::now();
    let solver = Solver::new(&load(job)?, &job.options())?;
    optimise(job, views, solver, started).map(|(status, _)| status)
}

pub fn resume(resumption: &Resumption) -> Outcome {
    let started = Instant::now();
    let mut checkpoint = Checkpoint::load(&resumption.source)?;
    let (job, done) = (&resumption.job(checkpoint.path()), checkpoint.iterations());
    for (assignment, flag) in job.assignments() {
        checkpoint = checkpoint.assign(&assignment, &flag)?;
    }
    let solver = Solver::resume(&checkpoint, &job.options())?;
    if !job.quiet {
        let path = checkpoint.path().display();
        console::message(&format!("resuming {path} after iteration {done}"));
    }
    drop(checkpoint);
    let (status, iterations) = optimise(job, &resumption.views, solver, started)?;
    if iterations == done && !job.quiet {
        console::message(
            "note: the run had already ended; to go further, raise --iterations or, \
             if it has converged, lower the tolerance with --set solver.tolerance=T",
        );
    }
    Ok(status)
}

/// Also returns the number of iterations that the result has had.
fn optimise(
    job: &Job,
    views: &Views,
    solver: Solver,
    started: Instant,
) -> Result<(ExitCode, usize), Failure> {
    let folder = &prepare(job, &solver, &views.pictures())?;
    let solver = solver.with_checkpoints(folder, views.checkpoint_every);
    let problem = solver.problem();
    if problem.elements().is_none() && (views.animate || views.preview.is_some()) && !job.quiet {
        console::message("warning: --preview and --animate draw only problems on a grid");
    }
    let chosen = solver.device_description();
    let mut progress = Progress::new(job, problem.max_iterations());
    interrupt::defer(job.quiet);
    let solution = solver.run_with_pictures(&views.pictures(), folder, move |step| {
        warn(job, folder);
        progress.show(step);
        if interrupt::requested() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    })?;
    report_takeover(job, &solver, &chosen);
    let iterations = solution.history().len();
    let status = finish(job, &solver, folder, &solution.timed_from(started), started)?;
    if status == ExitCode::from(INTERRUPTED)
        && job.folder().join("checkpoint").exists()
        && !job.quiet
    {
        console::message(&format!("to go on: osteon resume {}", job.folder().display()));
    }
    Ok((status, iterations))
}

pub fn analyze(job: &Job, density: &Path) -> Outcome {
    let started = Instant::now();
    let problem = load(job)?;
    let density = problem.read_density(density)?;
    let solver = Solver::new(&problem, &job.options())?;
    let folder = prepare(job, &solver, &Pictures::default())?;
    let chosen = solver.device_description();
    let solution = solver.analyze(density)?;
    report_takeover(job, &solver, &chosen);
    interrupt::defer(job.quiet);
    finish(job, &solver, &folder, &solution.timed_from(started), started)
}

pub fn check(job: &Job) -> Outcome {
    let problem = load(job)?;
    let solver = Solver::new(&problem, &job.options())?;
    solver.check()?;
    open_folder(job)?.write_setup(&solver)?;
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

fn load(job: &Job) -> Result<Problem, Failure> {
    let mut builder = ProblemBuilder::load(&job.problem)?;
    for (assignment, flag) in job.assignments() {
        builder = builder.assign(&assignment, &flag)?;
    }
    let problem = builder.build()?;
    for warning in problem.warnings().iter().filter(|_| !job.quiet) {
        console::message(&format!("warning: {warning}"));
    }
    Ok(problem)
}

/// Finds, before any work, what could keep it from starting or from being saved.
fn prepare(job: &Job, solver: &Solver, pictures: &Pictures) -> Result<ResultFolder, Failure> {
    let folder = open_folder(job)?;
    folder.check_room(solver.problem(), pictures).map_err(unusable)?;
    if !job.quiet {
        console::message(&format!("device: {}", solver.device_description()));
    }
    Ok(folder)
}

fn warn(job: &Job, folder: &ResultFolder) {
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

fn open_folder(job: &Job) -> Result<ResultFolder, Failure> {
    ResultFolder::open(job.folder()).map_err(unusable)
}

/// Nothing has run yet, so a folder that cannot be used is wrong input.
fn unusable(error: osteon::Error) -> Failure {
    Failure { status: WRONG_INPUT, message: format!("{error} with --out") }
}

fn finish(
    job: &Job,
    solver: &Solver,
    folder: &ResultFolder,
    solution: &Solution,
    started: Instant,
) -> Outcome {
    let written = folder.write(solution);
    warn(job, folder);
    written?;
    if let Some(cause) =
        solution.solid_design().and_then(|part| part.unsolved).filter(|_| !job.quiet)
    {
        console::message(&format!(
            "warning: the thresholded part has no objective: {cause}\n  \
             fix: put a solid region under the load or mass, refine the grid, or raise design.sharpness"
        ));
    }
    let (out, seconds) = (job.folder(), started.elapsed().as_secs_f64());
    let success = console::result(&match job.progress {
        Style::Bar => summary(solution, solver.problem().max_iterations(), &out, seconds),
        Style::Json => json_summary(solution, &out, seconds),
    })?;
    Ok(if solution.status() == Status::Interrupted { ExitCode::from(INTERRUPTED) } else { success })
}

fn summary(solution: &Solution, cap: usize, out: &Path, seconds: f64) -> String {
    let ending = match solution.history().len() {
        0 => "solved".into(),
        1 => format!("{} after 1 iteration", solution.status()),
        count => format!("{} after {count} iterations", solution.status()),
    };
    let hint = match solution.status() {
        Status::IterationLimit if solution.history().len() < cap => "; rounding allows no more",
        Status::IterationLimit => "; --iterations allows more",
        _ => "",
    };
    let mut rows = vec![
        ("status", format!("{ending}, {seconds:.2} s{hint}")),
        ("objective", figure(solution.objective())),
    ];
    rows.extend(solution.bound().map(|bound| ("bound", figure(bound))));
    if let Some(frequencies) = solution.frequencies_hz() {
        let figures: Vec<_> = frequencies.into_iter().take(3).map(figure).collect();
        rows.push(("frequencies", format!("{} Hz", figures.join(", "))));
    }
    if solution.cases().count() > 1 {
        let cases = solution.cases();
        rows.extend(
            cases.map(|(name, value)| ("compliance", format!("{} in {name}", figure(value)))),
        );
    }
    rows.extend(solution.volume_fraction().map(|volume| ("volume", format!("{volume:.4}"))));
    if let Some(part) = solution.solid_design() {
        let objective = part.objective.map_or("none".into(), figure);
        let crumbs = super::export::dropped(part.crumbs);
        let volume = part.volume_fraction;
        rows.push(("solid part", format!("objective {objective}, volume {volume:.4}{crumbs}")));
    }
    rows.extend(solution.details());
    rows.push(("results", out.display().to_string()));
    rows.iter().map(|(name, value)| format!("{name:<11} {value}")).collect::<Vec<_>>().join("\n")
}

fn json_summary(solution: &Solution, out: &Path, seconds: f64) -> String {
    let cases: Map<_, _> =
        solution.cases().map(|(name, value)| (name.into(), json!(value))).collect();
    let line = json!({
        "event": "result",
        "status": solution.status().to_string(),
        "objective": solution.objective(),
        "volume_fraction": solution.volume_fraction(),
        "solid_design": solution.solid_design().map(|part| {
            json!({ "objective": part.objective, "volume_fraction": part.volume_fraction })
        }),
        "bound": solution.bound(),
        "eigenvalues": solution.eigenvalues(),
        "frequencies_hz": solution.frequencies_hz(),
        "iterations": solution.history().len(),
        "cases": cases,
        "seconds": seconds,
        "out": out.to_string_lossy(),
    });
    line.to_string()
}
