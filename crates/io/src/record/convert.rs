//! From the units that a record states to those of the problem.

use osteon_core::words::{list, number};

use super::stated::{Series, Source, Stated};
use crate::table::TableError;
use crate::text::printable;
use crate::units::{self, Acceleration};

const NAME_IT: &str = "name the unit in the [[record]], as in unit = \"g\" or unit = \"m/s2\"";

/// What the problem says about a record's units.
#[derive(Clone, Debug)]
pub struct Conversion {
    /// One g, in the problem's units.
    pub gravity: f64,
    /// A factor on the accelerations. It may be the user's own conversion.
    pub scale: Option<f64>,
    /// The unit of the accelerations with its name, whatever the file says.
    pub unit: Option<(String, Acceleration)>,
}

#[derive(Debug, Default)]
pub struct Samples {
    /// Ascending; at least two.
    pub times: Vec<f64>,
    /// One for each name asked for, in the problem's units and scaled.
    pub columns: Vec<Vec<f64>>,
    /// For people: the units that the numbers were taken to have, each once.
    pub units: Vec<String>,
    pub warnings: Vec<TableError>,
}

/// How a series is read.
struct Taken {
    /// `None` for the problem's own units.
    unit: Option<String>,
    factor: f64,
    /// A message and its fix.
    warning: Option<[String; 2]>,
    /// The same for other lines that name a unit.
    asides: Vec<(usize, [String; 2])>,
}

impl Taken {
    fn new(unit: Option<&str>, factor: f64) -> Self {
        Self { unit: unit.map(printable), factor, warning: None, asides: Vec::new() }
    }

    fn warned(self, message: String, fix: impl Into<String>) -> Self {
        Self { warning: Some([message, fix.into()]), ..self }
    }

    /// Warns of each other unit in the file that would give other numbers.
    fn beside(
        mut self,
        series: &Series,
        size: impl Fn(&str) -> Option<f64>,
        [what, plain, fix]: [&str; 3],
    ) -> Self {
        let read = self.unit.as_deref().unwrap_or(plain);
        for (line, unit) in series.asides.iter().filter(|it| size(&it.1) != Some(self.factor)) {
            let unit = printable(units::name(unit));
            let message = format!("this line has `{unit}`, but {what} read in {read}");
            self.asides.push((*line, [message, fix.into()]));
        }
        self
    }
}

impl Conversion {
    /// Accelerations that the problem itself lists, `step` apart.
    pub fn listed(&self, values: Vec<f64>, step: f64) -> Samples {
        let series = |values| Series::new(values, String::new(), Source::Heading, 0);
        let times = series((0..values.len()).map(|index| index as f64 * step).collect());
        self.apply("", Stated { times, accelerations: vec![series(values)] })
    }

    pub(super) fn apply(&self, file: &str, stated: Stated) -> Samples {
        let mut warnings = Vec::new();
        let mut convert = |series: Series, taken: &Taken, scale: f64| -> Vec<f64> {
            let own = taken.warning.iter().map(|warning| (series.line, warning));
            let asides = taken.asides.iter().map(|(line, warning)| (*line, warning));
            for (line, [message, fix]) in own.chain(asides) {
                let warning = TableError::new(file, Some(line), message.as_str(), fix.as_str());
                if !warnings.contains(&warning) {
                    warnings.push(warning);
                }
            }
            series.values.into_iter().map(|value| value * taken.factor * scale).collect()
        };
        let (mut columns, mut units) = (Vec::new(), Vec::new());
        for series in stated.accelerations {
            let mut taken = self.acceleration(&series);
            if self.unit.is_none() {
                let size = |unit: &str| Some(Acceleration::parse(unit)?.size(self.gravity));
                taken =
                    taken.beside(&series, size, ["the record is", "the problem's units", NAME_IT]);
            }
            columns.push(convert(series, &taken, self.scale.unwrap_or(1.0)));
            let unit = taken.unit.unwrap_or_else(|| "the problem's units".into());
            if !units.contains(&unit) {
                units.push(unit);
            }
        }
        let words = [
            "the times are",
            "seconds",
            "write their unit beside them, as in time (ms) or DT= 10 MS",
        ];
        let taken = self.time(&stated.times).beside(&stated.times, units::seconds, words);
        let times = convert(stated.times, &taken, 1.0);
        if let Some(unit) = taken.unit {
            units = vec![format!("{} with times in {unit}", list(&units, "and"))];
        }
        Samples { times, columns, units, warnings }
    }

