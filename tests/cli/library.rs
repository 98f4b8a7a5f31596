//! The public API.

use std::ops::ControlFlow;

use osteon::{ErrorKind, Options, Problem, ProblemBuilder, Solver, Status};

use crate::{BAR, BAR_COMPLIANCE, assert_close};

fn solver(builder: ProblemBuilder) -> Solver {
    Solver::new(&builder.build().unwrap(), &Options::default()).unwrap()
}

#[test]
fn weighted_cases_of_a_bar_match_the_closed_form() -> Result<(), osteon::Error> {
    let builder = ProblemBuilder::parse(BAR)?
        .set("load.1.where.x", "max")?
        .set("load.1.force", [-20, 0])?
        .set("load.1.case", "push")?
        .set("objective.weights.push", 0.5)?;
    let solution = solver(builder).analyze(vec![1.0; 12 * 6])?;
    let cases: Vec<_> = solution.cases().collect();
    assert_eq!([cases[0].0, cases[1].0], ["main", "push"]);
    assert_close(cases[0].1, BAR_COMPLIANCE);
    assert_close(cases[1].1, 4.0 * BAR_COMPLIANCE);
    assert_close(solution.objective(), 3.0 * BAR_COMPLIANCE);
    assert_close(solution.displacement("main").unwrap().last().unwrap()[0].into(), 0.3);
    assert_close(solution.von_mises().unwrap()[0].into(), 20.0 / 0.5);
    Ok(())
}

#[test]
fn an_observer_can_stop_the_run() {
    let stop = |last: bool| if last { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
    let solver = solver(ProblemBuilder::parse(BAR).unwrap());
    let solution = solver.run(|step| stop(step.iteration == 2)).unwrap();
    assert_eq!((solution.status(), solution.history().len()), (Status::Interrupted, 2));
}

#[test]
fn errors_carry_their_kind_key_and_line() {
    let error = ProblemBuilder::parse(&BAR.replace("200", "-1")).unwrap().build().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Input);
    assert_eq!((error.key(), error.line()), (Some("material.youngs_modulus"), Some(7)));
    assert_eq!(Problem::builder().build().unwrap_err().key(), Some("grid"));

    let solver = solver(ProblemBuilder::parse(BAR).unwrap());
    for density in [vec![1.0; 5], vec![f32::NAN; 12 * 6]] {
        assert_eq!(solver.analyze(density).unwrap_err().kind(), ErrorKind::Input);
    }
}
