//! Spending a budget on boxes of queries and their conflict lists.

use std::collections::BinaryHeap;

use slantwise_tree::parallel;

use crate::convex::{ROUNDOFF, UNDERFLOW, power_of_two};

/// A shorter conflict list is not divided: it fills two leaves.
const SHORTEST: usize = 128;

/// The corners of a box at which the best points are sought, besides its middle.
const CORNERS: usize = 8;

#[derive(Clone, Copy, Debug)]
pub(super) enum Score {
    /// For queries within the points' bounding box. A list holds at least the `depth` nearest.
    Nearness { depth: usize },
    /// For directions whose largest component is 1 or -1. A point that is not listed is more than
    /// `margin` lower than one that is, even if the direction was rounded twice and the points
    /// three times.
    Height { margin: f64 },
}

/// How a box is halved. `lower` is 0 if it is not, and the upper half comes next.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Division {
    pub(super) middle: f64,
    pub(super) axis: u32,
    pub(super) lower: u32,
}

/// The lists that are worth a tree, each with the number of its box.
type Lists = Vec<(usize, Vec<u32>)>;

/// The bytes that a list is expected to take for each point, and besides.
#[derive(Clone, Copy)]
pub(super) struct Prices {
    pub(super) point: usize,
    pub(super) list: usize,
}

/// A box of queries with its conflict list.
#[derive(Default)]
struct Prism {
    sides: Vec<[f64; 2]>,
    list: Vec<u32>,
    /// The box's share of its root's volume.
    volume: f64,
}

pub(super) struct Planner<'a> {
    pub(super) coordinates: &'a [f64],
    pub(super) dimension: usize,
    pub(super) score: Score,
}

