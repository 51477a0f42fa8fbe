//! The `k` points that are lowest in a direction, or nearest to a point, whatever the dimension.
//!
//! Bounds in `f64` keep every point that may be wanted, and exact arithmetic orders those.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use slantwise_exact::Dyadic;
use slantwise_geometry::MAX_DIMENSION;
use slantwise_geometry::probe::bits;

use super::{RunView, Snapshot, Trace};
use crate::error::Result;
use crate::format::{NodeLayout, section};
use crate::shortcut::envelopes::{self, Direction};
use crate::shortcut::{Shortcut, exact};
use crate::{FileCost, Structure};

/// What the points are ranked by.
#[derive(Clone, Copy)]
pub(crate) enum Measure<'a> {
    /// From this point.
    Distance(&'a [f64]),
    /// Along this direction.
    Height(&'a [f64]),
}

/// Far above the relative error of any bound here.
const ROUNDING: f64 = 64.0 * f64::EPSILON;

/// Covers every underflow.
const UNDERFLOW: f64 = 1e-315;

/// A key that orders as the float does.
fn key(value: f64) -> i64 {
    let bits = (value + 0.0).to_bits() as i64;
    bits ^ (bits >> 63 & i64::MAX)
}

impl Measure<'_> {
    /// Keys of two numbers between which the measure of a slanted box lies; for a distance, only a
    /// point's upper bound is true. `reach` is half of its width along a vector, generously rounded.
    fn bounds(self, centre: &[f64], reach: impl Fn(&[f64]) -> f64) -> (i64, i64) {
        let (value, error) = match self {
            Self::Height(direction) => {
                let terms = || direction.iter().zip(centre).map(|(w, x)| w * x);
                (
                    terms().sum::<f64>(),
                    ROUNDING * terms().map(f64::abs).sum::<f64>() + reach(direction),
                )
            }
            Self::Distance(query) => {
                // No point of the box is nearer than its extent along the way to its centre allows.
                let mut way = [0.0; MAX_DIMENSION];
                let way = &mut way[..query.len()];
                (0..query.len()).for_each(|i| way[i] = centre[i] - query[i]);
                let unit = way.iter().fold(f64::MIN_POSITIVE, |unit, step| step.abs().max(unit));
                way.iter_mut().for_each(|step| *step /= unit);
                let length = way.iter().map(|step| step * step).sum::<f64>().sqrt();
                let reach = if length > 0.0 { reach(way) / length } else { 0.0 };
                (length * unit, ROUNDING * length * unit + reach)
            }
        };
        let error = error * (1.0 + ROUNDING) + UNDERFLOW;
        if (value.abs() + error).is_finite() {
            (key(value - error), key(value + error))
        } else {
            (i64::MIN, i64::MAX)
        }
    }

    /// The height, or the square of the distance.
    fn exactly(self, point: &[f64]) -> Dyadic {
        let term = |i: usize| match self {
            Self::Height(direction) => exact(direction[i]) * exact(point[i]),
            Self::Distance(query) => {
                let step = exact(point[i]) - exact(query[i]);
                &step * &step
            }
        };
        (0..point.len()).map(term).sum()
    }

    /// Its direction on the envelopes of a file, if they serve it.
    fn direction(self) -> Option<Direction> {
        match self {
            Self::Height(&[x, y, z]) if [x, y, z] != [0.0; 3] => Some([x, y, z].map(exact)),
            Self::Distance(&[x, y]) => Some([exact(-x).scaled(1), exact(-y).scaled(1), exact(1.0)]),
            _ => None,
        }
        .map(Direction::new)
    }
}

/// One of the points found.
pub(crate) struct Ranked {
    pub(crate) measure: Dyadic,
    pub(crate) row: usize,
    pub(crate) point: [f64; MAX_DIMENSION],
}

struct Candidates<'a> {
    measure: Measure<'a>,
    k: usize,
    /// The `k` least upper bounds.
    uppers: BinaryHeap<i64>,
    /// With their lower bounds.
    points: Vec<(i64, u32, [f64; MAX_DIMENSION])>,
}

