//! Finding a point around which a cell's points spread over many scales.

use std::array::from_fn;

use super::item::{Item, order};
use crate::fit::{Axes, Extent, Frame, SAMPLE};

/// Around a focus, each quarter of the points is this many times as far away as the one before.
const STEP: f64 = 2.5;

/// A cell forgets its focus once its radii differ by less than this factor. The usual box is then
/// smaller than one with a corner at the focus, which reaches `D` times as far out as the points.
pub(super) const SHORTEST: f64 = 20.0;

/// In the plane it keeps the focus down to this factor, since cells that stay in one grid of shells
/// and sectors are split less. In space that makes queries enter more leaves.
const SHORTEST_IN_PLANE: f64 = 2.0;

/// The search for the densest place ends among about this many points.
const CORE: usize = 32;

/// Each round of that search compares this many points.
const CANDIDATES: usize = 32;

#[derive(Clone, Copy)]
pub(super) struct Focus<const D: usize> {
    pub(super) apex: [f64; D],
    /// The apex is known only to about this distance, so nearer points have no meaningful direction.
    core: f64,
    /// A frame of about unit size.
    pub(super) axes: Axes<D>,
    /// Whether the axes are the edges of a cone that holds the cell's outer points.
    pub(super) is_cone: bool,
    /// The least and the greatest [`length`] of those points in the frame.
    pub(super) radii: [f64; 2],
}

/// The sum of the magnitudes: no square that could underflow.
#[inline(always)]
pub(super) fn length<const D: usize>(vector: &[f64; D]) -> f64 {
    vector.iter().map(|value| value.abs()).sum()
}

fn distance<const D: usize>(from: &[f64; D], to: &[f64; D]) -> f64 {
    length::<D>(&from_fn(|i| to[i] - from[i]))
}

impl<const D: usize> Focus<D> {
    /// The focus of a cell whose box has these axes, if it has one. A sample decides that.
    pub(super) fn find(items: &[Item<D>], axes: &Axes<D>) -> Option<Self> {
        let size = axes.as_flattened().iter().fold(0.0, |size, value| value.abs().max(size));
        let axes = axes.map(|axis| axis.map(|value| value / size));
        let step = items.len() / items.len().isqrt().max(SAMPLE).min(items.len());
        let mut sample: Vec<_> = items.iter().step_by(step).map(|item| item.point).collect();
        let (frame, apex) = (Frame::new(&axes), densest(&mut sample, 4)[0]);
        let radius = |point| length(&frame.locate(&apex, point));
        let mut radii: Vec<f64> = sample.iter().map(radius).collect();
        radii.sort_unstable_by_key(|radius| radius.to_bits());
        let eighth = |k: usize| radii[k * radii.len() / 8];
        if !(eighth(1) > 0.0 && [1, 3, 5].iter().all(|&k| eighth(k + 2) > STEP * eighth(k))) {
            return None;
        }
        let mut points: Vec<_> = items.iter().map(|item| item.point).collect();
        let nearest = densest(&mut points, CORE);
        let core = nearest.iter().map(|point| distance(&nearest[0], point)).fold(0.0, f64::max);
        let mut focus = Self { apex: nearest[0], core, axes, is_cone: false, radii: [0.0; 2] };
        focus.measure(items);
        Some(focus)
    }

    /// The focus for a part of the cell, if that still spreads around it.
    pub(super) fn of_part(mut self, items: &[Item<D>]) -> Option<Self> {
        self.measure(items);
        let shortest = if D == 2 { SHORTEST_IN_PLANE } else { SHORTEST };
        (self.radii[1] > shortest * self.radii[0]).then_some(self)
    }

    pub(super) fn measure(&mut self, items: &[Item<D>]) {
        let frame = Frame::new(&self.axes);
        let radii =
            self.outer_points(items).map(|point| [length(&frame.locate(&self.apex, point))]);
        let Extent([least], [most]) = Extent::of(radii);
        self.radii = [least, most];
    }

    /// The points that have a direction.
    pub(super) fn outer_points<'a>(
        &self,
        items: &'a [Item<D>],
    ) -> impl Iterator<Item = &'a [f64; D]> + Clone + use<'a, D> {
        let Self { apex, core, .. } = *self;
        items.iter().map(|item| &item.point).filter(move |point| distance(&apex, point) > core)
    }
}

/// At most `count` points in the densest place, the most central first. Each round finds the point of
/// a sample whose distances to the others have the least product, and keeps the quarter nearest to it.
fn densest<const D: usize>(mut points: &mut [[f64; D]], count: usize) -> &[[f64; D]] {
    let Extent(least, most) = Extent::of(points.iter().copied());
    let widths: [f64; D] = from_fn(|i| most[i] / 2.0 - least[i] / 2.0);
    let widest = widths.iter().fold(0.0, |widest, width| width.max(widest));
    let scales = widths.map(|width| if width > 0.0 { (widest / width).min(1e30) } else { 0.0 });
    let away = |from: &[f64; D], to: &[f64; D]| {
        // The bits of a positive number are about its logarithm.
        order(length::<D>(&from_fn(|i| (to[i] - from[i]) * scales[i])))
    };
    loop {
        let sample = points.iter().step_by(points.len().div_ceil(CANDIDATES));
        let product = |from: &&_| sample.clone().map(|to| i64::from(away(from, to))).sum::<i64>();
        let centre = *sample.clone().min_by_key(product).unwrap_or(&points[0]);
        let kept = if points.len() > count { points.len() / 4 } else { 0 };
        points.select_nth_unstable_by_key(kept, |point| away(&centre, point));
        if kept == 0 {
            return points;
        }
        points = &mut points[..kept];
    }
}
