//! Exact nearest neighbours.
//!
//! The search keeps every point that rounding cannot rule out, and then orders near ties exactly.

use std::array::from_fn;
use std::ops;

use slantwise_exact::Dyadic;
use slantwise_geometry::probe::{Children, FAN_OUT, Lanes, Simd, bits, low_bits, prefetch};
use slantwise_tree::{Cell, Cost, Tree, parallel};
use smallvec::SmallVec;

use super::descent::{Guide, RUN, descend};
use super::error::{Error, check_query};
use super::heights::rounded_direction;
use super::{ROUNDOFF, UNDERFLOW, dot, exact_dot, exact_value, power_of_two};

/// One of the points nearest to a query.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Neighbour {
    /// The point's position in the input.
    pub row: usize,
    /// The Euclidean distance, within a few units in the last place; infinite past `f64::MAX`.
    pub distance: f64,
}

/// The `k` points nearest to `query`, nearest first; all of them if there are no more than `k`.
/// The order is exact, and equal distances go by row.
///
/// It visits the cells that meet the ball through the last neighbour, and compares the points that
/// tie with one another in exact arithmetic.
///
/// ```
/// let tree = slantwise_tree::Chan::default().build(&[[3.0, 4.0], [1.0, 1.0], [5.0, 0.0]])?;
/// let found = slantwise_apps::convex::nearest(&tree, &[0.0, 0.0], 2)?;
/// assert_eq!((found[0].row, found[1].row, found[1].distance), (1, 0, 5.0));
/// # Ok::<(), slantwise_apps::convex::Error>(())
/// ```
///
/// # Errors
/// A coordinate of the query is not finite.
pub fn nearest<const D: usize>(
    tree: &Tree<D>,
    query: &[f64; D],
    k: usize,
) -> Result<Vec<Neighbour>, Error> {
    search(tree, query, k, &mut Cost::default())
}

/// [`nearest`] for each query, in parallel.
pub fn nearest_batch<const D: usize>(
    tree: &Tree<D>,
    queries: &[[f64; D]],
    k: usize,
) -> Vec<Result<Vec<Neighbour>, Error>> {
    parallel::map_slice(queries, |query| nearest(tree, query, k))
}

/// For each row, the `k` other points nearest to its own, as [`nearest`] orders them; all the others
/// if there are no more than `k`. A duplicate is a neighbour at distance 0. It runs in parallel, and
/// equal points share a search.
///
/// ```
/// let tree = slantwise_tree::Chan::default().build(&[[0.0, 0.0], [3.0, 4.0], [0.0, 0.0]])?;
/// let found = slantwise_apps::convex::nearest_others(&tree, 1);
/// assert_eq!([found[0][0].row, found[1][0].row, found[2][0].row], [2, 0, 0]);
/// # Ok::<(), slantwise_apps::convex::Error>(())
/// ```
pub fn nearest_others<const D: usize>(tree: &Tree<D>, k: usize) -> Vec<Vec<Neighbour>> {
    // In the tree's order, one search finds in the cache what the last one read.
    let length = tree.len().div_ceil(256).max(1);
    let runs = tree.points().chunks(length).zip(tree.rows().chunks(length)).collect();
    let found = parallel::map(runs, |(points, rows): (&[[f64; D]], &[u32])| {
        let mut lists = Vec::with_capacity(rows.len());
        for equal in points.chunk_by(|a, b| a == b) {
            // A tree's points are finite.
            let all = nearest(tree, &equal[0], k.saturating_add(1)).unwrap_or_default();
            for &row in &rows[lists.len()..][..equal.len()] {
                let mut others = Vec::with_capacity(all.len().saturating_sub(1));
                others.extend(all.iter().filter(|other| other.row != row as usize).take(k));
                lists.push(others);
            }
        }
        lists
    });
    let mut by_row = vec![Vec::new(); tree.len()];
    for (list, &row) in found.into_iter().flatten().zip(tree.rows()) {
        by_row[row as usize] = list;
    }
    by_row
}

