//! Exact cuts of a set of distinct points.

use std::cmp::Ordering;

use slantwise_exact::Sign;

use super::{Axes, Piece};
use crate::options::spread;
use crate::plane::{Point, Segment, convex_hull, cross, lexicographic, rough_cross};
use crate::spanning::test_set::{Test, sides};

/// A direction orders all points from its left to its right, and lexicographically where they tie.
/// The first side of a wall is the points up to its pivot. Both sides are convex.
#[derive(Clone, Copy)]
pub(super) struct Wall {
    direction: Segment,
    pivot: Point,
}

#[inline]
fn order([from, to]: &Segment, a: &Point, b: &Point) -> Ordering {
    cross(from, to, a, b).cmp(&Sign::Zero).then_with(|| lexicographic(a, b))
}

fn edges(hull: &[Point]) -> impl Iterator<Item = Segment> {
    (0..hull.len()).map(|at| [hull[at], hull[(at + 1) % hull.len()]])
}

/// The coordinates of `b - a` in a box's frame, both times the box's area.
#[inline]
pub(super) fn span(axes: &Axes, a: &Point, b: &Point) -> Point {
    [rough_cross(&[0.0; 2], &axes[1], a, b).0, rough_cross(&[0.0; 2], &axes[0], a, b).0]
}

/// A box of their own for points that are nearly collinear within this one, as those of one strand
/// in a leaf of several are. Cuts in the wider box would leave a zigzag along the strand.
pub(super) fn flat_frame(positions: &[u32], points: &[Point], axes: &Axes) -> Option<Axes> {
    let [first, _, _, _, ..] = positions else { return None };
    let (origin, zero) = (points[*first as usize], [0.0; 2]);
    let steps = positions.iter().map(|&at| [0, 1].map(|i| points[at as usize][i] - origin[i]));
    let length = |step: &Point| step[0] * step[0] + step[1] * step[1];
    let along = steps.clone().reduce(|a, b| if length(&b) > length(&a) { b } else { a })?;
    let area = |a: &Point, b: &Point| rough_cross(&zero, a, &zero, b).0.abs();
    let widest = steps.map(|step| area(&along, &step)).fold(0.0, f64::max);
    let across = [-along[1], along[0]].map(|value| value * (widest / length(&along)));
    let is_flat = widest > 0.0 && 1024.0 * widest < area(&axes[0], &axes[1]);
    (is_flat && across.iter().all(|value| value.is_finite())).then_some([along, across])
}

impl Wall {
    #[inline]
    pub(super) fn order(&self, a: &Point, b: &Point) -> Ordering {
        order(&self.direction, a, b)
    }

    #[inline]
    pub(super) fn has_first(&self, point: &Point) -> bool {
        self.order(point, &self.pivot).is_le()
    }

    /// The wall along an edge of a hull, with all of that hull on its first side.
    fn along(edge: Segment) -> Self {
        let pivot = if lexicographic(&edge[0], &edge[1]).is_le() { edge[1] } else { edge[0] };
        Self { direction: edge, pivot }
    }

    /// A wall between the pieces before some place and the rest, and that place: as near the middle
    /// as one is found.
    pub(super) fn between(pieces: &[Piece]) -> Option<(Self, usize)> {
        let size =
            |pieces: &[Piece]| pieces.iter().map(|piece| piece.positions.len()).sum::<usize>();
        let mut places = Vec::from_iter(1..pieces.len());
        places.sort_by_cached_key(|&at| size(&pieces[..at]).abs_diff(size(&pieces[at..])));
        let hull = |pieces: &[Piece]| match pieces {
            [only] => only.hull.clone(),
            _ => convex_hull(pieces.iter().flat_map(|piece| &piece.hull).copied().collect()),
        };
        places.into_iter().find_map(|at| {
            let (first, second) = (hull(&pieces[..at]), hull(&pieces[at..]));
            Some((Self::beside(&first, &second).or_else(|| Self::beside(&second, &first))?, at))
        })
    }

    /// The wall along an edge of one hull that has all of another beyond it.
    fn beside(own: &[Point], other: &[Point]) -> Option<Self> {
        // The corner that spoilt one edge, or one soon after it, usually spoils the next.
        let mut spoiler = 0;
        edges(own).map(Self::along).find(|wall| {
            let mut corners = (spoiler..other.len()).chain(0..spoiler);
            corners.find(|&at| wall.has_first(&other[at])).inspect(|&at| spoiler = at).is_none()
        })
    }

    /// For cells that no line parts: the wall along an edge that cuts through the fewest points'
    /// pieces for those that it parts. It leaves at least a sixteenth of the points on each side.
    pub(super) fn through(pieces: &[Piece], points: &[Point]) -> Option<Self> {
        let samples = pieces.iter().map(|piece| Vec::from_iter(spread(&piece.positions, 16)));
        let samples: Vec<_> = samples.collect();
        let total = pieces.iter().map(|piece| piece.positions.len()).sum::<usize>();
        let price = |wall: &Self| {
            let (mut first, mut cut) = (0.0, 1.0);
            for (piece, sample) in pieces.iter().zip(&samples) {
                let before = sample.iter().filter(|&&&at| wall.has_first(&points[at as usize]));
                let share = before.count() as f64 / sample.len() as f64;
                first += share * piece.positions.len() as f64;
                cut += share.min(1.0 - share).sqrt() * piece.positions.len() as f64;
            }
            let smaller = first.min(total as f64 - first);
            (12.0 * smaller >= total as f64).then_some(cut / smaller)
        };
        let edges: Vec<_> = pieces.iter().flat_map(|piece| edges(&piece.hull)).collect();
        let walls = spread(&edges, 64).map(|&edge| Self::along(edge));
        let priced = walls.filter_map(|wall| Some((price(&wall)?, wall)));
        let (_, wall) = priced.min_by(|a, b| a.0.total_cmp(&b.0))?;
        let positions = pieces.iter().flat_map(|piece| &piece.positions);
        let first = positions.filter(|&&at| wall.has_first(&points[at as usize])).count();
        (16 * first.min(total - first) >= total).then_some(wall)
    }

