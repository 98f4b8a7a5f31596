//! The commands that take a problem: run, check and analyze.

use std::ops::ControlFlow;
use std::path::Path;
use std::process::ExitCode;
use std::time::Instant;

use osteon::{Problem, ProblemBuilder, ResultFolder, Solution, Solver, Status};
use serde_json::{Map, json};

use super::arguments::{Job, Style, Views};
use super::console::{self, figure};
use super::progress::Progress;
use super::{Failure, INTERRUPTED, Outcome, WRONG_INPUT, interrupt};

pub fn run(job: &Job, views: &Views) -> Outcome {
    let started = Instant::now();
    let problem = load(job)?;
    let (solver, folder) = prepare(job, &problem)?;
    if problem.elements().is_none() && (views.animate || views.preview.is_some()) && !job.quiet {
        console::message("warning: --preview and --animate draw only problems on a grid");
    }
    let chosen = solver.device_description();
    let mut progress = Progress::new(job, problem.max_iterations());
    interrupt::defer(job.quiet);
    let solution = solver.run_with_pictures(&views.pictures(), &folder, move |step| {
        progress.show(step);
        if interrupt::requested() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    })?;
    report_takeover(job, &solver, &chosen);
    finish(job, &folder, &solution.timed_from(started), started)
}

pub fn analyze(job: &Job, density: &Path) -> Outcome {
    let started = Instant::now();
    let problem = load(job)?;
    let density = problem.read_density(density)?;
    let (solver, folder) = prepare(job, &problem)?;
    let chosen = solver.device_description();
    let solution = solver.analyze(density)?;
    report_takeover(job, &solver, &chosen);
    interrupt::defer(job.quiet);
    finish(job, &folder, &solution.timed_from(started), started)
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
fn prepare(job: &Job, problem: &Problem) -> Result<(Solver, ResultFolder), Failure> {
    let solver = Solver::new(problem, &job.options())?;
    let folder = open_folder(job)?;
    if !job.quiet {
        console::message(&format!("device: {}", solver.device_description()));
    }
    Ok((solver, folder))
}

fn report_takeover(job: &Job, solver: &Solver, chosen: &str) {
    let used = solver.device_description();
    if used != chosen && !job.quiet {
        console::message(&format!("warning: solved again on the {used}"));
    }
}

/// Nothing has run yet, so a folder that cannot be used is wrong input.
fn open_folder(job: &Job) -> Result<ResultFolder, Failure> {
    ResultFolder::open(job.folder())
        .map_err(|error| Failure { status: WRONG_INPUT, message: format!("{error} with --out") })
}

fn finish(job: &Job, folder: &ResultFolder, solution: &Solution, started: Instant) -> Outcome {
    folder.write(solution)?;
    if let Some(cause) =
        solution.solid_design().and_then(|part| part.unsolved).filter(|_| !job.quiet)
    {
        console::message(&format!(
            "warning: the thresholded part has no objective: {cause}\n  \
             fix: run more iterations, raise design.sharpness, or put a solid region under the load"
        ));
    }
    let (out, seconds) = (job.folder(), started.elapsed().as_secs_f64());
    let success = console::result(&match job.progress {
        Style::Bar => summary(solution, &out, seconds),
        Style::Json => json_summary(solution, &out, seconds),
    })?;
    Ok(if solution.status() == Status::Interrupted { ExitCode::from(INTERRUPTED) } else { success })
}

fn summary(solution: &Solution, out: &Path, seconds: f64) -> String {
    let ending = match solution.history().len() {
        0 => "solved".into(),
        1 => format!("{} after 1 iteration", solution.status()),
        count => format!("{} after {count} iterations", solution.status()),
    };
    let hint = match solution.status() {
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
