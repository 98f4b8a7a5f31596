//! The units that a line of text names, and how firmly it names them.

use crate::units::{Acceleration, seconds};

const ACCELERATION: &str = "acc accn accel accels acceleration accelerations accelerogram";
const SAMPLES: &str = "data samples values record records amplitude amplitudes";
const OTHER: &str = "velocity velocities displacement displacements distance depth frequency";
/// These begin a single figure, whose unit need not be that of the samples.
const PEAKS: &str = "pga pgv pgd peak max maximum minimum rms";
/// The same for a figure of time. They do not hide an acceleration, as in `total acceleration`.
const MOMENTS: &str =
    "dt step interval increment duration origin start trigger arrival total local";
/// These may stand between a quantity and its unit.
const LINKS: &str = ": , are is given expressed measured recorded time series history data values";
/// These may follow a unit without making it part of a name, as `building` does in `G building`.
const ENDS: &str = ", : ( ) and at with from for vs versus against every unit units \
    sampled recorded measured scaled";
/// These describe a column, and say nothing of its unit.
const DESCRIPTIONS: &str = "ground base input elapsed relative corrected history series of the \
    x y z n e w ns ew ud north east up horizontal vertical";

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Quantity {
    Time,
    Acceleration,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Claim {
    /// Given as the unit of the samples.
    Known,
    /// Given as their unit, but not one that can be converted.
    Unknown,
    /// A word that may as well be part of a name.
    Passing,
    /// The unit of one figure, such as the peak.
    Figure,
}

pub(super) struct Mention {
    pub line: usize,
    pub unit: String,
    pub quantity: Quantity,
    pub claim: Claim,
}

/// What the words so far are about.
#[derive(Clone, Copy, PartialEq)]
enum Subject {
    None,
    Time,
    Samples,
    Other,
}

pub(super) fn mentions(line: usize, text: &str) -> Vec<Mention> {
    let words = words(text);
    let words: Vec<&str> = words.iter().map(String::as_str).collect();
    let mut scan = Scan { line, words: &words, subject: Subject::None, figure: None };
    let mut found: Vec<Mention> = Vec::new();
    // Whether the next word would be an item of a list such as `units: ms, g`.
    let mut in_list = is_row_of_units(&words);
    let mut at = 0;
    while at < words.len() {
        if is_among(", : ( ) in of and are unit units", words[at]) || scan.is_subject(at) {
            in_list &= !scan.is_subject(at);
            scan.pass(at);
            at += 1;
            continue;
        }
        let after_time = in_list && found.last().is_some_and(|it| it.quantity == Quantity::Time);
        let Some((end, mention)) = scan.mention(at, in_list, after_time) else {
            scan.pass(at);
            (in_list, at) = (false, at + 1);
            continue;
        };
        // In `units: ticks, g`, the unknown one is that of the times.
        if let Some(last) = found.last_mut().filter(|it| it.claim == Claim::Unknown)
            && in_list
            && (mention.quantity, mention.claim) == (Quantity::Acceleration, Claim::Known)
        {
            last.quantity = Quantity::Time;
        }
        in_list |= scan.follows_units(at);
        found.push(mention);
        at = end;
    }
    found
}

struct Scan<'a> {
    line: usize,
    words: &'a [&'a str],
    subject: Subject,
    /// Between a word such as `peak` and its number, what that number is.
    figure: Option<Quantity>,
}

