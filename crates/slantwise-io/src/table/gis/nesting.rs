//! Gives each hole of a shapefile's polygon to its shell. The format lists rings in any order, and
//! says only that shells run clockwise.

use crate::Position;
use crate::rings::{Side, locate};

/// The vertices of a hole that are asked where they lie. Some may touch the shell.
const PROBES: usize = 5;

type Ring = Vec<Position>;

/// A hole belongs to the smallest shell that holds it. One that no shell holds is a polygon.
pub(super) fn polygons(mut rings: Vec<Ring>) -> Vec<Vec<Ring>> {
    rings.retain(|ring| !ring.is_empty());
    if rings.len() < 2 {
        return vec![rings];
    }
    let mut areas: Vec<f64> = rings.iter().map(|ring| clockwise_area(ring)).collect();
    // The largest ring is a shell, even from a writer that winds the other way.
    if areas.iter().max_by(|a, b| a.abs().total_cmp(&b.abs())).is_some_and(|&area| area < 0.0) {
        areas.iter_mut().for_each(|area| *area = -*area);
    }
    let (mut holes, mut shells): (Vec<usize>, Vec<usize>) =
        (0..rings.len()).partition(|&at| areas[at] < 0.0);
    shells.sort_by(|&a, &b| areas[a].total_cmp(&areas[b]));
    let boxes: Vec<[f64; 4]> = rings.iter().map(|ring| bounds(ring)).collect();
    let middle = |hole: usize, axis: usize| boxes[hole][axis].midpoint(boxes[hole][axis + 2]);
    holes.sort_by(|&a, &b| middle(a, 1).total_cmp(&middle(b, 1)));

    let mut owners: Vec<usize> = (0..rings.len()).collect();
    for shell in shells {
        let [left, bottom, right, top] = boxes[shell];
        let level =
            holes[holes.partition_point(|&hole| middle(hole, 1) < bottom)..].iter().copied();
        let near: Vec<usize> = level
            .take_while(|&hole| middle(hole, 1) <= top)
            .filter(|&hole| (left..=right).contains(&middle(hole, 0)))
            .filter(|&hole| owners[hole] == hole && -areas[hole] <= areas[shell])
            .collect();
        if near.is_empty() {
            continue;
        }
        let probe = |ring: &Ring, at: usize| flat(&ring[at * ring.len() / PROBES]);
        let probes: Vec<[f64; 2]> = (0..near.len() * PROBES)
            .map(|at| probe(&rings[near[at / PROBES]], at % PROBES))
            .collect();
        let sides = locate(rings[shell].iter().map(flat), &probes);
        for (&hole, sides) in near.iter().zip(sides.chunks(PROBES)) {
            let count = |wanted| sides.iter().filter(|&&side| side == wanted).count();
            if count(Side::Inside) >= count(Side::Outside) {
                owners[hole] = shell;
            }
        }
    }

    let mut polygons = vec![Vec::new(); rings.len()];
    for (at, ring) in rings.into_iter().enumerate() {
        let polygon = &mut polygons[owners[at]];
        polygon.insert(if owners[at] == at { 0 } else { polygon.len() }, ring);
    }
    polygons
}

fn flat(&[x, y, _]: &Position) -> [f64; 2] {
    [x, y]
}

/// Twice the area. It is taken about the first vertex, so that a small ring far out keeps its sign.
fn clockwise_area(ring: &[Position]) -> f64 {
    let from_first = |at: &Position| [at[0] - ring[0][0], at[1] - ring[0][1]];
    let edges = ring.windows(2).map(|edge| (from_first(&edge[0]), from_first(&edge[1])));
    edges.map(|(a, b)| a[1] * b[0] - a[0] * b[1]).sum()
}

fn bounds(ring: &[Position]) -> [f64; 4] {
    let [x, y] = flat(&ring[0]);
    ring.iter().fold([x, y, x, y], |[left, bottom, right, top], &[x, y, _]| {
        [left.min(x), bottom.min(y), right.max(x), top.max(y)]
    })
}
