//! The points that are high in some direction: the one question that linear programs ask a tree.

use std::array::from_fn;
use std::cmp::Reverse;
use std::fmt::Debug;
use std::ops;

use slantwise_exact::Dyadic;
use slantwise_geometry::probe::{Children, FAN_OUT, Lanes, Simd, bits, low_bits};
use slantwise_tree::{Cost, Tree};

use super::descent::{Guide, RUN, descend};
use super::error::{Error, check_query};
use super::{ROUNDOFF, UNDERFLOW, exact, exact_dot, power_of_two};

/// The row of the point with the greatest `direction · point`, exactly; of several, the lowest.
/// `None` if there are no points.
///
/// It costs about as much as an emptiness query, plus an exact comparison for each tie.
///
/// # Errors
/// A component of the direction is not finite.
pub fn extreme_point<const D: usize>(
    tree: &Tree<D>,
    direction: &[f64; D],
) -> Result<Option<usize>, Error> {
    check_query("direction", direction)?;
    Ok(highest_row(tree, &exact(direction)))
}

fn highest_row(tree: &dyn Heights, direction: &[Dyadic]) -> Option<usize> {
    let rounded = rounded_direction(direction).0;
    let ascent = Ascent::new(&rounded, f64::NEG_INFINITY, Goal::Highest);
    let rank = |hit: &Hit| {
        (exact_dot(direction, &exact(tree.point(hit.position))), Reverse(tree.row(hit.position)))
    };
    tree.climb(ascent, &mut Cost::default()).iter().map(rank).max().map(|(_, row)| row.0)
}

/// A direction times `2^shift`, rounded, and that shift. No height along it overflows.
pub(super) fn rounded_direction(direction: &[Dyadic]) -> (Vec<f64>, i64) {
    let shift = -9 - direction.iter().filter_map(Dyadic::exponent).max().unwrap_or(0);
    (direction.iter().map(|value| value.scaled(shift).to_f64()).collect(), shift)
}

/// Which of the points at or above a floor are wanted.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Goal {
    All,
    /// All that may be the highest.
    Highest,
    /// As `Highest`, but content with a point that is half as far above the floor as the highest.
    High,
}

/// A search for high points. It misses none even if the direction and the floor were rounded once,
/// and the tree's coordinates up to three times, from the numbers that they stand for.
#[derive(Clone, Copy)]
pub(super) struct Ascent<'a> {
    /// Missing components are zero.
    pub(super) direction: &'a [f64],
    pub(super) floor: f64,
    pub(super) goal: Goal,
    /// The position of a point that does not count.
    pub(super) skip: Option<usize>,
}

impl<'a> Ascent<'a> {
    pub(super) fn new(direction: &'a [f64], floor: f64, goal: Goal) -> Self {
        Self { direction, floor, goal, skip: None }
    }

    pub(super) fn skipping(self, skip: Option<usize>) -> Self {
        Self { skip, ..self }
    }
}

/// A point, with bounds on its height.
#[derive(Clone, Copy)]
pub(super) struct Hit {
    pub(super) position: usize,
    pub(super) least: f64,
    pub(super) most: f64,
}

pub(super) fn best(hits: &[Hit]) -> Option<Hit> {
    hits.iter().copied().max_by(|a, b| a.least.total_cmp(&b.least))
}

/// A tree of any dimension, so that what is built on it is compiled once.
pub(super) trait Heights: Debug + Send + Sync {
    /// The points that may be at or above the floor. There are none only if surely none is.
    fn climb(&self, ascent: Ascent<'_>, cost: &mut Cost) -> Vec<Hit>;
    /// Among the points stored near a position, about the highest, if it seems to be above the floor.
    fn highest_near(&self, position: usize, direction: &[f64], floor: f64) -> Option<usize>;
    fn point(&self, position: usize) -> &[f64];
    fn row(&self, position: usize) -> usize;
}

/// So many positions in a row are usually a leaf or two.
const NEAR: usize = 128;

impl<const D: usize> Heights for Tree<D> {
    fn climb(&self, ascent: Ascent<'_>, cost: &mut Cost) -> Vec<Hit> {
        let direction = from_fn(|i| ascent.direction.get(i).copied().unwrap_or(0.0));
        // The second term covers a component that underflowed, and keeps products normal.
        let weights = direction.map(|value| value.abs() + power_of_two(-600));
        let mut climb = Climb {
            tree: self,
            ascent,
            direction,
            weights,
            hits: Vec::new(),
            base: ascent.floor,
            worthwhile: ascent.floor,
        };
        descend(self, &mut climb, cost);
        climb.hits.retain(|hit| hit.most >= climb.ascent.floor);
        climb.hits
    }

