//! Queries whose boundaries pass through data points, or within rounding of them.

use std::array::from_fn;

use crate::oracle::independent_count;
use crate::random::Random;
use crate::{Halfspace, Query};

/// `count` queries that take each kind in turn, with polygons only for `D = 2`.
///
/// All are well formed: numbers are finite, normals are not zero, the points that define a halfspace are affinely
/// independent, boxes are not inverted, and rings have at least four vertices and end where they start. Simplices may be
/// flat, and rings may cross themselves or collapse. With no points, the queries pass through the origin.
pub fn queries<const D: usize>(points: &[[f64; D]], count: usize, seed: u64) -> Vec<Query<D>> {
    let mut source = Source { points, random: Random::new(seed, "queries") };
    let query = |turn: usize| match turn % if D == 2 { 8 } else { 6 } {
        0 => Query::Halfspace(source.by_coefficients()),
        1 => Query::Halfspace(source.through()),
        2 => Query::Simplex(source.simplex()),
        3 => Query::Intersection(source.intersection()),
        4 => {
            let (lower, upper) = source.bounds();
            Query::Box { lower, upper }
        }
        5 => Query::Simplex(source.flat_simplex()),
        _ => source.polygon(),
    };
    (0..count).map(query).collect()
}

/// `count` open or closed halfspaces, each through `D` affinely independent points: the worst queries for a tree.
///
/// If the data do not supply enough independent points, the hyperplane contains their whole flat.
pub fn halfspaces_through<const D: usize>(
    points: &[[f64; D]],
    count: usize,
    seed: u64,
) -> Vec<Query<D>> {
    let mut source = Source { points, random: Random::new(seed, "halfspaces") };
    (0..count).map(|_| Query::Halfspace(source.through())).collect()
}

struct Source<'a, const D: usize> {
    points: &'a [[f64; D]],
    random: Random,
}