/// The work that [`nearest`] takes. It runs the query to find out.
///
/// # Errors
/// As for [`nearest`].
pub fn nearest_cost<const D: usize>(
    tree: &Tree<D>,
    query: &[f64; D],
    k: usize,
) -> Result<Cost, Error> {
    let mut cost = Cost::default();
    search(tree, query, k, &mut cost).map(|_| cost)
}

fn search<const D: usize>(
    tree: &Tree<D>,
    query: &[f64; D],
    k: usize,
    cost: &mut Cost,
) -> Result<Vec<Neighbour>, Error> {
    check_query("point", query)?;
    let k = k.min(tree.len());
    if k == 0 {
        return Ok(Vec::new());
    }
    // A power of two that keeps the squares of typical distances clear of overflow and underflow.
    let typical = query.iter().chain(&tree.points()[tree.len() / 2]);
    let exponent = typical.map(|value| value.abs().to_bits() >> 52).max().unwrap_or(0) as i64;
    let scale = power_of_two(if exponent == 0 { 500 } else { (1023 - exponent).max(-1000) });
    let mut ball = Ball {
        tree,
        scale,
        centre: query.map(|value| value * scale),
        found: Candidates { k, due: k, limit: f64::INFINITY, list: SmallVec::new() },
    };
    descend(tree, &mut ball, cost);
    Ok(ball.found.finish(tree.points().as_flattened(), tree.rows(), query, scale))
}

/// A computed square above this belongs to a point that is strictly farther than the given one's.
/// Each square is off by at most `D + 3 <= 11` roundings, plus underflow.
#[inline(always)]
fn loosened(square: f64) -> f64 {
    square * (1.0 + 64.0 * ROUNDOFF) + UNDERFLOW
}

/// Squared distances, as computed, with positions. They include the `k` nearest seen so far.
struct Candidates {
    k: usize,
    /// The length at which the list is next thinned out.
    due: usize,
    limit: f64,
    list: SmallVec<[(f64, u32); RUN]>,
}

impl Candidates {
    #[inline(always)]
    fn lower_limit(&mut self, square: f64) {
        self.limit = self.limit.min(loosened(square));
    }

    #[inline(always)]
    fn thin_out<S: Simd>(&mut self, simd: S) {
        if self.list.len() < self.due {
            return;
        }
        if self.list.len() > 2 * FAN_OUT {
            return self.thin_out_many();
        }
        let mut squares = [[f64::INFINITY; FAN_OUT]; 2];
        for (square, entry) in squares.as_flattened_mut().iter_mut().zip(&self.list) {
            *square = entry.0;
        }
        self.lower_limit(kth_least(simd, &squares, self.list.len(), self.k));
        self.drop_far();
        self.due = self.list.len() + 1;
    }

    #[inline(never)]
    fn thin_out_many(&mut self) {
        let kth = self.list.select_nth_unstable_by_key(self.k - 1, |entry| entry.0.to_bits()).1.0;
        self.lower_limit(kth);
        self.drop_far();
        self.due = self.list.len() + self.list.len().div_ceil(8);
    }

    #[inline(always)]
    fn drop_far(&mut self) {
        let (list, mut kept) = (&mut self.list[..], 0);
        for at in 0..list.len() {
            list[kept] = list[at];
            kept += usize::from(list[kept].0 <= self.limit);
        }
        self.list.truncate(kept);
    }

