//! Searching for the hyperplane that a tree handles worst.

use std::array::from_fn;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use slantwise_geometry::probe::{Children, Kernel, Simd, bits};
use slantwise_geometry::{Hyperplane, Sign};

use crate::planes::Plane;
use crate::{Tree, parallel};

/// The worst that a search for bad hyperplanes found. Each figure is a lower bound on the true
/// maximum over all hyperplanes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Audit<const D: usize> {
    /// One entry for each of [`Tree::layers`], from the top down.
    pub layers: Vec<LayerAudit>,
    /// The most leaves that had points strictly on both sides of one hyperplane.
    pub leaves_split: usize,
    /// The hyperplane that split that many, unless no leaf was split.
    pub worst: Option<Hyperplane<D>>,
    /// How many hyperplanes were tried.
    pub hyperplanes: usize,
}

/// The crossing number of one layer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LayerAudit {
    /// The cells in the layer.
    pub cells: usize,
    /// The most enclosures that one hyperplane crossed, not counting cells that lie within it.
    pub crossing_number: usize,
}

/// A hyperplane, by the positions of the points that it was drawn through.
#[derive(Clone)]
struct Trial<const D: usize> {
    positions: [usize; D],
    hyperplane: Hyperplane<D>,
    /// By layer.
    crossed: Vec<usize>,
    split: usize,
}

/// The search climbs from this many of the worst hyperplanes, for this many rounds.
const CLIMBERS: usize = 8;
const ROUNDS: usize = 16;

impl<const D: usize> Tree<D> {
    /// Measures each layer's crossing number on about `hyperplanes` fresh hyperplanes, none of
    /// which a builder has seen. Half pass through random points, near each other or not. The other
    /// half search: they move one point of the worst hyperplanes so far. Each costs about as much
    /// as testing the points of the leaves that it crosses.
    pub fn audit(&self, hyperplanes: usize, seed: u64) -> Audit<D> {
        let sizes = self.layers().into_iter().map(|layer| layer.len());
        let layers = sizes.map(|cells| LayerAudit { cells, crossing_number: 0 }).collect();
        let mut audit = Audit { layers, leaves_split: 0, worst: None, hyperplanes: 0 };
        if self.nodes.is_empty() {
            return audit;
        }
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        // Builders draw from stream 0.
        rng.set_stream(1);
        let (mut worst, depth): (Vec<Trial<D>>, _) = (Vec::new(), audit.layers.len());
        for round in 0..2 * ROUNDS {
            let share =
                (hyperplanes / (2 * ROUNDS)) + usize::from(round < hyperplanes % (2 * ROUNDS));
            let starts = if round < ROUNDS { &[] } else { &worst[..] };
            let trials =
                (0..share).filter_map(|k| self.draw(starts.get(k % CLIMBERS), depth, &mut rng));
            for trial in
                parallel::map(trials.collect(), |trial| self.instructions.run(Measure(self, trial)))
            {
                audit.hyperplanes += 1;
                for (layer, &crossed) in audit.layers.iter_mut().zip(&trial.crossed) {
                    layer.crossing_number = layer.crossing_number.max(crossed);
                }
                worst.push(trial);
            }
            worst.sort_by_key(|trial| std::cmp::Reverse(trial.split));
            worst.truncate(CLIMBERS);
        }
        if let Some(trial) = worst.into_iter().next().filter(|trial| trial.split > 0) {
            (audit.leaves_split, audit.worst) = (trial.split, Some(trial.hyperplane));
        }
        audit
    }

    fn draw(
        &self,
        start: Option<&Trial<D>>,
        depth: usize,
        rng: &mut ChaCha8Rng,
    ) -> Option<Trial<D>> {
        // Points at close positions are close in space, at any scale.
        let scales = self.len().ilog2() + 1;
        let radius = if rng.random() { self.len() } else { 1 << rng.random_range(0..scales) };
        let near = |at: usize, rng: &mut ChaCha8Rng| {
            rng.random_range(
                at.saturating_sub(radius)..self.len().min(at.saturating_add(radius) + 1),
            )
        };
        let anchor = rng.random_range(0..self.len());
        let mut positions = start.map_or_else(|| from_fn(|_| near(anchor, rng)), |s| s.positions);
        let moved = rng.random_range(0..D);
        positions[moved] = near(positions[moved], rng);
        let fixed =
            if start.is_none() && rng.random_ratio(1, 4) { rng.random_range(1..=D) } else { D };
        let plane = Plane::through(&positions.map(|at| self.points[at]), fixed, rng);
        let hyperplane = Hyperplane::new(plane.normal, plane.offset).ok()?;
        Some(Trial { positions, hyperplane, crossed: vec![0; depth], split: 0 })
    }
}

struct Measure<'a, const D: usize>(&'a Tree<D>, Trial<D>);

impl<const D: usize> Kernel for Measure<'_, D> {
    type Output = Trial<D>;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> Trial<D> {
        let Self(tree, mut trial) = self;
        let (hyperplane, mut stack) = (&trial.hyperplane, vec![(0, 0)]);
        while let Some((node, depth)) = stack.pop() {
            let node = &tree.nodes[node];
            let children: &Children<D> = &node.children;
            let (sides, _) = hyperplane.filter().children(simd, children);
            for lane in bits(node.live & !(sides.negative | sides.positive) as u16) {
                let flat = node.flats.get(lane).map(|entry| tree.flats.get(entry));
                if flat.is_some_and(|flat| {
                    flat.iter().all(|point| hyperplane.side(point) == Sign::Zero)
                }) {
                    continue;
                }
                if let Some(below) = node.inner.get(lane) {
                    trial.crossed[depth] += 1;
                    stack.push((below, depth + 1));
                } else {
                    trial.crossed[depth..].iter_mut().for_each(|crossed| *crossed += 1);
                    trial.split +=
                        usize::from(splits(hyperplane, &tree.points[node.positions(lane)]));
                }
            }
        }
        trial
    }
}

fn splits<const D: usize>(hyperplane: &Hyperplane<D>, points: &[[f64; D]]) -> bool {
    let mut sides =
        points.iter().map(|point| hyperplane.side(point)).filter(|&side| side != Sign::Zero);
    sides.next().is_some_and(|first| sides.any(|side| side != first))
}