impl Scan<'_> {
    /// Empty beyond the end of the line.
    fn word(&self, at: usize) -> &str {
        self.words.get(at).map_or("", |word| word.trim_end_matches('.'))
    }

    /// The nearest word before this one that is not among `skipped`.
    fn before(&self, at: usize, skipped: &str) -> &str {
        (0..at).rev().map(|at| self.word(at)).find(|word| !is_among(skipped, word)).unwrap_or("")
    }

    fn follows_units(&self, at: usize) -> bool {
        is_among("unit units", self.before(at, ": ( of in are is"))
    }

    fn subject_at(&self, at: usize) -> Option<Subject> {
        let word = self.word(at);
        let is_series = is_among("series history histories", self.word(at + 1));
        if is_among(ACCELERATION, word) || word == "a" && self.word(at + 1) == "(" {
            Some(Subject::Samples)
        } else if is_among("t time times", word) && !is_series && !self.is_factor(at) {
            Some(Subject::Time)
        } else if is_among(SAMPLES, word) || is_among("series history histories", word) {
            // `Time values` and `velocity data` stay what they were.
            let is_qualified = is_among(OTHER, self.before(at, "time"))
                || self.subject == Subject::Time && self.before(at, "") == "time";
            Some(if is_qualified { self.subject } else { Subject::Samples })
        } else {
            is_among(OTHER, word).then_some(Subject::Other)
        }
    }

    fn is_subject(&self, at: usize) -> bool {
        self.subject_at(at).is_some()
            || [PEAKS, MOMENTS].iter().any(|it| is_among(it, self.word(at)))
    }

    fn pass(&mut self, at: usize) {
        self.subject = self.subject_at(at).unwrap_or(self.subject);
        let word = self.word(at);
        let is_label = is_among("unit units", word) && self.word(at + 1) == ":";
        if is_among(PEAKS, word) {
            self.figure = Some(Quantity::Acceleration);
        } else if is_among(MOMENTS, word) {
            self.figure = Some(Quantity::Time);
        } else if is_number(word) || is_label || is_among(", data samples series history", word) {
            self.figure = None;
        }
    }

    /// Whether a factor such as `x 100` begins here, which makes another unit of the one before.
    fn is_factor(&self, at: usize) -> bool {
        let word = self.word(at);
        let rest = ["x", "*", "×", "/", "times"].iter().find_map(|sign| word.strip_prefix(sign));
        rest.is_some_and(|rest| is_number(if rest.is_empty() { self.word(at + 1) } else { rest }))
            || ["10^", "10*", "1e"].iter().any(|power| word.starts_with(power))
    }

    fn ends_phrase(&self, at: usize) -> bool {
        at >= self.words.len()
            || self.words[..at].last().is_some_and(|word| word.ends_with('.'))
            || is_among(ENDS, self.word(at))
            || self.is_subject(at)
    }

    fn phrase(&self, at: usize, end: usize) -> String {
        let words = self.words[at..end].iter().filter(|word| !is_among(", ( )", word));
        words.copied().collect::<Vec<_>>().join(" ").trim_end_matches('.').into()
    }

    /// The unit that begins here, and the place after it.
    fn mention(&self, at: usize, is_item: bool, after_time: bool) -> Option<(usize, Mention)> {
        let is_listed = is_item || self.follows_units(at);
        let (end, quantity, claim) = match known(self.words, at) {
            Some((end, quantity)) => (end, quantity, self.claim(at, end, quantity, is_listed)?),
            None => self.unknown(at, after_time)?,
        };
        let next = (end..self.words.len()).find(|&at| !is_among(", ( )", self.word(at)));
        let (end, claim) = match next.filter(|&next| self.is_factor(next)) {
            Some(next) if matches!(claim, Claim::Known | Claim::Unknown) => {
                let has_number = self.word(next).contains(|c: char| c.is_ascii_digit());
                (next + if has_number { 1 } else { 2 }, Claim::Unknown)
            }
            _ => (end, claim),
        };
        let has_number = self.words[end..].iter().any(|word| is_number(word));
        let claim = match self.figure {
            Some(figure) if figure != quantity && quantity == Quantity::Acceleration => claim,
            // With no figure after it, the unit may be that of the samples after all.
            Some(_) if claim == Claim::Known && !has_number => Claim::Passing,
            Some(_) => Claim::Figure,
            None => claim,
        };
        Some((end, Mention { line: self.line, unit: self.phrase(at, end), quantity, claim }))
    }

    fn claim(&self, at: usize, end: usize, quantity: Quantity, is_listed: bool) -> Option<Claim> {
        let (unit, before) = (self.phrase(at, end), self.before(at, ":"));
        let is_bracketed = before == "(" && is_among(", )", self.word(end));
        let is_after_in = before == "in" && self.ends_phrase(end);
        if quantity == Quantity::Time {
            let is_named = is_among("t time times", self.before(at, ": ( in unit units of"));
            let is_announced = is_named && self.ends_phrase(end) || is_bracketed || is_after_in;
            // Without the word `time`, `NS` and `H` are more likely directions.
            let is_sure = is_listed && !is_among("ns h", &unit)
                || self.subject == Subject::Time && (is_announced || is_listed);
            let may_be = at == 0 && unit == "ms" && self.word(end) == "," || is_named;
            return if is_sure { Some(Claim::Known) } else { may_be.then_some(Claim::Passing) };
        }
        let is_of_figure = before == "("
            && is_number(self.before(at, "("))
            && (0..at).any(|at| is_among(PEAKS, self.word(at)));
        let is_name =
            self.before(at, "") == "unit" && !self.ends_phrase(end) && !unit.contains('/');
        if is_name {
            return Some(Claim::Passing);
        } else if is_listed {
            return Some(Claim::Known);
        } else if is_number(before) || is_of_figure {
            return Some(Claim::Figure);
        }
        let is_named = is_among(ACCELERATION, self.before(at, LINKS));
        let begins_clause = ["", ",", "("].contains(&self.before(at, "in"));
        let is_sure = unit.contains(['/', '%', '2', '²'])
            || unit.contains(" per ")
            || is_bracketed
            || is_named && self.ends_phrase(end)
            || is_after_in && (self.subject == Subject::Samples || begins_clause);
        let may_be = is_named || is_among("in (", before) || unit == "gal";
        if is_sure { Some(Claim::Known) } else { may_be.then_some(Claim::Passing) }
    }

    /// Words that stand where only a unit would.
    fn unknown(&self, at: usize, after_time: bool) -> Option<(usize, Quantity, Claim)> {
        let opener = (0..at).rev().find(|&at| self.word(at) != ":");
        let opener = opener.filter(|&at| is_among("in (", self.word(at)));
        let is_named = opener.is_some_and(|opener| match self.subject {
            Subject::Time => is_among("t time times", self.before(opener, "is are")),
            _ => is_among(ACCELERATION, self.before(opener, LINKS)),
        });
        let is_announced = is_named || after_time || self.follows_units(at);
        let end = (at + 1..=self.words.len()).find(|&end| self.ends_phrase(end))?;
        let words = &self.words[at..end];
        let is_other = self.subject == Subject::Other
            || is_description(words[0]) && words[0] != "x"
            || words.iter().all(|word| is_description(word) || word.parse::<f64>().is_ok());
        let is_time = self.subject == Subject::Time && !after_time;
        let quantity = if is_time { Quantity::Time } else { Quantity::Acceleration };
        (is_announced && !is_other).then_some((end, quantity, Claim::Unknown))
    }
}

