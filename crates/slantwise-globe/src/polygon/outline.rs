//! A flat polygon on the map that follows a spherical one, within a margin.
//!
//! Each arc is halved until its pieces are nearly straight on the map. Sliding every piece onto its
//! chord then sweeps over no position further than the margin from the chords, so there the two
//! polygons agree. An index of ranges treats the outline as any flat polygon, and asks the sphere only
//! about positions within the margin.
//!
//! A ring is followed without jumps in longitude, and copied 360 degrees apart until it covers the
//! map. One that goes round a pole does not close by itself, and is closed along the top:
//!
//! ```text
//!   +--------+-----------------+   90
//!   |  copy  |      ring       |        The two upright edges cancel. What lies beyond the
//!   |.-.  _.-+-.   .--.    .--.|        map's sides is pressed onto them.
//!   |   ''      '-'    '--'    |
//!  -180                       180
//! ```
//!
//! That leaves a part or its complement. One exact test tells which.

use slantwise_geometry::Polygon;

use super::arc::GreatCircle;
use super::{Part, SphericalPolygon};
use crate::unit_vector;
use crate::vector::{Vector, difference, direction, length, sum};

type Position = [f64; 2];

/// Radians. A finer margin would drown in the rounding of positions, and a wider settle too few.
const MARGINS: [f64; 2] = [1e-11, 0.03];

/// Far exceeds, in radians, what rounding moves a vertex or a position in sixty halvings.
const ROUNDING: f64 = 1e-13;

/// The vertices that any polygon may gain, beside one for each of its own.
const SPARE_VERTICES: usize = 48;

/// The outline, and its margin in degrees; `None` if it would take too many vertices.
pub(crate) fn outline(polygon: &SphericalPolygon) -> Option<(Polygon, f64)> {
    // Cutting an arc into k pieces divides how far it strays by k².
    let rings = || polygon.parts.items().iter().flat_map(|(_, part)| polygon.rings(part));
    let edges = || rings().flat_map(|ring| ring.windows(2));
    let effort: f64 = edges().map(|ends| straying(ends[0], ends[1]).min(0.1).sqrt()).sum();
    let wanted = edges().count() + SPARE_VERTICES;
    let hoped = (effort / wanted as f64).powi(2).max(MARGINS[0]);
    // Near a pole that estimate is poor, so each further attempt is allowed more of both.
    (0..5).find_map(|attempt| {
        let margin = (hoped * 16_f64.powi(attempt)).min(MARGINS[1]);
        let mut tracer = Tracer { margin, arcs_left: (4 * wanted) << attempt, poles: [false; 2] };
        let parts = polygon.parts.items().iter().map(|(_, part)| tracer.part(polygon, part));
        let outline = Polygon::from_parts(parts.collect::<Option<Vec<_>>>()?).ok()?;
        Some((outline, margin.to_degrees()))
    })
}

/// How far an arc can be from its chord on the map, in radians of longitude or of latitude.
fn straying(a: Vector, b: Vector) -> f64 {
    let (circle, chord) = (GreatCircle::through(a, b), length(difference(a, b)));
    let arc = chord * (1.0 + chord * chord / 7.0);
    // No point of the arc has a smaller cosine of its latitude, or a greater sine.
    let cosine = from_axis(a).min(from_axis(b)) - arc / 2.0;
    let sine = (a[2].abs().max(b[2].abs()) + arc / 2.0).min(1.0);
    if cosine <= 0.0 || arc > 0.5 {
        return f64::INFINITY;
    }
    // Along a great circle, cos²(latitude) times the rate of the longitude is a constant, the height
    // of its pole (Clairaut). So neither coordinate's second derivative exceeds `bend`.
    let size = (length(circle.normal) - circle.error).max(0.0);
    let height = ((circle.normal[2].abs() + circle.error) / size).min(1.0);
    let bend = 2.0 * height * sine / (cosine * cosine * cosine);
    1.001 * bend * arc * arc / 8.0 + ROUNDING / cosine
}

fn from_axis([x, y, _]: Vector) -> f64 {
    (x * x + y * y).sqrt()
}

struct Tracer {
    /// Radians.
    margin: f64,
    arcs_left: usize,
    /// Whether a ring of this part has come too near the south pole, and the north, to be followed.
    poles: [bool; 2],
}

