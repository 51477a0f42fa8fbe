//! The shallow test hyperplanes of one layer, and their multiplicative weights.

use std::array::from_fn;

use rand::{Rng, RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use slantwise_geometry::Enclosure;

use super::Part;
use super::region::Region;
use crate::parallel;
use crate::planes::{Plane, dot, reject};

/// Among `t` cells, a test hyperplane cuts off about `1 / (DEPTH t^(1/⌊d/2⌋))` of the points: the
/// `k_t` of Theorem 6.3.
const DEPTH: f64 = 16.0;

/// The fewest and the most hyperplanes, and the largest sample. They bound the work of a layer.
const PLANES: (usize, usize) = (128, 8192);
const LARGEST_SAMPLE: usize = 4096;

/// A hyperplane that meets as many more cells as the bound allows weighs `e` to this power more.
const SHARPNESS: f64 = 2.0;

/// `t^(1/⌊d/2⌋)`: each of `t` cells should meet about this fraction of the weight. Below four
/// dimensions the theorem's logarithmic terms prevail, and the square root stands in for them.
pub(super) fn gain<const D: usize>(cells: usize) -> f64 {
    (cells as f64).powf(1.0 / (D / 2).max(2) as f64)
}

/// The positive side of each hyperplane holds few points.
pub(super) struct TestSet<const D: usize> {
    pub(super) planes: Vec<Plane<D>>,
    /// As of the last [`reweigh`](Self::reweigh); they add up to 1.
    pub(super) weights: Vec<f64>,
    /// How many of the current cells each hyperplane's positive side meets.
    meetings: Vec<u32>,
}

/// How far a box reaches into the positive side.
#[inline]
fn reach<const D: usize>(plane: &Plane<D>, enclosure: &Enclosure<D>) -> f64 {
    let spread: f64 = enclosure.axes.iter().map(|axis| dot(&plane.normal, axis).abs()).sum();
    dot(&plane.normal, &enclosure.centre) + spread - plane.offset
}

impl<const D: usize> TestSet<D> {
    /// Facets of the hulls of random samples (Observation 6.5), for this many cells. `pool` holds
    /// points in random order. The layer, whose tree starts at `root`, gets its conflict lists.
    pub(super) fn draw(
        cells: usize,
        pool: &[[f64; D]],
        (parts, root): (&[Part<D>], usize),
        layer: &mut [Region<D>],
        rng: &mut impl Rng,
    ) -> Self {
        let size = ((D as f64 * DEPTH * gain::<D>(cells)) as usize).min(LARGEST_SAMPLE);
        let size = size.min(pool.len().div_ceil(2));
        let count = (cells / 2 + PLANES.0).min(PLANES.1).min(pool.len() / 4);
        let seeds: Vec<u64> = (0..count).map(|_| rng.random()).collect();
        let drawn = parallel::map_slice(&seeds, |&seed| {
            let mut rng = ChaCha8Rng::seed_from_u64(seed);
            let sample = &pool[rng.random_range(0..=pool.len() - size)..][..size];
            let plane = facet(sample, &mut rng);
            let (mut open, mut met) = (vec![root], Vec::new());
            while let Some(at) = open.pop() {
                if reach(&plane, &parts[at].enclosure) >= 0.0 {
                    open.extend(parts[at].children.clone());
                    met.extend(parts[at].children.is_empty().then_some(at));
                }
            }
            (plane, met)
        });
        let mut places = vec![usize::MAX; parts.len()];
        for (place, region) in layer.iter_mut().enumerate() {
            places[region.part] = place;
            region.conflicts.clear();
        }
        let mut tests = Self { planes: Vec::new(), weights: Vec::new(), meetings: Vec::new() };
        for (plane, met) in drawn {
            for &at in &met {
                if let Some(region) = layer.get_mut(places[at]) {
                    region.conflicts.push(tests.planes.len() as u32);
                }
            }
            tests.planes.push(plane);
            tests.meetings.push(met.len() as u32);
        }
        tests
    }

    /// Brings the weights up to date. Returns the weighted mean of the cells that a hyperplane
    /// meets, in units of the bound.
    pub(super) fn reweigh(&mut self, cells: usize) -> f64 {
        let bound = cells as f64 / gain::<D>(cells);
        let most = self.meetings.iter().copied().max().unwrap_or(0);
        let weight = |&met: &u32| (-SHARPNESS * f64::from(most - met) / bound).max(-100.0).exp();
        self.weights = self.meetings.iter().map(weight).collect();
        let total: f64 = self.weights.iter().sum();
        self.weights.iter_mut().for_each(|weight| *weight /= total);
        self.weights.iter().zip(&self.meetings).map(|(w, &met)| w * f64::from(met) / bound).sum()
    }

    /// Counts a cell for or against the hyperplanes that meet it.
    pub(super) fn count(&mut self, conflicts: &[u32], change: i32) {
        for &plane in conflicts {
            let met = &mut self.meetings[plane as usize];
            *met = met.saturating_add_signed(change);
        }
    }

    pub(super) fn weight_of(&self, conflicts: &[u32]) -> f64 {
        conflicts.iter().map(|&plane| self.weights[plane as usize]).sum()
    }

    /// Those of some hyperplanes whose positive side meets a box.
    pub(super) fn meeting(&self, candidates: &[u32], enclosure: &Enclosure<D>) -> Vec<u32> {
        let meets = |&plane: &u32| reach(&self.planes[plane as usize], enclosure) >= 0.0;
        candidates.iter().copied().filter(meets).collect()
    }

    /// Hyperplanes at `size` even steps through the weight of a conflict list, each with the share
    /// of the steps that it got.
    pub(super) fn jury(&self, conflicts: &[u32], size: usize) -> Vec<(&Plane<D>, f64)> {
        let (scale, mut position) = (size as f64 / self.weight_of(conflicts), 0.5_f64);
        let seat = |&plane: &u32| {
            let before = position.floor();
            position += self.weights[plane as usize] * scale;
            let share = (position.floor() - before) / size as f64;
            (share > 0.0).then(|| (&self.planes[plane as usize], share))
        };
        conflicts.iter().filter_map(seat).collect()
    }
}

/// A facet of the points' hull, facing out: a supporting hyperplane, turned at random about the
/// points that it touches until it touches `D`.
fn facet<const D: usize>(points: &[[f64; D]], rng: &mut impl Rng) -> Plane<D> {
    let mut random = || from_fn(|_| rng.random::<f64>() + rng.random::<f64>() - 1.0);
    let unit = |vector: [f64; D]| {
        let scale = 1.0 / dot(&vector, &vector).sqrt();
        scale.is_finite().then(|| vector.map(|value| value * scale))
    };
    let mut normal = unit(random()).unwrap_or([1.0; D]);
    let pivot = top(points, |point| dot(&normal, point)).unwrap_or(points[0]);
    let mut fixed: Vec<[f64; D]> = Vec::with_capacity(D);
    for _ in 1..D {
        let Some(turn) = unit(reject(reject(random(), &fixed), &[normal])) else { break };
        let slope = |point: &[f64; D]| {
            let edge = from_fn(|i| point[i] - pivot[i]);
            // The bias keeps out the points that are touched already, whose slope is noise.
            (dot(&turn, &edge) - 1e-9) / (dot(&normal, &edge).abs() + 1e-12)
        };
        let Some(next) = top(points, slope).filter(|point| slope(point) > 0.0) else { break };
        let edge = unit(reject(from_fn(|i| next[i] - pivot[i]), &fixed));
        let turned = unit(from_fn(|i| normal[i] * slope(&next) + turn[i]));
        let (Some(edge), Some(turned)) = (edge, turned) else { break };
        fixed.push(edge);
        normal = turned;
    }
    Plane { normal, offset: dot(&normal, &pivot) }
}

#[inline]
fn top<const D: usize>(points: &[[f64; D]], key: impl Fn(&[f64; D]) -> f64) -> Option<[f64; D]> {
    let (mut best, mut most) = (None, f64::NEG_INFINITY);
    for point in points {
        let value = key(point);
        if value > most {
            (best, most) = (Some(point), value);
        }
    }
    best.copied()
}
