//! The loop of a run: its history, its end, and when its state is restored and saved.

use std::ops::ControlFlow;
use std::time::Instant;

use super::{CheckpointStore, State, StateVisitor};
use crate::error::Result;
use crate::report::{Iteration, Status, Work};

/// What the names of the history's further columns begin with.
const DETAIL: &str = "history.detail.";
/// How a method ended the run itself, by its stored number.
const ENDINGS: [Option<Status>; 3] = [None, Some(Status::Converged), Some(Status::IterationLimit)];

/// Use it as `while let Some(iteration) = course.next(..)? { ..; course.record(..) }`.
pub struct Course<'a> {
    store: Option<&'a mut dyn CheckpointStore>,
    cap: usize,
    started: Instant,
    has_begun: bool,
    interrupted: bool,
    log: Log,
}

#[derive(Default)]
struct Log {
    history: Vec<Iteration>,
    ending: Option<Status>,
    /// What the run took before it was resumed.
    earlier_seconds: f64,
    earlier_work: Work,
}

impl<'a> Course<'a> {
    /// The clock starts here.
    pub fn new(cap: usize, store: Option<&'a mut (dyn CheckpointStore + '_)>) -> Self {
        let store = store.map(|store| store as &mut dyn CheckpointStore);
        let (started, log) = (Instant::now(), Log::default());
        Self { store, cap, started, has_begun: false, interrupted: false, log }
    }

    /// The next iteration's number, if there is one. The visit restores the state before the
    /// first, and saves it now and then and after the last. `work` is that done so far.
    pub fn next(&mut self, work: Work, visit: &mut StateVisitor) -> Result<Option<usize>> {
        let is_first = !std::mem::replace(&mut self.has_begun, true);
        let Self { store, log, .. } = self;
        if let Some(store) = store.as_deref().filter(|_| is_first)
            && let Some(saved) = store.resumed()
        {
            let mut state = State::restoring(saved)?;
            log.state(&mut state, work)?;
            visit(&mut state)?;
            log.ending = log.ending.filter(|_| !store.has_new_rule());
        }
        let done = log.history.len();
        let is_over = log.ending.is_some() || self.interrupted || done >= self.cap;
        if let Some(store) = store {
            if done == 0 {
                store.keep(None)?;
            } else if is_first || is_over || store.is_due() {
                store.keep(Some(&mut |state| {
                    log.state(state, work)?;
                    visit(state)
                }))?;
            }
        }
        Ok((!is_over).then_some(done + 1))
    }

    /// Saves the problem ahead of long work that comes before the first iteration.
    pub fn keep_problem(&mut self) -> Result<()> {
        self.store.as_mut().map_or(Ok(()), |store| store.keep(None))
    }

    /// Since the start of the run, without its breaks.
    pub fn seconds(&self) -> f64 {
        self.log.earlier_seconds + self.started.elapsed().as_secs_f64()
    }

    /// Shows an iteration to the observer. `ending` is the method's own reason to stop, if any.
    pub fn record(
        &mut self,
        iteration: Iteration,
        ending: Option<Status>,
        observer: &mut dyn FnMut(&Iteration) -> ControlFlow<()>,
    ) {
        self.interrupted = observer(&iteration).is_break();
        self.log.history.push(iteration);
        self.log.ending = ending;
    }

    /// Why the run ended, its history, and its work in all if `work` is that since [`Self::new`].
    pub fn finish(self, work: Work) -> (Status, Vec<Iteration>, Work) {
        let Log { history, ending, mut earlier_work, .. } = self.log;
        let mut total = work;
        for ((_, count), (_, earlier)) in sums(&mut total).into_iter().zip(sums(&mut earlier_work))
        {
            *count += *earlier;
        }
        let cut = if self.interrupted { Status::Interrupted } else { Status::IterationLimit };
        (ending.unwrap_or(cut), history, total)
    }
}

impl State<'_> {
    /// The number of iterations that a restoring state holds.
    pub fn iterations(mut self) -> Result<usize> {
        let mut iterations = 0;
        self.count("iterations", &mut iterations).map(|()| iterations)
    }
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
    fn state(&mut self, state: &mut State, mut work: Work) -> Result<()> {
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
            // A few short names, which the history wants to last.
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
