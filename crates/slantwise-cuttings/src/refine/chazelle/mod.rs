//! The step that B. Chazelle's *Cutting Hyperplanes for Divide-and-Conquer* applies to each heavy simplex.
//!
//! To make a simplex `ρ` times lighter, take a `1/(2dρ)`-approximation of its conflict list and a sparse `1/(2dρ)`-net of that,
//! and triangulate the net's arrangement. No hyperplane of the net crosses an edge of the triangulation, so at most `1/(dρ)` of
//! the list does. In general position, whatever crosses a simplex crosses one of the `d` edges at any one of its vertices.
//!
//! Ranges are the segments between vertices of the approximation's arrangement, since every such edge is one of them.

mod approximation;
mod net;

use self::approximation::Approximation;
use super::{Fragment, Stage};
use crate::Error;

/// The paper's `r_0`: each round makes the heaviest simplex this many times lighter.
pub(super) const RATIO: u64 = 2;

/// A sparse net for making a simplex no heavier than `share`, with its most useful hyperplane last. It is never empty.
pub(super) fn sparse_net(stage: Stage, cell: &Fragment, share: u64) -> Result<Vec<u32>, Error> {
    let wanted = (share as f64 / cell.weight() as f64).max(1.0 / RATIO as f64);
    // A smaller `ρ` needs a coarser approximation only. What it leaves heavy is cut again.
    for fraction in [wanted, (1.0 + wanted) / 2.0, 1.0] {
        let epsilon = fraction / (2 * stage.dimension) as f64;
        if let Some(approximation) = Approximation::new(stage, cell, epsilon) {
            let net = net::sparse(
                &approximation.vertices,
                stage.dimension,
                epsilon,
                approximation.members.len(),
            );
            let net = if net.is_empty() { vec![0] } else { net };
            return Ok(net.iter().rev().map(|&at| approximation.members[at]).collect());
        }
    }
    Err(Error::Limit { what: "vertices of an approximation", limit: approximation::MOST_VERTICES })
}

/// Where a vertex lies among up to 128 hyperplanes, as bit sets.
#[derive(Clone, Copy, Debug)]
struct Position {
    above: u128,
    below: u128,
    is_interior: bool,
}

impl Position {
    /// The hyperplanes that cross the segment to another vertex.
    fn separating(&self, other: &Self) -> u128 {
        self.above & other.below | self.below & other.above
    }
}

/// The numbers of the set bits.
fn members(mut set: u128) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        lowest
    })
}

#[cfg(test)]
mod tests {
    use slantwise_testkit::hard_family;

    use super::*;
    use crate::{Cell, Cutting, test_set};

    /// Calls `test` with a triangle and 300 weighted lines through points of a family.
    fn with_cell(family: &str, test: impl Fn(Stage, &Fragment)) {
        let points = hard_family::<2>(family, 1000, 1).unwrap();
        let lines = test_set::sampled_tuples(&points, 300, 2).unwrap();
        let weights: Vec<f64> = (0..lines.len()).map(|at| (1 + at % 3) as f64).collect();
        let request = Cutting::builder(&lines).weights(&weights);
        let input = request.inside(Cell::enclosing(&points).unwrap()).prepare().unwrap();
        test(input.stage(), &input.roots[0]);
    }

    #[test]
    fn approximations_are_small_and_hold_for_other_segments_too() {
        for family in ["uniform", "thin slab", "sphere"] {
            let ends = hard_family::<2>(family, 1000, 1).unwrap();
            with_cell(family, |stage, cell| {
                let chosen = Approximation::new(stage, cell, 0.125).unwrap().members;
                assert!(chosen.len() <= 100, "{family}: {}", chosen.len());
                for pair in ends.windows(2) {
                    let [a, b] = [0, 1].map(|end| crate::kernel::Site::new(&pair[end]));
                    let crosses =
                        |id| stage.hyperplane(id).side(&a) != stage.hyperplane(id).side(&b);
                    let all: u64 = cell.weighted().filter(|h| crosses(h.0)).map(|h| h.1).sum();
                    let some = chosen.iter().filter(|&&id| crosses(id)).count();
                    let error =
                        all as f64 / cell.weight() as f64 - some as f64 / chosen.len() as f64;
                    assert!(error.abs() <= 0.125, "{family}: {error}");
                }
            });
        }
    }

    #[test]
    fn a_net_meets_every_long_segment_and_has_few_vertices() {
        with_cell("uniform", |stage, cell| {
            let Approximation { members, vertices } =
                Approximation::new(stage, cell, 0.125).unwrap();
            let size = members.len();
            let net =
                net::sparse(&vertices, 2, 0.125, size).iter().fold(0, |set, at| set | 1_u128 << at);
            for (a, b) in vertices.iter().flat_map(|a| vertices.iter().map(move |b| (a, b))) {
                let crossing = a.separating(b);
                assert!(crossing & net != 0 || 8 * crossing.count_ones() as usize <= size);
            }
            let interior = || vertices.iter().filter(|vertex| vertex.is_interior);
            let own = interior().filter(|v| (net & !(v.above | v.below)).count_ones() >= 2).count();
            let rate = f64::from(net.count_ones()) / size as f64;
            assert!(rate < 0.75 && own as f64 <= 4.0 * rate * rate * interior().count() as f64);
        });
    }
}
