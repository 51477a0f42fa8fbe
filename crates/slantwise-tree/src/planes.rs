//! Rough hyperplanes through data points, for steering a build and for auditing one. No answer
//! depends on them.

use std::array::from_fn;

use rand::{Rng, RngExt};
use slantwise_geometry::Enclosure;

/// About the points with `normal · x = offset`, scaled so that no product overflows.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Plane<const D: usize> {
    pub(crate) normal: [f64; D],
    pub(crate) offset: f64,
}

#[inline(always)]
pub(crate) fn dot<const D: usize>(a: &[f64; D], b: &[f64; D]) -> f64 {
    let mut sum = a[0] * b[0];
    for i in 1..D {
        sum += a[i] * b[i];
    }
    sum
}

/// Removes from a vector its parts along orthonormal vectors; twice, as once leaves rounding.
pub(crate) fn reject<const D: usize>(mut vector: [f64; D], basis: &[[f64; D]]) -> [f64; D] {
    for unit in basis.iter().chain(basis) {
        let along = dot(&vector, unit);
        vector = from_fn(|i| vector[i] - along * unit[i]);
    }
    vector
}

impl<const D: usize> Plane<D> {
    /// A hyperplane through the first `count` of the points, and otherwise in a random direction.
    /// Points that depend on those before them fix no direction, so data in a flat gets hyperplanes
    /// across the flat. All the points set the units of the axes.
    pub(crate) fn through(points: &[[f64; D]; D], count: usize, rng: &mut impl Rng) -> Self {
        // From the smallest point, which the rounding of any other's offset could miss altogether.
        let size = |at: &usize| points[*at].iter().map(|x| x.abs()).sum::<f64>().to_bits();
        let (smallest, mut points) = ((0..count.min(D)).min_by_key(size).unwrap_or(0), *points);
        points.swap(0, smallest);
        let edges =
            points.map(|point| from_fn::<f64, D, _>(|i| point[i] / 2.0 - points[0][i] / 2.0));
        let sizes: [f64; D] =
            from_fn(|i| edges.iter().fold(0.0, |size, edge| edge[i].abs().max(size)));
        let largest = sizes.iter().fold(1e-300, |largest, size| size.max(largest));
        let units = sizes.map(|size| if size > 0.0 { size.max(1e-300) } else { largest });
        let (mut basis, mut rank) = ([[0.0; D]; D], 0);
        for edge in &edges[1..count.clamp(1, D)] {
            let edge: [f64; D] = from_fn(|i| edge[i] / units[i]);
            let size = edge.iter().fold(f64::MIN_POSITIVE, |size, value| value.abs().max(size));
            let edge = edge.map(|value| value / size);
            let rest = reject(edge, &basis[..rank]);
            let length = dot(&rest, &rest).sqrt();
            if length > 1e-14 * dot(&edge, &edge).sqrt() {
                basis[rank] = rest.map(|value| value / length);
                rank += 1;
            }
        }
        let direction = reject(from_fn(|_| rng.random::<f64>() - 0.5), &basis[..rank]);
        let normal: [f64; D] = from_fn(|i| direction[i] / units[i]);
        let size = normal.iter().fold(f64::MIN_POSITIVE, |size, value| value.abs().max(size));
        let normal = normal.map(|value| value / size / 512.0);
        Self { normal, offset: dot(&normal, &points[0]) }
    }

    /// The nearest of one or more points.
    pub(crate) fn nearest(&self, points: &[[f64; D]]) -> [f64; D] {
        let distance = |at: usize| (dot(&self.normal, &points[at]) - self.offset).abs().to_bits();
        points[(0..points.len()).map(|at| (distance(at), at)).min().map_or(0, |nearest| nearest.1)]
    }

    /// Whether the hyperplane cuts a box. One that lies within rounding of it is not cut: a query
    /// settles it by its flat, and no split would help.
    #[inline(always)]
    pub(crate) fn crosses(&self, enclosure: &Enclosure<D>) -> bool {
        let (mut reach, mut blur) = (0.0, 0.0);
        for j in 0..D {
            reach += dot(&self.normal, &enclosure.axes[j]).abs();
            blur += self.normal[j].abs() * enclosure.slack[j];
        }
        ((dot(&self.normal, &enclosure.centre) - self.offset).abs() <= reach) & (reach > blur)
    }
}