/// The longest known unit that begins here, as in `cm per sec squared`, and the place after it.
fn known(words: &[&str], at: usize) -> Option<(usize, Quantity)> {
    let run = words[at..].iter().take(6).take_while(|word| !is_among(", : ( )", word)).count();
    (at + 1..=at + run).rev().find_map(|end| {
        let phrase = words[at..end].join(" ");
        let time = || seconds(&phrase).map(|_| Quantity::Time);
        let quantity = Acceleration::parse(&phrase).map(|_| Quantity::Acceleration).or_else(time);
        Some((end, quantity.filter(|_| words[end - 1].contains(char::is_alphanumeric))?))
    })
}

/// As `s, g` is. `US, California` is not, but `s` before anything is harmless.
fn is_row_of_units(words: &[&str]) -> bool {
    let (mut at, mut has_acceleration) = (0, false);
    while at < words.len() {
        match known(words, at) {
            Some((end, quantity)) => {
                has_acceleration |= quantity == Quantity::Acceleration;
                at = end;
            }
            None if is_among(", ( )", words[at]) => at += 1,
            None => return matches!(words, ["s" | "sec", ",", _]),
        }
    }
    has_acceleration
}

/// In lower case, with each mark as a word of its own: one of `,`, `:`, `(` and `)`.
fn words(text: &str) -> Vec<String> {
    let text = text.trim_start_matches(['#', '%']).to_lowercase().replace("/(", "/");
    let text = text.replace(['"', '#', '_'], " ").replace(['(', '['], " ( ");
    let text = text.replace([')', ']'], " ) ").replace([',', ';', '|'], " , ");
    let text = text.replace([':', '='], " : ");
    let words = text.split_whitespace().map(|word| if word == "-" { "," } else { word });
    words.map(String::from).collect()
}

fn is_number(word: &str) -> bool {
    word.trim_start_matches(['-', '+', '.']).starts_with(|c: char| c.is_ascii_digit())
}

pub(super) fn is_description(word: &str) -> bool {
    is_among(DESCRIPTIONS, &word.replace('-', ""))
}

pub(super) fn is_among(words: &str, word: &str) -> bool {
    words.split(' ').any(|known| known == word)
}
