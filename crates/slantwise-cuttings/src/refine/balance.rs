//! Dividing a simplex into simplices that each hold few points, whatever their ties.

use std::cmp::Reverse;

use dashu_int::IBig;

use super::{Fragment, Stage};
use crate::kernel::{Form, Ratio, Simplex};

type Edge = (usize, usize);

/// Simplices with disjoint interiors and 1 to `capacity` points each, in depth-first order. Cuts aim at parts of equal size, as
/// few as have at most `aim` points. With an apex, they pass through it where they can.
pub(crate) fn balance(
    stage: Stage,
    fragment: Fragment,
    capacity: usize,
    aim: usize,
    apex: Option<&Form>,
) -> Vec<Fragment> {
    let (mut pending, mut done) = (vec![fragment], Vec::new());
    while let Some(fragment) = pending.pop() {
        let count = fragment.points.len();
        if count > capacity {
            let parts = count.div_ceil(aim);
            pending.extend(
                divide(stage, &fragment, count * (parts / 2) / parts, apex).into_iter().rev(),
            );
        } else if count > 0 {
            done.push(fragment);
        }
    }
    done
}

/// Two parts with points in both, the first with about `wanted` of them. The heaviest edge that allows it is split.
pub(super) fn divide(
    stage: Stage,
    fragment: &Fragment,
    wanted: usize,
    apex: Option<&Form>,
) -> [Fragment; 2] {
    if let Some(mut first) = stage.collapse(&fragment.points) {
        let points = first.points.split_off(wanted);
        let second = Fragment { simplex: first.simplex.clone(), conflicts: Vec::new(), points };
        return [first, second];
    }
    let count = fragment.points.len();
    let attempt = |edge: Edge, vertex: Form, wanted: usize, slack: usize| {
        let halves = fragment.simplex.split(edge, vertex);
        let points = stage.distribute(&fragment.points, &halves[0].facets()[edge.0], wanted);
        let fits =
            points[0].len().abs_diff(wanted) <= slack && points.iter().all(|side| !side.is_empty());
        fits.then(|| stage.inherit(fragment, edge, halves, points))
    };
    let vertices = fragment.simplex.vertices();
    let is_apex = |at: usize| apex.is_some_and(|apex| apex.entries() == vertices[at].entries());
    let (mut edges, from_apex): (Vec<Edge>, Vec<Edge>) =
        fragment.edges_by_weight().into_iter().partition(|&(i, j)| !is_apex(i) && !is_apex(j));
    if apex.is_some() {
        // Shallow hyperplanes often cross no edge of the cell's top, and always splitting the first would make slivers.
        let length = |(i, j): Edge| -> f64 {
            let along = |axis| (vertices[i].coordinate(axis) - vertices[j].coordinate(axis)).abs();
            (0..stage.dimension).map(along).sum()
        };
        edges.sort_by_cached_key(|&edge| {
            Reverse((fragment.edge_weight(edge), length(edge).abs().to_bits()))
        });
    }
    let short = |&edge: &Edge| {
        attempt(edge, between_points(stage, fragment, edge, wanted)?, wanted, count / 8)
    };
    let exact = |&edge: &Edge| attempt(edge, through_median(stage, fragment, edge), count / 2, 1);
    // From two dimensions up some edge always works. On a line, most points may sit on an end.
    [edges, from_apex]
        .iter()
        .find_map(|edges| edges.iter().find_map(short).or_else(|| edges.iter().find_map(exact)))
        .unwrap_or_else(|| peel(stage, fragment))
}

/// A vertex with few digits whose wall has about `wanted` points on the side of vertex `i`.
fn between_points(stage: Stage, fragment: &Fragment, (i, j): Edge, wanted: usize) -> Option<Form> {
    let (facets, vertices) = (fragment.simplex.facets(), fragment.simplex.vertices());
    let (height_i, height_j) = (facets[i].size(&*vertices[i])?, facets[j].size(&*vertices[j])?);
    let ratio = |&id: &u32| {
        let site = stage.site(id);
        match (facets[i].size(&site), facets[j].size(&site)) {
            (Some(towards_i), Some(towards_j)) => {
                Some(towards_j.times(height_i).over(towards_i.times(height_j)))
            }
            (Some(_), None) => Some(Ratio::ZERO),
            (None, Some(_)) => Some(Ratio::INFINITY),
            (None, None) => None,
        }
    };
    let mut ratios: Vec<Ratio> = fragment.points.iter().filter_map(ratio).collect();
    let rank = wanted * ratios.len() / fragment.points.len();
    ratios.push(Ratio::INFINITY);
    let (lower, &mut high, _) = ratios.select_nth_unstable(rank);
    let low = lower.iter().copied().max().unwrap_or(Ratio::ZERO);
    Some(fragment.vertex_at((i, j), low.simple_up_to(high)?))
}

/// The vertex whose wall passes exactly through the median point, or through the nearest to it that a wall can reach.
fn through_median(stage: Stage, fragment: &Fragment, (i, j): Edge) -> Form {
    let (facets, vertices) = (fragment.simplex.facets(), fragment.simplex.vertices());
    let mut inner: Vec<(IBig, IBig)> = Vec::new();
    let (mut before, mut after) = (0, 0);
    for &id in &fragment.points {
        let site = stage.site(id);
        let (towards_i, towards_j) = (facets[i].dot(&site), facets[j].dot(&site));
        match (towards_i.is_zero(), towards_j.is_zero()) {
            (false, false) => inner.push((towards_i, towards_j)),
            (false, true) => before += 1,
            (true, false) => after += 1,
            (true, true) => {}
        }
    }
    if inner.is_empty() {
        return fragment.vertex_at((i, j), Ratio::ONE);
    }
    let rank = ((before + inner.len() + after) / 2).saturating_sub(before).min(inner.len() - 1);
    let (_, (towards_i, towards_j), _) =
        inner.select_nth_unstable_by(rank, |a, b| (&a.1 * &b.0).cmp(&(&b.1 * &a.0)));
    let (own, others) =
        (&*towards_i * facets[j].dot(&*vertices[j]), &*towards_j * facets[i].dot(&*vertices[i]));
    vertices[i].mix(&own, &vertices[j], &others)
}

/// The points at the median of a line, and the rest.
fn peel(stage: Stage, fragment: &Fragment) -> [Fragment; 2] {
    let mut points = fragment.points.clone();
    points.sort_by(|&a, &b| stage.point(a)[0].total_cmp(&stage.point(b)[0]));
    let place = stage.point(points[points.len() / 2]);
    let (there, rest) = points.iter().partition(|&&id| stage.point(id) == place);
    [
        Fragment { simplex: Simplex::point(place), conflicts: Vec::new(), points: there },
        Fragment { points: rest, ..fragment.clone() },
    ]
}
