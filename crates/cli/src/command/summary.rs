//! What a run prints at its end, for people and as JSON.

use std::path::Path;

use osteon::{Solution, Status};
use serde_json::{Map, json};

use super::console::figure;

/// How much a run that was cut short may have left to gain, if that is worth saying.
fn gap(solution: &Solution, bound: f64) -> String {
    let percent = 100.0 * (bound - solution.objective()) / solution.objective().abs();
    if solution.status() != Status::Converged && (0.1..1e6).contains(&percent) {
        format!(", {percent:.1}% above the objective")
    } else {
        String::new()
    }
}

pub fn text(solution: &Solution, cap: usize, out: &Path, seconds: f64) -> String {
    let ending = match solution.history().len() {
        0 if !matches!(solution.status(), Status::Interrupted | Status::Infeasible) => {
            "solved".into()
        }
        0 if solution.status() == Status::Infeasible => "infeasible".into(),
        1 => format!("{} after 1 iteration", solution.status()),
        count => format!("{} after {count} iterations", solution.status()),
    };
    let hint = match solution.status() {
        Status::IterationLimit if solution.history().len() < cap => "; rounding allows no more",
        Status::IterationLimit => "; --iterations allows more",
        _ => "",
    };
    let mut rows = vec![("status", format!("{ending}, {seconds:.2} s{hint}"))];
    // A part's figures lead, as they are those of the file that is made.
    let has_part = solution.shares().is_some();
    let (leading, trailing): (Vec<_>, Vec<_>) =
        solution.details().partition(|(label, _)| has_part && *label != "note");
    rows.extend(leading);
    let objective = Some(solution.objective()).filter(|it| it.is_finite());
    rows.push(("objective", objective.map_or("none".into(), figure)));
    rows.extend(solution.bound().map(|bound| ("bound", figure(bound) + &gap(solution, bound))));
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
    rows.extend(trailing);
    rows.push(("results", out.display().to_string()));
    rows.iter().map(|(name, value)| format!("{name:<11} {value}")).collect::<Vec<_>>().join("\n")
}

pub fn json(solution: &Solution, out: &Path, seconds: f64) -> String {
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
        "part": solution.part().map(|part| json!({
            "volume": part.volume,
            "volume_fraction": part.volume_fraction,
            "mass": part.mass,
            "objective": part.objective,
            "pieces": part.pieces,
            "safety_factor": part.safety_factor,
            "limits": Vec::from_iter(part.limits.iter().map(|limit| {
                json!({ "response": limit.response, "value": limit.value, "holds": limit.holds })
            })),
        })),
        "warnings": solution.warnings(),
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
