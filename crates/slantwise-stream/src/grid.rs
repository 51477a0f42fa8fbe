//! Upright boxes, and grids whose cells are known exactly.

use std::array::from_fn;

use slantwise_geometry::Enclosure;

/// The most cells along one axis, so that a row of cells is one word of bits.
pub(crate) const SIDE: usize = 64;

/// A closed upright box with finite corners. It is empty if a lower bound is above its upper.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Bounds<const D: usize> {
    pub(crate) lower: [f64; D],
    pub(crate) upper: [f64; D],
}

impl<const D: usize> Bounds<D> {
    pub(crate) const EVERYTHING: Self = Self { lower: [f64::MIN; D], upper: [f64::MAX; D] };
    pub(crate) const NOTHING: Self = Self { lower: [f64::MAX; D], upper: [f64::MIN; D] };

    #[inline(always)]
    pub(crate) fn holds(&self, point: &[f64; D]) -> bool {
        (0..D).fold(true, |all, i| all & (self.lower[i] <= point[i]) & (point[i] <= self.upper[i]))
    }

    pub(crate) fn is_empty(&self) -> bool {
        (0..D).any(|i| self.lower[i] > self.upper[i])
    }

    /// The intersection. A bound of `other` that is NaN bounds nothing.
    pub(crate) fn meet(&self, other: &Self) -> Self {
        Self {
            lower: from_fn(|i| self.lower[i].max(other.lower[i])),
            upper: from_fn(|i| self.upper[i].min(other.upper[i])),
        }
    }

    /// The least box around both.
    pub(crate) fn join(&self, other: &Self) -> Self {
        Self {
            lower: from_fn(|i| self.lower[i].min(other.lower[i])),
            upper: from_fn(|i| self.upper[i].max(other.upper[i])),
        }
    }

    /// Half the width, which cannot overflow.
    pub(crate) fn radius(&self, axis: usize) -> f64 {
        0.5 * self.upper[axis] - 0.5 * self.lower[axis]
    }

    pub(crate) fn enclosure(&self) -> Enclosure<D> {
        let centre: [f64; D] = from_fn(|i| 0.5 * self.lower[i] + 0.5 * self.upper[i]);
        let mut enclosure = Enclosure { centre, axes: [[0.0; D]; D], slack: [0.0; D] };
        for i in 0..D {
            let reach = (self.upper[i] - centre[i]).max(centre[i] - self.lower[i]);
            enclosure.axes[i][i] = reach.min(f64::MAX);
            // One allowance is promised to the range, and the other covers the rounding of `reach`.
            enclosure.slack[i] = 2.0 * enclosure.allowance(i);
        }
        enclosure
    }
}

/// A box, cut into cells. They are numbered with axis 0 running fastest, and one more number
/// stands for everything outside the box.
///
/// A coordinate is mapped to its slice by rounded arithmetic. But rounding is monotone, so each
/// slice is an interval of floats, and [`start`](Self::start) finds its ends exactly.
#[derive(Clone, Copy)]
pub(crate) struct Grid<const D: usize> {
    pub(crate) frame: Bounds<D>,
    scale: [f64; D],
    counts: [u8; D],
    cells: u16,
}

impl<const D: usize> Grid<D> {
    pub(crate) fn new(frame: Bounds<D>, counts: [usize; D]) -> Self {
        let scale = from_fn(|i| (0.5 * counts[i] as f64 / frame.radius(i).abs()).min(f64::MAX));
        let cells = counts.iter().product::<usize>() as u16;
        Self { frame, scale, counts: counts.map(|count| count as u8), cells }
    }

    /// The number of cells, and so of the outside.
    #[inline(always)]
    pub(crate) fn cells(&self) -> usize {
        self.cells.into()
    }

    #[inline(always)]
    pub(crate) fn count(&self, axis: usize) -> usize {
        self.counts[axis].into()
    }

    /// The slice of a coordinate, or the nearest one.
    #[inline(always)]
    pub(crate) fn slice(&self, axis: usize, value: f64) -> usize {
        let place = (value - self.frame.lower[axis]) * self.scale[axis] - 0.5;
        let last = f64::from(self.counts[axis]) - 1.0;
        let place = if place > 0.0 { place } else { 0.0 };
        let place = if place < last { place } else { last };
        // This rounds to a whole number in the lowest bits. Unlike a cast, it is vectorised.
        usize::from((place + 1.0 / f64::EPSILON).to_bits() as u8)
    }

    #[inline(always)]
    pub(crate) fn cell(&self, point: &[f64; D]) -> u32 {
        let index =
            |cell: u32, i| cell * u32::from(self.counts[i]) + self.slice(i, point[i]) as u32;
        let cell = (0..D).rev().fold(0, index);
        std::hint::select_unpredictable(self.frame.holds(point), cell, self.cells.into())
    }

    /// The least float of the frame that is in this slice or a later one. If there is none, the
    /// float after the frame.
    pub(crate) fn start(&self, axis: usize, slice: usize) -> f64 {
        let (lower, upper) = (self.frame.lower[axis], self.frame.upper[axis]);
        if slice == 0 {
            return lower;
        } else if self.slice(axis, upper) < slice {
            return upper.next_up();
        }
        // Gallop from a guess, which is seldom more than a float off, and then bisect.
        let (mut before, mut within) = (rank(lower), rank(upper));
        let (mut trial, mut step) = (rank(lower + slice as f64 / self.scale[axis]), 1_i64);
        while before + 1 < within {
            if trial <= before || within <= trial {
                trial = before.midpoint(within);
            }
            if self.slice(axis, unrank(trial)) < slice {
                (before, trial) = (trial, trial.saturating_add(step));
            } else {
                (within, trial) = (trial, trial.saturating_sub(step));
            }
            step = step.saturating_mul(4);
        }
        unrank(within)
    }

    /// The box of exactly the points in a cell, given where slices start.
    pub(crate) fn bounds(&self, mut cell: usize, start: impl Fn(usize, usize) -> f64) -> Bounds<D> {
        let mut bounds = self.frame;
        for i in 0..D {
            let slice = cell % self.count(i);
            bounds.lower[i] = start(i, slice).min(f64::MAX);
            bounds.upper[i] = start(i, slice + 1).next_down();
            cell /= self.count(i);
        }
        bounds
    }
}

/// A float's place in the order of all floats. Both zeros have place 0.
fn rank(value: f64) -> i64 {
    let magnitude = value.abs().to_bits() as i64;
    if value < 0.0 { -magnitude } else { magnitude }
}

fn unrank(rank: i64) -> f64 {
    f64::from_bits(rank.unsigned_abs()).copysign(rank as f64)
}

#[cfg(test)]
mod tests {
    use slantwise_testkit::EDGES;

    use super::{Bounds, Grid};

    #[test]
    fn a_slice_starts_exactly_where_the_map_says() {
        let ends = || EDGES.into_iter().chain([-0.3, 0.1, 0.1f64.next_up(), 7.0, 1e-310]);
        for (lower, upper) in ends().flat_map(|a| ends().map(move |b| (a.min(b), a.max(b)))) {
            let grid = Grid::new(Bounds { lower: [lower], upper: [upper] }, [64]);
            for slice in 1..=64 {
                let start = grid.start(0, slice);
                assert!(lower < start && grid.slice(0, start.next_down()) < slice);
                assert!(start == upper.next_up() || grid.slice(0, start) >= slice);
            }
        }
    }
}