impl Planner<'_> {
    fn len(&self) -> usize {
        self.coordinates.len() / self.dimension
    }

    #[inline]
    fn point(&self, at: u32) -> &[f64] {
        &self.coordinates[at as usize * self.dimension..][..self.dimension]
    }

    pub(super) fn bounds(&self, list: &[u32]) -> Vec<[f64; 2]> {
        let mut bounds = vec![[f64::MAX, f64::MIN]; self.dimension];
        for &at in list {
            for ([low, high], &x) in bounds.iter_mut().zip(self.point(at)) {
                (*low, *high) = (low.min(x), high.max(x));
            }
        }
        bounds
    }

    fn roots(&self) -> Vec<Prism> {
        let all = Vec::from_iter(0..self.len() as u32);
        if let Score::Nearness { .. } = self.score {
            return vec![Prism { sides: self.bounds(&all), list: all, volume: 1.0 }];
        }
        let side = |root: usize| {
            let mut sides = vec![[-1.0, 1.0]; self.dimension];
            sides[root / 2] = [[-1.0; 2], [1.0; 2]][root % 2];
            Prism { list: self.conflicts(&all, &sides), sides, volume: 1.0 }
        };
        (0..2 * self.dimension).map(side).collect()
    }

    /// Halves the box that costs queries most, until the budget is spent.
    pub(super) fn plan(&self, budget: usize, prices: Prices) -> Option<(Vec<Division>, Lists)> {
        if self.len() <= SHORTEST || budget == 0 {
            return None;
        }
        let is_short = |prism: &Prism| (1..self.len() / 2).contains(&prism.list.len());
        let bytes = |prism: &Prism| {
            usize::from(is_short(prism)) * (prices.list + prices.point * prism.list.len())
        };
        let mut prisms = self.roots();
        let mut boxes = vec![Division::default(); prisms.len()];
        let mut room = budget.checked_sub(prisms.iter().map(bytes).sum())?;
        // Lists that never get shorter cost no memory, so the work has its own limit.
        let mut work = (budget / prices.point).min(1024 * self.len()) * 4 + 64 * self.len();
        let rank = |(number, prism): (usize, &Prism)| (self.load(prism).to_bits(), number);
        let mut heaviest: BinaryHeap<_> = prisms.iter().enumerate().map(rank).collect();
        while let Some((_, number)) = heaviest.pop() {
            let prism = &prisms[number];
            let Some((axis, middle)) = self.cut(prism) else { continue };
            let halves = parallel::map(vec![1, 0], |end: usize| {
                let mut sides = prism.sides.clone();
                sides[axis][end] = middle;
                Prism {
                    list: self.conflicts(&prism.list, &sides),
                    sides,
                    volume: prism.volume / 2.0,
                }
            });
            let own = 2 * (size_of::<Division>() + size_of::<usize>());
            let needed = own + halves.iter().map(bytes).sum::<usize>();
            let left = room.saturating_add(bytes(prism)).checked_sub(needed);
            let Some(rest) = left.zip(work.checked_sub(prism.list.len())) else { break };
            (room, work, prisms[number]) = (rest.0, rest.1, Prism::default());
            boxes[number] = Division { middle, axis: axis as u32, lower: prisms.len() as u32 };
            heaviest.extend((prisms.len()..).zip(&halves).map(rank));
            prisms.extend(halves);
            boxes.resize(prisms.len(), Division::default());
        }
        boxes.shrink_to_fit();
        let kept = prisms.into_iter().enumerate().filter(|(_, prism)| is_short(prism));
        Some((boxes, kept.map(|(number, prism)| (number, prism.list)).collect()))
    }

    /// A list's length times the share of queries in its box, if they spread evenly or as the points.
    fn load(&self, prism: &Prism) -> f64 {
        let is_within = |&&at: &&u32| {
            self.point(at).iter().zip(&prism.sides).all(|(x, [low, high])| low <= x && x <= high)
        };
        let within = match self.score {
            Score::Nearness { .. } => prism.list.iter().filter(is_within).count(),
            Score::Height { .. } => 0,
        };
        prism.list.len() as f64 * (prism.volume + within as f64 / self.len() as f64)
    }

    /// The middle of the side along which the listed points' scores drift apart most.
    fn cut(&self, prism: &Prism) -> Option<(usize, f64)> {
        let spreads = (prism.list.len() > SHORTEST).then(|| self.bounds(&prism.list))?;
        let width = |[low, high]: [f64; 2]| (high / 2.0 - low / 2.0).sqrt();
        let drift = |axis: usize| width(prism.sides[axis]) * width(spreads[axis]);
        let axis = (0..self.dimension).max_by(|&a, &b| drift(a).total_cmp(&drift(b)))?;
        let ([low, high], middle) =
            (prism.sides[axis], prism.sides[axis][0].midpoint(prism.sides[axis][1]));
        (drift(axis) > 0.0 && low < middle && middle < high).then_some((axis, middle))
    }

    /// A score is a sum of one term for each axis.
    #[inline]
    fn term(&self, coordinate: f64, query: f64) -> f64 {
        match self.score {
            Score::Nearness { .. } => -(coordinate - query) * (coordinate - query),
            Score::Height { .. } => coordinate * query,
        }
    }

    /// Appends a point's terms at both ends of each side, and returns a bound on their rounding.
    #[inline]
    fn terms(&self, at: u32, sides: &[[f64; 2]], terms: &mut Vec<[f64; 2]>) -> f64 {
        let mut size = 0.0;
        for (&coordinate, side) in self.point(at).iter().zip(sides) {
            let own = side.map(|end| self.term(coordinate, end));
            size += own[0].abs() + own[1].abs() + coordinate.abs() * power_of_two(-600);
            terms.push(own);
        }
        32.0 * ROUNDOFF * size + UNDERFLOW
    }

    /// The points of a list but those that `depth` others surely beat all over a box. The lead of one
    /// point over another is affine, so it is least at a corner, which is found axis by axis.
    fn conflicts(&self, list: &[u32], sides: &[[f64; 2]]) -> Vec<u32> {
        let (depth, margin) = match self.score {
            Score::Nearness { depth } => (depth, 0.0),
            Score::Height { margin } => (1, margin),
        };
        let (mut theirs, mut own) = (Vec::new(), Vec::new());
        let rivals = self.rivals(list, sides, depth).into_iter();
        let errors: Vec<f64> =
            rivals.map(|at| self.terms(at, sides, &mut theirs) + margin).collect();
        let mut is_beaten = |at: u32| {
            own.clear();
            let error = self.terms(at, sides, &mut own);
            let beats = |(terms, their_error): &(&[[f64; 2]], &f64)| {
                let leads = terms.iter().zip(&own).map(|(a, b)| (a[0] - b[0]).min(a[1] - b[1]));
                leads.sum::<f64>() > error + *their_error
            };
            theirs.chunks_exact(sides.len()).zip(&errors).filter(beats).nth(depth - 1).is_some()
        };
        let mut kept = list.to_vec();
        kept.retain(|&at| !is_beaten(at));
        kept.shrink_to_fit();
        kept
    }

    /// The best `depth` points at the middle of a box and at some of its corners, each once.
    fn rivals(&self, list: &[u32], sides: &[[f64; 2]], depth: usize) -> Vec<u32> {
        let free: Vec<usize> = (0..sides.len()).filter(|&i| sides[i][0] < sides[i][1]).collect();
        let mut queries = vec![Vec::from_iter(sides.iter().map(|side| side[0].midpoint(side[1])))];
        for corner in 0..CORNERS.min(1 << free.len()) {
            let mut query = queries[0].clone();
            // Parities of the corner's three bits: any two axes get all four pairs of ends.
            for (&axis, mask) in free.iter().zip([1, 2, 4, 7, 3, 5, 6, 1]) {
                query[axis] = sides[axis][(corner & mask).count_ones() as usize % 2];
            }
            queries.push(query);
        }
        let (mut rivals, mut scored) = (Vec::new(), Vec::new());
        for query in queries {
            let score =
                |at| self.point(at).iter().zip(&query).map(|(&x, &q)| self.term(x, q)).sum();
            scored.clear();
            scored.extend(list.iter().map(|&at| -> (f64, u32) { (score(at), at) }));
            let best = depth.min(list.len());
            scored.select_nth_unstable_by(best - 1, |a, b| b.0.total_cmp(&a.0));
            for &(_, at) in &scored[..best] {
                if !rivals.contains(&at) {
                    rivals.push(at);
                }
            }
        }
        rivals
    }
}
