//! An index in memory that takes inserts and removals, by partial rebuilding.

mod part;

use std::fmt;
use std::ops::{self, ControlFlow};

use part::{Part, add};
use slantwise_geometry::Range;
use slantwise_tree::{Cost, MAX_POINTS, Semigroup, Weight, check_points, check_weights, parallel};

use crate::Error;
use crate::error::Result;
use crate::write::level;

/// The weight of points that have none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Unweighted;

impl Semigroup for Unweighted {
    fn combine(&mut self, _: &Self) {}
}

/// New points are scanned until there are this many.
const BUFFER: usize = 512;

/// An index in memory whose points come and go, and keep their rows.
///
/// It is a short buffer and `O(log n)` static trees of falling size. An insert takes `O(log² n)` time
/// and a removal `O(log n)`, both amortised: now and then one call rebuilds a large tree. A count or a
/// sum stays `O(n^(1-1/D))` for a halfspace or a simplex, whatever was removed.
///
/// ```
/// use slantwise_disk::DynamicIndex;
/// use slantwise_geometry::Halfspace;
///
/// let mut index = DynamicIndex::new();
/// let first = index.insert([0.0, 0.0])?;
/// let second = index.insert([1.0, 1.0])?;
/// assert!(index.remove(first));
/// assert_eq!(index.report(&Halfspace::new([1.0, 1.0], 5.0)?), [second]);
///
/// let mut towns = DynamicIndex::default();
/// towns.insert_weighted([0.0, 0.0], 1200_u32)?;
/// assert_eq!(towns.sum(&Halfspace::new([1.0, 1.0], 5.0)?), 1200);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct DynamicIndex<const D: usize, W: Weight = Unweighted> {
    /// In order of row, like the points of the buffer, which come after them all.
    parts: Vec<Part<D, W>>,
    buffer: Batch<D, W>,
    next_row: usize,
}

/// Records in order of row.
#[derive(Clone)]
struct Batch<const D: usize, W> {
    rows: Vec<u32>,
    points: Vec<[f64; D]>,
    weights: Vec<W>,
}

impl<const D: usize, W> Batch<D, W> {
    fn new() -> Self {
        Self { rows: Vec::new(), points: Vec::new(), weights: Vec::new() }
    }

    fn append(&mut self, later: &mut Self) {
        self.rows.append(&mut later.rows);
        self.points.append(&mut later.points);
        self.weights.append(&mut later.weights);
    }
}

impl<const D: usize, W: Weight> Default for DynamicIndex<D, W> {
    fn default() -> Self {
        Self { parts: Vec::new(), buffer: Batch::new(), next_row: 0 }
    }
}

impl<const D: usize> DynamicIndex<D> {
    /// An empty index without weights. [`Default`] gives one with weights of any type.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a point, and returns its row: the number of points added before it.
    ///
    /// # Errors
    /// A coordinate is not finite, or the dimension or the rows are past their limit.
    pub fn insert(&mut self, point: [f64; D]) -> Result<usize> {
        self.insert_weighted(point, Unweighted)
    }

    /// Adds many points at once, which is faster, and returns their rows.
    ///
    /// # Errors
    /// As for [`insert`](Self::insert). No point is added then.
    pub fn extend(&mut self, points: &[[f64; D]]) -> Result<ops::Range<usize>> {
        self.extend_weighted(points, &vec![Unweighted; points.len()])
    }
}

impl<const D: usize, W: Weight> DynamicIndex<D, W> {
    /// Adds a point with its weight, and returns its row.
    ///
    /// # Errors
    /// As for [`insert`](DynamicIndex::insert), or the weight is NaN or infinite.
    pub fn insert_weighted(&mut self, point: [f64; D], weight: W) -> Result<usize> {
        Ok(self.extend_weighted(&[point], &[weight])?.start)
    }

    /// Adds many points with their weights, and returns their rows.
    ///
    /// # Errors
    /// As for [`insert_weighted`](Self::insert_weighted), or there is not one weight for each point.
    /// No point is added then.
    pub fn extend_weighted(
        &mut self,
        points: &[[f64; D]],
        weights: &[W],
    ) -> Result<ops::Range<usize>> {
        check_points(points)?;
        check_weights(weights, points.len())?;
        if points.len() > MAX_POINTS - self.next_row {
            return Err(Error::RowLimit);
        }
        let rows = self.next_row..self.next_row + points.len();
        self.next_row = rows.end;
        self.buffer.rows.extend(rows.clone().map(|row| row as u32));
        self.buffer.points.extend_from_slice(points);
        self.buffer.weights.extend_from_slice(weights);
        if self.buffer.rows.len() >= BUFFER {
            let mut batch = std::mem::replace(&mut self.buffer, Batch::new());
            while let Some(part) =
                self.parts.pop_if(|part| level(part.tree.len()) <= level(batch.rows.len()))
            {
                let mut earlier = part.into_live();
                earlier.append(&mut batch);
                batch = earlier;
            }
            self.parts.push(Part::new(batch));
        }
        Ok(rows)
    }

    /// The part that would hold a row; none for the buffer.
    fn part_of(&self, row: u32) -> Option<usize> {
        self.parts.iter().position(|part| part.last_row() >= row)
    }

