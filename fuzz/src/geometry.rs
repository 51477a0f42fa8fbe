//! Points and queries that repeat, line up and miss each other by one step of a float.

use std::array::from_fn;

use slantwise_testkit::{AWKWARD, Halfspace, Query, awkward_family, curved};

use crate::Bytes;
use crate::bytes::finite;

/// The origin and the step of a grid. The tame ones come first.
const GRIDS: [(f64, f64); 14] = [
    (0.0, 1.0),
    (0.0, 0.1),
    (1.0, 1.0 / 3.0),
    (6.4e6, 0.001),
    (1.0, f64::EPSILON),
    (-9_007_199_254_740_992.0, 1.0),
    (0.0, 1e12),
    (0.0, 1e-12),
    (0.0, 5e-324),
    (0.0, 1e-160),
    (1e-300, 1e-308),
    (0.0, 3e153),
    (0.0, 4e307),
    (f64::MAX, 2e292),
];
const TAME_GRIDS: usize = 8;

/// Makes each new point from a grid or from the points so far.
#[derive(Debug)]
pub struct Space<const D: usize> {
    grids: [(f64, f64); D],
    is_wild: bool,
    known: Vec<[f64; D]>,
}

impl<const D: usize> Space<D> {
    /// A space whose numbers may have any size.
    pub fn new(bytes: &mut Bytes<'_>) -> Self {
        // Exponents that span the format make the oracle slow, so most inputs keep to a few.
        let is_wild = bytes.below(4) == 3;
        Self::on_grids(bytes, &GRIDS, is_wild)
    }

    /// A space whose numbers have few digits between them, for work with constructed vertices.
    pub fn tame(bytes: &mut Bytes<'_>) -> Self {
        Self::on_grids(bytes, &GRIDS[..TAME_GRIDS], false)
    }

    fn on_grids(bytes: &mut Bytes<'_>, grids: &[(f64, f64)], is_wild: bool) -> Self {
        let grids =
            if bytes.flag() { from_fn(|_| bytes.pick(grids)) } else { [bytes.pick(grids); D] };
        Self { grids, is_wild, known: vec![grids.map(|(origin, _)| origin)] }
    }

    fn place(&self, steps: [f64; D]) -> [f64; D] {
        from_fn(|axis| finite(self.grids[axis].0 + self.grids[axis].1 * steps[axis]))
    }

    /// A point that was made before.
    pub fn old(&self, bytes: &mut Bytes<'_>) -> [f64; D] {
        bytes.pick(&self.known)
    }

    /// One more point.
    pub fn point(&mut self, bytes: &mut Bytes<'_>) -> [f64; D] {
        let point = match bytes.below(10) {
            0..3 => self.place(from_fn(|_| bytes.small())),
            3 | 4 => self.old(bytes),
            5 => {
                let (a, b) = (self.old(bytes), self.old(bytes));
                along(a, b, bytes.pick(&[0.5, 2.0, -1.0, 0.25, 1.0 / 3.0]))
            }
            6 => {
                let [a, b, c] = from_fn(|_| self.old(bytes));
                from_fn(|axis| finite(a[axis] - b[axis] + c[axis]))
            }
            7 => {
                let (mut point, axis) = (self.old(bytes), bytes.below(D));
                // The neighbours of zero would stretch the exponents.
                if self.is_wild || point[axis] != 0.0 {
                    point[axis] = finite(bytes.pick(&[f64::next_up, f64::next_down])(point[axis]));
                }
                point
            }
            8 if self.is_wild => from_fn(|_| bytes.float()),
            _ => self.place(from_fn(|_| (f64::from(bytes.byte()) - 128.0) / 32.0)),
        };
        self.known.push(point);
        point
    }

    /// So many points: single ones, runs along a line, and the test kit's awkward families.
    pub fn points(&mut self, bytes: &mut Bytes<'_>, count: usize) -> Vec<[f64; D]> {
        let mut points = Vec::with_capacity(count);
        while points.len() < count {
            let left = count - points.len();
            let run: Vec<[f64; D]> = match bytes.below(16) {
                14 => {
                    let (a, b) = (self.point(bytes), self.point(bytes));
                    let step = bytes.pick(&[1.0, 0.125, 0.1]);
                    (0..=bytes.below(left)).map(|at| along(a, b, at as f64 * step)).collect()
                }
                // Some families do not exist in every dimension.
                15 if self.is_wild => {
                    awkward_family(bytes.pick(AWKWARD), 1 + bytes.below(left), bytes.seed())
                        .unwrap_or_default()
                }
                15 => {
                    let family = bytes.pick(&["grid", "tenths", "uniform"]);
                    let run = awkward_family(family, 1 + bytes.below(left), bytes.seed());
                    run.expect("a listed family").into_iter().map(|at| self.place(at)).collect()
                }
                _ => {
                    points.push(self.point(bytes));
                    continue;
                }
            };
            self.known.extend(&run);
            points.extend(run);
        }
        points
    }

