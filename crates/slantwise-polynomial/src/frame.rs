//! Coordinates in which a point set is about as wide as the unit cube in every direction.
//!
//! A polynomial of low degree in such coordinates is one of the same degree in the original ones,
//! but can be found in `f64` however thin the set is and however far from the origin.

use std::array::from_fn;

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use slantwise_exact::Polynomial;

use crate::interpolate::dot;
use crate::shape::{Shape, THIN, Vector, unit};

const SAMPLE: usize = 128;

/// Outliers count as if they were this many typical distances away.
const OUTLYING: f64 = 8.0;

/// Local coordinates are cut off here, so that their powers stay finite.
const FARTHEST: f64 = 1e9;

/// Points of any dimension, row after row.
#[derive(Clone, Copy)]
pub(crate) struct Points<'a> {
    pub(crate) coordinates: &'a [f64],
    pub(crate) dimension: usize,
}

impl<'a> Points<'a> {
    pub(crate) fn of<const D: usize>(points: &'a [[f64; D]]) -> Self {
        Self { coordinates: points.as_flattened(), dimension: D }
    }

    pub(crate) fn len(self) -> usize {
        self.coordinates.len() / self.dimension
    }

    #[inline]
    pub(crate) fn get(self, row: u32) -> &'a [f64] {
        &self.coordinates[row as usize * self.dimension..][..self.dimension]
    }
}

/// The affine map `x -> rows * (x / 2 - half_origin) * scale`. Halving rules out overflow.
pub(crate) struct Frame {
    half_origin: Vector,
    scale: f64,
    /// Independent. The points do not spread, beyond rounding, along those from `rank` on.
    rows: Vec<Vector>,
    rank: usize,
}

impl Frame {
    /// Fits a frame to a sample of some rows, ignoring the axes whose bits are set in `dropped`.
    pub(crate) fn fit(points: Points<'_>, rows: &[u32], dropped: u8, rng: &mut ChaCha8Rng) -> Self {
        let axes: Vec<_> = (0..points.dimension).filter(|axis| dropped >> axis & 1 == 0).collect();
        let mut halves = vec![Vector::default(); SAMPLE];
        for half in &mut halves {
            let point = points.get(rows[rng.random_range(0..rows.len())]);
            axes.iter().for_each(|&axis| half[axis] = point[axis] / 2.0);
        }
        let mut median = Vector::default();
        for &axis in &axes {
            median[axis] = quantile(halves.iter().map(|half| half[axis]).collect(), SAMPLE / 2);
        }
        let distance =
            |x: &Vector| axes.iter().map(|&i| (x[i] - median[i]).abs()).fold(0.0, f64::max);
        let apart: Vec<_> = halves.iter().map(distance).filter(|&x| x > 0.0).collect();
        let at = apart.len() * 3 / 4;
        let typical = if apart.is_empty() { 1.0 } else { quantile(apart, at).max(1e-305) };
        let shrunk = |x: &Vector| {
            let divisor = typical.max(distance(x) / OUTLYING);
            from_fn(|i| (x[i] - median[i]) / divisor)
        };
        let sample: Vec<Vector> = halves.iter().map(shrunk).collect();
        let shape = Shape::prevailing(&sample, &axes, &median.map(|x| x.abs() / typical));

        // The origin is one of the points, since the median may be far from a thin set.
        let half_origin = halves[shape.by_centrality(&sample)[0]];
        let (mut rows, rank) = (shape.stretched(), shape.rank());
        if rank == axes.len() && shape.thinness() * THIN >= 1.0 {
            rows = axes.iter().map(|&axis| unit(axis)).collect();
        }
        Self { half_origin, scale: 1.0 / typical, rows, rank }
    }

    /// The number of directions in which the points spread.
    pub(crate) fn rank(&self) -> usize {
        self.rank
    }

    /// Appends a point's first `count` local coordinates, rounded.
    #[inline]
    pub(crate) fn locate(&self, point: &[f64], count: usize, local: &mut Vec<f64>) {
        let mut offset = Vector::default();
        for (i, x) in point.iter().enumerate() {
            offset[i] = ((x / 2.0 - self.half_origin[i]) * self.scale).clamp(-1e100, 1e100);
        }
        let coordinate =
            |row: &Vector| dot(&row[..point.len()], &offset).clamp(-FARTHEST, FARTHEST);
        local.extend(self.rows[..count].iter().map(coordinate));
    }

    /// The local coordinates, exactly.
    pub(crate) fn variables(&self, dimension: usize) -> Vec<Polynomial> {
        let offset = |i: usize| (Polynomial::variable(i) * 0.5 - self.half_origin[i]) * self.scale;
        self.rows.iter().map(|row| (0..dimension).map(|i| offset(i) * row[i]).sum()).collect()
    }

    /// A function's gradient on the original axes, up to a positive factor, from its local one.
    pub(crate) fn pull_back(&self, gradient: &Vector) -> Vector {
        from_fn(|i| self.rows.iter().zip(gradient).map(|(row, g)| row[i] * g).sum())
    }
}

fn quantile(mut values: Vec<f64>, rank: usize) -> f64 {
    *values.select_nth_unstable_by(rank, f64::total_cmp).1
}