impl<const D: usize> Source<'_, D> {
    fn point(&mut self) -> [f64; D] {
        if self.points.is_empty() { [0.0; D] } else { self.random.pick(self.points) }
    }

    /// Mostly a data point; sometimes one moved by a single float, or mixed from several.
    fn vertex(&mut self) -> [f64; D] {
        let mut vertex = self.point();
        let axis = self.random.below(D);
        vertex[axis] = match self.random.below(10) {
            0 => vertex[axis].next_up().min(f64::MAX),
            1 => vertex[axis].next_down().max(f64::MIN),
            2 => self.point()[axis],
            _ => vertex[axis],
        };
        vertex
    }

    fn by_coefficients(&mut self) -> Halfspace<D> {
        let divisor = self.random.pick(&[1.0, 1.0, 1.0, 10.0, 10.0, 1e-200, 1e200]);
        let (axis, direction) = (self.random.below(D), self.random.pick(&[-1.0, 1.0]));
        let mut normal: [f64; D] =
            from_fn(|i| if i == axis { direction } else { self.random.integer(3) } / divisor);
        let point = self.point();
        let mut offset: f64 = normal.iter().zip(point).map(|(a, x)| a * x).sum();
        if !offset.is_finite() {
            // Keep the products that overflow half of the time.
            offset = direction * point[axis];
            if self.random.coin() {
                normal = from_fn(|i| if i == axis { direction } else { 0.0 });
            }
        }
        Halfspace::Coefficients { normal, offset, closed: self.random.coin() }
    }

    fn through(&mut self) -> Halfspace<D> {
        let mut points: [[f64; D]; D] = from_fn(|_| self.point());
        if independent_count(&points) < D {
            let origin = points[0];
            let mut candidates: Vec<_> = (0..2 * D).map(|_| self.point()).collect();
            // Steps along all the axes span the space, so the search always ends with enough points.
            let first_axis = self.random.below(D);
            for axis in (0..D).map(|i| (first_axis + i) % D) {
                let moved = if origin[axis] == 0.0 { 1.0 } else { -origin[axis] };
                candidates.push(from_fn(|i| if i == axis { moved } else { origin[i] }));
            }
            let mut found = 1;
            for candidate in candidates {
                points[found] = candidate;
                found = independent_count(&points[..=found]);
                if found == D {
                    break;
                }
            }
        }
        Halfspace::Through { points, closed: self.random.coin() }
    }

    fn intersection(&mut self) -> Vec<Halfspace<D>> {
        match (self.random.below(8), self.by_coefficients()) {
            // Both sides of one hyperplane: the hyperplane itself, or nothing.
            (0, first @ Halfspace::Coefficients { normal, offset, .. }) => {
                vec![
                    first,
                    Halfspace::Coefficients {
                        normal: normal.map(|a| -a),
                        offset: -offset,
                        closed: true,
                    },
                ]
            }
            (size, _) => {
                let halfspace =
                    |_| if self.random.coin() { self.through() } else { self.by_coefficients() };
                (0..[0, 0, 1, 2, 2, 2, 3, 5][size]).map(halfspace).collect()
            }
        }
    }

    /// The bounding box of a few vertices.
    fn bounds(&mut self) -> ([f64; D], [f64; D]) {
        let corners: Vec<_> = (0..=self.random.below(2 * D + 1)).map(|_| self.vertex()).collect();
        let extreme = |pick: fn(f64, f64) -> f64| {
            from_fn(|i| corners.iter().map(|c| c[i]).fold(corners[0][i], pick))
        };
        (extreme(f64::min), extreme(f64::max))
    }

    fn simplex(&mut self) -> Vec<[f64; D]> {
        if self.random.coin() {
            return (0..=D).map(|_| self.vertex()).collect();
        }
        // In high dimensions a simplex on data points holds little else, so this one is a large corner of a box.
        let (lower, upper) = self.bounds();
        let reach = D.div_ceil(2) as f64;
        let far = |i: usize| (lower[i] + reach * (upper[i] - lower[i])).min(f64::MAX);
        let mut vertices: Vec<_> =
            (0..=D).map(|axis| from_fn(|i| if i == axis { far(i) } else { lower[i] })).collect();
        vertices.swap(0, self.random.below(D + 1));
        vertices
    }

    /// A simplex with repeated vertices, or with all of them on one axis-parallel hyperplane.
    fn flat_simplex(&mut self) -> Vec<[f64; D]> {
        if self.random.below(3) == 0 {
            let (axis, anchor) = (self.random.below(D), self.point());
            let press =
                |vertex: [f64; D]| from_fn(|i| if i == axis { anchor[i] } else { vertex[i] });
            return (0..D).map(|_| press(self.vertex())).chain([anchor]).collect();
        }
        let distinct: Vec<_> = (0..=self.random.below(D)).map(|_| self.point()).collect();
        (0..=D).map(|i| distinct[i % distinct.len()]).collect()
    }

    fn polygon(&mut self) -> Query<D> {
        let parts = (0..self.random.pick(&[1, 1, 2, 3]))
            .map(|_| (0..self.random.pick(&[1, 1, 2, 3])).map(|_| self.ring()).collect())
            .collect();
        Query::Polygon { parts, closed: self.random.coin() }
    }

    fn ring(&mut self) -> Vec<[f64; 2]> {
        let planar = |point: [f64; D]| [point[0], point[D - 1]];
        let size = self.random.pick(&[3, 3, 4, 5, 8, 40]);
        let mut ring: Vec<_> = (0..size).map(|_| planar(self.vertex())).collect();
        match self.random.below(4) {
            0 => {
                let (lower, upper) = self.bounds();
                let ([left, bottom], [right, top]) = (planar(lower), planar(upper));
                ring = vec![[left, bottom], [right, bottom], [right, top], [left, top]];
            }
            1 => {}
            // Sorted around a vertex, the ring is mostly simple.
            _ => {
                let centre = planar(self.vertex());
                let angle = |point: &[f64; 2]| (point[1] - centre[1]).atan2(point[0] - centre[0]);
                ring.sort_by(|a, b| angle(a).total_cmp(&angle(b)));
            }
        }
        if self.random.coin() {
            ring.reverse();
        }
        ring.push(ring[0]);
        ring
    }
}
