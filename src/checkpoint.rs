//! Saving a run as it goes, and going on with one.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use osteon_io::checkpoint::{self, CheckpointError, Saved};
use osteon_io::results::{self, Checkpoints, Resumed};
use osteon_problem::file::{Document, Value};

use crate::{Error, ErrorKind};

const CAP: &str = "solver.max_iterations";
const TOLERANCE: &str = "solver.tolerance";

/// A saved run: its problem, with all the files that it names, and the state of its method.
///
/// ```
/// use std::ops::ControlFlow::Continue;
/// use osteon::{Checkpoint, Options, ProblemBuilder, ResultFolder, Solver};
/// # let text = include_str!("../assets/examples/mbb.toml");
/// # let out = tempfile::tempdir().unwrap();
///
/// let problem = ProblemBuilder::parse(text)?.set("solver.max_iterations", 2)?.build()?;
/// let folder = ResultFolder::open(&out)?;
/// let solver = Solver::new(&problem, &Options::default())?.with_checkpoints(&folder, None);
/// folder.write(&solver.run(|_| Continue(()))?)?;
///
/// let checkpoint = Checkpoint::load(&out)?.with_max_iterations(5)?;
/// let solution = Solver::resume(&checkpoint, &Options::default())?.run(|_| Continue(()))?;
/// assert_eq!((checkpoint.iterations(), solution.history().len()), (2, 5));
/// # Ok::<(), osteon::Error>(())
/// ```
#[derive(Clone)]
pub struct Checkpoint {
    path: PathBuf,
    pub(crate) document: Document,
    state: Arc<Vec<u8>>,
    iterations: usize,
    has_new_rule: bool,
}

impl Checkpoint {
    /// Reads and verifies the latest checkpoint in a result folder, or a checkpoint file.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let path = match path.is_dir() {
            true => checkpoint::latest(path).ok_or_else(|| missing(path))?,
            false => path.into(),
        };
        let Saved { document, state, iterations } =
            Saved::load(&path).map_err(|error| Error::new(ErrorKind::Input, error))?;
        Ok(Self { path, document, state: Arc::new(state), iterations, has_new_rule: false })
    }

    /// The file that was read.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// How many iterations had been done.
    pub fn iterations(&self) -> usize {
        self.iterations
    }

    /// Changes the cap on iterations, which counts from the start of the run.
    pub fn with_max_iterations(mut self, cap: usize) -> Result<Self, Error> {
        self.document.set(CAP, Value::Number(cap as f64), None).map_err(Error::problem)?;
        Ok(self)
    }

    /// Like [`ProblemBuilder::assign`](crate::ProblemBuilder::assign), for the two keys that a run
    /// under way can change: `solver.max_iterations` and `solver.tolerance`. With a new tolerance,
    /// a run that had converged goes on.
    pub fn assign(mut self, assignment: &str, origin: &str) -> Result<Self, Error> {
        let key = assignment.split('=').next().unwrap_or_default().trim().to_ascii_lowercase();
        if key != CAP && key != TOLERANCE {
            let message = format!(
                "{origin}: a run that is resumed can change only {CAP} and {TOLERANCE}\n  \
                 fix: start a new run"
            );
            return Err(Error::new(ErrorKind::Input, message));
        }
        self.document.assign(assignment, origin).map_err(Error::problem)?;
        self.has_new_rule |= key == TOLERANCE;
        Ok(self)
    }

    /// The error for a state that the engine cannot use.
    pub(crate) fn unfit(&self, cause: String) -> Error {
        let error =
            CheckpointError { path: self.path.clone(), cause, fix: "run the problem again" };
        Error::new(ErrorKind::Input, error)
    }
}

fn missing(folder: &Path) -> Error {
    let message = format!(
        "{}: there is no checkpoint here\n  \
         fix: give the folder of a run, or start anew with `osteon run`",
        folder.display()
    );
    Error::new(ErrorKind::Input, message)
}

impl fmt::Debug for Checkpoint {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = out.debug_struct("Checkpoint");
        fields.field("path", &self.path).field("iterations", &self.iterations);
        fields.finish_non_exhaustive()
    }
}

/// Where a solver's runs start, and where they are saved.
#[derive(Debug, Default)]
pub(crate) struct Saving {
    pub resumed: Option<Checkpoint>,
    pub folder: Option<Arc<results::ResultFolder>>,
    pub interval: Option<Duration>,
}

impl Saving {
    /// What the run that has just broken off saved last, if that can be read.
    pub(crate) fn last_saved(&self) -> Option<Checkpoint> {
        let Saving { resumed, folder, .. } = self;
        let mut saved = Checkpoint::load(folder.as_ref()?.current_checkpoint()?).ok()?;
        // A new rule holds until the run has saved a state under it.
        saved.has_new_rule =
            resumed.as_ref().is_some_and(|it| it.has_new_rule && it.iterations == saved.iterations);
        Some(saved)
    }

    /// For one run, which goes on from `resumed`.
    pub(crate) fn store<'a>(
        &'a self,
        document: &'a Document,
        resumed: Option<&'a Checkpoint>,
    ) -> Checkpoints<'a> {
        let Saving { folder, interval, .. } = self;
        let resumed = resumed.map(|Checkpoint { path, state, has_new_rule, .. }| Resumed {
            path,
            state,
            has_new_rule: *has_new_rule,
        });
        Checkpoints::new(folder.as_deref(), document, resumed, *interval)
    }
}
