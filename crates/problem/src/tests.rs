use osteon_core::model::{FilterKind, Method};

use crate::file::{Document, ProblemError};
use crate::grid::spec::Force;
use crate::grid::{GridProblem, MemoryBudget};
use crate::selection::Condition;

const BEAM: &str = r#"format = 1
[grid]
elements = [8, 4]
[design]
volume_fraction = 0.5
filter = "cone"
[[support]]
where = { x = "min" }
fix = "xy"
[[load]]
where = { x = "max", y = [0, 2] }
force = [0, -1]
[[load]]
where = { sphere = { center = [4, 2], radius = 1.5 } }
force_per_node = [1, 0]
case = "2.side"
[objective]
weights = { "2.side" = 2 }
"#;

fn resolve(text: &str, settings: &[&str]) -> Result<GridProblem, ProblemError> {
    let mut document = Document::parse(Some("beam.toml".into()), text.into())?;
    for setting in settings {
        document.assign(setting, &format!("--set {setting}"))?;
    }
    let problem = document.grid_problem()?;
    let memory = MemoryBudget { available: 1 << 20, needed: |grid, _| grid.node_count() as u64 };
    problem.resolve(&memory).map_err(|fault| document.locate(fault))?;
    Ok(problem)
}

#[test]
fn letter_case_and_the_spelling_of_numbers_do_not_matter() {
    let loud = BEAM.to_uppercase().replace("SIDE", "side").replace("[8, 4]", "[8.0, 0x4]");
    assert_eq!(resolve(&loud, &[]).unwrap(), resolve(BEAM, &[]).unwrap());
}

#[test]
fn an_error_shows_the_file_the_line_and_the_fix() {
    let error = resolve(&BEAM.replace("volume_fraction", "volume_fracton"), &[]).unwrap_err();
    let expected = "beam.toml:5: design.volume_fracton: unknown key\n    \
                    5 | volume_fracton = 0.5\n  fix: did you mean `volume_fraction`?";
    assert!(error.to_string().starts_with(expected), "{error}");
}

#[test]
fn each_fault_is_traced_to_its_line() {
    for (old, new, line, words) in [
        ("format = 1", "format = 3", 1, "reads formats 1 and 2"),
        ("[8, 4]", "[8, 4.5]", 3, "expected a count"),
        ("[8, 4]", "[8, 4]\nsize = [1, inf]", 4, "grid.size.1: inf is out of range"),
        ("[design]", "[material]\npoisson_ratio = nan\n[design]", 5, "poisson_ratio: NaN"),
        ("[design]", "[solver]\nsmoothing = 1\n[design]", 5, "smoothing: unknown key"),
        ("0.5", "1.5", 5, "out of range"),
        ("0.5", "0,5", 5, "decimal point"),
        ("0.5", "\"0.5\"", 5, "without quotes"),
        ("\"cone\"", "“cone”", 6, "typographic"),
        ("\"cone\"", "\"gausian\"", 6, "`gaussian`?"),
        ("filter = \"cone\"", "sharpness = -8", 6, "out of range"),
        ("filter = \"cone\"", "Volume_Fraction = 0.1", 6, "twice"),
        ("[[support]]", "[support]", 7, "double brackets"),
        ("\"xy\"", "\"x\"", 7, "translate along y"),
        ("[0, 2]", "[2, 0]", 11, "backwards"),
        ("[4, 2]", "[40, 2]", 14, "picks nothing"),
        ("force_per_node = [1, 0]", "", 13, "load.1.force: this is missing"),
        ("force_per_node", "pressure", 15, "expected a number"),
        ("\"2.side\" =", "\"2.Side\" =", 18, "no load has the case"),
    ] {
        let error = resolve(&BEAM.replace(old, new), &[]).unwrap_err();
        assert!(error.line() == Some(line) && error.to_string().contains(words), "{error}");
    }
}

#[test]
fn only_a_misspelling_or_a_synonym_gets_a_suggestion() {
    for (setting, meant) in [
        ("load.0.torque=1", Some("moment")),
        ("design.max_stress=1", None),
        ("design.max_density=1", None),
        ("design.min_thickness=1", None),
        ("design.density=1", None),
        ("design.mass=1", None),
        ("solver.stop=1", None),
        ("objective.height=1", None),
        ("load.0.forse=1", Some("force")),
        ("loads=1", Some("load")),
        ("gird=1", Some("grid")),
        ("design.volfrac=1", Some("volume_fraction")),
        ("design.Filter-Radius=1", Some("filter_radius")),
        ("material.E=1", Some("youngs_modulus")),
        ("material.poissons_ratio=1", Some("poisson_ratio")),
        ("load.1.where.sphere.centre=1", Some("center")),
        ("objective.kind=worst", Some("worst-compliance")),
    ] {
        let error = resolve(BEAM, &[setting]).unwrap_err().to_string();
        assert!(error.contains("unknown "), "{error}");
        assert_eq!(error.split("did you mean `").nth(1).and_then(|it| it.split('`').next()), meant);
    }
}

#[test]
fn settings_replace_and_add_keys() {
    let settings = [
        "design.filter=gaussian",
        "design.sharpness=0",
        "Design.Volume_Fraction=.25",
        "solver.method=OC",
        "load.0.force=[2, 3]",
        "grid.elements.0=9",
        "support.1.where.y=min",
    ];
    let problem = resolve(BEAM, &settings).unwrap();
    assert_eq!(problem.design.filter, FilterKind::Gaussian);
    assert_eq!(problem.design.volume_fraction, 0.25);
    assert_eq!(problem.solver.method, Method::Oc);
    assert_eq!(problem.loads[0].force, Force::Total(vec![2.0, 3.0]));
    assert_eq!(problem.grid.elements, [9, 4]);
    assert_eq!(problem.supports[1].place.axes[1], Some(Condition::Min));
}

#[test]
fn a_faulty_setting_is_blamed_instead_of_the_file() {
    for setting in [
        "design.penalty=0",
        "desing.penalty=3",
        "design.penalty",
        "design.filter.x=1",
        "load.5.force=[1,1]",
        "load.0.force=[1,",
        "load.0.force=[1,true]",
        "load.0.where={x=99}",
        "solver.method=newton",
    ] {
        let error = resolve(BEAM, &[setting]).unwrap_err().to_string();
        assert!(error.starts_with(&format!("--set {setting}: ")), "{error}");
    }
    let error = resolve(BEAM, &["grid.elements=[2,2]"]).unwrap_err().to_string();
    assert!(error.starts_with("beam.toml:14") && error.contains("with: --set grid"), "{error}");
}

#[test]
fn a_mutated_file_is_read_or_refused_with_a_fix() {
    let mut random = fastrand::Rng::with_seed(4);
    let scraps =
        ["nan", "-inf", "1e308", "-", "0", "99999999999999999999", "[]", "{}", "é", "\n", ""];
    let mut accepted = 0;
    for _ in 0..5000 {
        let mut text = BEAM.to_string();
        let start = random.usize(..text.len() - 3);
        text.replace_range(start..start + random.usize(..4), scraps[random.usize(..scraps.len())]);
        match resolve(&text, &[]) {
            Ok(_) => accepted += 1,
            Err(error) => assert!(error.to_string().contains("fix: ")),
        }
    }
    assert!((50..2500).contains(&accepted));
}
