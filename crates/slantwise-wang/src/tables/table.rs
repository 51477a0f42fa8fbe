//! The decision tree of one order type. It names points by their place in a leaf, and holds no coordinate.

use super::pairs;

#[derive(Clone, Copy, Debug)]
enum Step {
    /// Go to `rising` if the second point is higher than the first, and otherwise to the next step.
    Compare { first: u8, second: u8, rising: u32 },
    /// The order is known, and starts here in `ranked`.
    Search { start: u32 },
}

/// A point, and the set of it and all points before it in an order.
#[derive(Clone, Copy, Debug)]
struct Ranked {
    point: u8,
    prefix: u16,
}

#[derive(Clone, Debug)]
pub(super) struct Table {
    points: usize,
    steps: Vec<Step>,
    ranked: Vec<Ranked>,
    /// The most comparisons of two points on the way to an order.
    height: usize,
}

impl Table {
    /// `orders` are distinct, and have a bit for each of the [`pairs`] that rises.
    pub(super) fn new(points: usize, orders: &[u128]) -> Self {
        let mut table = Self { points, steps: Vec::new(), ranked: Vec::new(), height: 0 };
        table.height = table.decide(orders);
        table.steps.shrink_to_fit();
        table.ranked.shrink_to_fit();
        table
    }

    /// Adds the steps that tell these orders apart, each time by the pair that divides them most evenly. Returns their height.
    fn decide(&mut self, orders: &[u128]) -> usize {
        let balance = |pair: usize| {
            let rising = orders.iter().filter(|&order| order >> pair & 1 != 0).count();
            rising.min(orders.len() - rising)
        };
        let best = pairs(self.points).enumerate().max_by_key(|&(pair, _)| balance(pair));
        let Some((pair, (first, second))) = best.filter(|&(pair, _)| balance(pair) > 0) else {
            self.rank(orders[0]);
            return 0;
        };
        let (risen, fallen): (Vec<u128>, Vec<u128>) =
            orders.iter().partition(|&order| order >> pair & 1 != 0);
        let at = self.steps.len();
        self.steps.push(Step::Search { start: 0 });
        let height = self.decide(&fallen);
        self.steps[at] = Step::Compare {
            first: first as u8,
            second: second as u8,
            rising: self.steps.len() as u32,
        };
        1 + height.max(self.decide(&risen))
    }

    fn rank(&mut self, order: u128) {
        self.steps.push(Step::Search { start: self.ranked.len() as u32 });
        // Equal points never rise, so the later comes first.
        let mut lower = vec![0; self.points];
        for (pair, (i, j)) in pairs(self.points).enumerate() {
            lower[if order >> pair & 1 != 0 { j } else { i }] += 1;
        }
        let mut points: Vec<usize> = (0..self.points).collect();
        points.sort_by_key(|&point| lower[point]);
        let mut prefix = 0;
        for point in points {
            prefix |= 1 << point;
            self.ranked.push(Ranked { point: point as u8, prefix });
        }
    }

    /// The points in a halfspace, as bits. `rises(i, j)` says whether `j` is farther along the outward normal than `i`. A tie
    /// may go either way: the normal is then on the boundary of the slab that is reached, whose order still holds weakly.
    #[inline]
    pub(super) fn locate(
        &self,
        rises: impl Fn(usize, usize) -> bool,
        contains: impl Fn(usize) -> bool,
    ) -> u64 {
        let mut at = 0;
        let order = loop {
            match self.steps[at] {
                Step::Compare { first, second, rising } => {
                    at = if rises(first.into(), second.into()) { rising as usize } else { at + 1 };
                }
                Step::Search { start } => break &self.ranked[start as usize..][..self.points],
            }
        };
        let (mut inside, mut end) = (0, order.len());
        while inside < end {
            let middle = (inside + end) / 2;
            if contains(order[middle].point.into()) { inside = middle + 1 } else { end = middle }
        }
        inside.checked_sub(1).map_or(0, |last| order[last].prefix.into())
    }

    pub(super) fn depth(&self) -> usize {
        self.height + self.points.ilog2() as usize + 1
    }

    pub(super) fn bytes(&self) -> usize {
        size_of::<Self>() + size_of_val(&*self.steps) + size_of_val(&*self.ranked)
    }
}