    fn finish(
        &mut self,
        points: &[f64],
        rows: &[u32],
        query: &[f64],
        scale: f64,
    ) -> Vec<Neighbour> {
        if self.list.len() > self.k {
            self.thin_out_many();
        }
        self.list.sort_unstable_by_key(|entry| entry.0.to_bits());
        let (mut neighbours, unit) = (Vec::with_capacity(self.k), 1.0 / scale);
        let point = |at: u32| &points[at as usize * query.len()..][..query.len()];
        for run in self.list.chunk_by(|near, far| far.0 <= loosened(near.0)) {
            match *run {
                [(square, at)] if (power_of_two(-900)..f64::INFINITY).contains(&square) => {
                    let row = rows[at as usize] as usize;
                    neighbours.push(Neighbour { row, distance: square.sqrt() * unit });
                }
                _ if run.iter().all(|entry| point(entry.1) == query) => {
                    let (start, row) = (neighbours.len(), |at: u32| rows[at as usize] as usize);
                    let equal =
                        run.iter().map(|entry| Neighbour { row: row(entry.1), distance: 0.0 });
                    neighbours.extend(equal);
                    neighbours[start..].sort_unstable_by_key(|neighbour| neighbour.row);
                }
                _ => neighbours.extend(order_exactly(run, points, rows, query)),
            }
        }
        neighbours.truncate(self.k);
        neighbours
    }
}

/// The `k`-th least of the first `len` values, by counting, which takes no branches.
#[inline(always)]
fn kth_least<S: Simd, const N: usize>(
    simd: S,
    values: &[[f64; FAN_OUT]; N],
    len: usize,
    k: usize,
) -> f64 {
    let mut kth = 0;
    for &value in &values.as_flattened()[..len] {
        let mut less = 0;
        for group in values {
            less += Lanes::load(simd, group).below(Lanes::splat(simd, value)).count_ones();
        }
        kth = kth.max(value.to_bits() & u64::from((less as usize) < k).wrapping_neg());
    }
    f64::from_bits(kth)
}

#[cold]
fn order_exactly(
    run: &[(f64, u32)],
    points: &[f64],
    rows: &[u32],
    query: &[f64],
) -> Vec<Neighbour> {
    let measure = |&(_, at): &(f64, u32)| {
        let point = points[at as usize * query.len()..].iter().zip(query);
        let offsets: Vec<Dyadic> = point.map(|(&p, &q)| exact_value(p) - exact_value(q)).collect();
        (exact_dot(&offsets, &offsets), rows[at as usize] as usize, length(&offsets))
    };
    let mut measured: Vec<_> = run.iter().map(measure).collect();
    measured.sort_unstable_by(|a, b| (&a.0, a.1).cmp(&(&b.0, b.1)));
    // Rounded distances must not fall along the list, nor differ where the exact ones tie.
    let (mut neighbours, mut distance) = (Vec::with_capacity(run.len()), 0.0_f64);
    for tied in measured.chunk_by(|a, b| a.0 == b.0) {
        distance = distance.max(tied[0].2);
        neighbours.extend(tied.iter().map(|&(_, row, _)| Neighbour { row, distance }));
    }
    neighbours
}

/// The length as the search rounds it, whatever its scale, so that the tree cannot change it.
fn length(offsets: &[Dyadic]) -> f64 {
    let (rounded, shift) = rounded_direction(offsets);
    exact_value(dot(&rounded, &rounded).sqrt()).scaled(-shift).to_f64()
}

/// The shrinking ball around a query, in scaled coordinates.
struct Ball<'a, const D: usize> {
    tree: &'a Tree<D>,
    scale: f64,
    centre: [f64; D],
    found: Candidates,
}

