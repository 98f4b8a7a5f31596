//! A part with all that a run has to say about it.

use osteon_core::limit::{Limit, Reached};
use osteon_core::manufacture::Kept;
use osteon_core::measure::{Figure, rounded};
use osteon_core::model::Model;
use osteon_core::outcome::hertz;
use osteon_core::part_figures::{PartCase, PartFigures, Reaction};
use osteon_core::words::{plural, vector};
use osteon_geometry::part::Part;
use serde_json::{Map, Value, json};

pub struct Delivery {
    pub part: Part,
    pub figures: PartFigures,
    /// What is wrong with the part, each with its fix.
    pub warnings: Vec<String>,
    /// How many of the first can make a run infeasible. The others are remarks.
    pub faults: usize,
}

impl Delivery {
    pub fn new(
        part: Part,
        figures: PartFigures,
        faults: Vec<String>,
        remarks: Vec<String>,
    ) -> Self {
        Self { part, figures, faults: faults.len(), warnings: [faults, remarks].concat() }
    }
}

/// The `part` of summary.json. A figure that does not apply is left out.
pub fn part_json(model: &Model, figures: &PartFigures) -> Value {
    let solved = figures.performance.as_ref().ok();
    let frequencies = solved.map(|it| Vec::from_iter(it.eigenvalues.iter().copied().map(hertz)));
    let cases = solved.map(|it| Map::from_iter(it.cases.iter().map(|it| case_json(model, it))));
    let mut fields = json!({
        "volume": figures.volume,
        "volume_fraction": figures.volume_fraction,
        "mass": figures.mass,
        "objective": solved.map(|it| it.objective),
        "pieces": figures.pieces,
        "safety_factor": solved.and_then(|it| it.safety_factor),
        "buckling_factor": solved.and_then(|it| it.buckling_factor),
        "frequencies_hz": frequencies.filter(|it| !it.is_empty()),
        "cases": cases.filter(|it| !it.is_empty()),
        "unsolved": figures.performance.as_ref().err(),
    });
    if let Some(fields) = fields.as_object_mut() {
        fields.retain(|name, value| name == "objective" || !value.is_null());
    }
    fields
}

/// The `limits` of summary.json. A value is null if the part was not solved, or if it is infinite.
pub fn limits_json(model: &Model, figures: &PartFigures) -> Value {
    let entry = |(limit, reached): (&Limit, &Reached)| {
        let mut fields = json!({
            "response": limit.quantity.name(),
            "value": reached.value,
            limit.quantity.side(): limit.bound,
            "holds": limit.holds(reached),
        });
        if let Some(case) = reached.case {
            fields["case"] = json!(model.cases[case].name);
        }
        if let Some(at) = reached.at {
            fields["at"] = json!(at[..model.grid.dimension]);
        }
        fields
    };
    model.limits.iter().zip(&figures.limits).map(entry).collect()
}

/// The `rules` of summary.json.
pub fn rules_json(model: &Model, figures: &PartFigures) -> Value {
    let entry = |kept: &Kept| {
        let mut fields = json!({ "holds": kept.holds(), "violation": kept.violation, "in_regions": kept.by_regions.0 });
        if let Some(at) = kept.at {
            fields["at"] = json!(at[..model.grid.dimension]);
        }
        (kept.rule.name().to_owned(), fields)
    };
    Value::Object(figures.rules.iter().map(entry).collect())
}

/// ` at [x, y, z]`, or nothing.
pub fn place_words(model: &Model, at: Option<[f64; 3]>) -> String {
    let at = at.map(|at| at.map(|at| rounded(at).parse().unwrap_or(at)));
    at.map_or_else(String::new, |at| format!(" at {}", vector(&at[..model.grid.dimension])))
}

fn rule_line(kept: &Kept) -> (&'static str, String) {
    let verdict = if kept.holds() { "holds" } else { "FAILS" };
    ("rule", format!("{verdict}: {}; {}", kept.rule.name(), kept.rule.say(kept.violation)))
}

/// A limit's value, and where and when the part has it.
pub fn reached_words(model: &Model, limit: &Limit, reached: &Reached) -> String {
    let mut words = match reached.value {
        Some(value) if value.is_finite() => model.say(limit, value),
        Some(_) => return "unbounded".into(),
        None => return "unknown".into(),
    };
    words += &place_words(model, reached.at);
    if let Some(case) = reached.case.filter(|_| model.cases.len() > 1) {
        words += &format!(" in case {:?}", model.cases[case].name);
    }
    words
}

