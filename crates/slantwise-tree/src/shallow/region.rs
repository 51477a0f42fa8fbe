//! A cell under construction, and its two ways of being divided.

use std::array::from_fn;

use slantwise_cuttings::ShallowCutting;
use slantwise_geometry::{Enclosure, Hyperplane};

use super::test_set::TestSet;
use crate::chan::first_half;
use crate::fit::{self, Axes, Frame, Located, SAMPLE};
use crate::planes::{Plane, dot};

/// The most hyperplanes that judge a cut, or that a cutting is made of.
const JURY: usize = 32;

/// With this many hyperplanes of equal weight, half of their verdict is believed.
const TRUST: f64 = 8.0;

/// What a cut across a very thin direction must save, in meetings a hyperplane, to be preferred.
const THINNESS: f64 = 0.25;

/// The most cells of a cutting, which keeps its time linear in the points.
const MOST_SUBCELLS: usize = 256;

#[derive(Clone, Copy)]
pub(super) struct Item<const D: usize> {
    pub(super) point: [f64; D],
    pub(super) row: u32,
    /// The order along the cut at hand.
    pub(super) key: f32,
}

impl<const D: usize> Located<D> for Item<D> {
    #[inline(always)]
    fn point(&self) -> &[f64; D] {
        &self.point
    }
}

/// The points in a frame where they have about unit size around the origin, which is the apex of
/// every cutting. Only the grouping is decided there, so rounding does no harm.
pub(super) fn centred<const D: usize>(points: &[[f64; D]], axes: &Axes<D>) -> Vec<Item<D>> {
    const FARTHEST: f64 = 1e60;
    let median = |i: usize| {
        let sample = points.iter().step_by(points.len().div_ceil(255));
        let mut values: Vec<f64> = sample.map(|point| point[i]).collect();
        values.sort_by(f64::total_cmp);
        values[values.len() / 2] / 2.0
    };
    // Halved, so that no difference overflows.
    let (origin, frame) = (from_fn(median), Frame::new(axes));
    let tame = |value: f64| if value.is_nan() { 0.0 } else { value.clamp(-FARTHEST, FARTHEST) };
    let item = |(point, row): (&[f64; D], u32)| {
        let point = frame.locate(&origin, &point.map(|value| value / 2.0)).map(tame);
        Item { point, row, key: 0.0 }
    };
    points.iter().zip(0..=u32::MAX).map(item).collect()
}

pub(super) struct Region<const D: usize> {
    pub(super) items: Vec<Item<D>>,
    pub(super) part: usize,
    pub(super) enclosure: Enclosure<D>,
    /// The test hyperplanes whose positive side meets the box.
    pub(super) conflicts: Vec<u32>,
    /// Whether it came from a cutting, so that its next cut must halve it.
    pub(super) is_subcell: bool,
}

impl<const D: usize> Region<D> {
    pub(super) fn new(items: Vec<Item<D>>, suggested: Option<&Axes<D>>) -> Self {
        let enclosure = fit::enclose(&items, &fit::choose_axes(&items, suggested));
        Self { items, part: 0, enclosure, conflicts: Vec::new(), is_subcell: false }
    }

    fn child(&self, items: Vec<Item<D>>, tests: &TestSet<D>) -> Self {
        let child = Self::new(items, Some(&self.enclosure.axes));
        Self { conflicts: tests.meeting(&self.conflicts, &child.enclosure), ..child }
    }

    /// The cells of a shallow (1/2)-cutting of the conflict list (Lemma 6.1), and the points that
    /// they leave uncovered. `None` if it has too many cells, or none.
    #[cold]
    pub(super) fn cut(
        &self,
        tests: &TestSet<D>,
        leaf_size: usize,
        seed: u64,
    ) -> Option<(Vec<Self>, Vec<Item<D>>)> {
        let jury = tests.jury(&self.conflicts, JURY).into_iter();
        let (hyperplanes, weights): (Vec<_>, Vec<_>) = jury
            .filter(|(plane, _)| plane.offset > 0.0)
            .filter_map(|(plane, share)| {
                Some((Hyperplane::new(plane.normal, plane.offset).ok()?, share))
            })
            .unzip();
        let points: Vec<_> = self.items.iter().map(|item| item.point).collect();
        let request = ShallowCutting::builder(&hyperplanes, &points).weights(&weights).seed(seed);
        let most = (points.len() / leaf_size).min(MOST_SUBCELLS);
        let cutting = request.apex([0.0; D]).max_cells(most).build(2.0).ok()?;
        let items = |places: &[u32]| places.iter().map(|&at| self.items[at as usize]).collect();
        let subcells =
            cutting.pieces().iter().map(|piece| self.child(items(piece.points()), tests));
        let subcells: Vec<_> = subcells.map(|cell| Self { is_subcell: true, ..cell }).collect();
        (!subcells.is_empty()).then(|| (subcells, items(cutting.uncovered())))
    }