impl<const D: usize> Ball<'_, D> {
    #[inline(always)]
    fn offset(&self, point: &[f64; D]) -> [f64; D] {
        from_fn(|i| point[i] * self.scale - self.centre[i])
    }

    /// Whether the ball surely ends before a cell begins, on the way to the cell's centre. This
    /// sees the slant of the enclosure, which the upright bounds do not.
    #[inline(always)]
    fn falls_short_of(&self, cell: Cell<'_, D>) -> bool {
        let enclosure = cell.enclosure();
        let way = self.offset(&enclosure.centre);
        let (square, mut reach) = (dot(&way, &way), UNDERFLOW);
        for j in 0..D {
            reach += dot(&way, &enclosure.axes[j].map(|value| value * self.scale)).abs()
                + way[j].abs() * (enclosure.slack[j] * self.scale);
        }
        let gap = square * (1.0 - 32.0 * ROUNDOFF) - reach * (1.0 + 32.0 * ROUNDOFF);
        gap > 0.0 && gap / square * gap > loosened(self.found.limit)
    }

    /// Of many equal points, only the `k` lowest rows can be wanted.
    #[cold]
    fn take_pile(&mut self, cell: Cell<'_, D>) {
        let offset = self.offset(&cell.points()[0]);
        let (square, k) = (dot(&offset, &offset), self.found.k);
        let (mut lowest, mut cutoff) = (Vec::new(), u32::MAX);
        for (position, &row) in cell.positions().zip(cell.rows()) {
            if row < cutoff {
                lowest.push((row, position as u32));
                if lowest.len() == 2 * k {
                    cutoff = lowest.select_nth_unstable(k - 1).1.0;
                    lowest.truncate(k);
                }
            }
        }
        self.found.list.extend(lowest.into_iter().map(|(_, position)| (square, position)));
        self.found.thin_out_many();
    }
}

impl<const D: usize> Guide<D> for Ball<'_, D> {
    const LOOKS_AHEAD: bool = true;
    const SWITCHES: bool = true;

    /// Rounding is monotonic, and these are the steps that give a point's square.
    #[inline(always)]
    fn bounds<S: Simd>(&self, simd: S, children: &Children<D>) -> Lanes<S> {
        let (zero, scale) = (Lanes::splat(simd, 0.0), Lanes::splat(simd, self.scale));
        let mut square = zero;
        for i in 0..D {
            let (lower, upper) = children.bounds(simd, i);
            let centre = Lanes::splat(simd, self.centre[i]);
            let gap = (lower * scale - centre).max(centre - upper * scale).max(zero);
            square = square + gap * gap;
        }
        square
    }

    #[inline(always)]
    fn limit(&self) -> f64 {
        self.found.limit
    }

    #[inline(always)]
    fn enter(&mut self, cell: Cell<'_, D>) -> bool {
        if cell.is_single_point() && cell.positions().len() > 2 * self.found.k {
            self.take_pile(cell);
            return false;
        }
        self.found.limit == f64::INFINITY || !self.falls_short_of(cell)
    }

    #[inline(always)]
    fn scan<S: Simd>(&mut self, simd: S, positions: ops::Range<usize>) -> bool {
        prefetch(&self.tree.rows()[positions.clone()]);
        let points = &self.tree.points()[positions.clone()];
        let mut squares = [[f64::INFINITY; FAN_OUT]; RUN / FAN_OUT];
        for (square, point) in squares.as_flattened_mut().iter_mut().zip(points) {
            let offset = self.offset(point);
            *square = dot(&offset, &offset);
        }
        if self.found.limit == f64::INFINITY && self.found.k <= FAN_OUT {
            // The least of each lane are sixteen distinct points, so they give a first limit.
            let mut least = Lanes::load(simd, &squares[0]);
            for group in &squares[1..] {
                least = least.min(Lanes::load(simd, group));
            }
            self.found.lower_limit(kth_least(simd, &[least.to_array()], FAN_OUT, self.found.k));
        }
        let (limit, mut near) = (Lanes::splat(simd, self.found.limit), 0);
        for (at, group) in squares.iter().enumerate() {
            near |= u64::from(Lanes::load(simd, group).at_most(limit)) << (FAN_OUT * at);
        }
        let entry = |i: usize| (squares.as_flattened()[i], (positions.start + i) as u32);
        self.found.list.extend(bits(near & low_bits(points.len())).map(entry));
        self.found.thin_out(simd);
        true
    }
}