    /// Moves some of at least two points before a wall, and says how many. The wall runs beside a
    /// strand of them if one is found. Otherwise it halves them across the side of the box on which
    /// they are spread most.
    pub(super) fn dividing(positions: &mut [u32], points: &[Point], axes: &Axes) -> (Self, usize) {
        let (direction, rank) = strand(positions, points, axes).unwrap_or_else(|| {
            let (origin, mut low, mut high) = (points[positions[0] as usize], [0.0; 2], [0.0; 2]);
            for &at in positions.iter() {
                let place = span(axes, &origin, &points[at as usize]);
                for j in 0..2 {
                    (low[j], high[j]) = (place[j].min(low[j]), place[j].max(high[j]));
                }
            }
            let side = axes[usize::from(high[0] - low[0] > high[1] - low[1])];
            ([[0.0; 2], side], positions.len() / 2)
        });
        Self::at_rank(direction, rank, positions, points)
    }

    /// Moves the points before a wall along one of the tests, if that is a better one than this, and
    /// says how many they are. A part of `s` points that `c` tests cross will have about `c √s`
    /// crossings in the end, so the sum of that over both parts is the price.
    pub(super) fn bettered(
        &self,
        positions: &mut [u32],
        points: &[Point],
        tests: &[Test<2>],
    ) -> Option<(Self, usize)> {
        tests.first()?;
        let sample = spread(positions, 64).map(|&at| &points[at as usize]);
        let sample: Vec<_> = sample.map(|point| (point, sides(tests, point))).collect();
        let price = |is_first: &dyn Fn(&Point, u128) -> bool| {
            // For each part: its size, the tests that a point is above, and those that one is not.
            let mut parts = [(0, 0, 0); 2];
            for &(point, sides) in &sample {
                let (size, above, below) = &mut parts[usize::from(is_first(point, sides))];
                (*size, *above, *below) = (*size + 1, *above | sides, *below | !sides);
            }
            let is_even = parts.iter().all(|part| 3 * part.0 + 1 >= sample.len().max(2));
            let own = |(size, above, below): (usize, u128, u128)| {
                f64::from((above & below).count_ones()) * (size as f64).sqrt()
            };
            if is_even { own(parts[0]) + own(parts[1]) } else { f64::INFINITY }
        };
        let prices = (0..tests.len().min(128)).map(|bit| price(&|_, sides| sides >> bit & 1 != 0));
        let (least, test) = prices.zip(tests).min_by(|a, b| a.0.total_cmp(&b.0))?;
        (least < price(&|point, _| self.has_first(point))).then(|| {
            let is_left = |&&at: &&u32| test.is_above(&points[at as usize]);
            let (rank, margin) =
                (positions.iter().filter(is_left).count(), positions.len().div_ceil(8));
            Self::at_rank(
                test.through,
                rank.clamp(margin, positions.len() - margin),
                positions,
                points,
            )
        })
    }

    /// Moves the `rank` leftmost points, as seen along a direction, to the front.
    fn at_rank(
        direction: Segment,
        rank: usize,
        positions: &mut [u32],
        points: &[Point],
    ) -> (Self, usize) {
        let by_side =
            |a: &u32, b: &u32| order(&direction, &points[*a as usize], &points[*b as usize]);
        let (_, &mut last, _) = positions.select_nth_unstable_by(rank - 1, by_side);
        (Self { direction, pivot: points[last as usize] }, rank)
    }
}

/// The direction of a line that a fifth of a leaf's points nearly lie on, and a rank in that order
/// that keeps them together. A few pairs are tried.
fn strand(positions: &[u32], points: &[Point], axes: &Axes) -> Option<(Segment, usize)> {
    let len = positions.len();
    let tolerance = span(axes, &[0.0; 2], &axes[0])[0].abs() / 16384.0;
    (0..if (12..=128).contains(&len) { 6 } else { 0 }).find_map(|turn| {
        let first = turn * len / 6;
        let line = [first, (first + 2 + turn) % len].map(|at| points[positions[at] as usize]);
        let (mut left, mut near) = (0, 0);
        for &at in positions {
            let height = rough_cross(&line[0], &line[1], &line[0], &points[at as usize]).0;
            left += usize::from(height > tolerance);
            near += usize::from(height.abs() <= tolerance);
        }
        let ranks = [left, left + near].into_iter().filter(|rank| (1..len).contains(rank));
        let rank = ranks.min_by_key(|rank| rank.abs_diff(len / 2))?;
        (near >= (len / 5).max(6)).then_some((line, rank))
    })
}