    /// The two halves of the cheapest of a few median cuts. The items move to them.
    pub(super) fn halve(&mut self, tests: &TestSet<D>, leaf_size: usize) -> Vec<Self> {
        let mut first = std::mem::take(&mut self.items);
        let rank = first_half(first.len(), leaf_size);
        let origin = first[first.len() / 2].point;
        let offset = |item: &Item<D>| from_fn(|i| item.point[i] - origin[i]);
        let sample = from_fn(|k| offset(&first[(2 * k + 1) * first.len() / (2 * SAMPLE)]));
        let jury = tests.jury(&self.conflicts, JURY);
        let normal = self.cheapest(&sample, &origin, &jury, rank * SAMPLE / first.len());
        for item in &mut first {
            item.key = dot(&normal, &offset(item)) as f32;
        }
        first.select_nth_unstable_by(rank, |a, b| a.key.total_cmp(&b.key));
        let second = first.split_off(rank);
        first.shrink_to_fit();
        vec![self.child(first, tests), self.child(second, tests)]
    }

    /// The direction, among the box's facets and some of the hyperplanes, whose cut at this rank in
    /// the sample leaves the least weight meeting both sides.
    fn cheapest(
        &self,
        sample: &[[f64; D]; SAMPLE],
        origin: &[f64; D],
        jury: &[(&Plane<D>, f64)],
        rank: usize,
    ) -> [f64; D] {
        let project = |normal: &[f64; D]| {
            let heights = sample.each_ref().map(|point| dot(normal, point));
            let fit::Extent([least], [most]) = fit::Extent::of(heights.iter().map(|&h| [h]));
            (heights, most, most - least)
        };
        let at_least = |heights: &[f64; SAMPLE], level: f64| {
            (0..SAMPLE).fold(0u64, |mask, k| mask | u64::from(heights[k] >= level) << k)
        };
        // A hyperplane that meets the box but misses the sample meets it near the top points.
        let touched = jury.iter().map(|&(plane, share)| {
            let (heights, top, width) = project(&plane.normal);
            let level = (plane.offset - dot(&plane.normal, origin)).min(top - width / 16.0);
            (at_least(&heights, level), share)
        });
        let touched: Vec<(u64, f64)> = touched.collect();
        let effective = 1.0 / jury.iter().map(|(_, share)| share * share).sum::<f64>();
        let trust = if jury.is_empty() { 0.0 } else { effective / (effective + TRUST) };

        let steps = Frame::new(&self.enclosure.axes).steps(&[1.0; D]);
        let facets = (0..D).map(|j| steps.map(|step| step[j]));
        let slanted = jury.iter().step_by(jury.len().div_ceil(2).max(1)).map(|seat| seat.0.normal);
        let mut candidates = Vec::with_capacity(D + 2);
        for normal in facets.chain(slanted) {
            let size = normal.iter().fold(0.0, |size, value| value.abs().max(size));
            let normal = normal.map(|value| value / size);
            let (heights, _, width) = project(&normal);
            let median = *heights.clone().select_nth_unstable_by(rank, f64::total_cmp).1;
            let second = at_least(&heights, median);
            let is_split = |&&(mask, _): &&(u64, f64)| mask & second != 0 && mask & !second != 0;
            let split: f64 = touched.iter().filter(is_split).map(|seat| seat.1).sum();
            // In units of its own width, a key keeps its precision as an `f32`.
            let scaled = normal.map(|value| value / width);
            if scaled.iter().all(|value| value.is_finite()) {
                candidates.push((scaled, width / dot(&normal, &normal).sqrt(), trust * split));
            }
        }
        let widest = candidates.iter().fold(0.0, |widest, candidate| candidate.1.max(widest));
        let cost = |&(_, width, split): &(_, f64, f64)| split - THINNESS * width / widest;
        let best = candidates.into_iter().min_by(|a, b| cost(a).total_cmp(&cost(b)));
        // The sample is one point. Any slanted cut gathers the few others at its ends.
        best.map_or(from_fn(|i| 1.0 / (i as f64 + 1.3)), |candidate| candidate.0)
    }
}
