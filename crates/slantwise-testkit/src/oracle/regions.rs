//! Convex hulls and polygons.

use super::forms::{Frame, Vector, homogeneous, sign_at, through};

/// The convex hull of a few points. By Carathéodory's theorem it is the union of the simplices on their affine bases.
pub(super) struct Hull {
    simplices: Vec<Frame>,
}

impl Hull {
    pub(super) fn new(mut vertices: Vec<Vector>) -> Self {
        vertices.sort();
        vertices.dedup();
        let mut hull = Self { simplices: Vec::new() };
        if let Some(first) = vertices.first() {
            hull.collect_bases(Frame::new(first.len()), &vertices);
        }
        hull
    }

    /// Tries each vertex with and without. The first basis found is a greedy one, so it has the full rank.
    fn collect_bases(&mut self, frame: Frame, rest: &[Vector]) {
        if self.simplices.first().is_some_and(|full| frame.rank() + rest.len() < full.rank()) {
            return;
        }
        let Some((vertex, rest)) = rest.split_first() else { return self.simplices.push(frame) };
        let mut with = frame.clone();
        if with.push(vertex) {
            self.collect_bases(with, rest);
        }
        self.collect_bases(frame, rest);
    }

    pub(super) fn contains(&self, point: &Vector) -> bool {
        self.simplices.first().is_some_and(|any| any.spans(point))
            && self.simplices.iter().any(|simplex| simplex.surrounds(point))
    }
}

/// One part of a multipolygon, as the edges of all its rings.
pub(super) struct Part {
    edges: Vec<Edge>,
}

/// An edge directed upwards, with the form that is positive on its left.
struct Edge {
    low: [f64; 2],
    high: [f64; 2],
    line: Vector,
}

impl Part {
    pub(super) fn new(rings: &[Vec<[f64; 2]>]) -> Self {
        let edge = |(&a, &b): (&[f64; 2], &[f64; 2])| {
            let (low, high) = if a[1] <= b[1] { (a, b) } else { (b, a) };
            Edge { low, high, line: through(&[homogeneous(&low), homogeneous(&high)]) }
        };
        Self {
            edges: rings
                .iter()
                .flat_map(|ring| ring.iter().zip(ring.iter().cycle().skip(1)))
                .map(edge)
                .collect(),
        }
    }

    /// Counts the edges that a ray to the right crosses, each without its upper end.
    pub(super) fn contains(&self, point: &[f64], lifted: &Vector, closed: bool) -> bool {
        let (x, y) = (point[0], point[1]);
        let mut inside = false;
        for Edge { low, high, line } in
            self.edges.iter().filter(|edge| edge.low[1] <= y && y <= edge.high[1])
        {
            let side = sign_at(line, lifted);
            if side.is_eq() && low[0].min(high[0]) <= x && x <= low[0].max(high[0]) {
                return closed;
            }
            inside ^= side.is_gt() && y < high[1];
        }
        inside
    }
}