    fn highest_near(&self, position: usize, direction: &[f64], mut floor: f64) -> Option<usize> {
        let direction: [f64; D] = from_fn(|i| direction.get(i).copied().unwrap_or(0.0));
        let (start, mut highest) = (position / NEAR * NEAR, None);
        for (at, point) in (start..).zip(self.points()[start..].iter().take(NEAR)) {
            let height: f64 = (0..D).map(|i| direction[i] * point[i]).sum();
            if height > floor {
                (highest, floor) = (Some(at), height);
            }
        }
        highest
    }

    fn point(&self, position: usize) -> &[f64] {
        &self.points()[position]
    }

    fn row(&self, position: usize) -> usize {
        self.rows()[position] as usize
    }
}

/// Keys are heights, negated.
struct Climb<'a, const D: usize> {
    tree: &'a Tree<D>,
    ascent: Ascent<'a>,
    direction: [f64; D],
    weights: [f64; D],
    hits: Vec<Hit>,
    /// The floor that the search began with.
    base: f64,
    /// Cells that stay below this are not entered.
    worthwhile: f64,
}

impl<const D: usize> Guide<D> for Climb<'_, D> {
    /// One slack pays for the evaluation. The other is at least ten roundings of every coordinate.
    #[inline(always)]
    fn bounds<S: Simd>(&self, simd: S, children: &Children<D>) -> Lanes<S> {
        let mut error = UNDERFLOW;
        for i in 0..D {
            error += 2.0 * self.weights[i] * children.slack()[i];
        }
        let mut top = Lanes::splat(simd, error);
        for j in 0..D {
            let mut slope = Lanes::splat(simd, 0.0);
            for i in 0..D {
                let component = Lanes::splat(simd, self.direction[i]);
                slope = children.axis(simd, j, i).mul_add(component, slope);
            }
            let component = Lanes::splat(simd, self.direction[j]);
            top = children.centre(simd, j).mul_add(component, top + slope.abs());
        }
        -top
    }

    #[inline(always)]
    fn limit(&self) -> f64 {
        -self.worthwhile
    }

    #[inline(always)]
    fn scan<S: Simd>(&mut self, simd: S, positions: ops::Range<usize>) -> bool {
        let points = &self.tree.points()[positions.clone()];
        let (mut least, mut most) = ([0.0; RUN], [0.0; RUN]);
        for ((least, most), point) in least.iter_mut().zip(&mut most).zip(points) {
            let (mut height, mut size) = (0.0, 0.0);
            for i in 0..D {
                height += self.direction[i] * point[i];
                size += self.weights[i] * point[i].abs();
            }
            // Up to 8 roundings here, 5 of the input and 1 of the bounds.
            let error = 16.0 * ROUNDOFF * size + UNDERFLOW;
            (*least, *most) = (height - error, height + error);
        }
        let (floor, mut high) = (self.ascent.floor, 0);
        for (at, group) in most.as_chunks::<FAN_OUT>().0.iter().enumerate() {
            let reaches = Lanes::splat(simd, floor).at_most(Lanes::load(simd, group));
            high |= u64::from(reaches) << (FAN_OUT * at);
        }
        for i in bits(high & low_bits(points.len())) {
            let position = positions.start + i;
            if most[i] >= self.ascent.floor && Some(position) != self.ascent.skip {
                self.hits.push(Hit { position, least: least[i], most: most[i] });
                if self.ascent.goal != Goal::All {
                    self.ascent.floor = self.ascent.floor.max(least[i]);
                }
            }
        }
        if self.ascent.floor > floor {
            let Ascent { floor, goal, .. } = self.ascent;
            self.worthwhile = if goal == Goal::High { floor + (floor - self.base) } else { floor };
        }
        true
    }
}
