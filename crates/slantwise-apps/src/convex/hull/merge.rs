//! From the simplices of a boundary to whole facets and true vertices.

use std::ops;

use slantwise_exact::Sign;

use super::ConvexHull;
use super::boundary::{Boundary, place};

/// The corners of some facets, with those that lie within a face among them.
#[derive(Default)]
struct Facets {
    corners: Vec<u32>,
    spans: Vec<ops::Range<usize>>,
}

/// A solid hull fills the dimensions of its points, so that its facets have an outside.
pub(super) fn facets(boundary: &Boundary<'_>, is_solid: bool) -> ConvexHull {
    let rank = boundary.points.rank();
    let Facets { mut corners, mut spans } = merged(boundary, is_solid);
    let is_vertex = vertices(&corners, &spans, boundary.points.len(), rank);
    for span in &mut spans {
        let mut end = span.start;
        for at in span.clone() {
            corners[end] = corners[at];
            end += usize::from(is_vertex[corners[at] as usize]);
        }
        span.end = end;
        let own = &mut corners[span.clone()];
        if is_solid && rank == 3 {
            let lowest = own.iter().min().map_or(0, |&lowest| place(own, lowest));
            own.rotate_left(lowest);
        }
    }
    let facet = |span: &ops::Range<usize>| &corners[span.clone()];
    // Most comparisons end at the first two rows, which the key keeps at hand.
    let mut order: Vec<_> = spans.into_iter().map(|s| ([0, 1].map(|i| facet(&s)[i]), s)).collect();
    order.sort_unstable_by(|a, b| a.0.cmp(&b.0).then_with(|| facet(&a.1).cmp(facet(&b.1))));
    if is_solid && rank == 2 {
        let mut leaving = vec![0; is_vertex.len()];
        order.iter().enumerate().for_each(|(at, edge)| leaving[edge.0[0] as usize] = at);
        let ring = std::iter::successors(Some(0), |&at| Some(leaving[order[at].0[1] as usize]));
        order = ring.take(order.len()).map(|at| order[at].clone()).collect();
    }
    let vertices = (0..is_vertex.len()).filter(|&at| is_vertex[at]).collect();
    let mut hull = ConvexHull { dimension: rank, vertices, ..ConvexHull::default() };
    for (_, span) in &order {
        hull.rows.extend(facet(span).iter().map(|&at| at as usize));
        hull.ends.push(hull.rows.len());
    }
    hull
}

/// Floods each facet from one of its simplices, across the ridges at which the boundary is flat.
fn merged(boundary: &Boundary<'_>, is_solid: bool) -> Facets {
    let (mut facets, mut facet_of) = (Facets::default(), vec![u32::MAX; boundary.len()]);
    let (mut members, mut own, mut rim) = (Vec::new(), Vec::new(), Vec::new());
    for first in boundary.simplices() {
        if facet_of[first as usize] != u32::MAX {
            continue;
        }
        facet_of[first as usize] = first;
        members.push(first);
        own.clear();
        rim.clear();
        while let Some(simplex) = members.pop() {
            let corners = boundary.corners(simplex);
            own.extend_from_slice(corners);
            for (corner, &other) in boundary.neighbours(simplex).iter().enumerate() {
                let far = || boundary.corners(other)[place(boundary.neighbours(other), simplex)];
                if facet_of[other as usize] == u32::MAX
                    && boundary.height(simplex, far()).0 == Sign::Zero
                {
                    facet_of[other as usize] = first;
                    members.push(other);
                }
                if is_solid && corners.len() <= 3 && facet_of[other as usize] != first {
                    rim.push([1, 2].map(|step| corners[(corner + step) % corners.len()]));
                }
            }
        }
        let start = facets.corners.len();
        match (is_solid, boundary.points.rank()) {
            // An edge has the outside on its left, so it is turned round.
            (true, 2) => {
                let starts = |&[end, _]: &[u32; 2]| own.chunks(2).any(|edge| edge[1] == end);
                rim.sort_by_key(|end| !starts(end));
                facets.corners.extend(rim.iter().map(|end| end[0]));
            }
            (true, 3) => {
                rim.sort_unstable();
                let next = |&from: &u32| Some(rim[rim.partition_point(|edge| edge[0] < from)][1]);
                facets.corners.extend(std::iter::successors(Some(rim[0][0]), next).take(rim.len()));
            }
            _ => {
                own.sort_unstable();
                own.dedup();
                facets.corners.extend_from_slice(&own);
            }
        }
        facets.spans.push(start..facets.corners.len());
    }
    facets
}

/// A corner is a vertex unless another corner is in all of its facets: those meet in the least face
/// that holds it. A facet with just `rank` corners has only vertices.
fn vertices(corners: &[u32], spans: &[ops::Range<usize>], points: usize, rank: usize) -> Vec<bool> {
    let mut is_vertex = vec![false; points];
    for span in spans.iter().filter(|span| span.len() == rank) {
        corners[span.clone()].iter().for_each(|&corner| is_vertex[corner as usize] = true);
    }
    let (mut sorted, mut doubtful) = (Vec::new(), Vec::new());
    for span in spans.iter().filter(|span| span.len() > rank) {
        let mut own = corners[span.clone()].to_vec();
        own.sort_unstable();
        let open = own.iter().filter(|&&corner| !is_vertex[corner as usize]);
        doubtful.extend(open.map(|&corner| (corner, own.len(), sorted.len())));
        sorted.push(own);
    }
    doubtful.sort_unstable();
    for around in doubtful.chunk_by(|a, b| a.0 == b.0) {
        let (corner, _, smallest) = around[0];
        let is_in_all = |other: &u32| {
            around[1..].iter().all(|facet| sorted[facet.2].binary_search(other).is_ok())
        };
        is_vertex[corner as usize] =
            !sorted[smallest].iter().any(|other| *other != corner && is_in_all(other));
    }
    is_vertex
}
