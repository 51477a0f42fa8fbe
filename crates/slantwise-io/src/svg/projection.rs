//! Longitude and latitude on a flat page.

use super::view::Point;

/// The longest step, in degrees, that may be drawn straight.
const STEP: f64 = 2.0;

#[derive(Clone, Copy, Debug)]
pub(super) enum Projection {
    /// Coordinates that are not degrees are drawn as they are.
    Plane,
    /// Longitudes shrink by `squeeze`, the cosine of the middle latitude. With `wraps`, a part that
    /// is west of Greenwich moves a turn to the east, which joins the two sides of the 180th meridian.
    Region { squeeze: f64, wraps: bool },
    /// Equal Earth, about the meridian `middle`. It keeps areas, as a choropleth should.
    World { middle: f64 },
}

impl Projection {
    /// For data with these corners, as they are and [`wrapped`].
    pub(super) fn for_degrees([low, high]: [Point; 2], wrapped: [Point; 2]) -> Self {
        let (span, wrapped_span) = (high[0] - low[0], wrapped[1][0] - wrapped[0][0]);
        if !(span <= 722.0 && -91.0 <= low[1] && high[1] <= 91.0) {
            Self::Plane
        } else if span.min(wrapped_span) > 200.0 {
            Self::World { middle: if high[0] > 181.0 { 180.0 } else { 0.0 } }
        } else {
            let squeeze = ((low[1] + high[1]) / 2.0).to_radians().cos().max(0.1);
            Self::Region { squeeze, wraps: wrapped_span < span - 1.0 }
        }
    }

    /// The image of a path. Long edges are divided first: along great circles if `spherical`.
    pub(super) fn path(self, path: &[Point], spherical: bool) -> Vec<Point> {
        let mut path = match self {
            Self::Plane => return path.to_vec(),
            _ => divided(path, spherical),
        };
        if let Self::Region { wraps: true, .. } = self {
            path = wrapped(&path).collect();
        }
        path.into_iter().map(|point| self.point(point)).collect()
    }

    fn point(self, [x, y]: Point) -> Point {
        match self {
            Self::Plane => [x, y],
            Self::Region { squeeze, .. } => [x * squeeze, y],
            // The polynomial of Šavrič, Patterson and Jenny.
            Self::World { middle } => {
                const A: [f64; 4] = [1.340264, -0.081106, 0.000893, 0.003796];
                let m = 0.75f64.sqrt();
                let t = (m * y.to_radians().sin()).asin();
                let (t2, t6) = (t * t, t.powi(6));
                let slope = A[0] + 3.0 * A[1] * t2 + t6 * (7.0 * A[2] + 9.0 * A[3] * t2);
                [
                    (x - middle).to_radians() * t.cos() / (m * slope),
                    t * (A[0] + A[1] * t2 + t6 * (A[2] + A[3] * t2)),
                ]
            }
        }
    }
}

/// A path a turn further east, if all of it is west of Greenwich.
pub(super) fn wrapped(path: &[Point]) -> impl Iterator<Item = Point> {
    let turn = if path.iter().all(|point| point[0] < 0.0) { 360.0 } else { 0.0 };
    path.iter().map(move |&[x, y]| [x + turn, y])
}

fn divided(path: &[Point], spherical: bool) -> Vec<Point> {
    let mut fine: Vec<Point> = path.iter().copied().take(1).collect();
    for edge in path.windows(2) {
        let (a, b) = (edge[0], edge[1]);
        let pieces = ((b[0] - a[0]).abs().max((b[1] - a[1]).abs()) / STEP).ceil().max(1.0);
        for share in (1..=pieces as u32).map(|piece| f64::from(piece) / pieces) {
            let mut point = [0, 1].map(|axis| a[axis] + share * (b[axis] - a[axis]));
            if spherical {
                point = along_arc(a, b, share);
                // An arc takes the short way, even over the 180th meridian.
                point[0] -= 360.0 * ((point[0] - fine[fine.len() - 1][0]) / 360.0).round();
            }
            fine.push(point);
        }
    }
    // A ring that has gone round a pole is closed over it.
    if let [first, .., last] = fine[..]
        && path.first() == path.last()
        && (last[0] - first[0]).abs() > 180.0
    {
        let pole = 90f64.copysign(fine.iter().map(|point| point[1]).sum());
        fine.extend(divided(&[last, [last[0], pole], [first[0], pole], first], false));
    }
    fine
}

fn along_arc(a: Point, b: Point, share: f64) -> Point {
    let [a, b] = [a, b].map(|point| {
        let [x, y] = point.map(f64::to_radians);
        [y.cos() * x.cos(), y.cos() * x.sin(), y.sin()]
    });
    let [x, y, z] = [0, 1, 2].map(|axis| a[axis] + share * (b[axis] - a[axis]));
    [y.atan2(x), z.atan2(x.hypot(y))].map(f64::to_degrees)
}