    /// A direction, which may be zero: small integers, or from one point to another.
    pub fn direction(&mut self, bytes: &mut Bytes<'_>) -> [f64; D] {
        match bytes.below(4) {
            0 if self.is_wild => from_fn(|_| bytes.float()),
            0 | 1 => from_fn(|_| bytes.small()),
            _ => {
                let (a, b) = (self.old(bytes), self.point(bytes));
                from_fn(|axis| finite(b[axis] - a[axis]))
            }
        }
    }

    /// A normal and an offset. The hyperplane passes through a point, or within rounding of it.
    pub fn coefficients(&mut self, bytes: &mut Bytes<'_>) -> ([f64; D], f64) {
        let (normal, point) = (self.direction(bytes), self.point(bytes));
        (normal, finite((0..D).map(|axis| normal[axis] * point[axis]).sum()))
    }

    /// A halfspace. The product refuses some, such as one whose normal is zero.
    pub fn halfspace(&mut self, bytes: &mut Bytes<'_>) -> Halfspace<D> {
        let closed = bytes.flag();
        if bytes.flag() {
            return Halfspace::Through { points: from_fn(|_| self.point(bytes)), closed };
        }
        let (normal, offset) = self.coefficients(bytes);
        Halfspace::Coefficients { normal, offset, closed }
    }

    /// A query with flat sides.
    pub fn query(&mut self, bytes: &mut Bytes<'_>) -> Query<D> {
        match bytes.below(6) {
            0 => Query::Simplex((0..=D).map(|_| self.point(bytes)).collect()),
            1 => Query::Intersection((0..bytes.below(5)).map(|_| self.halfspace(bytes)).collect()),
            2 => {
                let (a, b) = (self.point(bytes), self.point(bytes));
                Query::Box {
                    lower: from_fn(|i| a[i].min(b[i])),
                    upper: from_fn(|i| a[i].max(b[i])),
                }
            }
            3 if D == 2 => {
                let parts = (0..=bytes.below(2))
                    .map(|_| (0..=bytes.below(2)).map(|_| self.ring(bytes)).collect())
                    .collect();
                Query::Polygon { parts, closed: bytes.flag() }
            }
            _ => Query::Halfspace(self.halfspace(bytes)),
        }
    }

    fn ring(&mut self, bytes: &mut Bytes<'_>) -> Vec<[f64; 2]> {
        let length = bytes.pick(&[3, 3, 4, 5, 9, 40]);
        (0..length).map(|_| self.point(bytes)).map(|point| [point[0], point[D - 1]]).collect()
    }

    /// A ball, an annulus or an ellipsoid whose boundary passes close to a point.
    pub fn round_query(&mut self, bytes: &mut Bytes<'_>) -> curved::Query<D> {
        let centre = self.point(bytes);
        let mut radius = || {
            let point = self.point(bytes);
            finite((0..D).map(|axis| point[axis] - centre[axis]).fold(0.0, f64::hypot))
        };
        let (one, other) = (radius(), radius());
        match bytes.below(3) {
            0 => curved::Query::Ball { centre, radius: one, closed: bytes.flag() },
            1 => {
                let radii = [one.min(other), one.max(other)];
                curved::Query::Annulus { centre, radii, closed: from_fn(|_| bytes.flag()) }
            }
            _ => {
                let ends: [[f64; D]; D] = from_fn(|_| self.point(bytes));
                let semi_axes = ends.map(|end| from_fn(|axis| finite(end[axis] - centre[axis])));
                curved::Query::Ellipsoid { centre, semi_axes, closed: bytes.flag() }
            }
        }
    }
}

fn along<const D: usize>(a: [f64; D], b: [f64; D], t: f64) -> [f64; D] {
    from_fn(|axis| finite(a[axis] + t * (b[axis] - a[axis])))
}
