//! The two halves of a V-cycle on a level with one sweep, each in one pass.
//!
//! The vectors between their steps exist only for the few planes that a thread is at, in its cache.

use crate::front::{Between, Front};
use crate::layout::Layout;
use crate::operator::{Finish, Operator};
use crate::simd::with_isa;
use crate::sweep::{SWEEP_COST, in_order, with_front};
use crate::transfer::{Prolonging, Transfer};
use crate::{parallel, vectors};

/// Two planes of a vector, by the parity of their index.
struct Window<'a> {
    planes: &'a mut [f32],
    held: [usize; 2],
}

impl<'a> Window<'a> {
    fn new(planes: &'a mut [f32]) -> Self {
        // Kernels multiply what lies outside the band by zero, so it must be finite.
        planes.fill(0.0);
        Self { planes, held: [usize::MAX; 2] }
    }

    /// Has `fill` make the planes that it lacks.
    fn around(&mut self, front: &Front, mut fill: impl FnMut(usize, &mut [f32])) -> Between<'_> {
        let (layout, both) = (&front.layout, [front.cells, front.cells + 1]);
        for plane in both {
            if std::mem::replace(&mut self.held[plane % 2], plane) != plane {
                fill(plane, &mut self.planes[plane % 2 * layout.plane()..][..layout.plane()]);
            }
        }
        Between::of(layout, both.map(|plane| layout.plane_of(self.planes, plane % 2)))
    }
}

/// Restricts the residual after a smoothing step from zero.
pub fn descend(
    (fine, transfer, coarse): (&Operator, &Transfer, &Layout),
    b: &[f32],
    weight: f32,
    target: &mut [f32],
) {
    let (layout, size) = (&fine.layout, fine.layout.plane());
    parallel::stretches(target, coarse.plane(), 2 * SWEEP_COST * size, |planes| {
        with_front(
            layout,
            &fine.band,
            5 * size + transfer.restricting_length(),
            |front, scratch| {
                let (x, scratch) = scratch.split_at_mut(2 * size);
                let ((residuals, scratch), mut x) =
                    (scratch.split_at_mut(3 * size), Window::new(x));
                let mut next = 0;
                for (plane, target) in planes {
                    let hat = transfer.hat(plane);
                    for plane in next.max(hat[0].0)..=hat[2].0 {
                        let residual = &mut residuals[plane % 3 * size..][..size];
                        if !fine.band.is_full(plane) {
                            residual.fill(0.0);
                        }
                        front.complete(plane, residual, |front, residual| {
                            let x = x
                                .around(front, |plane, x| fine.first_sweep_of(plane, b, weight, x));
                            fine.complete(front, x, Finish::Residual { b }, residual)
                        });
                    }
                    next = hat[2].0 + 1;
                    let hat = hat.map(|(plane, weight)| (plane % 3, weight));
                    transfer.restrict_plane(fine.simd, (hat, residuals), scratch, target);
                }
            },
        );
    });
}

/// Repeats that step, adds the coarse correction and smooths again. Returns `b . result`.
pub fn ascend(
    (fine, transfer): (&Operator, &Transfer),
    b: &[f32],
    weight: f32,
    correction: &[f32],
    result: &mut [f32],
) -> f64 {
    let (layout, size) = (&fine.layout, fine.layout.plane());
    in_order(parallel::stretches(result, size, SWEEP_COST * size, |planes| {
        with_front(layout, &fine.band, 2 * size + transfer.prolonging_length(), |front, scratch| {
            let (x, scratch) = scratch.split_at_mut(2 * size);
            let (mut x, mut prolonging) =
                (Window::new(x), Prolonging::new(transfer, correction, scratch));
            let smoothed = planes.map(|(plane, result)| {
                front.complete(plane, result, |front, result| {
                    let x = x.around(front, |plane, x| {
                        fine.first_sweep_of(plane, b, weight, x);
                        prolonging.add(fine, plane, x);
                    });
                    fine.complete(front, x, Finish::Smooth { b, weight }, result)
                });
                let (chunks, b) = (fine.band.plane(plane), layout.plane_of(b, plane));
                (plane, with_isa!(fine.simd, isa => vectors::dot(isa, chunks, layout.component, b, result)))
            });
            smoothed.collect()
        })
    }))
}
