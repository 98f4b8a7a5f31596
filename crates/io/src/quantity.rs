//! Numbers with a unit of their own, such as `4.43 g/cm3`, converted to a problem's units.
//!
//! Letter case matters here, unlike in the headers of tables ([`units`](crate::units)).

use osteon_core::measure::Units;

use crate::units::{LENGTHS, STANDARD_GRAVITY};

/// A kind of quantity. Another takes one constant here, and its symbols in [`SYMBOLS`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Quantity {
    /// With its article.
    pub name: &'static str,
    /// The unit of a bare number under `units = "mm"`, `"m"` and `"in"`.
    bare: [&'static str; 3],
    /// Units to suggest.
    pub usual: &'static [&'static str],
}

macro_rules! quantities {
    ($($constant:ident = $name:literal, $bare:expr, $usual:expr;)*) => {
        $(pub const $constant: Quantity = Quantity { name: $name, bare: $bare, usual: &$usual };)*
        const QUANTITIES: &[Quantity] = &[$($constant),*];
    };
}

quantities! {
    LENGTH = "a length", ["mm", "m", "in"], ["mm", "cm", "m", "in", "ft"];
    AREA = "an area", ["mm2", "m2", "in2"], ["mm2", "cm2", "m2", "in2"];
    VOLUME = "a volume", ["mm3", "m3", "in3"], ["cm3", "mm3", "L", "m3", "in3"];
    MASS = "a mass", ["t", "kg", "lbf s2/in"], ["kg", "g", "t", "lb"];
    DENSITY = "a density", ["t/mm3", "kg/m3", "lbf s2/in4"], ["g/cm3", "kg/m3", "lb/in3"];
    FORCE = "a force", ["N", "N", "lbf"], ["N", "kN", "kgf", "lbf", "kip"];
    STRESS = "a stress", ["MPa", "Pa", "psi"], ["MPa", "GPa", "N/mm2", "bar", "psi", "ksi"];
    ACCELERATION = "an acceleration", ["mm/s2", "m/s2", "in/s2"], ["m/s2", "g", "ft/s2"];
    MOMENT = "a moment", ["N mm", "N m", "lbf in"], ["N m", "N mm", "lbf in"];
    STIFFNESS = "a stiffness", ["N/mm", "N/m", "lbf/in"], ["N/mm", "kN/m", "lbf/in"];
    FREQUENCY = "a frequency", ["Hz", "Hz", "Hz"], ["Hz", "kHz"];
}

/// A unit's size in SI, and its powers of length, mass and time.
#[derive(Clone, Copy)]
struct Unit(f64, [i32; 3]);

const POUND: f64 = 0.453_592_37;
const POUND_FORCE: f64 = POUND * STANDARD_GRAVITY;
const PSI: f64 = POUND_FORCE / (0.0254 * 0.0254);

/// For some powers of length, mass and time, each unit's size in SI and its names.
type Family = ([i32; 3], &'static [(f64, &'static str)]);

/// With the lengths of tables. A name that stands twice takes the meaning that fits its key.
#[rustfmt::skip]
const SYMBOLS: &[Family] = &[
    ([1, 0, 0], &[(0.1, "dm"), (1e3, "km"), (1e6, "Mm"), (1e-6, "micron microns"),
        (25.4e-6, "mil thou"), (0.0254, "\" ″")]),
    ([3, 0, 0], &[(1e-3, "L l litre litres liter liters"), (1e-6, "cc mL ml")]),
    ([0, 1, 0], &[(1e-6, "mg"), (1e-3, "g gram grams"), (1.0, "kg"), (1e3, "t Mg tonne tonnes"),
        (POUND, "lb lbs lbm"), (POUND / 16.0, "oz"), (POUND_FORCE / 0.3048, "slug slugs"),
        (POUND_FORCE / 0.0254, "slinch")]),
    ([0, 0, 1], &[(1.0, "s sec"), (1e-3, "ms")]),
    ([0, 0, -1], &[(1.0, "Hz"), (1e3, "kHz")]),
    ([1, 0, -2], &[(STANDARD_GRAVITY, "g G gn")]),
    ([1, 1, -2], &[(1e-3, "mN"), (1.0, "N newton newtons"), (10.0, "daN"), (1e3, "kN"), (1e6, "MN"),
        (1e9, "GN"), (STANDARD_GRAVITY, "kgf"), (1e3 * STANDARD_GRAVITY, "tf"),
        (POUND_FORCE, "lbf lb lbs"), (1e3 * POUND_FORCE, "kip kips klbf")]),
    ([2, 1, -2], &[(1e-3, "Nmm mJ"), (1.0, "Nm J"), (1e3, "kNm kJ")]),
    ([-1, 1, -2], &[(1e-3, "mPa"), (1.0, "Pa"), (1e2, "hPa mbar"), (1e3, "kPa"), (1e5, "bar"),
        (1e6, "MPa Mpa MPA"), (1e9, "GPa"), (101_325.0, "atm"), (PSI / 144.0, "psf"), (PSI, "psi"),
        (1e3 * PSI, "ksi kpsi"), (1e6 * PSI, "Msi Mpsi")]),
];

