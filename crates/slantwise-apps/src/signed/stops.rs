//! The ends of edges from left to right, as two orders in which a rank tells which edges span a point.

use std::ops;

use super::rank;
use crate::plane::{Point, Segment, lexicographic};

/// The distinct ends of some edges.
///
/// An edge that adds enters the first order at its left end and the second at its right end, and
/// one that subtracts does the reverse. At one stop, right ends come before left ends. With the
/// ranks of a point, then, an edge is early in just one order if the point is strictly between its
/// ends, and that order tells its sign. An edge of no length enters both at once.
#[derive(Clone, Debug)]
pub(crate) struct Stops {
    points: Vec<Point>,
    /// For each stop, and once more for the end: the ranks just before it, and at it.
    ranks: Vec<[[u32; 2]; 2]>,
}

/// Where a point is among the stops.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Place {
    /// The number of stops before it.
    pub(crate) before: u32,
    pub(crate) is_stop: bool,
    pub(crate) ranks: [u32; 2],
}

impl Stops {
    /// Also gives the two orders, in which ties are by edge, and the stop of each end of each edge.
    /// Each edge has its left end first.
    pub(crate) fn new(
        edges: &[Segment],
        subtracts: &dyn Fn(usize) -> bool,
    ) -> (Self, [Vec<u32>; 2], Vec<[u32; 2]>) {
        let mut ends = Vec::with_capacity(2 * edges.len());
        for (&[left, right], edge) in edges.iter().zip(0u32..) {
            ends.extend([(left, true, edge), (right, false, edge)]);
        }
        ends.sort_unstable_by(|a, b| lexicographic(&a.0, &b.0).then((a.1, a.2).cmp(&(b.1, b.2))));
        let (mut points, mut ranks) = (Vec::new(), Vec::new());
        let (mut orders, mut stops) = ([Vec::new(), Vec::new()], vec![[0; 2]; edges.len()]);
        let lengths = |orders: &[Vec<u32>; 2]| orders.each_ref().map(|order| order.len() as u32);
        for here in ends.chunk_by(|a, b| a.0 == b.0) {
            let mut own = [lengths(&orders); 2];
            for &(_, is_left, edge) in here {
                let [left, right] = edges[edge as usize];
                stops[edge as usize][usize::from(!is_left)] = points.len() as u32;
                if left != right {
                    orders[usize::from(is_left == subtracts(edge as usize))].push(edge);
                } else if !is_left {
                    orders.iter_mut().for_each(|order| order.push(edge));
                }
                if !is_left {
                    own[1] = lengths(&orders);
                }
            }
            points.push(here[0].0);
            ranks.push(own);
        }
        ranks.push([lengths(&orders); 2]);
        points.shrink_to_fit();
        ranks.shrink_to_fit();
        (Self { points, ranks }, orders, stops)
    }

    #[inline]
    pub(crate) fn place(&self, point: &Point) -> Place {
        let [x, y] = *point;
        let before = rank(&self.points, |stop| (stop[0] < x) | (stop[0] == x) & (stop[1] < y));
        let is_stop = self.points.get(before) == Some(point);
        Place { before: before as u32, is_stop, ranks: self.ranks[before][usize::from(is_stop)] }
    }

    /// The entries of one order that are at a stop.
    pub(crate) fn entries(&self, stop: usize, order: usize) -> ops::Range<usize> {
        self.ranks[stop][0][order] as usize..self.ranks[stop + 1][0][order] as usize
    }

    pub(crate) fn len(&self) -> usize {
        self.points.len()
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&*self.points) + size_of_val(&*self.ranks)
    }
}
