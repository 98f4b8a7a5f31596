//! Pictures of a run in progress.

use std::num::NonZeroUsize;
use std::ops::ControlFlow;

use osteon_core::error::Error as EngineError;
use osteon_report::preview::{self, PictureSettings};

use crate::kinds::GridAnswer;
use crate::{Error, Iteration, ResultFolder, Solution, Solver};

/// What to draw while a grid problem is optimised. Start from the default and change fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Pictures {
    /// Rewrites `design.png` after this many iterations, again and again. A turn is skipped while
    /// the last picture is still being drawn.
    pub preview: Option<NonZeroUsize>,
    /// Records the evolution, which [`ResultFolder::write`] saves as `design.gif`.
    pub animate: bool,
}

impl Solver {
    /// Like [`run`](Self::run), while another thread draws. Previews go to `folder`. A problem
    /// without a grid is solved without pictures.
    pub fn run_with_pictures(
        &self,
        pictures: &Pictures,
        folder: &ResultFolder,
        mut observer: impl FnMut(&Iteration) -> ControlFlow<()> + Send,
    ) -> Result<Solution, Error> {
        self.watch(pictures, folder, &mut observer)
    }

    fn watch(
        &self,
        &Pictures { preview, animate }: &Pictures,
        folder: &ResultFolder,
        observer: &mut (dyn FnMut(&Iteration) -> ControlFlow<()> + Send),
    ) -> Result<Solution, Error> {
        let Some(model) = self.problem.kind().grid().filter(|_| animate || preview.is_some())
        else {
            return self.run(observer);
        };
        self.solve(|| {
            let (report, animation) =
                preview::watch(&folder.0, model, PictureSettings { preview, animate }, |viewer| {
                    self.optimise_grid(
                        model,
                        &mut |step| observer(&Iteration::new(step)),
                        Some(viewer),
                    )
                })?;
            let animation = animation.map_err(|cause| {
                EngineError::Device(format!(
                    "cannot draw the run: {cause}; run it without pictures"
                ))
            })?;
            Ok(GridAnswer::animated(self, model, report, animation))
        })
    }
}