impl Candidates<'_> {
    /// Nothing whose lower bound is above this is wanted.
    fn limit(&self) -> i64 {
        self.uppers.peek().copied().filter(|_| self.uppers.len() == self.k).unwrap_or(i64::MAX)
    }

    fn offer(&mut self, point: &[f64], row: u32) {
        let (lower, upper) = self.measure.bounds(point, |_| 0.0);
        if lower <= self.limit() {
            self.points.push((
                lower,
                row,
                std::array::from_fn(|i| point.get(i).copied().unwrap_or(0.0)),
            ));
            self.uppers.push(upper);
            if self.uppers.len() > self.k {
                self.uppers.pop();
            }
        }
    }

    /// Visits a run's cells in order of their lower bounds.
    fn search(&mut self, view: &RunView<'_>, cost: &mut FileCost) -> Result<()> {
        let mut cells = BinaryHeap::new();
        view.root()?;
        self.expand(view, 0, &mut cells, cost)?;
        while let Some(Reverse((_, node, lane))) =
            cells.pop().filter(|Reverse(cell)| cell.0 <= self.limit())
        {
            let links = view.links(node);
            if let Some(below) = links.inner.get(lane) {
                view.admit(node, 1 << lane)?;
                self.expand(view, below, &mut cells, cost)?;
                continue;
            }
            cost.leaves_crossed += 1;
            let positions = links.positions(lane);
            let (points, rows) = (view.points(positions.clone())?, view.rows(positions.clone())?);
            for ((position, point), &row) in positions.zip(points.chunks(view.dimension)).zip(rows)
            {
                if !view.is_removed(position)? {
                    self.offer(point, row);
                }
            }
        }
        Ok(())
    }

    fn expand(
        &self,
        view: &RunView<'_>,
        node: usize,
        cells: &mut BinaryHeap<Reverse<(i64, usize, usize)>>,
        cost: &mut FileCost,
    ) -> Result<()> {
        cost.nodes_visited += 1;
        let (layout, axes) = (NodeLayout(view.dimension), 0..view.dimension);
        let bytes = &view.raw(section::NODES)[node * layout.size()..];
        let (links, removed) = (view.links(node), view.removed_counts(node)?);
        for lane in
            bits(links.live).filter(|&lane| (removed[lane] as usize) < links.positions(lane).len())
        {
            let mut centre = [0.0; MAX_DIMENSION];
            axes.clone().for_each(|i| centre[i] = layout.centre(bytes, lane, i));
            // The slack pays for the rounding of the products, as `Enclosure` promises.
            let reach = |along: &[f64]| {
                let slope = |j| {
                    axes.clone()
                        .map(|i| along[i] * layout.axis(bytes, lane, j, i))
                        .sum::<f64>()
                        .abs()
                };
                axes.clone().map(|j| slope(j) + along[j].abs() * layout.slack(bytes, j)).sum()
            };
            cells.push(Reverse((self.measure.bounds(&centre[axes.clone()], reach).0, node, lane)));
        }
        Ok(())
    }
}

/// The `k` least points, least first; ties go to the lowest row.
pub(crate) fn lowest(
    snapshot: &Snapshot,
    measure: Measure<'_>,
    k: usize,
    trace: Option<&Trace>,
) -> Result<(Vec<Ranked>, FileCost)> {
    let (directory, mut cost) = (&snapshot.directory, FileCost::default());
    let mut found = Candidates { measure, k, uppers: BinaryHeap::new(), points: Vec::new() };
    let direction = (directory.options.structure == Structure::Envelopes)
        .then(|| measure.direction())
        .flatten();
    for view in snapshot.runs(trace).filter(|_| k > 0) {
        let direction = direction.as_ref().filter(|_| !view.run.shortcut.is_absent());
        match direction
            .map(|direction| envelopes::lowest(Shortcut(&view), direction, k))
            .transpose()?
            .flatten()
        {
            Some(entries) => entries
                .iter()
                .for_each(|entry| found.offer(&entry.point[..view.dimension], entry.row)),
            None => found.search(&view, &mut cost)?,
        }
    }
    let limit = found.limit();
    let rank = |&(_, row, point): &(i64, u32, [f64; MAX_DIMENSION])| Ranked {
        measure: measure.exactly(&point[..directory.dimension]),
        row: row as usize,
        point,
    };
    let mut ranked: Vec<Ranked> =
        found.points.iter().filter(|point| point.0 <= limit).map(rank).collect();
    ranked.sort_unstable_by(|a, b| (&a.measure, a.row).cmp(&(&b.measure, b.row)));
    ranked.truncate(k);
    Ok((ranked, cost))
}
