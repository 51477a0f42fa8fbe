//! The lines of edges as points, in trees that carry the order of the edges' ends.
//!
//! About an origin amid the data, the line `y = m x + c` is the key `(m, c)`. It passes above the
//! point `(x, y)` if `m x + c - y` is positive, which is a halfplane of keys. Steep lines exchange
//! the two axes. Each key has a tolerance of its own, so far outliers do not blur the others.

use fearless_simd::prelude::*;
use slantwise_exact::Dyadic;
use slantwise_geometry::Hyperplane;
use slantwise_geometry::probe::{FAN_OUT, Kernel, LinearFilter};
use slantwise_multilevel::{Error, Partitioner};

use super::ranks::Ranks;
use super::{Items, Place, RankedTree, Signs, Sum, Sums, Test, Weights};
use crate::options::spread;
use crate::plane::{Point, ROUNDOFF, Segment, dyadic};

/// A line is steep if its slope is this many times the median.
const STEEP: f64 = 32.0;

/// How a key stands for a line. In each chart the first coordinate is monotone in the slope.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Chart {
    Level,
    Rising,
    Falling,
    /// The key would overflow, so the edge always takes the exact test.
    None,
}

impl Chart {
    const ALL: [Self; 4] = [Self::Level, Self::Rising, Self::Falling, Self::None];

    /// The filter that is positive on the keys of the lines above a point, or below it.
    pub(super) fn filter(self, [x, y]: Point, is_above: bool) -> Option<LinearFilter<2>> {
        // A line that rises steeply is above a point if it is left of it.
        let (normal, offset) = match self {
            Self::Level => ([x, 1.0], y),
            Self::Rising => ([-y, -1.0], -x),
            Self::Falling => ([y, 1.0], x),
            Self::None => return None,
        };
        let line = Hyperplane::new(normal, offset).ok()?;
        Some(*if is_above { line } else { line.reversed() }.filter())
    }
}

/// The chart and the key of an edge, and the key's tolerance. An edge of no length is level.
///
/// The slope meets three roundings, and the intercept's terms three more. A query point is rounded
/// once on each axis, which changes no side that a further `2 u` in the key would not. The rest
/// covers underflow in the slope, the product and the query.
fn key([left, right]: &Segment, origin: &Point, steep: f64) -> (Chart, Point, [f64; 2]) {
    let step = if left == right { [1.0, 0.0] } else { [right[0] - left[0], right[1] - left[1]] };
    let (chart, x, y) = match step[1] {
        rise if rise.abs() <= steep * step[0] => (Chart::Level, 0, 1),
        rise if rise > 0.0 => (Chart::Rising, 1, 0),
        _ => (Chart::Falling, 1, 0),
    };
    let nearer =
        if (left[x] - origin[x]).abs() <= (right[x] - origin[x]).abs() { left } else { right };
    let (slope, run, height) = (step[y] / step[x], nearer[x] - origin[x], nearer[y] - origin[y]);
    let tolerance = [
        8.0 * ROUNDOFF * slope.abs() + f64::MIN_POSITIVE,
        12.0 * ROUNDOFF * (height.abs() + (slope * run).abs())
            + f64::MIN_POSITIVE * (1.0 + run.abs() + slope.abs()),
    ];
    if step[x].is_finite() && tolerance[0] <= 1e290 && tolerance[1] <= 1e290 {
        (chart, [slope, height - slope * run], tolerance)
    } else {
        (Chart::None, [0.0; 2], [0.0; 2])
    }
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.filter(|value| !value.is_nan()).collect();
    values.sort_unstable_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(0.0)
}

/// Edges, each with its left end first. An edge's abscissa and its name are its position.
#[derive(Clone, Debug)]
pub(crate) struct Duals {
    pub(crate) edges: Vec<Segment>,
    pub(crate) origin: Point,
    /// The charts are the lanes of a node above their trees.
    ranks: Ranks,
    orders: [u32; 2],
    trees: Vec<(Chart, RankedTree)>,
}

