//! verify.json, and the table for people.

use osteon_core::measure::{Figure, rounded};
use osteon_core::outcome::hertz;
use osteon_core::part_figures::{PartCase, PartFigures};
use osteon_core::words::{counts, plural, vector};
use osteon_io::results::SEAL;
use osteon_report::delivery::{limits_json, part_json, rules_json};
use serde_json::json;

use super::{Comparison, Notch, Verified};

const FORMAT: u32 = 1;
const LISTED_NOTCHES: usize = 5;

pub(super) fn json(compared: &Comparison, verified: &Verified) -> String {
    let Comparison { models: [coarse, fine], figures, .. } = compared;
    let dimension = fine.grid.dimension;
    let notch = |notch: &Notch| {
        json!({
            "at": notch.at[..dimension],
            "case": notch.case,
            "coarse_stress": notch.coarse_stress,
            "fine_stress": notch.fine_stress,
            "at_support": notch.at_support,
            "at_load": notch.at_load,
        })
    };
    let record = json!({
        "format": FORMAT,
        "seal": SEAL,
        "status": if verified.holds { "holds" } else { "infeasible" },
        "refine": compared.refine,
        "elements": fine.grid.cells[..dimension],
        "device": verified.device.split(' ').next(),
        "part": part_json(fine, &figures[1]),
        "limits": limits_json(fine, &figures[1]),
        "rules": rules_json(coarse, &figures[0]),
        "notches": Vec::from_iter(compared.notches.iter().map(notch)),
        "unrefined_part": part_json(coarse, &figures[0]),
        "warnings": verified.warnings,
    });
    format!("{record:#}\n")
}

type Row = (&'static str, Option<Figure>, fn(&PartFigures) -> Option<f64>);

fn most(figures: &PartFigures, of: fn(&PartCase) -> f64) -> Option<f64> {
    figures.performance.as_ref().ok()?.cases.iter().map(of).reduce(f64::max)
}

const ROWS: [Row; 9] = [
    ("mass", Some(Figure::Mass), |it| it.mass),
    ("volume", Some(Figure::Volume), |it| Some(it.volume)),
    ("pieces", None, |it| Some(it.pieces as f64)),
    ("stress", Some(Figure::Stress), |it| most(it, |case| case.max_stress)),
    ("safety factor", None, |it| it.performance.as_ref().ok()?.safety_factor),
    ("displacement", Some(Figure::Length), |it| most(it, |case| case.max_displacement)),
    ("frequency, Hz", None, |it| Some(hertz(*it.performance.as_ref().ok()?.eigenvalues.first()?))),
    ("buckling", None, |it| it.performance.as_ref().ok()?.buckling_factor),
    ("objective", None, |it| Some(it.performance.as_ref().ok()?.objective)),
];

pub(super) fn table(Comparison { refine, models, figures, notches }: &Comparison) -> String {
    let (units, dimension) = (models[0].units, models[0].grid.dimension);
    let line = |name: &str, [run, finer]: [String; 2], change: String| {
        format!("{name:<14} {run:<18} {finer:<18} {change}").trim_end().to_owned()
    };
    let mut lines = vec![
        line("", ["run".into(), format!("refined by {refine}")], "change".into()),
        line("elements", models.each_ref().map(|model| counts(&model.grid)), String::new()),
    ];
    for (name, figure, of) in ROWS {
        let say = |value| figure.map_or_else(|| rounded(value), |figure| units.say(figure, value));
        let values = figures.each_ref().map(of);
        let change = match values {
            [None, None] if name != "objective" => continue,
            [Some(run), Some(finer)] if name != "pieces" && (finer / run - 1.0).abs() >= 5e-4 => {
                if run == 0.0 {
                    String::new()
                } else {
                    format!("{:+.1}%", 100.0 * (finer / run - 1.0))
                }
            }
            _ => String::new(),
        };
        lines.push(line(name, values.map(|value| value.map_or("not solved".into(), say)), change));
    }
    for (index, limit) in models[0].limits.iter().enumerate() {
        let reached = figures.each_ref().map(|figures| figures.limits[index]);
        let say = |value: f64| format!("{:.1}% used", 100.0 * limit.usage(value));
        let values = reached.map(|reached| reached.value.map_or("not solved".into(), say));
        let verdict = if limit.holds(&reached[1]) { "holds" } else { "FAILS" };
        let name = limit.quantity.name();
        lines.push(line(&format!("limit.{index}"), values, format!("{name} {verdict}")));
    }
    for kept in &figures[0].rules {
        let verdict =
            format!("{} {}", kept.rule.name(), if kept.holds() { "holds" } else { "FAILS" });
        lines.push(line(
            "rule",
            [format!("{:.2}% broken", 100.0 * kept.violation), String::new()],
            verdict,
        ));
    }
    for notch in notches.iter().take(LISTED_NOTCHES) {
        let at = notch.at.map(|at| rounded(at).parse().unwrap_or(at));
        let mut place = format!("at {}", vector(&at[..dimension]));
        if models[0].cases.len() > 1 {
            place += &format!(" in {}", notch.case);
        }
        place += if notch.at_support { ", at a support" } else { "" };
        place += if notch.at_load { ", at a load" } else { "" };
        let stresses = [notch.coarse_stress, notch.fine_stress];
        lines.push(line("notch", stresses.map(|it| units.say(Figure::Stress, it)), place));
    }
    let remark = match notches.len() {
        0 if *refine > 1 && figures.iter().all(|it| most(it, |_| 0.0).is_some()) => "none".into(),
        0..=LISTED_NOTCHES => return lines.join("\n"),
        count => format!("and {} with less stress", plural(count - LISTED_NOTCHES, "place")),
    };
    lines.push(line("notches", [remark, String::new()], String::new()));
    lines.join("\n")
}
