//! Exact affine coordinates in which a point set is round, of full dimension and around the origin.
//!
//! An affine map keeps the vertices of the hull. After this one, floating point can tell them apart
//! even if the points are huge, subnormal, or flat to within rounding.

use slantwise_exact::{Dyadic, determinant};
use slantwise_tree::parallel;

use super::{dot, exact, exact_dot, exact_value};

/// Each round of shearing gains up to 50 bits. Only speed depends on how many there are.
const ROUNDS: usize = 6;

/// A column that keeps less than this share of its square when the others are taken out of it
/// makes the points too thin.
const THIN: f64 = 1e-6;

pub(super) struct Frame<'a> {
    points: Vec<&'a [f64]>,
    /// Axes that tell the points of the flat apart; as many as it has dimensions.
    axes: Vec<usize>,
    /// The origin is `sum / count`, the mean of points that span the flat, so it is inside the hull.
    sum: Vec<Dyadic>,
    count: Dyadic,
    /// Invertible.
    map: Vec<Vec<Dyadic>>,
}

impl<'a> Frame<'a> {
    /// The frame, and each point's coordinates in it, rounded once, of magnitude at most 2.
    /// `spanning` is an affine basis of the points, with two members or more.
    pub(super) fn new(points: Vec<&'a [f64]>, spanning: &[usize]) -> (Self, Vec<f64>) {
        let basis: Vec<_> = spanning.iter().map(|&at| exact(points[at])).collect();
        let axes = independent_axes(&basis);
        let spread = (0..points.len()).step_by(points.len().div_ceil(1024));
        let members: Vec<usize> = spanning.iter().copied().chain(spread).collect();
        let total = |&axis: &usize| members.iter().map(|&at| exact_value(points[at][axis])).sum();
        let unit = |j| (0..axes.len()).map(|i| Dyadic::from(i64::from(i == j))).collect();
        let (sum, map) = (axes.iter().map(total).collect(), (0..axes.len()).map(unit).collect());
        let mut frame = Self { points, axes, sum, count: Dyadic::from(members.len() as i64), map };
        let mut rounded = frame.normalise();
        for _ in 0..ROUNDS {
            if !frame.shear(&rounded) {
                break;
            }
            rounded = frame.normalise();
        }
        (frame, rounded)
    }

    pub(super) fn rank(&self) -> usize {
        self.axes.len()
    }

    /// The exact coordinates of a point.
    pub(super) fn locate(&self, at: usize) -> Vec<Dyadic> {
        let offset = |(&axis, sum)| exact_value(self.points[at][axis]) * &self.count - sum;
        let offsets: Vec<Dyadic> = self.axes.iter().zip(&self.sum).map(offset).collect();
        self.map.iter().map(|row| exact_dot(row, &offsets)).collect()
    }

    /// Scales each coordinate by a power of two to at most 2, and returns them all, rounded.
    fn normalise(&mut self) -> Vec<f64> {
        const RUN: usize = 1024;
        let (rank, len) = (self.rank(), self.points.len());
        let runs = parallel::map((0..len).step_by(RUN).collect(), |start| {
            let values = (start..len.min(start + RUN)).flat_map(|at| self.locate(at));
            let split = |value: Dyadic| {
                let exponent = value.exponent().unwrap_or(i64::MIN / 2);
                (value.scaled(-exponent).to_f64(), exponent)
            };
            values.map(split).collect::<Vec<_>>()
        });
        let values = || runs.iter().flatten().zip((0..rank).cycle());
        let mut tops = vec![i64::MIN / 2; rank];
        values().for_each(|(&(_, exponent), j)| tops[j] = tops[j].max(exponent));
        for (row, top) in self.map.iter_mut().zip(&tops) {
            row.iter_mut().for_each(|entry| *entry = entry.scaled(-top));
        }
        let scaled = |(&(mantissa, exponent), j): (&(f64, i64), usize)| match exponent - tops[j] {
            shift @ -1000.. => mantissa * super::power_of_two(shift),
            _ => 0.0,
        };
        values().map(scaled).collect()
    }

    /// Makes the coordinates uncorrelated (Gram-Schmidt), if the points are thin.
    fn shear(&mut self, rounded: &[f64]) -> bool {
        let rank = self.rank();
        let column = |j: usize| rounded.iter().skip(j).step_by(rank).copied().collect();
        let mut columns: Vec<Vec<f64>> = (0..rank).map(column).collect();
        let (mut map, mut sound, mut is_thin) = (self.map.clone(), Vec::<usize>::new(), false);
        for j in 0..rank {
            let before = dot(&columns[j], &columns[j]);
            for &k in &sound {
                let slope = dot(&columns[j], &columns[k]) / dot(&columns[k], &columns[k]);
                let (done, rest) = columns.split_at_mut(j);
                rest[0].iter_mut().zip(&done[k]).for_each(|(value, base)| *value -= slope * base);
                let (done, rest) = map.split_at_mut(j);
                let slope = exact_value(slope);
                rest[0].iter_mut().zip(&done[k]).for_each(|(entry, base)| *entry -= &slope * base);
            }
            if dot(&columns[j], &columns[j]) > THIN * before {
                sound.push(j);
            } else {
                is_thin = true;
            }
        }
        if is_thin {
            self.map = map;
        }
        is_thin
    }
}

/// Axes on which the edges of an affine basis are independent.
pub(super) fn independent_axes(basis: &[Vec<Dyadic>]) -> Vec<usize> {
    let (origin, dimension) = (&basis[0], basis[0].len());
    let sets = (0u32..1 << dimension).filter(|set| set.count_ones() as usize + 1 == basis.len());
    let mut choices = sets.map(|set| (0..dimension).filter(|i| set >> i & 1 != 0).collect());
    let is_independent = |axes: &Vec<usize>| {
        let edge = |point: &Vec<Dyadic>| axes.iter().map(|&i| &point[i] - &origin[i]).collect();
        let edges: Vec<Vec<Dyadic>> = basis[1..].iter().map(edge).collect();
        determinant(&edges).is_ok_and(|volume| !volume.is_zero())
    };
    choices.find(is_independent).expect("independent edges have a minor that is not zero")
}