    fn time(&self, series: &Series) -> Taken {
        let (plain, name) = (Taken::new(None, 1.0), printable(units::name(&series.unit)));
        match units::seconds(&series.unit) {
            None if series.unit.is_empty() => plain,
            None => plain.warned(
                format!("`{name}` is not a known unit of time, so the times are read as seconds"),
                "head the column time (s) or time (ms)",
            ),
            Some(1.0) => plain,
            Some(_) if self.scale.is_some() && self.unit.is_none() => plain.warned(
                format!("the times are in {name}, but with `scale` they are read as seconds"),
                "to convert them, give the accelerations' unit beside `scale`, as in unit = \"g\"",
            ),
            Some(seconds) if series.source == Source::Title => Taken::new(Some(&name), seconds)
                .warned(
                    format!("the times are read in {name}, as this says"),
                    format!("if that is meant, head the column time ({name})"),
                ),
            Some(seconds) => Taken::new(Some(&name), seconds),
        }
    }

    fn acceleration(&self, series: &Series) -> Taken {
        let name = printable(units::name(&series.unit));
        let size = Acceleration::parse(&series.unit).map(|unit| unit.size(self.gravity));
        if let Some((given, unit)) = &self.unit {
            let taken = Taken::new(Some(given), unit.size(self.gravity));
            return match size.filter(|&size| size != taken.factor) {
                Some(_) => taken.warned(
                    format!("the file says {name}, but `unit` has it read in {given}"),
                    "correct the one that is wrong",
                ),
                None => taken,
            };
        }
        let (plain, as_what) = match series.source {
            Source::PeerUnits | Source::PeerRemark => (Taken::new(Some("g"), self.gravity), "g"),
            _ => (Taken::new(None, 1.0), "the problem's units"),
        };
        match size {
            Some(size) if size == plain.factor => Taken::new(Some(&name), size),
            Some(size) => self.known(series, Taken::new(Some(&name), size)).unwrap_or_else(|| {
                plain.warned(
                    format!("the record is in {name}, but with `scale` it is read in {as_what}"),
                    format!("to convert it before scaling, add unit = \"{name}\""),
                )
            }),
            None if !series.unit.is_empty() => plain.warned(
                format!("`{name}` is not a known unit of acceleration; it is read in {as_what}"),
                NAME_IT,
            ),
            None if series.source == Source::Nowhere && self.scale.is_none() => plain
                .warned(format!("the record names no unit, so it is read in {as_what}"), NAME_IT),
            None => plain,
        }
    }

    /// `None` where `scale` may already stand for the conversion, which is then left to it.
    fn known(&self, series: &Series, taken: Taken) -> Option<Taken> {
        let name = printable(units::name(&series.unit));
        let is_plain_g = series.source == Source::Heading && series.unit == "g";
        let confirm = format!("if that is meant, add unit = \"{name}\" to the [[record]]");
        match self.scale {
            None if series.source == Source::Title => {
                Some(taken.warned(format!("the record is read in {name}, as this says"), confirm))
            }
            None => Some(taken),
            Some(scale) if is_plain_g && !units::is_about(scale.abs(), taken.factor) => Some(taken),
            Some(scale) if is_plain_g || series.source == Source::PeerUnits => {
                let [factor, scale] = [taken.factor, scale].map(number);
                let message =
                    format!("{name} is converted by {factor}, and then scaled by {scale} as well");
                Some(taken.warned(message, format!("remove `scale` or, {confirm}")))
            }
            Some(_) => None,
        }
    }
}