impl Tracer {
    fn part(&mut self, polygon: &SphericalPolygon, part: &Part) -> Option<Vec<Vec<Position>>> {
        let mut rings = Vec::new();
        for ring in polygon.rings(part) {
            let mut path = vec![position(ring[0], 0.0)];
            ring.windows(2).try_for_each(|ends| self.follow(ends[0], ends[1], &mut path))?;
            self.lay_on_map(&path, &mut rings)?;
        }
        // A ring without area, which puts all positions near that pole within the margin.
        for (is_near, y) in std::mem::take(&mut self.poles).into_iter().zip([-90.0, 90.0]) {
            rings.extend(is_near.then(|| vec![[-180.0, y], [180.0, y], [0.0, y]]));
        }
        let mut trials =
            (1..32).map(|i| [0.754_877_666, 0.569_840_291].map(|x| x * f64::from(i) % 1.0));
        let (at, is_odd) = trials.find_map(|[x, y]| {
            let at = [340.0 * x - 170.0, 160.0 * y - 80.0];
            Some((at, is_enclosed(&rings, at, 2.0 * self.margin.to_degrees())?))
        })?;
        let vector = unit_vector(at).ok()?;
        if polygon.part_contains(part, &vector, vector) != is_odd {
            rings.push(vec![[-180.0, -90.0], [180.0, -90.0], [180.0, 90.0], [-180.0, 90.0]]);
        }
        Some(rings)
    }

    /// Extends a path, which ends at `a`, along the arc to `b`.
    fn follow(&mut self, a: Vector, b: Vector, path: &mut Vec<Position>) -> Option<()> {
        self.arcs_left = self.arcs_left.checked_sub(1)?;
        let is_polar = a[2] * b[2] > 0.0 && from_axis(a).max(from_axis(b)) < self.margin / 2.0;
        if is_polar || straying(a, b) <= self.margin {
            self.poles[usize::from(a[2] > 0.0)] |= is_polar;
            path.push(position(b, path.last()?[0]));
            return Some(());
        }
        let middle = direction(sum(a, b)).filter(|&middle| middle != a && middle != b)?;
        self.follow(a, middle, path)?;
        self.follow(middle, b, path)
    }

    /// Adds each copy of a path that comes near the map, as a ring.
    fn lay_on_map(&mut self, path: &[Position], rings: &mut Vec<Vec<Position>>) -> Option<()> {
        let near = 180.0 + 2.0 * self.margin.to_degrees();
        let longitudes = || path.iter().map(|at| at[0]);
        let (west, east) = (longitudes().reduce(f64::min)?, longitudes().reduce(f64::max)?);
        let (first, last) = (*path.first()?, *path.last()?);
        // Many turns round a pole would round the longitudes, and take as many copies.
        (east - west < 360.0 * 16.0).then_some(())?;
        let closing = [[last[0], 90.0], [first[0], 90.0], first];
        let closing = &closing[..if (last[0] - first[0]).abs() > 180.0 { 3 } else { 0 }];
        for turns in ((-near - east) / 360.0).ceil() as i32..=((near - west) / 360.0).floor() as i32
        {
            let copy =
                path.iter().chain(closing).map(|at| [at[0] + 360.0 * f64::from(turns), at[1]]);
            rings.push(pressed(&copy.collect::<Vec<_>>(), near));
        }
        Some(())
    }
}

/// The position of a vector, with the longitude that is nearest to `beside`.
fn position(vector @ [x, y, z]: Vector, beside: f64) -> Position {
    let longitude = libm::atan2(y, x).to_degrees();
    let turns = ((beside - longitude) / 360.0).round();
    [longitude + 360.0 * turns, libm::atan2(z, from_axis(vector)).to_degrees()]
}

/// A closed path, with what is beyond the map's sides pressed onto them. Edges that stay further
/// out than `near` are left out, as they change nothing on the map.
fn pressed(path: &[Position], near: f64) -> Vec<Position> {
    let mut ring = Vec::with_capacity(path.len());
    for ends in path.windows(2) {
        let (a, b) = (ends[0], ends[1]);
        if a[0].min(b[0]) > near || a[0].max(b[0]) < -near {
            continue;
        }
        let onto_map = |[x, y]: Position| [x.clamp(-180.0, 180.0), y];
        if ring.last() != Some(&onto_map(a)) {
            ring.push(onto_map(a));
        }
        for side in if a[0] < b[0] { [-180.0, 180.0] } else { [180.0, -180.0] } {
            if a[0].min(b[0]) < side && side < a[0].max(b[0]) {
                ring.push([side, a[1] + (side - a[0]) / (b[0] - a[0]) * (b[1] - a[1])]);
            }
        }
        ring.push(onto_map(b));
    }
    ring.resize(ring.len().max(3), ring.last().copied().unwrap_or([180.0, 90.0]));
    ring
}

/// Whether an odd number of rings enclose a position; `None` if one may be within `gap` of it.
fn is_enclosed(rings: &[Vec<Position>], [x, y]: Position, gap: f64) -> Option<bool> {
    let mut is_odd = false;
    for ring in rings {
        for (a, b) in ring.iter().zip(ring[1..].iter().chain(ring.first())) {
            if a[1].min(b[1]) - gap <= y && y <= a[1].max(b[1]) + gap {
                (x < a[0].min(b[0]) - gap || a[0].max(b[0]) + gap < x).then_some(())?;
                is_odd ^= x < a[0] && (a[1] <= y) != (b[1] <= y);
            }
        }
    }
    Some(is_odd)
}