fn limit_line(model: &Model, limit: &Limit, reached: &Reached) -> (&'static str, String) {
    let (name, side) = (limit.quantity.name(), limit.quantity.side());
    let verdict = if limit.holds(reached) { "holds" } else { "FAILS" };
    let used = reached.value.map(|it| format!(", {:.1}% used", 100.0 * limit.usage(it)));
    let (words, bound) = (reached_words(model, limit, reached), model.say(limit, limit.bound));
    ("limit", format!("{verdict}: {name} {words}; {side} {bound}{}", used.unwrap_or_default()))
}

/// A plate's vectors have two components, and its moments are single numbers.
fn case_json(model: &Model, case: &PartCase) -> (String, Value) {
    let dimension = model.grid.dimension;
    let reaction = |Reaction { force, moment }: &Reaction| {
        let moment = if dimension == 2 { json!(moment[2]) } else { json!(moment) };
        json!({ "force": force[..dimension], "moment": moment })
    };
    let fields = json!({
        "compliance": case.compliance,
        "max_displacement": case.max_displacement,
        "max_stress": case.max_stress,
        "max_stress_at": case.max_stress_at[..dimension],
        "reactions": Vec::from_iter(case.reactions.iter().map(reaction)),
    });
    (case.name.clone(), fields)
}

/// The part's main figures in one line.
pub fn headline(model: &Model, figures: &PartFigures) -> String {
    let say = |name, figure, value| format!("{name} {}", model.units.say(figure, value));
    let mass = figures.mass.filter(|&mass| mass > 0.0).map(|it| say("mass", Figure::Mass, it));
    let mut words = vec![mass.unwrap_or_else(|| say("volume", Figure::Volume, figures.volume))];
    match &figures.performance {
        Ok(solved) => {
            let most = |of: fn(&PartCase) -> f64| solved.cases.iter().map(of).reduce(f64::max);
            let [stress, sag] = [most(|it| it.max_stress), most(|it| it.max_displacement)];
            words.extend(stress.map(|it| say("stress", Figure::Stress, it)));
            words.extend(sag.map(|it| say("displacement", Figure::Length, it)));
            words.extend(solved.safety_factor.map(|it| format!("safety factor {}", rounded(it))));
            let lowest = solved.eigenvalues.first();
            words.extend(lowest.map(|&it| format!("frequency {} Hz", rounded(hertz(it)))));
        }
        Err(_) => words.push("not solved".into()),
    }
    words.join("    ")
}

/// The most cases that get a line of their own.
const LISTED_CASES: usize = 8;

/// The part's figures, limits and rules as labelled lines for people.
pub fn part_lines(model: &Model, figures: &PartFigures) -> Vec<(&'static str, String)> {
    let limits = model.limits.iter().zip(&figures.limits);
    let limits = limits.map(|(limit, reached)| limit_line(model, limit, reached));
    figure_lines(model, figures)
        .into_iter()
        .chain(limits)
        .chain(figures.rules.iter().map(rule_line))
        .collect()
}

fn figure_lines(model: &Model, figures: &PartFigures) -> Vec<(&'static str, String)> {
    let say = |figure, value| model.units.say(figure, value);
    let mut size: Vec<_> =
        figures.mass.iter().map(|&mass| format!("mass {}", say(Figure::Mass, mass))).collect();
    size.push(format!("volume {}", say(Figure::Volume, figures.volume)));
    size.push(format!("{:.1}% of the design space", 100.0 * figures.volume_fraction));
    size.push(plural(figures.pieces, "piece"));
    let mut lines = vec![("part", size.join(", "))];
    let Ok(solved) = &figures.performance else {
        lines.push(("", "not solved".into()));
        return lines;
    };
    if !solved.eigenvalues.is_empty() {
        let all: Vec<_> = solved.eigenvalues.iter().map(|&it| rounded(hertz(it))).collect();
        lines.push(("", format!("frequencies {} Hz", all.join(", "))));
    }
    let mut cases: Vec<_> = solved.cases.iter().collect();
    if cases.len() > LISTED_CASES {
        cases.sort_by(|a, b| b.max_stress.total_cmp(&a.max_stress));
    }
    for case in cases.iter().take(LISTED_CASES) {
        let name = if cases.len() > 1 { format!("{}: ", case.name) } else { String::new() };
        let at = case.max_stress_at.map(|at| rounded(at).parse().unwrap_or(at));
        let line = format!(
            "{name}stress {} at {}, displacement {}, compliance {}",
            say(Figure::Stress, case.max_stress),
            vector(&at[..model.grid.dimension]),
            say(Figure::Length, case.max_displacement),
            say(Figure::Moment, case.compliance),
        );
        lines.push(("", line));
    }
    if cases.len() > LISTED_CASES {
        lines.push((
            "",
            format!("and {} with less stress", plural(cases.len() - LISTED_CASES, "case")),
        ));
    }
    lines.extend(solved.safety_factor.map(|it| ("", format!("safety factor {}", rounded(it)))));
    lines
}