    /// Removes a row, and says whether it was there. Other rows keep their numbers.
    pub fn remove(&mut self, row: usize) -> bool {
        let Ok(row) = u32::try_from(row) else { return false };
        let Some(at) = self.part_of(row) else {
            let Ok(at) = self.buffer.rows.binary_search(&row) else { return false };
            self.buffer.rows.remove(at);
            self.buffer.points.remove(at);
            self.buffer.weights.remove(at);
            return true;
        };
        let Some(position) = self.parts[at].position_of(row) else { return false };
        self.parts[at].remove(position);
        if self.parts[at].live() < self.parts[at].tree.len().div_ceil(2) {
            let batch = self.parts.remove(at).into_live();
            if !batch.rows.is_empty() {
                self.parts.insert(at, Part::new(batch));
            }
        }
        true
    }

    /// The point of a row, unless it was removed or never given. It takes `O(log n)` time.
    pub fn get(&self, row: usize) -> Option<&[f64; D]> {
        let row = u32::try_from(row).ok()?;
        match self.part_of(row).map(|at| &self.parts[at]) {
            Some(part) => part.position_of(row).map(|position| &part.tree.points()[position]),
            None => self.buffer.rows.binary_search(&row).ok().map(|at| &self.buffer.points[at]),
        }
    }

    /// The number of points, without the removed.
    pub fn len(&self) -> usize {
        self.parts.iter().map(Part::live).sum::<usize>() + self.buffer.rows.len()
    }

    /// Whether there are no points.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The places in the buffer of its points in a range.
    fn buffered(&self, range: &(impl Range<D> + ?Sized)) -> impl Iterator<Item = usize> {
        (0..self.buffer.points.len()).filter(|&at| range.contains(&self.buffer.points[at]))
    }

    /// How many points are in the range.
    pub fn count(&self, range: &(impl Range<D> + ?Sized)) -> usize {
        self.parts.iter().map(|part| part.count(range)).sum::<usize>()
            + self.buffered(range).count()
    }

    /// Whether any point is in the range. It stops at the first.
    pub fn any(&self, range: &(impl Range<D> + ?Sized)) -> bool {
        self.visit(range, ControlFlow::Break).is_break()
    }

    /// The rows of the points in the range, each once, in an order that depends on the updates.
    pub fn report(&self, range: &(impl Range<D> + ?Sized)) -> Vec<usize> {
        let mut rows = Vec::new();
        let _ = self.visit(range, |row| {
            rows.push(row);
            ControlFlow::<()>::Continue(())
        });
        rows
    }

    /// Streams the rows of [`report`](Self::report) to a visitor, until the visitor breaks.
    pub fn visit<B>(
        &self,
        range: &(impl Range<D> + ?Sized),
        mut visitor: impl FnMut(usize) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        self.parts.iter().try_for_each(|part| part.visit(range, &mut visitor))?;
        self.buffered(range).try_for_each(|at| visitor(self.buffer.rows[at] as usize))
    }

    /// The sum of the weights of the points in the range, at the cost of a count. Nothing is ever
    /// subtracted, so any [`Weight`] will do.
    pub fn sum(&self, range: &(impl Range<D> + ?Sized)) -> W::Sum {
        let mut total = None;
        self.parts.iter().for_each(|part| part.sum(range, &mut total));
        self.buffered(range).for_each(|at| add::<W>(&mut total, &self.buffer.weights[at].total()));
        W::finish(total)
    }

    /// [`count`](Self::count) for each range, in parallel.
    pub fn count_batch<R: Range<D> + Sync>(&self, ranges: &[R]) -> Vec<usize>
    where
        W: Weight<Total: Sync> + Sync,
    {
        parallel::map_slice(ranges, |range| self.count(range))
    }

    /// [`any`](Self::any) for each range, in parallel.
    pub fn any_batch<R: Range<D> + Sync>(&self, ranges: &[R]) -> Vec<bool>
    where
        W: Weight<Total: Sync> + Sync,
    {
        parallel::map_slice(ranges, |range| self.any(range))
    }

    /// [`report`](Self::report) for each range, in parallel.
    pub fn report_batch<R: Range<D> + Sync>(&self, ranges: &[R]) -> Vec<Vec<usize>>
    where
        W: Weight<Total: Sync> + Sync,
    {
        parallel::map_slice(ranges, |range| self.report(range))
    }

    /// [`sum`](Self::sum) for each range, in parallel.
    pub fn sum_batch<R: Range<D> + Sync>(&self, ranges: &[R]) -> Vec<W::Sum>
    where
        W: Weight<Total: Sync, Sum: Send> + Sync,
    {
        parallel::map_slice(ranges, |range| self.sum(range))
    }

    /// The work that a count of this range takes in the trees. Besides, it tests up to 511 points.
    pub fn cost(&self, range: &(impl Range<D> + ?Sized)) -> Cost {
        let mut total = Cost::default();
        self.parts.iter().for_each(|part| total += part.tree.cost(range));
        total
    }
}

impl<const D: usize, W: Weight> fmt::Debug for DynamicIndex<D, W> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("DynamicIndex")
            .field("dimension", &D)
            .field("points", &self.len())
            .field("trees", &self.parts.len())
            .finish_non_exhaustive()
    }
}