/// The most symbols in a unit.
const MAX_FACTORS: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnitError {
    Unknown,
    /// What it measures instead, if that has a name.
    OtherKind(Option<Quantity>),
    /// The problem has no units to convert to.
    Unstated,
}

impl Quantity {
    /// The unit of a bare number.
    pub fn bare(self, units: Units) -> Option<&'static str> {
        let systems = [Units::Millimetre, Units::Metre, Units::Inch];
        systems.iter().position(|&system| system == units).map(|at| self.bare[at])
    }

    /// A number of some `unit`, in a problem's units.
    pub fn convert(self, value: f64, unit: &str, units: Units) -> Result<f64, UnitError> {
        let meanings = meanings(unit).ok_or(UnitError::Unknown)?;
        let size = self.size_among(&meanings).ok_or_else(|| {
            let other = QUANTITIES.iter().find(|other| other.size_among(&meanings).is_some());
            UnitError::OtherKind(other.copied())
        })?;
        let bare = self.bare(units).ok_or(UnitError::Unstated)?;
        Ok(as_decimal(value * (size / plain(bare).0)))
    }

    fn size_among(self, meanings: &[Unit]) -> Option<f64> {
        let powers = plain(self.bare[0]).1;
        meanings.iter().find(|unit| unit.1 == powers).map(|unit| unit.0)
    }
}

/// The number with which a text starts, and the rest.
pub fn split(text: &str) -> Option<(f64, &str)> {
    let text = text.trim();
    let end = text.find(|c: char| !c.is_ascii_digit() && !"+-−.eE".contains(c));
    let (digits, rest) = text.split_at(end.unwrap_or(text.len()));
    Some((digits.replace('−', "-").parse().ok()?, rest.trim_start()))
}

/// Undoes the rounding of a conversion, so that 0.375 in is the very number 9.525.
pub(crate) fn as_decimal(value: f64) -> f64 {
    let short: f64 = format!("{value:.12e}").parse().unwrap_or(value);
    if (short - value).abs() <= 8.0 * f64::EPSILON * value.abs() { short } else { value }
}

fn plain(unit: &str) -> Unit {
    meanings(unit).expect("the units of bare numbers are known")[0]
}

/// All that a unit such as `lb/in^3` may mean. Everything after a slash divides.
fn meanings(unit: &str) -> Option<Vec<Unit>> {
    let raised = |c: char| "⁻¹²³⁴".chars().position(|it| it == c).map(|at| b"-1234"[at] as char);
    let unit: String = unit.chars().map(|c| raised(c).unwrap_or(c)).collect();
    let unit = unit.replace('−', "-").replace("**", "").replace('^', "").replace(" per ", "/");
    let (mut products, mut count) = (vec![Unit(1.0, [0; 3])], 0);
    for (index, side) in unit.split('/').enumerate() {
        let side = side.trim();
        let inner = side.strip_prefix('(').and_then(|side| side.strip_suffix(')'));
        for (name, power) in factors(inner.unwrap_or(side))? {
            count += 1;
            let power = if index == 0 { power } else { -power };
            let symbols = symbols(name).filter(|_| count <= MAX_FACTORS)?;
            let times = |a: Unit, b: &Unit| {
                Unit(a.0 * b.0.powi(power), std::array::from_fn(|at| a.1[at] + power * b.1[at]))
            };
            let pairs = products.iter().flat_map(|&a| symbols.iter().map(move |b| times(a, b)));
            products = pairs.collect();
        }
    }
    Some(products)
}

/// The names and powers in a product such as `kg m-3` or `N-m`.
fn factors(mut rest: &str) -> Option<Vec<(&str, i32)>> {
    let is_joint = |c: char| c.is_whitespace() || "*·⋅.-".contains(c);
    let mut factors = Vec::new();
    while !rest.is_empty() {
        let end = rest.find(|c: char| is_joint(c) || c.is_ascii_digit()).unwrap_or(rest.len());
        let (name, after) = rest.split_at(end);
        let (power, length) = match after.as_bytes() {
            [b'-', digit @ b'1'..=b'4', ..] => (-i32::from(digit - b'0'), 2),
            [digit @ b'1'..=b'4', ..] => (i32::from(digit - b'0'), 1),
            _ => (1, 0),
        };
        factors.push((Some(name).filter(|name| !name.is_empty())?, power));
        rest = after[length..].trim_start_matches(is_joint);
    }
    (!factors.is_empty()).then_some(factors)
}

