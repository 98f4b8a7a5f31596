//! Where the Cholesky factor has entries. Every matrix of a problem is stored on this pattern.

use std::ops::Range;

/// Blocks up to this size are taken as full, however few entries they have.
const SMALL_BLOCK: usize = 32;

/// The lower triangle by columns, each with its diagonal first, in the order of elimination.
pub struct Pattern {
    pub starts: Vec<usize>,
    pub rows: Vec<usize>,
    /// Where each of the user's rows comes in the order of elimination.
    pub ranks: Vec<usize>,
    /// Of a chain, the rows at which its blocks begin and end.
    pub joints: Option<Vec<usize>>,
    /// The columns whose rows are not all in an earlier column. They are the blocks of a chain.
    pub cliques: Vec<usize>,
}

/// The `len` entries stored from `at` on join row `q` to the rows from `p` on. Rows are counted
/// among the positions that [`Pattern::runs`] was given.
#[derive(Clone, Copy)]
pub struct Run {
    pub q: usize,
    pub p: usize,
    pub at: usize,
    pub len: usize,
}

impl Pattern {
    /// Takes `(row, column)` pairs of the upper triangle. `None` if the factor has more entries
    /// than `most`.
    pub fn new(size: usize, mut pairs: Vec<(usize, usize)>, most: usize) -> Option<Self> {
        pairs.extend((0..size).map(|at| (at, at)));
        pairs.sort();
        pairs.dedup();
        let joints = chain(size, &pairs);
        let ranks = if joints.is_some() { (0..size).collect() } else { order(size, &pairs)? };
        let mut columns = vec![Vec::new(); size];
        match &joints {
            Some(ends) => ends.windows(2).for_each(|it| columns[it[0]].extend(it[0]..=it[1])),
            None => pairs.iter().map(|&(i, j)| (ranks[i], ranks[j])).for_each(|(i, j)| {
                columns[i.min(j)].push(i.max(j));
            }),
        }
        let (mut starts, mut rows, mut cliques) = (vec![0], Vec::new(), Vec::new());
        let mut inherited = vec![0; size];
        for at in 0..size {
            let mut column = std::mem::take(&mut columns[at]);
            column.push(at);
            column.sort();
            column.dedup();
            if let Some(&parent) = column.get(1) {
                columns[parent].extend(&column[1..]);
                inherited[parent] = inherited[parent].max(column.len() - 1);
            }
            cliques.extend((column.len() > inherited[at]).then_some(at));
            rows.extend(column);
            starts.push(rows.len());
            if rows.len() > most {
                return None;
            }
        }
        Some(Self { starts, rows, ranks, joints, cliques })
    }

    pub fn size(&self) -> usize {
        self.ranks.len()
    }

    pub fn entries(&self) -> usize {
        self.rows.len()
    }

    #[inline]
    pub fn column(&self, column: usize) -> Range<usize> {
        self.starts[column]..self.starts[column + 1]
    }

    /// Where an entry of the pattern is stored.
    pub fn position(&self, i: usize, j: usize) -> usize {
        let column = self.column(i.min(j));
        column.start + self.rows[column].partition_point(|&row| row < i.max(j))
    }

    /// For all `p >= q` among `positions`, which end a column, finds the entry that joins their
    /// rows. Those that lie side by side are visited together.
    #[inline(always)]
    pub fn runs(&self, positions: Range<usize>, mut visit: impl FnMut(Run)) {
        let rows = &self.rows[positions];
        // Short runs spend most of their time on loop control unless their length is a constant.
        let constant = if self.joints.is_some() { rows.len().min(12) } else { 0 };
        for q in 0..rows.len() - constant {
            let (mut p, mut at) = (q, self.starts[rows[q]]);
            while p < rows.len() {
                at += self.rows[at..].iter().take_while(|&&row| row != rows[p]).count();
                let len =
                    self.rows[at..].iter().zip(&rows[p..]).take_while(|(a, b)| a == b).count();
                visit(Run { q, p, at, len });
                (p, at) = (p + len, at + len);
            }
        }
        macro_rules! last_runs {
            ($($len:literal)*) => {$(
                if constant >= $len {
                    let q = rows.len() - $len;
                    visit(Run { q, p: q, at: self.starts[rows[q]], len: $len });
                }
            )*};
        }
        last_runs!(12 11 10 9 8 7 6 5 4 3 2 1);
    }

    /// The same one by one: the positions of `p`, of `q` and of the entry that joins their rows.
    #[inline]
    pub fn pairs(&self, positions: Range<usize>, mut visit: impl FnMut(usize, usize, usize)) {
        let top = positions.start;
        self.runs(positions, |Run { q, p, at, len }| {
            (0..len).for_each(|step| visit(top + p + step, top + q, at + step));
        });
    }

    /// Doubles what is off the diagonal, so that a dot product with the result is a trace.
    pub fn doubled(&self, mut values: Vec<f64>) -> Vec<f64> {
        values.iter_mut().for_each(|value| *value *= 2.0);
        self.starts[..self.size()].iter().for_each(|&at| values[at] *= 0.5);
        values
    }

    /// Visits the position, row and column of every entry.
    #[inline]
    pub fn each(&self, mut visit: impl FnMut(usize, usize, usize)) {
        for column in 0..self.size() {
            self.column(column).for_each(|at| visit(at, self.rows[at], column));
        }
    }

    /// The largest sum of magnitudes in a row.
    pub fn norm(&self, values: &[f64]) -> f64 {
        let mut sums = vec![0.0; self.size()];
        self.each(|at, row, column| {
            sums[row] += values[at].abs();
            sums[column] += if row == column { 0.0 } else { values[at].abs() };
        });
        sums.into_iter().fold(0.0, f64::max)
    }
}

/// The rows that no entry reaches across, if the blocks between them are small or well filled.
fn chain(size: usize, pairs: &[(usize, usize)]) -> Option<Vec<usize>> {
    let (mut joints, mut reach) = (Vec::new(), 0);
    for row in pairs.chunk_by(|a, b| a.0 == b.0) {
        joints.extend((reach <= row[0].0).then_some(row[0].0));
        reach = reach.max(row[row.len() - 1].1);
    }
    joints.extend((size == 1).then_some(0));
    let widths = || joints.windows(2).map(|ends| ends[1] - ends[0] + 1);
    let filled: usize = widths().map(|width| width * (width + 1) / 2).sum();
    (widths().all(|width| width <= SMALL_BLOCK) || filled <= 3 * pairs.len()).then_some(joints)
}

/// Approximate minimum degree.
fn order(size: usize, pairs: &[(usize, usize)]) -> Option<Vec<usize>> {
    let starts: Vec<_> = (0..=size).map(|row| pairs.partition_point(|at| at.0 < row)).collect();
    let rows: Vec<_> = pairs.iter().map(|at| at.1).collect();
    Some(amd::order(size, &starts, &rows, &amd::Control::default()).ok()?.1)
}
