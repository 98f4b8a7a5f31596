//! Numbers with either decimal mark, and with or without thousands separators.

/// Separators that are never a decimal mark.
const GROUPING: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

/// The decimal marks that a table has used beyond doubt.
#[derive(Default)]
pub(super) struct Marks {
    point: bool,
    comma: bool,
}

/// Whether a cell's one mark could be a decimal mark or a thousands separator, as in 1,234.
pub(super) fn is_doubtful(cell: &str) -> bool {
    let digits = cell.trim_start_matches(['-', '+', '−']);
    digits.split_once(['.', ',']).is_some_and(|(whole, rest)| are_groups(&[whole, rest]))
}

pub(super) fn is_number(cell: &str) -> bool {
    is_doubtful(cell) || Marks::default().read(cell).is_some()
}

fn are_groups(groups: &[&str]) -> bool {
    (1..=3).contains(&groups[0].len())
        && !groups[0].starts_with('0')
        && groups[1..].iter().all(|group| group.len() == 3)
        && groups.iter().all(|group| group.bytes().all(|byte| byte.is_ascii_digit()))
}

impl Marks {
    /// A cell that is not doubtful.
    pub fn read(&mut self, cell: &str) -> Option<f64> {
        if let Ok(value) = cell.parse::<f64>() {
            self.point |= cell.contains('.');
            return value.is_finite().then_some(value);
        }
        // Typeset minus signs, and Fortran's exponents.
        let cell = cell.replace('−', "-").replace(['D', 'd'], "e");
        let digits = cell.trim_start_matches(['-', '+']);
        let sign = &cell[..cell.len() - digits.len()];
        // The decimal mark is the last mark, unless that one comes twice.
        let mark = digits.chars().rfind(|c| matches!(c, '.' | ','));
        let mark = mark.filter(|&mark| digits.matches(mark).count() == 1);
        let (whole, fraction) = mark.and_then(|mark| digits.split_once(mark)).unzip();
        let is_separator = |c: char| matches!(c, '.' | ',') || GROUPING.contains(&c);
        let groups: Vec<&str> = whole.unwrap_or(digits).split(is_separator).collect();
        if groups.len() > 1 && !are_groups(&groups) {
            return None;
        }
        let fraction = fraction.map(|fraction| format!(".{fraction}")).unwrap_or_default();
        let value: f64 = format!("{sign}{}{fraction}", groups.concat()).parse().ok()?;
        self.point |= mark == Some('.');
        self.comma |= mark == Some(',');
        value.is_finite().then_some(value)
    }

    /// A doubtful cell, once all others have been read. Its mark is a decimal mark if the table
    /// uses that one alone or, where it uses none, if the separator of cells implies it.
    pub fn settle(&self, cell: &str, separator: u8) -> Option<f64> {
        let is_decimal = match (cell.contains(','), self.comma, self.point) {
            (true, comma, false) => comma || separator == b';',
            (false, false, point) => point || separator != b';',
            _ => false,
        };
        is_decimal.then(|| cell.replace('−', "-").replace(',', ".").parse().ok())?
    }
}
