//! How many triangles contain a point, as a signed sum over the edges above it.
//!
//! ```text
//!            v                 Upper edges weigh 1 and lower edges -1. A ray up from a point inside
//!       +1 ╱   ╲ +1            passes one upper edge. From a point below it passes one of each.
//!        ╱   ┊   ╲
//!      u ────·──── w           These are Wang's prisms, each with one slanted side, but they
//!           -1                 subtract: a triangle takes three, and is not cut up.
//! ```
//!
//! An edge counts only for points strictly between its ends. What a triangle is owed at its own
//! vertices is kept by vertex, so a vertex that many share costs no tests.

use slantwise_exact::Sign;
use slantwise_multilevel::{Cost, Error, Partitioner};

use crate::plane::{Point, lexicographic, turn};
use crate::signed::{Duals, Signs, Stops, Sums, Weights, total};

#[derive(Clone, Debug)]
pub(super) struct Counter {
    lines: Duals,
    stops: Stops,
    /// For each stop, the triangles with a vertex there that the sum leaves out.
    corners: Vec<u32>,
}

impl Counter {
    pub(super) fn new(
        triangles: &[[Point; 3]],
        partitioner: &Partitioner<'_, 2>,
    ) -> Result<Self, Error> {
        // For each edge: whether it is a lower one, and whether the triangle is owed at each end.
        let (mut edges, mut roles) = (Vec::with_capacity(3 * triangles.len()), Vec::new());
        for mut corners in triangles.iter().copied() {
            corners.sort_unstable_by(lexicographic);
            let [u, v, w] = corners;
            let side = turn(&u, &w, &v);
            edges.push([u, w]);
            roles.push((side == Sign::Positive, [true, u != w]));
            if side == Sign::Zero {
                // A flat triangle has the same edge above and below.
                edges.push([u, w]);
                roles.push((true, [false; 2]));
            } else {
                // At `v` the sum has the long edge alone, which is right if that is above.
                let is_lower = side == Sign::Negative;
                edges.extend([[u, v], [v, w]]);
                roles.extend([(is_lower, [false, !is_lower]), (is_lower, [false; 2])]);
            }
        }
        edges.shrink_to_fit();
        let (stops, orders, ends) = Stops::new(&edges, &|edge| roles[edge].0);
        let mut corners = vec![0; stops.len()];
        for (ends, (_, owed)) in ends.iter().zip(&roles) {
            (0..2).for_each(|end| corners[ends[end] as usize] += u32::from(owed[end]));
        }
        Ok(Self { lines: Duals::new(edges, &orders, partitioner)?, stops, corners })
    }

    pub(super) fn count(&self, point: &Point) -> (usize, Cost) {
        let (place, mut sums) = (self.stops.place(point), Sums::new());
        let signs = Signs { window: 0..u32::MAX, within: 1, without: 0 };
        self.lines.add_sums((point, place), true, (Weights::Difference, signs), &mut sums);
        let (sum, cost) = total(&sums, &self.lines.edges);
        let owed = if place.is_stop { self.corners[place.before as usize] } else { 0 };
        (sum.wrapping_add(owed) as usize, cost)
    }

    pub(super) fn leaf_count(&self) -> usize {
        self.lines.leaf_count()
    }

    pub(super) fn bytes(&self) -> usize {
        self.lines.bytes() + self.stops.bytes() + size_of_val(&*self.corners)
    }
}