/// Another letter case is taken only if it leaves no doubt: `gpa`, but not `mpa`.
fn symbols(name: &str) -> Option<Vec<Unit>> {
    let lengths = LENGTHS.iter().flat_map(|&(size, names)| {
        // The headers of tables shorten the inch and the foot further than anyone else.
        let names = names.iter().filter(|name| !["i", "f"].contains(name));
        names.map(move |&name| (name, Unit(size, [1, 0, 0])))
    });
    let others = SYMBOLS.iter().flat_map(|&(powers, units)| {
        units.iter().flat_map(move |&(size, names)| {
            names.split(' ').map(move |name| (name, Unit(size, powers)))
        })
    });
    let alike: Vec<_> =
        lengths.chain(others).filter(|(known, _)| known.eq_ignore_ascii_case(name)).collect();
    let is_clear = alike.iter().all(|(known, _)| *known == alike[0].0);
    let fitting = alike.iter().filter(|(known, _)| is_clear || *known == name);
    Some(fitting.map(|&(_, unit)| unit).collect::<Vec<_>>()).filter(|units| !units.is_empty())
}

#[cfg(test)]
mod tests {
    use osteon_core::measure::Units::{self, *};

    use super::*;

    fn read(kind: Quantity, text: &str, units: Units) -> Result<f64, UnitError> {
        let (value, unit) = split(text).unwrap();
        kind.convert(value, unit, units)
    }

    #[test]
    fn decimal_conversions_are_exact_in_every_spelling() {
        for (kind, texts, expected) in [
            (
                DENSITY,
                "4.43 g/cm3|4.43g/cm^3|4.43 g/cm³|4.43 g/cc|4430 kg/m3|4.43 Mg/m**3",
                4.43e-9,
            ),
            (DENSITY, "4430 kg m-3|4430 kg·m⁻³|4430 kg m^-3|4.43 kg/L|4430 Kg / m3", 4.43e-9),
            (STRESS, "113.8 GPa|113.8gpa|113800 N/mm2|1.138e11Pa|113.8 kN/mm²", 113_800.0),
            (STRESS, "1 mPa", 1e-9),
            (LENGTH, "0.375 in|0.375\"|9525 µm|9525μm|9525 um|.9525cm|375 mil|0.03125 ft", 9.525),
            (FORCE, "-2.5 kN|−2500\u{a0}N|-2.5KN|-0.0025 MN|-2500 kg m/s2", -2500.0),
            (ACCELERATION, "1 g|9.80665 m/s2|9.80665 m/s/s|9.80665 m per s^2", 9806.65),
            (MASS, "2 t|2000 kg|2e6 g|2 tonnes", 2.0),
            (MOMENT, "3 Nm|3 N m|3 N-m|3 N.m|3000 N*mm", 3000.0),
        ] {
            for text in texts.split('|') {
                assert_eq!(read(kind, text, Millimetre), Ok(expected), "{text}");
            }
        }
        assert_eq!(read(STRESS, "36 ksi", Inch), Ok(36_000.0));
        assert_eq!(read(LENGTH, "9.525 mm", Inch), Ok(0.375));
    }

    /// The factors of NIST Special Publication 811, appendix B, which has seven digits.
    #[test]
    fn customary_units_have_their_published_sizes() {
        for (kind, unit, in_si) in [
            (FORCE, "lbf", 4.448_222),
            (FORCE, "lb", 4.448_222),
            (FORCE, "kip", 4.448_222e3),
            (MASS, "lb", 0.453_592_4),
            (MASS, "oz", 2.834_952e-2),
            (MASS, "slug", 14.593_90),
            (STRESS, "psi", 6.894_757e3),
            (STRESS, "lb/in2", 6.894_757e3),
            (STRESS, "psf", 47.880_26),
            (DENSITY, "lb/in3", 2.767_990e4),
            (DENSITY, "lb/ft3", 16.018_46),
            (MOMENT, "lbf ft", 1.355_818),
            (STIFFNESS, "lbf/in", 175.126_8),
        ] {
            let size = kind.convert(1.0, unit, Metre).unwrap();
            assert!((size / in_si - 1.0).abs() < 5e-7, "{unit}: {size}");
        }
    }

    #[test]
    fn each_system_is_consistent() {
        for units in [Millimetre, Metre, Inch] {
            let [length, force] = units.in_si().unwrap();
            for kind in QUANTITIES {
                let Unit(size, [l, m, _]) = plain(kind.bare(units).unwrap());
                let expected = length.powi(l) * (force / length).powi(m);
                assert!((size / expected - 1.0).abs() < 1e-14, "{}", kind.name);
                assert!(kind.usual.iter().all(|unit| kind.convert(1.0, unit, units).is_ok()));
            }
        }
    }

    #[test]
    fn doubtful_units_are_refused() {
        for text in ["1 mpa", "1 ton", "1,5 MPa", "1 000 Pa", "1 N/", "1 N/mm22", "1/2 psi"] {
            assert_eq!(read(STRESS, text, Metre), Err(UnitError::Unknown), "{text}");
        }
        assert_eq!(read(FORCE, "1 kg", Metre), Err(UnitError::OtherKind(Some(MASS))));
        assert_eq!(read(LENGTH, "1 Nm", Metre), Err(UnitError::OtherKind(Some(MOMENT))));
        assert_eq!(read(DENSITY, "1 kg/m2", Metre), Err(UnitError::OtherKind(None)));
    }
}
