//! What the driver keeps of a run: its history, how it ended, and its work before a break.

use crate::checkpoint::State;
use crate::error::Result;
use crate::outcome::Outcome;
use crate::report::{Device, Iteration, Status, Work};

/// What the names of the history's further columns begin with.
const DETAIL: &str = "history.detail.";
/// How a method ended the run itself, by its stored number.
const ENDINGS: [Option<Status>; 3] = [None, Some(Status::Converged), Some(Status::IterationLimit)];

#[derive(Default)]
pub struct Log {
    pub history: Vec<Iteration>,
    /// The study's own reason to stop.
    pub(super) ending: Option<Status>,
    pub(super) is_interrupted: bool,
    /// What the run took before it was resumed.
    pub(super) earlier_seconds: f64,
    earlier_work: Work,
}

/// The counts that add up over the parts of a run.
fn sums(work: &mut Work) -> [(&'static str, &mut u64); 5] {
    [
        ("work.operator_applications", &mut work.operator_applications),
        ("work.v_cycles", &mut work.v_cycles),
        ("work.gpu_dispatches", &mut work.gpu_dispatches),
        ("work.gpu_readbacks", &mut work.gpu_readbacks),
        ("work.gpu_bytes_read", &mut work.gpu_bytes_read),
    ]
}

impl Log {
    pub fn status(&self) -> Status {
        let cut = if self.is_interrupted { Status::Interrupted } else { Status::IterationLimit };
        self.ending.unwrap_or(cut)
    }

    /// The work of the whole run, given the work since it was started or resumed.
    pub fn total(&self, mut work: Work) -> Work {
        let mut earlier = self.earlier_work;
        for ((_, count), (_, earlier)) in sums(&mut work).into_iter().zip(sums(&mut earlier)) {
            *count += *earlier;
        }
        work
    }

    /// The outcome of a study on the CPU, which has yet to fill in the figures of its design.
    pub fn outcome(self, method: &'static str, processor: String, work: Work) -> Outcome {
        Outcome {
            status: self.status(),
            objective: f64::NAN,
            method,
            device: Device { kind: "cpu", name: processor },
            work: self.total(work),
            history: self.history,
            volume_fraction: None,
            eigenvalues: Vec::new(),
            vibrates: false,
            bound: None,
        }
    }

    pub(super) fn state(&mut self, state: &mut State, mut work: Work) -> Result<()> {
        let mut ending = ENDINGS.iter().position(|&known| known == self.ending).unwrap_or(0);
        state.count("ending", &mut ending)?;
        self.ending = *ENDINGS.get(ending).ok_or_else(|| State::unfit("ending"))?;
        for ((name, now), (_, earlier)) in
            sums(&mut work).into_iter().zip(sums(&mut self.earlier_work))
        {
            // Both runs have counted the set-up.
            let mut total = *now + *earlier;
            state.count(name, &mut total)?;
            *earlier = total.saturating_sub(*now);
        }
        self.history_state(state)
    }

    fn history_state(&mut self, state: &mut State) -> Result<()> {
        let mut rows = self.history.len();
        state.count("iterations", &mut rows)?;
        let column = |state: &mut State, name: &str, get: &dyn Fn(&Iteration) -> f64| {
            let mut values = self.history.iter().map(get).collect();
            state.list(name, &mut values)?;
            (values.len() == rows).then_some(values).ok_or_else(|| State::unfit("history"))
        };
        let objectives = column(state, "history.objective", &|row| row.objective)?;
        let volumes = column(state, "history.volume_fraction", &|row| {
            row.volume_fraction.unwrap_or(f64::NAN)
        })?;
        let changes = column(state, "history.change", &|row| row.change)?;
        let seconds = column(state, "history.seconds", &|row| row.seconds)?;
        let names: Vec<&'static str> = match self.history.first() {
            Some(row) => row.details.iter().map(|detail| detail.0).collect(),
            // The history holds static names. These are few and short, so they may leak.
            None => state.names().filter_map(detail_name).map(|it| &*it.leak()).collect(),
        };
        let mut details = Vec::new();
        for (index, name) in names.iter().enumerate() {
            let get = |row: &Iteration| row.details.get(index).map_or(f64::NAN, |detail| detail.1);
            details.push(column(state, &format!("{DETAIL}{name}"), &get)?);
        }
        if state.is_restoring() {
            if !objectives.iter().chain(&seconds).all(|value| value.is_finite()) {
                return Err(State::unfit("history"));
            }
            let row = |row: usize| Iteration {
                iteration: row + 1,
                objective: objectives[row],
                volume_fraction: Some(volumes[row]).filter(|it| !it.is_nan()),
                change: changes[row],
                seconds: seconds[row],
                details: names.iter().zip(&details).map(|(&name, all)| (name, all[row])).collect(),
            };
            self.history = (0..rows).map(row).collect();
            self.earlier_seconds = seconds.last().copied().unwrap_or(0.0);
        }
        Ok(())
    }
}

fn detail_name(entry: &str) -> Option<String> {
    entry.strip_prefix(DETAIL).map(String::from)
}