impl Duals {
    /// The orders are those of the edges' [`Stops`](super::Stops).
    pub(crate) fn new(
        edges: Vec<Segment>,
        orders: &[Vec<u32>; 2],
        partitioner: &Partitioner<'_, 2>,
    ) -> Result<Self, Error> {
        let sample = spread(&edges, 1021);
        let origin = [0, 1].map(|i| median(sample.clone().flatten().map(|end| end[i])));
        let steep = STEEP * median(sample.map(|[p, q]| ((q[1] - p[1]) / (q[0] - p[0])).abs()));
        let mut classes = Chart::ALL.map(|_| (Vec::new(), Vec::new(), Vec::new()));
        let (mut lane_of, mut item_of) = (Vec::new(), Vec::new());
        for (edge, name) in edges.iter().zip(0u32..) {
            let (chart, key, tolerance) = key(edge, &origin, steep);
            let (keys, tolerances, names) = &mut classes[chart as usize];
            lane_of.push(chart as u8);
            item_of.push(keys.len() as u32);
            keys.push(key);
            tolerances.push(tolerance);
            names.push(name);
        }
        let (mut ranks, mut trees) = (Ranks::default(), Vec::new());
        let dealt = orders.each_ref().map(|order| ranks.deal(order, &lane_of));
        for (chart, (points, tolerances, names)) in Chart::ALL.into_iter().zip(&classes) {
            if !points.is_empty() {
                let items = |order: &[u32]| order.iter().map(|&e| item_of[e as usize]).collect();
                let orders = dealt.each_ref().map(|(_, lanes)| items(&lanes[chart as usize]));
                let items = Items { points, tolerances, abscissas: names, names, orders };
                trees.push((chart, RankedTree::new(items, partitioner)?));
            }
        }
        ranks.shrink_to_fit();
        Ok(Self { edges, origin, ranks, orders: dealt.map(|(order, _)| order), trees })
    }

    /// Adds the sums over the edges that span a point and pass above it, or below it.
    pub(crate) fn add_sums<'a>(
        &'a self,
        (point, place): (&Point, Place),
        is_above: bool,
        (weights, signs): (Weights, Signs),
        sums: &mut Sums<'a>,
    ) {
        let test = if is_above { Test::Above(*point) } else { Test::Below(*point) };
        for (chart, tree, ranks) in self.classes(place.ranks) {
            let line = chart.filter(self.local(point), is_above);
            sums.push(Sum { tree, test, line, ranks, weights, signs: signs.clone() });
        }
    }

    /// Each tree, with its own part of two ranks.
    pub(super) fn classes(
        &self,
        ranks: [u32; 2],
    ) -> impl Iterator<Item = (Chart, &RankedTree, [u32; 2])> {
        let first = self.trees.first();
        let split =
            first.map(|(_, tree)| tree.instructions.run(ByChart(self, ranks))).unwrap_or_default();
        self.trees
            .iter()
            .map(move |&(chart, ref tree)| (chart, tree, split.map(|ranks| ranks[chart as usize])))
    }

    /// A point about the origin, after one rounding.
    pub(super) fn local(&self, point: &Point) -> Point {
        [point[0] - self.origin[0], point[1] - self.origin[1]]
    }

    /// The same for a point that `f64` may not hold.
    pub(super) fn exact_local(&self, point: [Dyadic; 2]) -> Point {
        [0, 1].map(|i| (&point[i] - &dyadic(self.origin[i])).to_f64())
    }

    pub(crate) fn leaf_count(&self) -> usize {
        self.trees.iter().map(|(_, tree)| tree.leaf_count()).sum()
    }

    pub(crate) fn bytes(&self) -> usize {
        let trees: usize = self.trees.iter().map(|(_, tree)| tree.bytes()).sum();
        size_of_val(&*self.edges) + self.ranks.bytes() + size_of_val(&*self.trees) + trees
    }
}

/// Splits two ranks among the charts.
struct ByChart<'a>(&'a Duals, [u32; 2]);

impl Kernel for ByChart<'_> {
    type Output = [[u32; FAN_OUT]; 2];

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> Self::Output {
        let Self(Duals { ranks, orders, .. }, [first, second]) = self;
        [
            ranks.split(simd, orders[0], first).to_array(),
            ranks.split(simd, orders[1], second).to_array(),
        ]
    }
}
