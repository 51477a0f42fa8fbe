//! Ranges of different types in one query.

use slantwise_geometry::probe::{Children, InstructionSet, Kernel, Probe, Search, Sides, Simd};
use slantwise_geometry::{Halfspace, Range};

/// The condition on one level of a [`Multilevel`](crate::Multilevel) query. Every [`Range`] is one.
///
/// It is sealed: implement [`Range`] instead. Its methods are outside the compatibility promise.
pub trait Constraint<const D: usize> {
    #[doc(hidden)]
    fn admits(&self, point: &[f64; D]) -> bool;

    #[doc(hidden)]
    fn halfspace(&self) -> Option<&Halfspace<D>>;

    /// What is surely inside, as negative, and what is surely outside, as positive.
    #[doc(hidden)]
    fn sort(&self, instructions: InstructionSet, batch: Batch<'_, D>) -> Sides;
}

#[derive(Clone, Copy, Debug)]
#[allow(unreachable_pub)]
pub enum Batch<'a, const D: usize> {
    Cells(&'a Children<D>, u16),
    Points(&'a [[f64; D]]),
}

impl<const D: usize, R: Range<D>> Constraint<D> for R {
    fn admits(&self, point: &[f64; D]) -> bool {
        self.contains(point)
    }

    fn halfspace(&self) -> Option<&Halfspace<D>> {
        self.as_halfspace()
    }

    fn sort(&self, instructions: InstructionSet, batch: Batch<'_, D>) -> Sides {
        self.drive(Sorting(instructions, batch))
    }
}

struct Sorting<'a, const D: usize>(InstructionSet, Batch<'a, D>);

impl<const D: usize> Search<D> for Sorting<'_, D> {
    type Output = Sides;

    fn run<P: Probe<D>>(self, probe: P) -> Sides {
        self.0.run(Probing(probe, self.1))
    }
}

struct Probing<'a, const D: usize, P>(P, Batch<'a, D>);

impl<const D: usize, P: Probe<D>> Kernel for Probing<'_, D, P> {
    type Output = Sides;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> Sides {
        let Self(mut probe, batch) = self;
        let state = probe.start();
        let (inside, crossed) = match batch {
            Batch::Cells(children, live) => {
                let verdict = probe.classify(simd, state, children, live);
                (verdict.inside.into(), verdict.crossed.into())
            }
            Batch::Points(points) => (probe.scan(simd, state, points), 0),
        };
        Sides { negative: inside, positive: !(inside | crossed) }
    }
}
