//! Splits a table's lines into cells.

use super::number::is_number;

/// The separators in the order in which they are tried. A space stands for any run of blanks.
pub(super) const SEPARATORS: [u8; 5] = *b",;\t| ";

/// Visits each record with its line, from 1, and its trimmed cells.
pub(super) fn split<E>(
    text: &str,
    separator: u8,
    mut visit: impl FnMut(usize, &[&str]) -> Result<(), E>,
) -> Result<(), E> {
    let spaced = (separator == b' ').then(|| text.replace(['\t', '\u{a0}'], " "));
    let text = spaced.as_deref().unwrap_or(text);
    let mut builder = csv::ReaderBuilder::new();
    builder.has_headers(false).flexible(true).delimiter(separator);
    let mut reader = builder.from_reader(text.as_bytes());
    let mut record = csv::StringRecord::new();
    // Text in memory, split at ASCII and with rows of any length, cannot fail to be read.
    while reader.read_record(&mut record).unwrap_or(false) {
        let (byte, line) = record.position().map_or((0, 1), |at| (at.byte(), at.line()));
        // A record's position is ahead of the empty lines before it.
        let empty = text.as_bytes()[byte as usize..].iter().take_while(|&&byte| byte == b'\n');
        let cells = record.iter().map(|cell| cell.trim().trim_matches('"').trim());
        let cells: Vec<&str> = cells.filter(|cell| separator != b' ' || !cell.is_empty()).collect();
        visit(line as usize + empty.count(), &cells)?;
    }
    Ok(())
}

/// The cells of one line, up to the last that is not empty.
pub(super) fn of_line(line: &str, separator: u8) -> Vec<String> {
    let mut all: Vec<String> = Vec::new();
    let Ok(()) = split::<std::convert::Infallible>(line, separator, |_, cells| {
        all = cells.iter().map(|&cell| cell.into()).collect();
        Ok(())
    });
    while all.pop_if(|cell| cell.is_empty()).is_some() {}
    all
}

/// The separator and the count of a line that holds only numbers. A comma comes last, as it may
/// be a decimal mark; `least` is the count below which it cannot be one.
pub(super) fn of_numbers(line: &str, least: usize) -> Option<(u8, usize)> {
    b";\t| ,".iter().find_map(|&separator| {
        let cells = of_line(line, separator);
        let are_numbers = cells.iter().all(|cell| is_number(cell) && !cell.ends_with(','));
        (are_numbers && cells.len() >= least.max(1)).then_some((separator, cells.len()))
    })
}

/// The ways to read headings that only blanks separate, and that may hold blanks themselves.
/// `is_name` tells the words that name a column.
pub(super) fn spaced_headings(line: &str, is_name: impl Fn(&str) -> bool) -> [Vec<String>; 3] {
    let words = of_line(line, b' ');
    let join = |starts_heading: &dyn Fn(&str, &str) -> bool| {
        let mut headings: Vec<String> = Vec::new();
        for word in &words {
            let continues = |last: &str| {
                let is_open =
                    || last.matches(['(', '[']).count() > last.matches([')', ']']).count();
                word.starts_with(['(', '[']) || !starts_heading(last, word) || is_open()
            };
            match headings.last_mut() {
                Some(last) if continues(last) => {
                    *last += &format!(" {word}");
                }
                _ => headings.push(word.clone()),
            }
        }
        headings
    };
    let wide = line.replace('\t', "  ");
    let wide = wide.split("  ").map(str::trim).filter(|heading| !heading.is_empty());
    [
        join(&|_, _| true),
        wide.map(String::from).collect(),
        join(&|last, word| {
            last.ends_with([')', ']']) || is_name(word) && last.split(' ').any(&is_name)
        }),
    ]
}
