//! How many segments a query meets, as a signed sum over their ends and their lines.
//!
//! Over the stretch of `x` that a segment shares with the query, its height above the query is
//! linear. If that height rises, the two meet when it is at least 0 at the right of the stretch,
//! unless it is above 0 at the left already. If it falls, left and right change places.
//!
//! ```text
//!                    q  +1                 +1 ┊ ╱ q        The stretch ends at the segment's own
//!                   ╱                         ┊╱           end, or at the query's. Its own ends are
//!      a ──────────╱───── b      a ───────── b╱            a sum over the points above `ab`. The
//!                 ╱                          ╱             query's are sums over the lines above
//!                p  0                       p              `a` and above `b`.
//! ```
//!
//! Whether the height rises is a comparison of slopes, and either way is right for parallels.
//! Segments with an end at `a` or `b` are counted from the ranks alone, so a hub costs no tests.

use std::cmp::Ordering;
use std::ops::ControlFlow::{Break, Continue};

use slantwise_exact::Sign;
use slantwise_geometry::Hyperplane;
use slantwise_multilevel::{Cost, Error, Partitioner};

use super::SegmentQuery;
use super::query::Earliest;
use crate::plane::{Segment, cross, from_left};
use crate::signed::{
    Duals, Items, Place, RankedTree, Signs, Stops, Sum, Sums, Test, Weights, rank, total,
};

/// Segments are known by their rank in order of slope. Those of no length come first.
#[derive(Clone, Debug)]
pub(super) struct Counter {
    rows: Vec<u32>,
    lines: Duals,
    /// An end's abscissa is its stop. The orders are the right ends and the left ends, by slope.
    ends: RankedTree,
    stops: Stops,
    /// The segments that start at each stop, and those that end there, by slope.
    incident: [Vec<u32>; 2],
    /// The number of segments of no length.
    dots: u32,
}

#[inline]
fn by_slope([p, q]: &Segment, [a, b]: &Segment) -> Ordering {
    match cross(p, q, a, b) {
        Sign::Positive => Ordering::Less,
        Sign::Negative => Ordering::Greater,
        Sign::Zero => (p != q).cmp(&(a != b)),
    }
}

impl Counter {
    pub(super) fn new(
        segments: &[Segment],
        partitioner: &Partitioner<'_, 2>,
    ) -> Result<Self, Error> {
        let mut sorted: Vec<_> = segments.iter().map(from_left).zip(0u32..).collect();
        sorted.sort_unstable_by(|a, b| by_slope(&a.0, &b.0));
        let (edges, rows): (Vec<_>, Vec<_>) = sorted.into_iter().unzip();
        let (stops, incident, abscissas) = Stops::new(&edges, &|_| false);
        let dots = edges.partition_point(|[p, q]| p == q) as u32;
        let names = Vec::from_iter(0..2 * edges.len() as u32);
        let items = Items {
            points: edges.as_flattened(),
            tolerances: &[],
            abscissas: abscissas.as_flattened(),
            names: &names,
            orders: [1, 0].map(|end| names.iter().copied().skip(end).step_by(2).collect()),
        };
        let ends = RankedTree::new(items, partitioner)?;
        let lines = Duals::new(edges, &incident, partitioner)?;
        Ok(Self { rows, lines, ends, stops, incident, dots })
    }

    pub(super) fn count(&self, query: &SegmentQuery) -> (usize, Cost) {
        let (ends @ [a, b], edges) = (&from_left(&query.ends), &self.lines.edges);
        let shallower = rank(edges, |edge| by_slope(edge, ends).is_lt()) as u32;
        // Upside down the sum is the same, and the rays from `a` and `b` may cross fewer cells.
        let is_above = a[1].midpoint(b[1]) >= self.lines.origin[1];
        let (steeper_sign, mut sums) = (if is_above { 1 } else { -1 }, Sums::new());

        let places = (!query.is_line).then(|| [self.stops.place(a), self.stops.place(b)]);
        let window = places.map_or(0..u32::MAX, |[a, b]| a.before + u32::from(a.is_stop)..b.before);
        if !window.is_empty() {
            let way = if is_above { [*a, *b] } else { [*b, *a] };
            sums.push(Sum {
                tree: &self.ends,
                test: Test::LeftOf(way),
                line: Hyperplane::through(&way).ok().map(|line| *line.filter()),
                ranks: [shallower; 2],
                weights: Weights::Flipped,
                signs: Signs { window, within: steeper_sign, without: 0 },
            });
        }
        let mut shared = 0;
        if let Some([first, second]) = places {
            for (end, sign) in [((a, first), -steeper_sign), ((b, second), steeper_sign)] {
                let signs = Signs { window: 0..shallower, within: -sign, without: sign };
                self.lines.add_sums(end, is_above, (Weights::Open, signs), &mut sums);
            }
            shared = self.sharing([first, second], a == b, shallower, is_above);
        }
        let (sum, cost) = total(&sums, edges);
        (sum.wrapping_add(shared) as usize, cost)
    }

    /// The terms that the sums leave out: those at an end that a segment shares with the query.
    /// The height is 0 there, so only the terms that add count.
    fn sharing(&self, [a, b]: [Place; 2], is_point: bool, shallower: u32, is_above: bool) -> u32 {
        let incident = |place: Place, end: usize| {
            let own = place.is_stop.then(|| self.stops.entries(place.before as usize, end));
            &self.incident[end][own.unwrap_or(0..0)]
        };
        let before = |edges: &[u32], bound: u32| edges.partition_point(|&edge| edge < bound);
        let sloping = |edges: &[u32], are_steeper: bool| match are_steeper {
            true => edges.len() - before(edges, shallower),
            false => before(edges, shallower) - before(edges, self.dots),
        };
        // These touch the query from outside its stretch, or have no length.
        let outer = incident(a, 1).len() + incident(b, 0).len();
        if is_point {
            return (outer - before(incident(a, 0), self.dots)) as u32;
        }
        (outer + sloping(incident(a, 0), !is_above) + sloping(incident(b, 1), is_above)) as u32
    }

    /// Looks for a ray's hit among the segments whose lines cross it. Where segments are dense
    /// those are few. It gives up, and returns false, after `4 √n` of them.
    pub(super) fn shoot(&self, earliest: &mut Earliest<'_>, cost: &mut Cost) -> bool {
        let (ray, mut budget) = (earliest.ray, 4 * self.rows.len().isqrt());
        let mut offer = |edge: usize| {
            earliest.offer(self.rows[edge] as usize, &self.lines.edges[edge]);
            budget = budget.saturating_sub(1);
            if budget == 0 { Break(()) } else { Continue(earliest.limit()) }
        };
        self.lines
            .crossing(&self.stops, (&ray.origin, &ray.direction), &mut offer, cost)
            .is_continue()
    }

    pub(super) fn leaf_count(&self) -> usize {
        self.lines.leaf_count() + self.ends.leaf_count()
    }

    pub(super) fn bytes(&self) -> usize {
        let lists = [&self.rows, &self.incident[0], &self.incident[1]];
        let lists: usize = lists.iter().map(|list| size_of_val(&list[..])).sum();
        lists + self.lines.bytes() + self.ends.bytes() + self.stops.bytes()
    }
}
