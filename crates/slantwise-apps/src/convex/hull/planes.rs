//! Which side of a simplex a point is on, in `f64` where that is sure and exactly where it is not.
//!
//! The *height* of `x` over the corners `c` is the determinant with the rows `c[1] - c[0]`, ..,
//! `c[rank - 1] - c[0]` and `x - c[0]`.

use std::array::from_fn;

use slantwise_exact::{MAX_DIMENSION, Sign, orientation};
use slantwise_geometry::probe::bits;

use crate::convex::{ROUNDOFF, UNDERFLOW, power_of_two};

/// The points on as many axes as their flat has dimensions, which keeps the faces of their hull.
pub(super) struct Projection<'a> {
    coordinates: &'a [f64],
    dimension: usize,
    axes: &'a [usize],
    /// The coordinates on those axes, each axis times a power of two that brings it below 4.
    scaled: Vec<f64>,
}

/// The cofactors of a height's last row, and their error for each unit of that row.
pub(super) type Plane = [[f64; 2]];

/// A difference of two points, rounded.
pub(super) type Step = [f64; MAX_DIMENSION];

/// Room for the minors of any set of columns, each with its magnitude.
pub(super) type Minors = [[f64; 2]; 1 << MAX_DIMENSION];

impl<'a> Projection<'a> {
    pub(super) fn new(coordinates: &'a [f64], dimension: usize, axes: &'a [usize]) -> Self {
        let points = coordinates.chunks_exact(dimension);
        let scale = |&axis: &usize| {
            let exponent = points.clone().map(|point| point[axis].abs().to_bits() >> 52).max();
            power_of_two((1023 - exponent.unwrap_or(0) as i64).max(-1022))
        };
        let scales: Vec<f64> = axes.iter().map(scale).collect();
        let mut scaled = Vec::with_capacity(points.len() * axes.len());
        for point in points {
            scaled.extend(axes.iter().zip(&scales).map(|(&axis, scale)| point[axis] * scale));
        }
        Self { coordinates, dimension, axes, scaled }
    }

    #[inline]
    pub(super) fn rank(&self) -> usize {
        self.axes.len()
    }

    pub(super) fn len(&self) -> usize {
        self.coordinates.len() / self.dimension
    }

    #[inline]
    fn point(&self, at: u32) -> &[f64] {
        &self.scaled[at as usize * self.rank()..][..self.rank()]
    }

    /// Expands by minors, a row at a time. A term of a height meets `rank` differences, `rank - 1`
    /// products and at most `rank (rank - 1) / 2` sums, so the error is that many roundoffs of the
    /// same formula on absolute values.
    pub(super) fn plane(&self, corners: &[u32], minors: &mut Minors, plane: &mut Plane) {
        let (rank, mut edges) = (self.rank(), [Step::default(); MAX_DIMENSION]);
        for (edge, &corner) in edges.iter_mut().zip(&corners[1..]) {
            *edge = self.step(corners[0], corner);
        }
        // `minors[set]` takes the columns in the set and as many leading rows.
        let all = u8::MAX >> (MAX_DIMENSION - rank);
        minors[0] = [1.0; 2];
        for set in 1..all {
            let edge = &edges[(set.count_ones() as usize - 1) % MAX_DIMENSION];
            let (mut minor, mut magnitude) = (0.0, 0.0);
            for column in bits(set) {
                let [smaller, size] = minors[usize::from(set ^ 1 << column)];
                minor = edge[column] * smaller - minor;
                magnitude += edge[column].abs() * size;
            }
            minors[usize::from(set)] = [minor, magnitude];
        }
        let rounding = (rank * (rank + 3) / 2 + 2) as f64 * ROUNDOFF;
        for (column, entry) in plane.iter_mut().enumerate() {
            let [minor, magnitude] = minors[usize::from(all ^ 1 << column)];
            *entry = [if (rank - column) % 2 == 1 { minor } else { -minor }, rounding * magnitude];
        }
    }

    /// The way from one point to another.
    #[inline(always)]
    pub(super) fn step(&self, from: u32, to: u32) -> Step {
        let mut step = [0.0; MAX_DIMENSION];
        for ((step, to), from) in step.iter_mut().zip(self.point(to)).zip(self.point(from)) {
            *step = to - from;
        }
        step
    }

    /// About a point's height, given the step to it from any corner, and its sign if that is sure.
    #[inline(always)]
    pub(super) fn height(plane: &Plane, step: &Step) -> (Option<Sign>, f64) {
        // Entries are below 8, so all that underflows adds up to less than 8! 8^8 2^-1070.
        let (mut height, mut error) = (0.0, UNDERFLOW);
        for (step, [cofactor, unit]) in step.iter().zip(plane) {
            height += cofactor * step;
            error += unit * step.abs();
        }
        let sign = if height > 0.0 { Sign::Positive } else { Sign::Negative };
        ((height.abs() > error).then_some(sign), height)
    }

    #[cold]
    pub(super) fn exact_side(&self, corners: &[u32], at: u32) -> Sign {
        match self.rank() {
            2 => self.side_in::<2>(corners, at),
            3 => -self.side_in::<3>(corners, at),
            4 => self.side_in::<4>(corners, at),
            5 => -self.side_in::<5>(corners, at),
            6 => self.side_in::<6>(corners, at),
            7 => -self.side_in::<7>(corners, at),
            _ => self.side_in::<MAX_DIMENSION>(corners, at),
        }
    }

    /// The orientation has the sign of the height in even dimensions, and the other in odd ones.
    fn side_in<const RANK: usize>(&self, corners: &[u32], at: u32) -> Sign {
        let point = |at: u32| -> [f64; RANK] {
            from_fn(|i| self.coordinates[at as usize * self.dimension + self.axes[i]])
        };
        orientation(&from_fn(|i| point(corners[i])), &point(at)).unwrap_or(Sign::Zero)
    }
}
