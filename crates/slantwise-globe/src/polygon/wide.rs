//! Rings that fit in no convex cone.
//!
//! Such a ring is cut into chains that do, and a fan of triangles joins their chords to an apex.
//! The sum is one of the ring's two sides. Its area tells whether it is the smaller.

use std::f64::consts::{PI, TAU};

use super::arc::may_meet;
use super::cone::Cone;
use super::terms::{Chains, Term};
use crate::vector::{Vector, cross, difference, dot, length, scaled};
use crate::{Error, unit_vector};

/// Appends the terms of the newest ring. Returns whether it encloses what their sum leaves out.
pub(super) fn add_terms(
    chains: &mut Chains,
    (first, last): (u32, u32),
    terms: &mut Vec<(Cone, Term)>,
) -> Result<bool, Error> {
    let mut chords = Vec::new();
    cut(chains, first, last, &mut chords);
    let apex = find_apex(chains, &chords).ok_or(Error::TooManyEdges)?;
    // Twice, so that the copy in use does not follow the ring's last vertex as if on an edge.
    chains.vertices.extend([apex; 2]);
    let start = terms.len();
    for (from, to) in chords {
        terms.push((Cone::EVERYTHING, Term::Triangle(chains.join(from, last + 2, to))));
        if to - from >= 2 {
            terms.push((*chains.cone(from, to), Term::Chain(from, to)));
        }
    }
    let (opposite, mut is_in_sum) = (scaled(apex, -1.0), false);
    for &(_, term) in &terms[start..] {
        let _ = chains.tally(term, &opposite, opposite, &mut is_in_sum);
    }
    Ok(is_in_sum != encloses_opposite(&chains.vertices[first as usize..=last as usize], apex))
}

fn cut(chains: &Chains, first: u32, last: u32, chords: &mut Vec<(u32, u32)>) {
    if last - first < 2 || chains.cone(first, last).is_convex() {
        chords.push((first, last));
    } else {
        cut(chains, first, first.midpoint(last), chords);
        cut(chains, first.midpoint(last), last, chords);
    }
}

/// A place that is clear of every edge and chord, as its antipode is. No triangle of the fan is
/// then a hemisphere, and angles round the apex are well defined.
fn find_apex(chains: &Chains, chords: &[(u32, u32)]) -> Option<Vector> {
    let edges = || chords.iter().flat_map(|&(first, last)| (first..last).map(|at| (at, at + 1)));
    (1..=200).find_map(|attempt| {
        let attempt = f64::from(attempt);
        let apex =
            unit_vector([attempt * 137.507_764, attempt * 61.803_399 % 100.0 - 50.0]).ok()?;
        let cones = [apex, scaled(apex, -1.0)].map(|axis| Cone { axis, radius: 1e-5 / attempt });
        let is_near = |(from, to)| {
            cones.iter().any(|cone| may_meet(chains.vertex(from), chains.vertex(to), cone))
        };
        (!edges().chain(chords.iter().copied()).any(is_near)).then_some(apex)
    })
}

/// Whether the antipode of the apex is on the ring's smaller side, or of equal sides on its left.
fn encloses_opposite(ring: &[Vector], apex: Vector) -> bool {
    // Van Oosterom and Strackee's formula for each triangle of a fan.
    let triangle = |ends: &[Vector]| {
        let (a, b) = (ends[0], ends[1]);
        let volume = dot(apex, cross(a, difference(b, a)));
        2.0 * libm::atan2(volume, 1.0 + dot(apex, a) + dot(apex, b) + dot(a, b))
    };
    let signed: f64 = ring.windows(2).map(triangle).sum();
    let area = signed.abs() + excess_of_parity(ring, apex);
    if (area - TAU).abs() < 1e-9 { signed < 0.0 } else { area > TAU }
}

/// A signed area counts each place by its winding number, and the even-odd rule by that number's
/// parity. This is the difference, summed along meridians of the apex. It is zero unless the ring
/// crosses itself.
fn excess_of_parity(ring: &[Vector], apex: Vector) -> f64 {
    let east = cross([0.0, 0.0, 1.0], apex);
    let east = scaled(east, 1.0 / length(east));
    let north = cross(apex, east);
    let angles: Vec<_> = ring.iter().map(|&v| libm::atan2(dot(v, north), dot(v, east))).collect();
    let sweep = |from: f64, to: f64| libm::remainder(to - from, TAU);
    let turns = angles.windows(2).map(|ends| sweep(ends[0], ends[1]).abs()).sum::<f64>() / TAU;
    // Fewer meridians for a ring that crosses each of them often.
    let count = (1e6 / turns).clamp(16.0, 2048.0) as i64;
    let width = TAU / count as f64;
    let sector = |angle: f64| (angle / width).floor() as i64;
    let mut crossings = Vec::new();
    for (ends, angles) in ring.windows(2).zip(angles.windows(2)) {
        let normal = cross(ends[0], difference(ends[1], ends[0]));
        let (from, mut to) = (sector(angles[0]), sector(angles[1]));
        if (angles[1] - angles[0]).abs() > PI {
            to += if angles[1] < angles[0] { count } else { -count };
        }
        for meridian in from.min(to) + 1..=from.max(to) {
            let (sine, cosine) = libm::sincos(meridian as f64 * width);
            let outward = dot(normal, east) * cosine + dot(normal, north) * sine;
            let height = libm::sin(libm::atan(-outward / dot(normal, apex)));
            let height = if height.is_nan() { dot(ends[0], apex) } else { height };
            crossings.push((meridian.rem_euclid(count), height, (to - from).signum()));
        }
    }
    crossings.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    // By Archimedes, area is height times angle. A crossing changes all that is above it.
    let (mut by_parity, mut by_winding) = (0.0, 0.0);
    for meridian in crossings.chunk_by(|a, b| a.0 == b.0) {
        for (passed, &(_, height, way)) in meridian.iter().enumerate() {
            by_parity += if passed % 2 == 0 { 1.0 - height } else { height - 1.0 };
            by_winding += way as f64 * (1.0 - height);
        }
    }
    (by_parity - by_winding.abs()) * width
}
