//! A record's numbers and units, as its file states them.

use crate::units::Acceleration;

pub(super) struct Stated {
    pub times: Series,
    pub accelerations: Vec<Series>,
}

pub(super) struct Series {
    pub values: Vec<f64>,
    /// Empty if the file names none.
    pub unit: String,
    pub source: Source,
    /// Where the unit is, or would be.
    pub line: usize,
}

/// The part of a file that gives a unit.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Source {
    Heading,
    /// The text above a table, which may be about something else.
    Title,
    /// A table with neither headings nor a unit in its title.
    Nowhere,
    /// The words `UNITS OF` in an AT2 file.
    PeerUnits,
    /// Any other words of an AT2 file's header.
    PeerRemark,
}

/// The unit of acceleration that a line of prose names, other than that of a number in it.
pub(super) fn unit_in_prose(line: &str) -> Option<String> {
    let line = line.to_lowercase().replace(['(', '['], " ( ");
    let words = line.split(|c: char| c.is_whitespace() || ",;:=)]\"#".contains(c));
    let words: Vec<&str> = words.filter(|word| !word.is_empty()).collect();
    (0..words.len()).find_map(|at| {
        // The longest first, as in `cm per sec squared`.
        let phrases = (at + 1..=words.len().min(at + 5)).rev().map(|end| words[at..end].join(" "));
        let mut units = phrases.filter(|phrase| Acceleration::parse(phrase).is_some());
        let unit = units.next().filter(|_| !["(", "in", "of"].contains(&words[at]))?;
        let before = words[..at].last().copied().unwrap_or("");
        let is_announced = ["(", "in", "of", "unit", "units", "are"].contains(&before)
            || before.starts_with("acc")
            || words[at].starts_with("unit");
        let is_quantity = before.ends_with(|c: char| c.is_ascii_digit());
        let is_plain = unit.contains('/') || unit.trim_end_matches('.') == "gal";
        // A summary such as `PGA (g): 0.31` says nothing about the samples.
        let is_summary = words[..at].iter().any(|word| ["pga", "peak", "max"].contains(word));
        let unit = unit.trim_start_matches("units").trim_start_matches("unit").trim_start();
        let unit = unit.trim_start_matches("of ").trim_end_matches(['.', '(', ' ']);
        ((is_announced || is_plain && !is_quantity) && !is_summary).then(|| unit.into())
    })
}
