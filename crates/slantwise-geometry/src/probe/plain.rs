//! The probe of a range that brings no kernels of its own.

use super::{Children, Probe, Simd, Verdict, bits};
use crate::{Enclosure, Relation};

/// Calls through `dyn`, so that all such ranges share one compiled traversal.
pub(crate) struct Plain<'a, const D: usize> {
    contains: &'a dyn Fn(&[f64; D]) -> bool,
    classify: &'a dyn Fn(&Enclosure<D>) -> Relation,
}

impl<'a, const D: usize> Plain<'a, D> {
    pub(crate) fn new(
        contains: &'a dyn Fn(&[f64; D]) -> bool,
        classify: &'a dyn Fn(&Enclosure<D>) -> Relation,
    ) -> Self {
        Self { contains, classify }
    }
}

impl<const D: usize> Probe<D> for Plain<'_, D> {
    type State = ();

    fn start(&mut self) {}

    fn contains(&self, point: &[f64; D]) -> bool {
        (self.contains)(point)
    }

    fn classify<S: Simd>(&mut self, _: S, (): (), children: &Children<D>, live: u16) -> Verdict {
        let mut verdict = Verdict::default();
        for lane in bits(live) {
            match (self.classify)(&children.get(lane)) {
                Relation::Inside => verdict.inside |= 1 << lane,
                Relation::Crossed => verdict.crossed |= 1 << lane,
                Relation::Outside => {}
            }
        }
        Verdict { grazed: verdict.crossed, ..verdict }
    }
}
